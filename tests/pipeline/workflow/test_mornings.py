"""What may go wrong while the jobs run, and the order in which they do."""

import errno
import os

import obspy
import pytest

from seisvitals._core.errors import InputError
from seisvitals.cli import session
from seisvitals.inputs.archive import _update, reader
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.settings.schema import Cluster
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.stages.job import as_job
from seisvitals.pipeline.stages.scan import scan_shard
from seisvitals.pipeline.workflow import _index_jobs
from seisvitals.pipeline.workflow.failures import why_failed
from seisvitals.pipeline.workflow.prepare import cache_variables
from seisvitals.pipeline.workflow.profiles import Profile, find_profile
from seisvitals.results.stores.paths import DayPaths

DAY = "2024-03-02"


def settings_of(mine, *assignments, out="results"):
    paths = {"archive": "waveforms", "sensors": "sensors.csv", "out": out}
    return load_settings(None, assignments, **{key: mine / name for key, name in paths.items()})


@pytest.fixture
def planned_day(moved_mine):
    plan_run(settings_of(moved_mine, out="new"))
    return DayPaths(moved_mine / "new", DAY)


@pytest.mark.parametrize("comes_back", [False, True])
def test_an_archive_that_drops_out_fails_the_day(moved_mine, planned_day, monkeypatch, comes_back):
    opened, working = [], reader.open_unpacked

    def dropping(path):
        opened.append(path)
        if len(opened) == 3 and not comes_back:
            (moved_mine / "waveforms").rename(moved_mine / "unmounted")
        if len(opened) >= 3:
            raise OSError(errno.ESTALE, "Stale file handle")
        return working(path)

    monkeypatch.setattr(reader, "open_unpacked", dropping)
    with pytest.raises(OSError, match=r"dropped out during the scan.*Stale file handle"):
        scan_shard(planned_day, 0)
    assert not planned_day.shard(0).exists()


def test_a_shard_from_an_earlier_run_is_kept_only_if_it_is_whole(moved_mine, planned_day):
    scan_shard(planned_day, 0)
    plan_run(settings_of(moved_mine, out="new"))
    max(planned_day.shard(0).iterdir(), key=os.path.getsize).write_bytes(b"")
    plan_run(settings_of(moved_mine, out="new"))
    assert not planned_day.shard(0).exists()


def test_a_disk_that_was_full_is_named_though_the_log_is_empty_and_room_is_back(tmp_path):
    (paths := DayPaths(tmp_path, DAY)).work.mkdir(parents=True)
    output = f"[Mon Mar 4] Error in rule gather:\n    log: logs/{DAY}/gather.log"
    assert "memory" in why_failed(paths, output, tmp_path / "log")
    with pytest.raises(SystemExit), as_job(tmp_path):
        raise RuntimeError("writing failed") from OSError(errno.EDQUOT, "over quota")
    assert why_failed(paths, output, tmp_path / "log").startswith("the disk is full")


def test_new_days_and_their_summary_come_before_the_old_days(moved_mine, monkeypatch):
    stream = obspy.read(moved_mine / "waveforms" / DAY / "S01.mseed")
    for trace in stream:
        trace.stats.starttime += 86_400
    stream.write(moved_mine / "waveforms" / "new.mseed", "MSEED")
    order = []

    def prepare(settings, days, *_, **__):
        order.append([day.day for day in days])

    monkeypatch.setattr(session, "_FEW_OLD_DAYS", 1)
    monkeypatch.setattr(session, "prepare_jobs", prepare)
    monkeypatch.setattr(session, "run_snakemake", lambda *_: "")
    monkeypatch.setattr(session, "finish_history", lambda _: order.append("summary"))
    monkeypatch.setattr(session, "finish_days", lambda *_: False)
    session.run_days(settings_of(moved_mine, "trigger.level=4.5"), 1)
    assert order == [["2024-03-03"], "summary", ["2024-03-01", DAY]]


def test_headers_read_in_jobs_give_the_same_index(moved_mine, tmp_path, monkeypatch):
    (moved_mine / "waveforms" / "broken.mseed").touch()
    expected = list(plan_run(settings_of(moved_mine)).files)
    monkeypatch.setattr(_update, "_PARALLEL_FROM_FILES", 0)
    monkeypatch.setattr(_index_jobs, "_JOB_FILES", 5)
    (profile := tmp_path / "config.yaml").write_text("executor: local\n")
    settings, read_by_jobs = settings_of(moved_mine, out="new"), []

    def in_jobs(root, files):
        where = (settings.out, Profile(profile, "local"), Cluster().model_dump())
        read_by_jobs.extend(_index_jobs.read_in_jobs(*where, lambda *_: None, root, files))
        return read_by_jobs

    assert plan_run(settings, read_elsewhere=in_jobs).files == expected
    assert len(read_by_jobs) == len(expected) - 1
    assert len(list((settings.out / "logs" / "index").iterdir())) == 2


@pytest.fixture
def slurm_says(tmp_path, monkeypatch):
    """Stand-ins for Slurm's commands. The real ones are used in test_slurm.py."""

    def install(age_s, accounting):
        config = f"MinJobAge = {age_s} sec\nAccountingStorageType = accounting_storage/{accounting}"
        for name in ("sbatch", "scontrol"):
            (tmp_path / name).write_text(f"#!/bin/sh\necho '{config}'\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")

    return install


def test_squeue_is_used_only_where_it_remembers_jobs_for_long_enough(slurm_says):
    for age_s, command in {0: "squeue", 30: "sacct", 179: "sacct", 300: "squeue"}.items():
        slurm_says(age_s, "slurmdbd")
        assert find_profile("slurm", Cluster()).options[-1] == command
    slurm_says(60, "none")
    with pytest.raises(InputError, match="could wait for ever"):
        find_profile("slurm", Cluster())


def test_a_nodes_caches_are_in_the_results_folder(tmp_path):
    variables = cache_variables(tmp_path, on_cluster=True)
    assert variables["XDG_CACHE_HOME"] == str(tmp_path / "work" / "cache")
