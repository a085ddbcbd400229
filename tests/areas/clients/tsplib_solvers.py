"""Tours and matchings of random link models, by standard solvers that read TSPLIB.

As n grows, the shortest tour tends to 2.0415 and the minimum perfect matching to π²/12. Prints
both for each seed, then their means. It needs `randlink` on the PATH, and no server.

    python tsplib_solvers.py --n 100 --seeds 20
"""

import argparse
import itertools
import math
import statistics
import subprocess

import elkai
import networkx
import tsplib95
from tsplib95.models import StandardProblem

MULTIPLIER = 1_000_000
"""TSPLIB's weights are integers: each is a distance times this, rounded."""


def export(permalink: str) -> StandardProblem:
    command = ["randlink", "export", permalink, "-o", "-"]
    options = ["--format=tsplib", f"--multiplier={MULTIPLIER}"]
    return tsplib95.parse(subprocess.check_output(command + options, text=True))


def tour_length(problem: StandardProblem) -> float:
    """The shortest tour that LKH finds. It is a heuristic, so this is an upper bound."""
    nodes = list(problem.get_nodes())
    weights = [[problem.get_weight(i, j) for j in nodes] for i in nodes]
    tour = elkai.DistanceMatrix(weights).solve_tsp(runs=1)
    return math.fsum(weights[i][j] for i, j in itertools.pairwise(tour)) / MULTIPLIER


def matching_cost(problem: StandardProblem) -> float:
    """The minimum perfect matching, exactly, by Edmonds' blossom algorithm."""
    matching = networkx.min_weight_matching(problem.get_graph())
    return math.fsum(problem.get_weight(i, j) for i, j in matching) / MULTIPLIER


def report(name: str, values: list[float], limit: float) -> None:
    error = statistics.stdev(values) / math.sqrt(len(values))
    print(f"mean {name}: {statistics.mean(values):.4f} +- {error:.4f} (large n: {limit:.4f})")


def main() -> None:
    parser = argparse.ArgumentParser(description="Tours and matchings of random link models.")
    parser.add_argument("--n", type=int, default=100, help="points, an even number")
    parser.add_argument("--seeds", type=int, default=20, help="media to average over")
    args = parser.parse_args()
    if args.n < 4 or args.n % 2 or args.seeds < 2:
        parser.error("--n must be even and at least 4, and --seeds at least 2")

    tours, matchings = [], []
    for seed in range(args.seeds):
        permalink = f"v1,link,n={args.n},seed={seed}"
        problem = export(permalink)
        tours.append(tour_length(problem))
        matchings.append(matching_cost(problem))
        print(f"{permalink} tour {tours[-1]:.6f} matching {matchings[-1]:.6f}")
    report("tour", tours, 2.0415)
    report("matching", matchings, math.pi**2 / 12)


if __name__ == "__main__":
    main()
