"""Checks the installed Python package against the pinned digests of values, on any system."""

import hashlib
import sys
from pathlib import Path

import randlink

PINNED = Path(__file__).resolve().parents[2] / "tests/api/digests/recipes.txt"


def digest(permalink: str) -> str:
    """As in tests/api/digests.rs."""
    medium = randlink.Medium(permalink)
    rows = medium[[0, medium.n // 2, medium.n - 1]]
    return hashlib.sha256(rows.astype("<f8").tobytes()).hexdigest()[:32]


def main() -> None:
    pinned = [line.split() for line in PINNED.read_text(encoding="utf-8").splitlines()]
    if changed := [permalink for expected, permalink in pinned if digest(permalink) != expected]:
        sys.exit("\n".join(["These recipes give other values here:", *changed]))
    print(f"{len(pinned)} recipes keep their bits, with the kernel {randlink.kernel}")


if __name__ == "__main__":
    main()
