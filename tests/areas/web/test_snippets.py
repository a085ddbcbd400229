"""The snippets, copied with their buttons and run as a person would run them."""

import contextlib
import io
import itertools
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import requests
from playwright.sync_api import expect

from harness.c_library import Installation
from harness.server import Server, binary
from tests.areas.web.support import (
    CLUSTER_HOST,
    LARGEST_N,
    LARGEST_SEED,
    api,
    copied,
    create,
    enter,
    press,
)

SHELL, PYTHON = ["sh", "-c"], [sys.executable, "-c"]
INTERPRETERS = {
    "curl": SHELL,
    "Python": PYTHON,
    "Python over HTTP": PYTHON,
    "Zarr with Dask": PYTHON,
    "Command line": SHELL,
    "NumPy": PYTHON,
}

SEEDS = {"pcg64": LARGEST_SEED, "minstd": 2**31 - 2, "drand48": 2**32 - 1}
LARGEST = {
    "pcg64": {"link": LARGEST_N, "map": LARGEST_N, "points": LARGEST_N},
    "minstd": {"link": 65_536, "map": 46_340, "points": 700_000_000},
    "drand48": {"link": 23_726_566, "map": 16_777_216, "points": LARGEST_N},
}
DISTRIBUTIONS = [
    {},
    {"scale": 1e21},
    {"distribution": "exponential", "scale": 2.5},
    {"distribution": "power", "pseudo_dimension": 2.5},
    {"distribution": "table", "quantiles": [0.25, 0.5, 4], "scale": 1e-7},
]


def numpy_prints(page):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(copied(page, "NumPy"), {})
    return json.loads(output.getvalue())


@pytest.fixture
def run_every_snippet(page, tmp_path):
    """Returns what each prints. The binary is on the PATH under its usual name."""
    (tmp_path / "randlink").symlink_to(binary().resolve())

    def run(**variables):
        env = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}", **variables}
        commands = {
            title: [*program, copied(page, title)] for title, program in INTERPRETERS.items()
        }
        return {
            title: json.loads(subprocess.check_output(command, env=env, cwd=tmp_path, timeout=120))
            for title, command in commands.items()
        }

    return run


@pytest.mark.parametrize(
    ("permalink", "i", "j"),
    [
        ("v1,link,n=5,seed=42", 1, 0),
        (f"v1,link,n={LARGEST_N},seed={LARGEST_SEED}", LARGEST_N - 2, LARGEST_N - 4),
        ("v1,map,n=1000000,seed=7,generator=drand48,scale=1e21", 123_456, 2046),
    ],
)
def test_every_snippet_prints_the_api_s_numbers(
    page, visit, server, run_every_snippet, permalink, i, j
):
    visit(permalink, "use")
    enter(page, {"Row i": i, "From column j": j})
    press(page, "Update")
    expected = api(server, f"{permalink}/rows/{i}?cols={j}:{j + 4}")
    assert run_every_snippet() == dict.fromkeys(INTERPRETERS, expected)
    assert json.loads(f"[{page.locator('samp').inner_text()}]") == expected


def test_the_c_and_fortran_programs_build_as_they_say_and_print_the_api_s_numbers(
    page, visit, server, tmp_path
):
    quantiles = "_".join(str(k / 7) for k in range(129))
    permalink = (
        f"v1,link,n={LARGEST_N},seed={LARGEST_SEED},distribution=table,quantiles={quantiles}"
    )
    i, j = LARGEST_N - 2, LARGEST_N - 4
    visit(permalink, f"use?i={i}&j={j}")
    prefix = Installation(tmp_path / "prefix").prefix
    paths = {"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig", "LD_LIBRARY_PATH": f"{prefix}/lib"}
    for title, file in ("C", "main.c"), ("Fortran", "main.f90"):
        source = copied(page, title)
        (tmp_path / file).write_text(source)
        command = f"{source.splitlines()[0].strip('/*! ')} && ./a.out"
        printed = subprocess.check_output([*SHELL, command], env=os.environ | paths, cwd=tmp_path)
        assert [*map(float, printed.split())] == api(server, f"{permalink}/rows/{i}?cols={j}:")


