"""A file appears whole or not at all."""

import os
import re
import resource
import signal
import stat
from pathlib import Path

import pytest

from harness.reference import link_matrix
from harness.waiting import wait_until
from tests.areas.cli.program import SMALL, output, run, running

# Minutes of work for a small file, so that a signal always finds it under way.
SLOW = "v1,points,n=4000,seed=42,dimension=10000"
OLDER = {"m.bin": b"an older export"}
MATRIX = link_matrix(5, 42).tobytes()


def contents():
    return {file.name: file.read_bytes() for file in Path().iterdir()}


@pytest.fixture(params=[{}, OLDER], ids=["new", "over an older file"])
def before(request, folder):
    for name, content in request.param.items():
        (folder / name).write_bytes(content)
    return request.param


def interrupt_export(number):
    def has_written():
        # The check that the folder is writable leaves a file for an instant.
        try:
            return any(file.stat().st_size for file in Path().glob("*.partial"))
        except FileNotFoundError:
            return False

    with running(f"export {SLOW} -o m.bin") as process:
        wait_until(has_written, "the export is under way")
        process.send_signal(number)
        _, stderr = process.communicate(timeout=120)
    return process.returncode, stderr.decode()


def test_a_finished_export_leaves_its_file_and_nothing_else(before):
    output(f"export {SMALL} -o m.bin")
    assert contents() == {"m.bin": MATRIX}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_export_leaves_the_folder_as_it_was(before, number):
    status, stderr = interrupt_export(number)
    assert status in (128 + signal.SIGINT, 128 + number)
    assert "interrupted" in stderr
    assert contents() == before


def test_a_killed_export_leaves_only_a_file_named_as_partial(before):
    assert interrupt_export(signal.SIGKILL) == (-signal.SIGKILL, "")
    assert {k: v for k, v in contents().items() if not k.endswith(".partial")} == before

    output(f"export {SMALL} -o m.bin")
    assert contents()["m.bin"] == MATRIX


def limit_files_to_a_megabyte():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))


def test_a_write_that_fails_half_way_leaves_the_folder_as_it_was(before):
    status, _, stderr = run(
        "export --n 500 --seed 1 -o m.bin", preexec_fn=limit_files_to_a_megabyte
    )
    assert status == 1
    assert "m.bin" in stderr
    assert "File too large" in stderr
    assert contents() == before


@pytest.mark.parametrize("form", ["npy", "raw", "csv", "json", "tsplib"])
def test_an_export_larger_than_the_disk_is_refused_before_it_starts(before, form):
    # Should the check fail, the limit keeps petabytes off the disk.
    line = f"export --n 1e8 --seed 1 --format {form} -o m.bin"
    status, _, stderr = run(line, preexec_fn=limit_files_to_a_megabyte)
    assert status == 1
    needed = re.search(r"([\d.]+) PiB of disk space, and .* is free", stderr)
    assert needed, stderr
    if form in ("npy", "raw"):
        assert float(needed[1]) == round(8 * 10**16 / 2**50, 1)
    assert contents() == before


def test_the_disk_check_counts_only_the_block_that_is_asked_for():
    output("export --n 1e8 --seed 1 --rows 5:8 --cols :1000 -o m.bin")
    assert len(contents()["m.bin"]) == 3 * 1000 * 8


@pytest.mark.parametrize(
    ("path", "cause"), [("nowhere/m.npy", "No such file or directory"), (".", "is a directory")]
)
def test_a_wrong_path_is_refused_before_a_search_of_hours(path, cause):
    status, _, stderr = run(f"neighbors --n 1e7 --seed 1 --format npy -o {path}")
    assert status == 1
    assert f'"{path}"' in stderr
    assert cause in stderr


def test_a_new_file_s_permissions_follow_the_umask():
    output(f"export {SMALL} -o m.bin", umask=0o027)
    assert stat.S_IMODE(os.stat("m.bin").st_mode) == 0o640


def test_a_replaced_file_keeps_its_permissions():
    Path("m.bin").touch(0o600)
    output(f"export {SMALL} -o m.bin", umask=0o022)
    assert stat.S_IMODE(os.stat("m.bin").st_mode) == 0o600


def test_a_symbolic_link_stays_and_its_target_is_replaced():
    Path("target").write_text("older")
    Path("m.bin").symlink_to("target")
    output(f"export {SMALL} -o m.bin")
    assert Path("m.bin").is_symlink()
    assert Path("target").read_bytes() == MATRIX


def test_a_named_pipe_is_written_to_and_not_replaced():
    os.mkfifo("m.bin")
    with open(os.open("m.bin", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        output(f"export {SMALL} -o m.bin")
        assert pipe.read() == MATRIX
    assert Path("m.bin").is_fifo()
