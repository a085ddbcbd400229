"""Every test here runs once on each kernel that this CPU has."""

import warnings

import pytest

from harness.server import Server
from tests.areas.values.support import KERNELS, cpu_runs
from validation.client import Client


@pytest.fixture(scope="package", autouse=True)
def _name_the_kernels_not_run():
    for kernel in KERNELS:
        if not cpu_runs(kernel):
            warnings.warn(f"NOT RUN on the {kernel} kernel: this CPU lacks it", stacklevel=1)


@pytest.fixture(scope="package", params=[kernel for kernel in KERNELS if cpu_runs(kernel)])
def kernel(request):
    return request.param


@pytest.fixture(scope="package")
def api(kernel):
    with Server(env={"RANDLINK_KERNEL": kernel}) as server:
        yield Client(server.url)
