"""A quench of the Sherrington–Kirkpatrick spin glass, whose couplings are never stored.

The spin that gains most is flipped until none gains. That stops well above the ground state,
whose energy is −0.763 a spin at large n (Parisi). A flip reads one row.

    python examples/spin_glass.py --n 1000 10000
"""

import argparse
import statistics

import numpy as np

import randlink


def quenched_energy(J: randlink.Medium) -> float:
    """For each spin. The couplings are random, so any start is as good as another."""
    spins = np.ones(J.n)
    fields = J @ spins
    while spins[k := int(np.argmin(spins * fields))] * fields[k] < 0:
        spins[k] *= -1
        fields += 2 * spins[k] * J[k]
    return float(-spins @ fields / (2 * J.n))


def main() -> None:
    parser = argparse.ArgumentParser(description="A spin glass, quenched.")
    parser.add_argument("--n", type=int, nargs="+", default=[1000, 10_000], help="spins")
    parser.add_argument("--seeds", type=int, default=5, help="media of each size")
    args = parser.parse_args()
    for n in args.n:
        # With n in the seed, the sizes share no couplings.
        media = (
            randlink.Medium(n=n, seed=[n, s], distribution="normal", scale=n**-0.5)
            for s in range(args.seeds)
        )
        print(f"n = {n}: energy {statistics.fmean(map(quenched_energy, media)):.5f} a spin")


if __name__ == "__main__":
    main()
