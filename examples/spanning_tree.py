"""The minimum spanning tree of a random link model, whose length tends to ζ(3) (Frieze).

The tree needs only the short links, which the tiled layout gives without drawing the others.

    python examples/spanning_tree.py --n 1000000
"""

import argparse
import math

from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.special import zeta

import randlink


def tree_length(medium: randlink.Medium) -> float:
    # The links below this bound connect all but one medium in 400.
    below = (math.log(medium.n) + 6) / medium.n
    while True:
        tree = minimum_spanning_tree(medium.graph(below=below, progress=True))
        if tree.nnz == medium.n - 1:
            return float(tree.sum())
        below *= 2


def main() -> None:
    parser = argparse.ArgumentParser(description="A random link model's minimum spanning tree.")
    parser.add_argument("--n", type=int, default=1_000_000, help="points")
    parser.add_argument("--seed", type=int, default=42)
    args = parser.parse_args()
    length = tree_length(randlink.Medium(n=args.n, seed=args.seed, layout="tiled"))
    print(f"length: {length} (large n: {zeta(3):.7f})")


if __name__ == "__main__":
    main()
