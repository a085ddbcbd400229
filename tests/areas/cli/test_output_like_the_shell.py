"""`-o` treats what it is given as the shell's `>` does."""

import os
import signal
import stat
import subprocess

import numpy as np
import pytest

from harness.waiting import wait_until
from tests.areas.cli.program import SMALL, UNPRIVILEGED, output, running, shell

ROW = f"row {SMALL} 1 --format csv"
SLOW = "export v1,points,n=4000,seed=42,dimension=10000 -o m.bin"

OLDER = "seq 1000 >out"
DEFAULT_ACL = "setfacl -dm u:23456:rw ."
SET_UPS = {
    "a write-protected file": f"{OLDER}; chmod 444 out",
    "a file that cannot be read": f"{OLDER}; chmod 200 out",
    "a file in a write-protected folder": f"{OLDER}; chmod 555 .",
    "nothing in a write-protected folder": "chmod 555 .",
    "a dangling link": "mkdir in; ln -s in/target out",
    "a chain of links": "mkdir in; ln -s ../target in/next; ln -s in/next out",
    "a link into no folder": "ln -s nowhere/target out",
    "a link to itself": "ln -s out out",
    "a link to a device": "ln -s /dev/null out",
    "a link to a full device": "ln -s /dev/full out",
    "a file with two names": f"{OLDER}; ln out other",
    "a shorter file with two names": "echo 1 >out; ln out other",
    "an access list": f"{OLDER}; setfacl -m u:12345:r out",
    "no access list, where the folder has one": f"{OLDER}; {DEFAULT_ACL}",
    "an access list, and a default": f"{OLDER}; setfacl -m u:12345:r out; {DEFAULT_ACL}",
    "nothing in a folder with an access list": DEFAULT_ACL,
    "a folder": "mkdir out",
    # Only root can give a file away. For anyone else this is a file of their own.
    "another user's file": f"{OLDER}; chmod 666 out; chown 12345:12345 out || true",
}


def state(folder):
    def describe(path):
        found = path.lstat()
        content = os.readlink(path) if path.is_symlink() else None
        if stat.S_ISREG(found.st_mode):
            access_list = subprocess.check_output(["getfacl", "-cnp", path])
            path.chmod(0o600)
            content = access_list, path.read_bytes()
        return found.st_mode, found.st_uid, found.st_gid, found.st_nlink, content

    return {path.relative_to(folder): describe(path) for path in sorted(folder.rglob("*"))}


@pytest.mark.parametrize("prefix", [UNPRIVILEGED, []], ids=["unprivileged", "as we are"])
@pytest.mark.parametrize("what", SET_UPS)
def test_the_outcome_is_the_shell_s(tmp_path, what, prefix):
    outcomes = []
    for name, way in ("ours", "-o "), ("shell", ">"):
        folder = tmp_path / name
        folder.mkdir()
        assert shell(SET_UPS[what], folder).returncode == 0
        status = shell(f"randlink {ROW} {way}out", folder, prefix=prefix).returncode
        outcomes.append((status, state(folder)))
    assert outcomes[0] == outcomes[1]


def on_a_disk_of_1_mib(older_bytes, n, folder):
    """Exports a map over a file with two names. Gives the outcome, and the files afterwards."""
    script = f"""
        mkdir disk; mount -t tmpfs -o size=1m none disk
        head -c {older_bytes} /dev/zero >disk/m.bin; ln disk/m.bin disk/other
        randlink export v1,map,n={n},seed=42 -o disk/m.bin
        status=$?; cp -r disk after; exit $status
    """
    done = shell(script, folder, prefix=["unshare", "--map-root-user", "--mount"])
    return done, {file.name: file.read_bytes() for file in (folder / "after").iterdir()}


def test_a_linked_file_survives_a_disk_with_room_for_one_new_copy(tmp_path):
    done, files = on_a_disk_of_1_mib(1000, 300, tmp_path)
    assert done.returncode == 1
    assert "No space left" in done.stderr
    assert files == dict.fromkeys(["m.bin", "other"], bytes(1000))


def test_a_linked_file_s_own_room_counts_for_its_new_contents(tmp_path):
    done, files = on_a_disk_of_1_mib(400_000, 250, tmp_path)
    assert done.returncode == 0, done.stderr
    expected = np.random.default_rng(42).random((250, 250)).tobytes()
    assert files == dict.fromkeys(["m.bin", "other"], expected)


def test_a_file_keeps_its_attributes(tmp_path):
    file = tmp_path / "out"
    file.touch()
    os.setxattr(file, "user.origin", b"lab")
    output(f"{ROW} -o {file}")
    assert (file.read_bytes(), os.getxattr(file, "user.origin")) == (output(ROW), b"lab")


@pytest.mark.parametrize(
    "way",
    ["/dev/stdout >>a", "/dev/stderr 2>>a", "/dev/fd/3 3>>a", "/proc/self/fd/1 >>a", "link >>a"],
)
def test_a_descriptor_that_appends_is_appended_to(tmp_path, way):
    shell(f"ln -s /dev/stdout link; echo kept >a; randlink {ROW} -o {way}", tmp_path)
    assert (tmp_path / "a").read_bytes() == b"kept\n" + output(ROW)


def test_standard_output_keeps_its_place_among_other_commands(tmp_path):
    shell(f"{{ echo before; randlink {ROW} -o /dev/stdout; echo after; }} >a", tmp_path)
    assert (tmp_path / "a").read_bytes() == b"before\n" + output(ROW) + b"after\n"


def test_a_name_that_ends_in_a_slash_makes_no_file(tmp_path):
    assert "directory" in shell(f"randlink {ROW} -o new/", tmp_path).stderr
    assert state(tmp_path) == {}


def test_a_limit_on_file_size_leaves_no_partial_file(tmp_path):
    done = shell("ulimit -c 0 -f 100; randlink export --n 500 --seed 1 -o m.bin", tmp_path)
    assert "File too large" in done.stderr
    assert state(tmp_path) == {}


def written(folder):
    # The check that the folder is writable leaves a file for an instant.
    try:
        return sum(file.stat().st_size for file in folder.glob("*.partial"))
    except FileNotFoundError:
        return 0


@pytest.mark.parametrize("name", ["SIGHUP", "SIGQUIT", "SIGUSR1", "SIGXCPU"])
def test_a_signal_that_ends_a_job_leaves_the_folder_as_it_was(tmp_path, name):
    number = signal.Signals[name]
    (tmp_path / "m.bin").write_text("older")
    (tmp_path / "other").hardlink_to(tmp_path / "m.bin")
    with running(
        SLOW, cwd=tmp_path, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    ) as job:
        wait_until(lambda: written(tmp_path), "the export is under way")
        job.send_signal(number)
        assert job.wait(120) == 130
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older", "older"]


def test_under_nohup_an_export_outlives_a_hang_up(tmp_path):
    hang_up = signal.SIGHUP
    with running(
        SLOW, cwd=tmp_path, preexec_fn=lambda: signal.signal(hang_up, signal.SIG_IGN)
    ) as job:
        wait_until(lambda: written(tmp_path), "the export is under way")
        job.send_signal(hang_up)
        before = written(tmp_path)
        wait_until(lambda: written(tmp_path) > before, "it goes on")
