"""On recipes of every sort, C and Fortran get the bits that a server's routes give."""

import random

import numpy as np
import pytest
import requests

from tests.areas.c.support import numbers, run

DISTRIBUTIONS = ["uniform", "exponential", "power,pseudo_dimension=2.5", "table,quantiles=0_0.5_4"]
GENERATORS = ["pcg64", "minstd", "drand48"]


SIGNED_AND_TILED = [
    "v1,link,n=200,seed=1,distribution=normal",
    "v1,map,n=30,seed=2,distribution=sign,scale=0.5",
    "v1,link,n=2000,seed=3,layout=tiled,scale=100",
    "v1,map,n=150,seed=4,layout=tiled,distribution=normal",
]


def recipes():
    rng = random.Random(1)
    for kind in ("link", "map", "points"):
        for distribution in DISTRIBUTIONS:
            space = f",dimension={rng.randint(1, 3)},boundary=open" if kind == "points" else ""
            yield (
                f"v1,{kind},n={rng.randint(10, 300)},seed={rng.randint(1, 2**30)}{space}"
                f",generator={rng.choice(GENERATORS)},distribution={distribution}"
                f",scale={rng.choice([1, 0.01, 1000])}"
            )


@pytest.mark.parametrize("recipe", [*recipes(), *SIGNED_AND_TILED])
def test_a_program_gets_the_routes_answers(build, server, recipe):
    def get(route=""):
        answer = requests.get(f"{server.url}/models/{recipe}/{route}")
        assert answer.ok, answer.text
        return answer.json()

    permalink, walks = get()["permalink"], get("walks?memory=2")
    below, nearest, table = get("edges?below=0.125"), get("edges?k=2"), get("neighbors?k=3")
    warm = get("walks/7?memory=2&steps=9&temperature=0.25&walk_seed=4000000000")
    programs = [build("answers.c"), build("answers.f90", "-cpp -DKIND=int64")]
    for first, program in enumerate(programs):
        expected = {
            "row": get("rows/7"),
            "neighbors": np.add(table["indices"], first),
            "neighbors_distances": table["distances"],
            "below": np.add([below["i"], below["j"]], first),
            "below_distances": below["distance"],
            "nearest": np.add([nearest["i"], nearest["j"]], first),
            "walk": np.add(get("walks/7?memory=2")["path"], first),
            "warm_walk": np.add(warm["path"], first),
            "walks": [walks["transient"], walks["period"], np.add(walks["attractor"], first)],
        }
        printed = numbers(run(program, permalink, 1))
        for name, values in expected.items():
            assert printed[name] == np.ravel(values).tolist(), name
