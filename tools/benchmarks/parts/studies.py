"""Signed couplings, exploring from a point, many dimensions and points on an executor."""

from benchmarks.compare import Plan
from benchmarks.parts._package_tasks import compare_tasks, install

METHOD = """
Each runs from Python on one core. Where randlink is the peer, its kernel is `{kernel}`. BLAS
multiplies {block} points by all the others at a time, and its distances have other last bits.
"""


def measure(plan: Plan) -> str:
    install()
    from benchmarks.parts import _studies_work as work

    ratios = compare_tasks(plan, work.tasks(10 if plan.quick else 1), rounds=3)
    return f"{ratios}\n{METHOD.format(kernel=plan.kernels[0], block=work.BLOCK)}"