def test_snippets_use_the_permalink_and_take_the_token_from_the_environment(
    page, run_every_snippet
):
    headers = {"Authorization": "Bearer open-sesame"}
    with Server("--read-token", "other", "--write-token", "open-sesame") as private:
        create(private, headers, id="glass", n=5, seed=42)
        page.goto(f"{private.url}/#/models/glass/use")
        enter(page.get_by_role("dialog"), {"Token": "open-sesame"})
        press(page, "Use token")
        expect(page.locator("samp")).to_be_visible()
        requests.delete(f"{private.url}/models/glass", headers=headers).raise_for_status()
        printed = run_every_snippet(RANDLINK_TOKEN="open-sesame")
    row = [0.7739560485559633, 0.0, 0.09417734788764953, 0.9756223516367559]
    assert printed == dict.fromkeys(INTERPRETERS, row)
    assert "open-sesame" not in page.content() + page.url


@pytest.mark.parametrize("kind", ["link", "map", "points"])
@pytest.mark.parametrize("generator", SEEDS)
def test_the_numpy_lines_give_every_recipe_s_numbers(page, visit, server, kind, generator):
    # Only pcg64 has a form of its own for small models.
    sizes = [LARGEST[generator][kind], *([9] if generator == "pcg64" else [])]
    for n, fields in itertools.product(sizes, DISTRIBUTIONS):
        is_uniform = "distribution" not in fields
        if kind == "points":
            fields = {**fields, "dimension": 3, "boundary": "periodic" if is_uniform else "open"}
        model = create(server, n=n, seed=SEEDS[generator], kind=kind, generator=generator, **fields)
        permalink = model["permalink"]
        visit(permalink, f"use?i={n - 2}&j={n - 4}")
        expect(page.locator(".permalink")).to_have_text(permalink)
        is_exact = is_uniform and kind != "points"
        expect(page.get_by_text("bit for bit")).to_have_count(int(is_exact))
        np.testing.assert_allclose(
            numpy_prints(page),
            api(server, f"{permalink}/rows/{n - 2}?cols={n - 4}:"),
            rtol=0 if is_exact else 1e-12,
            err_msg=permalink,
        )


@pytest.mark.parametrize("kind", ["link", "map"])
@pytest.mark.parametrize("layout", ["rows", "tiled"])
def test_the_numpy_lines_give_short_links_and_signed_couplings(page, visit, server, kind, layout):
    for n, distribution in itertools.product([20, 10**6], ["uniform", "normal", "sign"]):
        fields = {"kind": kind, "layout": layout, "distribution": distribution, "scale": 0.5}
        permalink = create(server, n=n, seed=LARGEST_SEED, **fields)["permalink"]
        [nearest] = api(server, f"{permalink}/neighbors/{n - 2}?k=1")["indices"]
        j = min(nearest, n - 4)
        visit(permalink, f"use?i={n - 2}&j={j}")
        expect(page.locator(".permalink")).to_have_text(permalink)
        expected = api(server, f"{permalink}/rows/{n - 2}?cols={j}:{j + 4}")
        # The quantile magnifies the last bit of a tiled draw that is near 0.
        tolerance = {"uniform": 2**-53, "normal": 1e-9, "sign": 0}[distribution]
        np.testing.assert_allclose(numpy_prints(page), expected, 0, tolerance, err_msg=permalink)


def test_copying_works_on_plain_http_where_there_is_no_clipboard_api(page, server):
    page.goto(f"http://{CLUSTER_HOST}:{server.port}/#/models/v1,link,n=5,seed=42/use")
    assert page.evaluate("navigator.clipboard === undefined")
    press(page, "Copy Command line")
    expect(page.get_by_label("Copy Command line")).to_be_focused()
    page.goto(server.url)
    text = page.evaluate("navigator.clipboard.readText()")
    assert text == "randlink row v1,link,n=5,seed=42 1 --cols 0:4\n"
