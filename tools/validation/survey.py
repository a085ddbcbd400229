"""Independent media on one server, the same ones for the same seed."""

import random
from dataclasses import dataclass

from validation.client import Client, permalink
from validation.command import progress


@dataclass(frozen=True)
class Survey:
    client: Client
    seed: int
    quick: bool
    layout: str = "rows"

    def count(self, full: int) -> int:
        """How many media to take where a full run takes `full`."""
        return max(full // 100, 12) if self.quick else full

    def media(self, full: int, kind: str, n: int, *, purpose: str, **fields: object) -> list[str]:
        """Permalinks that share their seeds with those of no other purpose or recipe."""
        if self.layout != "rows":
            fields["layout"] = self.layout
        label = ", ".join([purpose, kind, *(f"{k} = {v}" for k, v in fields.items())])
        progress(f"{label}, n = {n}: {self.count(full)} media")
        rng = random.Random(f"{self.seed}, {label}")
        # NumPy's seed [n, s] as one integer. Sizes that shared a seed would share their draws.
        seeds = (n | rng.getrandbits(64) << 32 for _ in range(self.count(full)))
        return [permalink(kind, n, seed, **fields) for seed in seeds]
