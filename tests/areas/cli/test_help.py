"""The examples in `--help`, and shell completions."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
import requests

from harness.postgres import Postgres
from harness.reference import link_matrix
from harness.server import Server
from tests.areas.cli.program import PROGRAM, SMALL, output


def help_of(command):
    return output(f"{command} --help").decode()


def examples_of(command):
    _, *examples = re.split(r"^Examples?:\n", help_of(command), flags=re.M)
    return [line.strip() for block in examples for line in block.splitlines()]


def bash(script):
    env = os.environ | {"PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


COMMANDS = re.findall(r"^  (?!help|randlink)([a-z]+)  ", help_of(""), flags=re.M)
EXAMPLES = sorted({example for command in ["", *COMMANDS] for example in examples_of(command)})
SERVING = [example for example in EXAMPLES if "randlink serve" in example]
ASKING = [
    e for e in EXAMPLES if re.match("randlink (row|distance|neighbors|edges|walk|export) ", e)
]
CHECKING = [example for example in EXAMPLES if "randlink health" in example]
COMPLETING = [example for example in EXAMPLES if "randlink completions" in example]


@pytest.mark.parametrize(
    "command", ["serve", "row", "distance", "neighbors", "edges", "walk", "export"]
)
def test_a_command_is_listed_and_its_help_has_examples_of_it(command):
    assert command in COMMANDS
    assert examples_of(command)
    assert all(f"randlink {command}" in example for example in examples_of(command))


def test_no_example_is_left_unrun():
    assert sorted(SERVING + ASKING + CHECKING + COMPLETING) == EXAMPLES


@pytest.mark.parametrize("example", ASKING)
def test_an_example_runs_as_printed_and_writes_where_it_says(example):
    printed = bash(example)
    written = [file.name for file in Path().iterdir() if file.stat().st_size]
    assert written == re.findall(r" -o (\S+)", example)
    assert bool(printed) != bool(written)


@pytest.fixture(scope="module")
def database():
    with Postgres() as postgres:
        yield postgres.url(postgres.create_database())


@pytest.mark.parametrize("example", SERVING)
def test_a_serve_example_serves_rows_once_its_addresses_are_the_tests_own(
    example, database, folder
):
    (folder / "tokens.txt").write_text("a-token-for-the-help-s-example\n")
    example = re.sub(r"--listen \S+", "--listen 127.0.0.1:0", example)
    example = re.sub(r"postgres://\S+", database, example)
    variables, flags = example.replace("tokens.txt", shlex.quote(f"{folder}/tokens.txt")).split(
        "randlink serve"
    )
    env = dict(variable.split("=", 1) for variable in variables.split())
    with Server(*shlex.split(flags), env=env, program=PROGRAM) as server:
        row = requests.get(f"{server.url}/models/{SMALL}/rows/1").json()
    assert row == link_matrix(5, 42)[1].tolist()


@pytest.mark.parametrize("example", CHECKING)
def test_a_health_example_passes_once_its_address_is_the_tests_own(example, server):
    address = f"127.0.0.1:{server.port}"
    example = re.sub(r"--listen \S+", f"--listen {address}", example)
    assert bash(f"RANDLINK_LISTEN={address} {example} >/dev/null && echo alive") == "alive\n"


def complete(*words):
    """What bash offers for the last word, once completions are loaded as the help says."""
    [load] = COMPLETING
    script = f"""
        {load}
        function=$(complete -p randlink | sed 's/.*-F \\([^ ]*\\).*/\\1/')
        COMP_WORDS=(randlink {shlex.join(words)}) COMP_CWORD={len(words)}
        "$function" randlink "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
        echo "${{COMPREPLY[@]}}"
    """
    return set(bash(script).split())


def test_bash_completes_commands_and_flags():
    assert complete("ex") == {"export"}
    assert complete("edges", "--be") == {"--below"}
