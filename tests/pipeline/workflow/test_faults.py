"""kill -9, and a file system that is really full."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

DAY = "2024-03-01"


def test_three_seeded_kills_change_nothing():
    script = Path(__file__).with_name("kill_points.py")
    run = subprocess.run([sys.executable, script, "--points", "3"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "3 kills, and the same results" in run.stdout


@pytest.fixture
def small_disk(needs, tmp_path):
    """A tmpfs in a mount namespace of its own: the prefix of a command inside, and its paths."""
    (disk := tmp_path / "disk").mkdir()
    script = 'mount -t tmpfs -o size=16m tmpfs "$0" && echo mounted && exec cat'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    needs(shutil.which("unshare"), "a full disk needs util-linux's unshare")
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, disk], **pipes) as holder:
        needs(holder.stdout.readline(), "mounting a small file system needs root")
        enter = ["nsenter", f"--mount=/proc/{holder.pid}/ns/mnt"]
        yield enter, disk, Path(f"/proc/{holder.pid}/root{disk}")


def test_after_a_full_disk_the_same_command_finishes(
    small_disk, finished_mine, seisvitals_run, results_of
):
    enter, inside, disk = small_disk
    command = [*enter, "env", f"--chdir={finished_mine}", *seisvitals_run, "--day", DAY]

    def run_with(free_kb):
        (disk / "ballast").write_bytes(b"")
        (disk / "ballast").write_bytes(bytes(max(shutil.disk_usage(disk).free - free_kb * 1024, 0)))
        return subprocess.run([*command, "--out", inside / "out"], capture_output=True, text=True)

    for free_kb, where in ((8, "Error"), (250, f"{DAY} failed")):
        run = run_with(free_kb)
        assert run.returncode == 1
        assert f"{where}: the disk is full" in run.stderr
        assert "Traceback" not in run.stderr
        assert not (disk / "out" / "days" / DAY / "provenance.json").exists()
        assert not list(disk.rglob("*.partial"))
    assert run_with(15_000).returncode == 0
    assert results_of(disk / "out", DAY) == results_of(finished_mine / "results", DAY)
