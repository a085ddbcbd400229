"""Each command writes its route's bytes, and those hold NumPy's values."""

import json
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
import requests

from harness.reference import link_entry, link_matrix, link_span
from tests.areas.cli.program import output

EXTENSIONS = {
    "json": "json",
    "npy": "npy",
    "raw": "bin",
    "csv": "csv",
    "tsplib": "tsp",
    "mtx": "mtx",
}
ARRAYS = ["json", "npy", "raw", "csv"]
BINARY = ["npy", "raw"]

# Between them, these use every flag of a recipe.
MODELS = {
    "v1,link,n=300,seed=42": "--n 3e2 --seed 42",
    "v1,map,n=300,seed=7,generator=minstd,distribution=power,pseudo_dimension=2.5": (
        "--kind map --n 300 --seed 7 --generator minstd --distribution power --pseudo-dimension 2.5"
    ),
    "v1,link,n=300,seed=1,generator=drand48,distribution=table,quantiles=0_0.5_4,scale=0.1": (
        "--n 300 --seed 1 --generator drand48 --distribution table --quantiles 0,0.5,4 --scale 0.1"
    ),
    "v1,link,n=300,seed=42,layout=tiled": "--n 300 --seed 42 --layout tiled",
    "v1,points,n=300,seed=42,distribution=exponential,dimension=3,boundary=open": (
        "--kind points --n 300 --seed 42 --distribution exponential --dimension 3 --boundary open"
    ),
}

# A command, its route, the parameters of both, and their formats.
QUESTIONS = [
    ("row 123", "rows/123", "", ARRAYS),
    ("row 299", "rows/299", "cols=100:", ARRAYS),
    ("row 0", "rows/0", "cols=5:5", ARRAYS),
    ("row 123", "rows/123", "dtype=float32", BINARY),
    ("distance 200 17", "distance/200/17", "", ["json"]),
    ("neighbors 7", "neighbors/7", "k=10", ARRAYS),
    ("neighbors", "neighbors", "", ARRAYS),
    ("neighbours", "neighbors", "k=3&rows=10:50", ARRAYS),
    ("walk 3", "walks/3", "", ["json"]),
    ("walk 3", "walks/3", "memory=4&steps=9", ["json"]),
    ("walk 3", "walks/3", "temperature=0.05&steps=50&walk_seed=9", ["json"]),
    ("walk", "walks", "", ARRAYS),
    ("walk", "walks", "memory=3&steps=20", ARRAYS),
    ("edges", "edges", "below=0.3&rows=5:200", [*ARRAYS, "mtx"]),
    ("edges", "edges", "k=2", ["npy", "mtx"]),
    ("export", "matrix", "", [*ARRAYS, "tsplib"]),
    ("export", "matrix", "multiplier=auto", ["tsplib"]),
    ("export", "matrix", "rows=7:290&cols=:11", ARRAYS),
    ("export", "matrix", "dtype=float32", BINARY),
    ("export", "matrix", "multiplier=1000", ["tsplib"]),
]

# Answers of many pieces, which the threads must put back in order.
LONG_QUESTIONS = [
    ("v1,link,n=500000,seed=42", "row 250000", "rows/250000", "", ARRAYS),
    ("v1,link,n=700,seed=42", "export", "matrix", "", [*ARRAYS, "tsplib"]),
    ("v1,map,n=700,seed=42", "export", "matrix", "", ["tsplib"]),
    ("v1,link,n=200000,seed=42", "export", "matrix", "cols=1000:1003", ["npy", "csv"]),
    ("v1,points,n=90000,seed=42,dimension=5", "export --points", "points", "rows=9:", ARRAYS),
    ("v1,link,n=6000,seed=42", "neighbors", "neighbors", "k=12", ARRAYS),
    ("v1,points,n=3000,seed=42,dimension=2", "neighbors", "neighbors", "k=5", ["npy"]),
    ("v1,link,n=20000,seed=42", "edges", "edges", "below=1e-3", ["npy", "mtx"]),
    ("v1,map,n=15000,seed=42", "edges", "edges", "k=4", ["csv"]),
    ("v1,points,n=200000,seed=42,dimension=2", "edges", "edges", "below=2e-3", ["npy"]),
    ("v1,link,n=20000,seed=42", "walk", "walks", "memory=2", ["json"]),
    ("v1,link,n=3000000,seed=42", "neighbors 7", "neighbors/7", "k=20", ["json"]),
    ("v1,link,n=200000,seed=42", "walk 3", "walks/3", "temperature=0.1&steps=20", ["json"]),
]


def in_each_format(questions):
    return [(*question, form) for *question, formats in questions for form in formats]


def route_bytes(server, permalink, route, query, form):
    answer = requests.get(f"{server.url}/models/{permalink}/{route}?{query}", {"format": form})
    assert answer.status_code == 200, answer.text
    return answer.content


def command_line(command, model, query):
    name, _, indices = command.partition(" ")
    flags = [f"--{key.replace('_', '-')} {value}" for key, value in parse_qsl(query)]
    return " ".join([name, model, indices, *flags])


@pytest.mark.parametrize(("command", "route", "query", "form"), in_each_format(QUESTIONS))
@pytest.mark.parametrize("permalink", MODELS)
def test_a_command_writes_its_route_s_bytes_from_a_permalink_and_from_flags(
    server, permalink, command, route, query, form
):
    expected = route_bytes(server, permalink, route, query, form)
    assert output(f"{command_line(command, permalink, query)} --format {form} -o -") == expected

    file = Path(f"answer.{EXTENSIONS[form]}")
    assert output(f"{command_line(command, MODELS[permalink], query)} -o {file}") == b""
    assert file.read_bytes() == expected


@pytest.mark.parametrize(
    ("permalink", "command", "route", "query", "form"), in_each_format(LONG_QUESTIONS)
)
def test_the_bytes_are_the_same_on_any_number_of_threads(
    server, permalink, command, route, query, form
):
    expected = route_bytes(server, permalink, route, query, form)
    line = f"{command_line(command, permalink, query)} --format {form} -o -"
    for threads in ["1", "2", "3", "16"]:
        assert output(line, env={"RAYON_NUM_THREADS": threads}) == expected, f"{threads} threads"


@pytest.mark.parametrize(
    ("file", "load"),
    [
        ("m.npy", np.load),
        ("M.NPY", np.load),
        ("m.bin", lambda file: np.fromfile(file).reshape(300, 300)),
        ("m.csv", lambda file: np.loadtxt(file, delimiter=",")),
        ("m.json", lambda file: json.loads(Path(file).read_text())),
    ],
)
def test_an_export_holds_numpy_s_matrix_in_the_format_of_its_extension(file, load):
    output(f"export --n 300 --seed 42 -o {file}")
    assert np.array_equal(load(file), link_matrix(300, 42))


def test_the_format_flag_overrides_the_extension():
    output("export --n 30 --seed 42 --format raw -o m.csv")
    assert Path("m.csv").read_bytes() == link_matrix(30, 42).tobytes()


def test_the_largest_model_and_seed_give_numpy_s_values_as_json_by_default():
    n, seed = 2**32 - 1, 2**128 - 1
    model = f"--n {n} --seed {seed}"
    row = json.loads(output(f"row {model} {n - 5} --cols {n - 10}:"))
    assert row == link_span(n, seed, n - 5, n - 10, n).tolist()
    entry = json.loads(output(f"distance {model} {n - 1} 3"))
    assert entry == {"i": n - 1, "j": 3, "distance": link_entry(n, seed, n - 1, 3)}
