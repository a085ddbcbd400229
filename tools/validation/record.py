"""Studies of vast link models in the tiled layout. Exits with 1 if a result is wrong."""

import itertools
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

import randlink
from harness.report import machine, table
from validation import command, large_tree, laws
from validation.estimates import SIGMAS
from validation.tourists import CHECKED_TRANSIENTS

QUICK_N = 10_000


class Result(NamedTuple):
    rows: dict[str, str]
    is_right: bool


def tree(medium: randlink.Medium) -> Result:
    length, edges_read = large_tree.spanning_tree(medium)
    usual = laws.spanning_tree_deviation(medium.n)
    deviations = (length - laws.SPANNING_TREE) / usual
    rows = {
        "edges read": f"{edges_read:,}",
        "length": f"{length:.7f}",
        "ζ(3)": f"{laws.SPANNING_TREE:.7f}",
        "off by": f"{deviations:+.1f} standard deviations of {usual:.2g}",
    }
    return Result(rows, abs(deviations) <= SIGMAS)


def walks(medium: randlink.Medium) -> Result:
    transient, period, _ = medium.walks(memory=1)
    shares = np.bincount(transient, minlength=len(CHECKED_TRANSIENTS)) / medium.n
    known = np.array([laws.link_transient(t) for t in range(len(shares))])
    gap, usual = abs(shares - known).max(), laws.transient_share_deviation(medium.n)
    rows = {
        "P(0) to P(3)": ", ".join(f"{shares[t]:.6f}" for t in CHECKED_TRANSIENTS),
        "their law": ", ".join(f"{known[t]:.6f}" for t in CHECKED_TRANSIENTS),
        "largest gap": f"{gap:.2g}, over transients up to {transient.max()}",
    }
    return Result(rows, gap <= SIGMAS * usual and bool(np.all(period == 2)))


def tourist(medium: randlink.Medium) -> Result:
    path, transient, period = medium.walk(0, memory=2)
    assert transient is not None and period is not None
    onward = np.concatenate([path, path[transient : transient + 2]]).tolist()

    def is_to_the_nearest(move: int) -> bool:
        before, here, after = onward[move - 1 : move + 2]
        [nearest] = medium.neighbors(2, rows=range(here, here + 1)).indices
        return bool(after == next(j for j in nearest if j != before))

    # The moves that close the cycle, and a hundred or so along the way.
    last = len(path)
    moves = itertools.chain(range(1, last, last // 100 + 1), [last - 1, last])
    rows = {"transient": f"{transient:,}", "period": f"{period:,}"}
    return Result(rows, all(map(is_to_the_nearest, moves)))


RECORDS: dict[str, tuple[Callable[[randlink.Medium], Result], int, int]] = {
    # The study, its full size, and the largest that it can take.
    "tree": (tree, 10**8, 2**31 - 1),
    "walks": (walks, 10**8, 2**32 - 1),
    "tourist": (tourist, 2**32 - 1, 2**32 - 1),
}


def _peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)


def main(arguments: Sequence[str]) -> int:
    parser = command.parser("scripts/record", __doc__)
    parser.add_argument("name", nargs="?", choices=RECORDS, help="[default: each in turn]")
    parser.add_argument("--n", type=int, help="the points [default: the record's]")
    parser.add_argument("--seed", type=int, default=42, help="the medium's seed [default: 42]")
    flags = parser.parse_args(arguments)
    if flags.name is None:
        # A process each, so that each has its own peak of memory.
        program = [sys.executable, "-m", "validation.record"]
        return max(abs(subprocess.call([*program, name, *arguments])) for name in RECORDS)

    study, full_n, largest_n = RECORDS[flags.name]
    n = (QUICK_N if flags.quick else full_n) if flags.n is None else flags.n
    if not (3 <= n <= largest_n and 0 <= flags.seed < 2**128):
        parser.error(f"--n must be from 3 to {largest_n}, and --seed from 0 to 2^128 − 1")
    # Only a run at full size replaces the published figures unasked.
    flags.quick = n != full_n

    medium, began = randlink.Medium(n=n, seed=flags.seed, layout="tiled"), time.monotonic()
    rows, is_right = study(medium)
    rows["time, peak memory"] = f"{time.monotonic() - began:.1f} s, {_peak_bytes() / 1e6:,.0f} MB"
    header = [f"`scripts/record {flags.name}`", f"`{medium.permalink}`"]
    blocks = {flags.name: table(header, rows.items()), "machine": f"Run on {machine()}."}
    command.publish(flags, blocks, {})
    if not is_right:
        print(f"error: the {flags.name} of {medium.permalink} failed its check", file=sys.stderr)
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
