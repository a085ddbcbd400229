"""The statistics of deterministic tourists on the server's media."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import cKDTree

from harness.reference import Integers
from validation import laws
from validation.estimates import Check, Estimate
from validation.survey import Survey

LINK_N, POINTS_N = 10_000, 1000
MEDIA_BY_DIMENSION = {1: 400, 2: 400, 3: 400, 5: 200, 8: 200, 16: 150, 64: 80, 256: 40}
TRANSIENTS = range(6)
CHECKED_TRANSIENTS = range(4)
LAW_ALLOWANCE = 0.001
"""For `laws.points_transient` where it is not exact; `law_without_server` measures the gap."""


class Inconsistent(Exception):
    """The server's answers contradict each other, whatever the statistics."""


@dataclass(frozen=True)
class TransientLaw:
    shares: list[Estimate]
    """P(transient = t) for each t in `TRANSIENTS`."""
    mean: Estimate

    @classmethod
    def of(cls, media: Iterable[Integers]) -> Self:
        """From the transient of every start, in each of several media."""
        samples = [[walks.mean(), *(np.mean(walks == t) for t in TRANSIENTS)] for walks in media]
        mean, *shares = map(Estimate.of, np.transpose(samples))
        return cls(shares, mean)


def transients(nearest: Integers) -> Integers:
    """For memory 1: the moves from each start to a pair of mutual nearest neighbours."""
    at, moves = np.arange(len(nearest)), np.zeros(len(nearest), dtype=np.int64)
    for _ in nearest:
        moving = nearest[nearest[at]] != at
        if not moving.any():
            return moves
        at, moves = nearest[at], moves + moving
    raise Inconsistent("nearest neighbours form a cycle of more than two points")


def _served_law(survey: Survey, full: int, kind: str, n: int, **fields: object) -> TransientLaw:
    """One table of neighbours gives all n walks. The server's own walker confirms the longest."""

    def walks(model: str) -> Integers:
        found = transients(survey.client.array(model, "neighbors")["index"][:, 0])
        walk = survey.client.json(model, f"walks/{found.argmax()}", memory=1)
        if (walk["transient"], walk["period"]) != (found.max(), 2):
            raise Inconsistent(f"{model}: the walk {walk} does not follow the nearest neighbours")
        return found

    return TransientLaw.of(map(walks, survey.media(full, kind, n, purpose="tourists", **fields)))


def link_law(survey: Survey) -> TransientLaw:
    return _served_law(survey, 80, "link", LINK_N)


def points_laws(survey: Survey) -> dict[int, TransientLaw]:
    return {
        d: _served_law(survey, count, "points", POINTS_N, dimension=d)
        for d, count in MEDIA_BY_DIMENSION.items()
    }


def law_without_server(survey: Survey) -> TransientLaw:
    """In two dimensions, from NumPy and SciPy alone: it tests the formula, not the server."""
    rng = np.random.default_rng(survey.seed)
    clouds = (rng.random((10_000, 2)) for _ in range(survey.count(300)))
    nearest = (cKDTree(cloud, boxsize=1).query(cloud, k=2)[1][:, 1] for cloud in clouds)
    return TransientLaw.of(map(transients, nearest))


def link_checks(survey: Survey, law: TransientLaw) -> Iterator[Check]:
    for n, mutual in (6, _served_law(survey, 1000, "link", 6).shares[0]), (LINK_N, law.shares[0]):
        yield Check(f"link, n = {n:,}", "mutual nearest neighbours", laws.mutual_share(n), mutual)
    medium = f"link, n = {LINK_N:,}"
    for t in CHECKED_TRANSIENTS[1:]:
        yield Check(medium, f"P(transient = {t})", laws.link_transient(t), law.shares[t])
    yield Check(medium, "mean transient", laws.LINK_MEAN_TRANSIENT, law.mean)


def points_checks(by_dimension: Mapping[int, TransientLaw]) -> Iterator[Check]:
    highest = max(by_dimension)
    for d in 1, 2, 3, highest:
        medium = f"points, n = {POINTS_N:,}, d = {d}"
        for t in CHECKED_TRANSIENTS:
            known = laws.link_transient(t) if d == highest else laws.points_transient(t, d)
            allowance = LAW_ALLOWANCE if t > 0 and 1 < d < highest else 0.0
            yield Check(medium, f"P(transient = {t})", known, by_dimension[d].shares[t], allowance)


def attractor_checks(survey: Survey) -> Iterator[Check]:
    for n, count in (6, 1000), (1000, 1000):
        media = survey.media(count, "link", n, purpose="attractors")
        labels = (survey.client.array(model, "walks", memory=1)["attractor"] for model in media)
        counts = Estimate.of([len(np.unique(found)) for found in labels])
        yield Check(f"link, n = {n:,}, all walks", "attractors", laws.attractors(n), counts)


def map_checks(survey: Survey) -> Iterator[Check]:
    for n, count in (10, 2000), (1000, 3000):
        media = survey.media(count, "map", n, purpose="tourists")
        walks = (survey.client.json(model, "walks/0", memory=0) for model in media)
        lengths = Estimate.of([walk["transient"] + walk["period"] for walk in walks])
        yield Check(f"map, n = {n:,}", "transient + period", laws.map_walk_length(n), lengths)
