"""The kernels that the other tests run on are the ones asked for, and all that the CPU has."""

import pytest

from harness.server import Server
from tests.areas.values.support import KERNELS, cpu_runs


@pytest.mark.parametrize("name", KERNELS)
def test_a_forced_kernel_is_named_in_the_log_or_refused_if_the_cpu_lacks_it(name):
    env = {"RANDLINK_KERNEL": name}
    if cpu_runs(name):
        with Server(env=env) as server:
            assert f'kernel="{name}"' in server.log()
    else:
        with pytest.raises(RuntimeError, match=f"cannot run the {name} kernel"):
            Server(env=env).close()


def test_the_fastest_kernel_is_the_default():
    fastest = next(name for name in KERNELS if cpu_runs(name))
    with Server(env={"RANDLINK_KERNEL": "auto"}) as server:
        assert f'kernel="{fastest}"' in server.log()
