"""Means with error bars, and their comparison with known values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

SIGMAS = 4
"""With some 80 checks, a sound server fails about one run in 200."""


@dataclass(frozen=True)
class Estimate:
    mean: float
    error: float
    """One standard error."""
    media: int

    @classmethod
    def of(cls, samples: ArrayLike) -> Self:
        """From one sample a medium: walks in the same medium are not independent."""
        values = np.asarray(samples, dtype=float)
        return cls(float(values.mean()), float(stats.sem(values)), len(values))

    def __str__(self) -> str:
        digits = 1 - math.floor(math.log10(self.error)) if self.error else 4
        return f"{self.mean:.{digits}f} ± {self.error:.{digits}f}"


@dataclass(frozen=True)
class Check:
    medium: str
    quantity: str
    known: float
    measured: Estimate
    allowance: float = 0.0
    """How far the known value may itself be from the truth."""

    @property
    def agrees(self) -> bool:
        # Student's t, since the error bar is itself uncertain when the media are few.
        limit = stats.t.isf(stats.norm.sf(SIGMAS), self.measured.media - 1) * self.measured.error
        return bool(abs(self.measured.mean - self.known) <= limit + self.allowance)

    @property
    def deviation(self) -> float:
        """In standard errors."""
        gap, error = self.measured.mean - self.known, self.measured.error
        return gap / error if error else gap and math.copysign(math.inf, gap)


@dataclass(frozen=True)
class Extrapolation:
    """A weighted fit of limit + slope / n to means at several sizes."""

    means: Mapping[int, Estimate]
    limit: Estimate
    slope: float
    chi_square: float

    @classmethod
    def of(cls, means: Mapping[int, Estimate]) -> Self:
        x, y, errors = np.array([(1 / n, at.mean, at.error) for n, at in means.items()]).T
        (slope, limit), covariance = np.polyfit(x, y, 1, w=1 / errors, cov="unscaled")
        media = sum(at.media for at in means.values())
        chi_square = np.sum(((limit + slope * x - y) / errors) ** 2)
        return cls(means, Estimate(limit, math.sqrt(covariance[1, 1]), media), slope, chi_square)
