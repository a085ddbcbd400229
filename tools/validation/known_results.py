"""Checks a server against known results. Exits with 1 if it disagrees, or 2 if it is unreadable."""

import multiprocessing
import os
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

import requests
from matplotlib.figure import Figure

from harness.report import table
from harness.server import Server
from validation import command, graphs, laws, optima, spectra, tourists, transient_plot, uniformity
from validation.client import Client
from validation.estimates import Check, Extrapolation
from validation.survey import Survey
from validation.tourists import CHECKED_TRANSIENTS, TransientLaw

LAYOUTS = "rows", "tiled"


class Findings(NamedTuple):
    """On the link models and maps of one layout."""

    checks: list[Check]
    transients: TransientLaw
    fits: list[tuple[Check, Extrapolation]]


def _examine_layout(survey: Survey, with_package: bool) -> Findings:
    transients, fits = tourists.link_law(survey), list(optima.extrapolations(survey))
    checks = [
        *uniformity.checks(survey),
        *tourists.link_checks(survey, transients),
        *tourists.map_checks(survey),
        *tourists.attractor_checks(survey),
        *optima.direct_checks(survey),
        *graphs.checks(survey),
        *(check for check, _ in fits),
        *spectra.semicircle_checks(survey),
        *(spectra.largest_eigenvalue_checks(survey) if with_package else ()),
    ]
    return Findings(checks, transients, fits)


def _known(check: Check) -> str:
    return f"{check.known:.4f}" + (f" ± {check.allowance}" if check.allowance else "")


def _measured(check: Check) -> str:
    return f"{check.measured}" + ("" if check.agrees else f" **NO: {check.deviation:+.1f} errors**")


def _layouts_table(findings: Mapping[str, Findings]) -> str:
    rows = (
        [it.medium, it.quantity, _known(it), *map(_measured, [it, *rest]), f"{it.measured.media:,}"]
        for it, *rest in zip(*(found.checks for found in findings.values()), strict=True)
    )
    return table(["medium", "quantity", "known", *findings, "media"], rows)


def _transients_table(checks: Sequence[Check]) -> str:
    """For each medium, a line of measured shares and a line of known ones."""
    rows, width = [], len(CHECKED_TRANSIENTS)
    for line in (checks[at : at + width] for at in range(0, len(checks), width)):
        rows += [[line[0].medium, *map(_measured, line)], ["known", *map(_known, line)]]
    return table(["", *(f"P({t})" for t in CHECKED_TRANSIENTS)], rows)


def _formula_table(law: TransientLaw) -> str:
    formula = (f"{laws.points_transient(t, 2):.5f}" for t in CHECKED_TRANSIENTS)
    measured = ["NumPy and SciPy, d = 2, n = 10,000", *law.shares[: len(CHECKED_TRANSIENTS)]]
    return table(["", *(f"P({t})" for t in CHECKED_TRANSIENTS)], [measured, ["formula", *formula]])


def _sizes_table(findings: Mapping[str, Findings]) -> str:
    fits = {f"{it.quantity}, {name}": fit for name in findings for it, fit in findings[name].fits}
    sizes = list(next(iter(fits.values())).means)
    header = ["", *(f"n = {n}" for n in sizes), "b", f"χ², {len(sizes) - 2} degrees of freedom"]
    rows = (
        [name, *(fit.means[n] for n in sizes), f"{fit.slope:.2f}", f"{fit.chi_square:.1f}"]
        for name, fit in fits.items()
    )
    return table(header, rows)


def examine(survey: Survey, with_package: bool) -> tuple[list[Check], dict[str, str], Figure]:
    """Every check, the tables for the docs by their block's name, and the plot."""
    # The solvers hold the GIL, so each layout has a process.
    with ProcessPoolExecutor(len(LAYOUTS), multiprocessing.get_context("spawn")) as pool:
        pending = {
            layout: pool.submit(_examine_layout, replace(survey, layout=layout), with_package)
            for layout in LAYOUTS
        }
        points, formula = tourists.points_laws(survey), tourists.law_without_server(survey)
        findings = {layout: future.result() for layout, future in pending.items()}
    of_points = list(tourists.points_checks(points))
    checks = [check for found in findings.values() for check in found.checks] + of_points
    run = f"`scripts/validate --seed {survey.seed}{' --quick' if survey.quick else ''}`"
    verdict = f"{sum(check.agrees for check in checks)} of {len(checks)} results agree"
    blocks = {
        "transients": _transients_table(of_points),
        "formula": _formula_table(formula),
        "sizes": _sizes_table(findings),
        "checks": f"{_layouts_table(findings)}\n\n{run}: {verdict}, counting those of points.",
    }
    return checks, blocks, transient_plot.draw(findings["rows"].transients, points)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = command.parser("scripts/validate", __doc__)
    parser.add_argument("url", nargs="?", metavar="URL", help="[default: start a server]")
    parser.add_argument("--seed", type=int, default=1, help="picks the media [default: 1]")
    parser.epilog = "If reading needs a token, put it in RANDLINK_TOKEN."
    flags = parser.parse_args(arguments)
    if flags.seed < 0:
        parser.error("--seed must be 0 or more")

    if flags.url:
        command.progress("Left out: the largest eigenvalue, which checks the package, not a server")
    with ExitStack() as stack:
        url = flags.url or stack.enter_context(Server()).url
        client = Client(url, os.environ.get("RANDLINK_TOKEN"))
        try:
            checks, blocks, plot = examine(Survey(client, flags.seed, flags.quick), not flags.url)
        except tourists.Inconsistent as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
        except requests.RequestException as error:
            print(f"error: cannot read from {url}: {error}", file=sys.stderr)
            return 2
    command.publish(flags, blocks, {"transients": plot})
    return 0 if all(check.agrees for check in checks) else 1


if __name__ == "__main__":
    sys.exit(main())
