"""The commands' words and exit codes, in the cases that start no job."""

import shutil

import pytest

from seisvitals.results.stores.lock import locked

RUN = ("run", "waveforms", "--sensors", "sensors.csv")


def test_a_finished_archive_ends_with_the_worst_sensors_and_the_report(command, moved_mine):
    code, out, _ = command(*RUN)
    assert code == 0
    assert "0 days to do, 2 up to date." in out
    assert "2024-03-02: 4 sensors" in out
    assert f"Report: {moved_mine}/results/days/2024-03-02/report.html\n" in out


def test_a_dry_run_says_what_and_why_and_changes_no_result(command, moved_mine, contents):
    before = contents(moved_mine / "results", "work")
    code, out, _ = command(*RUN, "--dry-run", "--set", "noise.enm_threshold=30")
    assert code == 0
    why = "Why: noise.enm_threshold went from auto to 30.0."
    assert f"2024-03-01: activations, rank, report. {why}" in out
    assert contents(moved_mine / "results", "work") == before


def test_an_emptied_archive_keeps_its_days(command, moved_mine):
    shutil.rmtree(moved_mine / "waveforms")
    (moved_mine / "waveforms").mkdir()
    (moved_mine / "results" / "days" / "2024-03-01" / "ranking.csv").write_text("edited")
    code, out, err = command(*RUN)
    assert code == 0
    assert "0 days to do, 2 kept without raw data." in out
    assert "Try: seisvitals audit 2024-03-01" in err


def test_audit_exits_1_when_anything_differs(command, moved_mine):
    code, out, _ = command("audit", "2024-03-01")
    assert (code, out.endswith("all match.\n")) == (0, True)
    (moved_mine / "results" / "days" / "2024-03-01" / "quality.csv").write_text("edited")
    code, out, _ = command("audit", "2024-03-01")
    assert (code, out.splitlines()[0]) == (1, "edited table: quality.csv")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("run", "nowhere", "--sensors", "sensors.csv"), "nowhere: there is no such archive"),
        (("run", "waveforms"), "`sensors` is not set"),
        ((*RUN, "--day", "1 March"), "Write it as YYYY-MM-DD"),
        ((*RUN, "--day", "2024-03-01", "--to", "2024-03-02"), "not both"),
        ((*RUN, "--to", "9999-12-31"), "a date from 1900 to 2199"),
        ((*RUN, "--day", "yesterday"), "there are no waveforms on 20"),
        ((*RUN, "--day", "2023-01-01"), "no waveforms on 2023-01-01"),
        ((*RUN, "--set", "cluster.partiton=a"), "Did you mean `cluster.partition`"),
        ((*RUN, "--out", "waveforms/results"), "inside the archive"),
        ((*RUN, "--out", "sensors.csv"), "results cannot be written here"),
        ((*RUN, "--profile", "slrum"), "no such profile"),
        ((*RUN, "--profile", "sensors.csv"), "expected Snakemake's options"),
        (("audit", "yesterday"), "Write it as YYYY-MM-DD"),
        (("audit", "2024-03-09"), "Its days run from 2024-03-01 to 2024-03-02"),
        (("audit", "2024-03-01", "--out", "nowhere"), "Give the results with --out"),
        (("audit", "2024-03-01", "--archive", "nowhere"), "no such archive"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(command, arguments, words):
    code, _, err = command(*arguments)
    assert (code, len(err.splitlines())) == (2, 1)
    assert words in err


def test_the_slurm_profile_is_refused_away_from_a_cluster(command, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    code, _, err = command(*RUN, "--profile", "slurm")
    assert code == 2
    assert "no sbatch" in err


def test_a_second_run_is_refused_until_the_first_ends(command, moved_mine):
    with locked(moved_mine / "results"):
        code, _, err = command(*RUN)
    assert code == 2
    assert "another run is using this folder (process" in err
    assert command(*RUN)[0] == 0


def test_a_lost_catalogue_stops_a_dry_run_no_more_than_the_run_itself(command):
    code, out, error = command(*RUN, "--catalogue", "lost.csv", "--dry-run")
    assert code == 0
    assert "could not read the catalogue" in error
    assert "dry run" in out
