"""An average over seeds: the optimal assignment of n jobs to n workers, at exponential costs.

Its mean is exactly 1 + 1/4 + … + 1/n² (Parisi). A medium opens in microseconds, so each sample
can have its own, which anyone can open again from its seed.

    python examples/seed_average.py --n 100 --seeds 10000
"""

import argparse
import math
import statistics

import numpy as np
from scipy.optimize import linear_sum_assignment

import randlink


def least_cost(n: int, seed: int) -> float:
    # With n in the seed, runs at different sizes share no draws.
    costs = np.asarray(randlink.Medium(n=n, seed=[n, seed], kind="map", distribution="exponential"))
    return float(costs[linear_sum_assignment(costs)].sum())


def main() -> None:
    parser = argparse.ArgumentParser(description="The mean optimal assignment over many seeds.")
    parser.add_argument("--n", type=int, default=100, help="jobs")
    parser.add_argument("--seeds", type=int, default=10_000, help="media to average over")
    args = parser.parse_args()
    if args.seeds < 2:
        parser.error("--seeds must be at least 2")

    costs = [least_cost(args.n, seed) for seed in range(args.seeds)]
    error = statistics.stdev(costs) / math.sqrt(len(costs))
    exact = sum(1 / k**2 for k in range(1, args.n + 1))
    print(f"mean cost: {statistics.fmean(costs):.5f} +- {error:.5f} (exact: {exact:.5f})")


if __name__ == "__main__":
    main()
