"""The server does what openapi.yaml says, on requests that schemathesis makes up from it."""

import os
import subprocess
import sys
from pathlib import Path

import yaml

from harness.metrics import samples
from harness.seed import FRESH_SEED
from harness.server import ROOT
from tests.areas.service.support import create

SETTINGS = """
# Input is read leniently on purpose: "1e6" is an integer, and so is [5].
checks.negative_data_rejection.enabled = false

# A schema cannot say that k is below the model's n, or that `boundary` is for points alone, so a
# request that fits it may still get 400. A Zarr chunk of an unknown name gets 410, for 404,
# and a made-up If-Match gets 412.
checks.positive_data_acceptance.expected-statuses = ["2xx", 400, 404, 409, 410, 412]
"""

# Schemathesis also makes models of its own, of any size.
SMALL_ANSWERS = "--max-array-size=1MiB", "--max-draws=1e7", "--max-results=1e5"


def test_every_answer_is_as_described(serve, tmp_path):
    server = serve(*SMALL_ANSWERS)
    create(server, "default")
    (tmp_path / "schemathesis.toml").write_text(SETTINGS)
    options = f"--seed={FRESH_SEED or 1} --max-examples=50 --generation-database=none"
    options += " --suppress-health-check=all"
    program = Path(sys.executable).with_name("schemathesis")
    ran = subprocess.run(
        [program, "run", ROOT / "openapi.yaml", f"--url={server.url}", *options.split()],
        cwd=tmp_path,
        env=os.environ
        | {"SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("schemathesis_hooks.py"))},
        capture_output=True,
        text=True,
    )
    print(ran.stdout, ran.stderr)
    assert ran.returncode == 0

    # It has shown little unless every operation also succeeded.
    paths = yaml.safe_load((ROOT / "openapi.yaml").read_text(encoding="utf-8"))["paths"]
    described = {(method.upper(), path) for path, methods in paths.items() for method in methods}
    counts = (sample.labels for sample in samples(server.url) if "status" in sample.labels)
    succeeded = {
        (it["method"], it["route"].replace("*", "")) for it in counts if it["status"] < "3"
    }
    assert described <= succeeded
