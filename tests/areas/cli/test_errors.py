"""Bad input is refused with its cause and the way out."""

import pytest
import requests

from tests.areas.cli.program import SMALL, run

# A command line, and what its error must mention.
MISTAKES = [
    ("row", ["permalink", "--n", "--seed"]),
    ("row my-medium 1", ["a name is known only to its server"]),
    ("row --n 5 1", ["seed is required"]),
    ("row --seed 5 1", ["n is required"]),
    ("row --n 1 --seed 1 0", ["n must be from 2 to 4294967295"]),
    ("row --n 5 --seed -1 0", ["seed", "-1"]),
    ("row --n 5 --seed 1 --kind lnk 0", ["link, map, points", "lnk"]),
    ("row --n 5 --seed 1 --boundary open 0", ["boundary", "points"]),
    ("row --n 70000 --seed 1 --generator minstd 0", ["minstd", "65536"]),
    ("row v2,link,n=5,seed=1 0", ["v1", "v2"]),
    ("row v1,link,n=5,sede=1 0", ["sede", 'did you mean "seed"']),
    (f"row {SMALL} --seed 43 0", ["seed disagrees with the permalink"]),
    (f"row {SMALL}", ["one index"]),
    (f"row {SMALL} 1 2", ["one index"]),
    (f"row {SMALL} 5", ["last valid one is 4", "start at 0"]),
    (f"row {SMALL} -1", ["0 or more"]),
    (f"row {SMALL} 1.5", ["whole number"]),
    (f"row {SMALL} 1 --cols 3:2", ["cols", "3:2"]),
    (f"row {SMALL} 1 --colz 1:2", ["--colz", "--cols"]),
    (f"row {SMALL} 1 --dtype float32", ["npy or raw"]),
    (f"row {SMALL} 1 --format xml", ["json, npy, raw, csv", "xml"]),
    (f"row {SMALL} 1 -o row.tsp", ["whole matrix"]),
    (f"distance {SMALL} 1", ["two indices"]),
    (f"neighbors {SMALL} 1 --k 5", ["k must be from 1 to 4"]),
    (f"neighbors {SMALL} 1 --rows 0:2", ["one index, or --rows"]),
    (f"walk {SMALL} 0 --memory 5", ["memory must be from 0 to 4"]),
    (f"walk {SMALL} 0 --temperature 0", ["temperature must be above 0"]),
    (f"walk {SMALL} 0 --walk-seed 3", ["beside a temperature"]),
    (f"walk {SMALL} --temperature 1", ["START", "no temperature"]),
    (f"edges {SMALL}", ["below or k is required"]),
    (f"edges {SMALL} --below -1", ["below must be above 0"]),
    (f"edges {SMALL} 1 --k 1", ["no index"]),
    ("edges --n 1e6 --seed 1 --below 0.5", ["edges are expected", "lower below"]),
    (f"export {SMALL}", ["--output"]),
    (f"export {SMALL} -o m.txt", ["m.txt", ".npy", "--format"]),
    (f"export {SMALL} -o m.csv --points", ["only points have coordinates"]),
    (f"export {SMALL} -o m.csv --multiplier 10", ["only to format tsplib"]),
    (f"export {SMALL} -o m.tsp --rows 0:2", ["whole matrix"]),
    (f"export {SMALL} -o m.tsp --multiplier 1e10", ["multiplier", "2147483647"]),
    ("export --n 4e9 --seed 1 -o m.npy", ["in blocks"]),
    ("exprot", ["export"]),
    ("completions tcsh", ["bash", "zsh"]),
]


@pytest.mark.parametrize(("line", "mentions"), MISTAKES, ids=[line for line, _ in MISTAKES])
def test_bad_input_exits_with_2_names_its_cause_and_writes_nothing(folder, line, mentions):
    status, stdout, stderr = run(line)
    assert (status, stdout, list(folder.iterdir())) == (2, b"", [])
    assert stderr.startswith("error: ")
    assert [mention for mention in mentions if mention not in stderr] == [], stderr


@pytest.mark.parametrize(
    ("line", "route"),
    [
        (f"row {SMALL} 5", "rows/5"),
        (f"row {SMALL} 1 --cols 0:6", "rows/1?cols=0:6"),
        (f"neighbors {SMALL} --k 0", "neighbors?k=0"),
        (f"walk {SMALL} 0 --memory 5", "walks/0?memory=5"),
        (f"walk {SMALL} --steps 1.5", "walks?steps=1.5"),
        (f"edges {SMALL} --k 1 --rows 0:2", "edges?k=1&rows=0:2"),
    ],
)
def test_a_command_refuses_in_its_route_s_words(server, line, route):
    detail = requests.get(f"{server.url}/models/{SMALL}/{route}").json()["detail"]
    assert run(line) == (2, b"", f"error: {detail}\n")
