"""The workflow as Snakemake's users know it: targets, dry runs, reports, and use as a module."""

import re
import shutil
import subprocess
import sys

import pytest

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.history import write_history

pytestmark = pytest.mark.slow

FIRST, SECOND = "2024-03-01", "2024-03-02"
INPUTS = ("archive=waveforms", "sensors=sensors.csv")


@pytest.fixture
def snakemake(checkout, tmp_path):
    def run(folder, *options, config=INPUTS, snakefile=checkout / "Snakefile"):
        command = [sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", "2", *options]
        command += ["--config", *config] if config else []
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def mine(moved_mine):
    """Two days that are finished, with their history and pages."""
    paths = {"archive": moved_mine / "waveforms", "sensors": moved_mine / "sensors.csv"}
    write_history(moved_mine / "results", load_settings(**paths))
    return moved_mine


def rules_run(said):
    return sorted(re.findall(r"^ *(?:local)?(?:rule|checkpoint) (\w+):", said, re.MULTILINE))


def dates(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("days/*/*.*")}


def test_lint_and_dry_runs_of_the_demo_leave_no_trace(snakemake, tmp_path):
    assert "good condition" in snakemake(tmp_path, "--lint", config=())
    assert {"scan", "weibull", "placement", "report"} < {
        *rules_run(snakemake(tmp_path, "-n", config=()))
    }
    assert [path.name for path in tmp_path.iterdir()] == [".snakemake"]


def test_the_manual_shows_snakemakes_own_rule_graph(snakemake, checkout, tmp_path):
    said = snakemake(tmp_path, "--rulegraph", "mermaid-js", config=())
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", said))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", said)}
    page = (checkout / "docs" / "architecture.md").read_text()
    assert set(re.findall(r"(\w+) --> (?=(\w+))", page)) == edges


def test_a_target_builds_that_file_and_no_more(snakemake, mine, finished_mine):
    shutil.rmtree(mine / "results")
    said = snakemake(mine, table := f"results/days/{FIRST}/weibull.csv")
    assert rules_run(said) == ["activations", "diagnose", "events", "gather", "scan", "weibull"]
    assert (mine / table).read_bytes() == (finished_mine / table).read_bytes()
    assert [path.name for path in (mine / "results" / "days").iterdir()] == [FIRST]
    assert not {"ranking.csv", "index.html"} & {path.name for path in mine.rglob("*")}


def test_a_changed_ranking_setting_relocates_no_event_and_redraws_no_earlier_page(snakemake, mine):
    before = dates(mine / "results")
    shutil.rmtree(mine / "results" / "work")
    config = (*INPUTS, f"first_day={SECOND}", "ranking={inspect_share: 0.5}")
    said = snakemake(mine, config=config)
    assert rules_run(said) == ["all", "history", "provenance", "rank", "repairs", "report"]
    changed = {path for path, date in dates(mine / "results").items() if before[path] != date}
    assert {path.parent.name for path in changed} == {SECOND}
    assert {path.name for path in changed if path.suffix == ".csv"} == {
        "ranking.csv",
        "repairs.csv",
    }


def test_a_later_page_follows_an_earlier_day(snakemake, mine):
    page = mine / "results" / "days" / SECOND / "report.html"
    assert "first day with results" not in page.read_text()
    shutil.rmtree(mine / "results" / "days" / FIRST)
    said = snakemake(mine, config=(*INPUTS, f"first_day={SECOND}"))
    assert rules_run(said) == ["all", "history", "repairs", "report"]
    assert "first day with results" in page.read_text()


def test_summary_and_report_of_a_folder_whose_dates_have_all_changed(snakemake, mine, contents):
    before = contents(mine / "results")
    lines = [line.split("\t") for line in snakemake(mine, "--summary").splitlines()]
    plans = {line[0]: line[-1] for line in lines if line[0].startswith("results/") and line[1:]}
    assert {f"results/days/{FIRST}/{name}.csv" for name in ("events", "repairs")} < plans.keys()
    assert set(plans.values()) == {"no update"}
    assert contents(mine / "results") == before


def test_it_can_be_used_as_a_module(snakemake, mine, checkout):
    (mine / "Snakefile").write_text(
        "module health:\n"
        f"    snakefile: {str(checkout / 'Snakefile')!r}\n"
        "    config: {'archive': 'waveforms', 'sensors': 'sensors.csv'}\n"
        "use rule * from health as health_*\n"
        "rule copy:\n"
        "    default_target: True\n"
        f"    input: 'results/days/{SECOND}/report.html'\n"
        "    output: 'morning.html'\n"
        "    shell: 'cp {input} {output}'\n"
    )
    (mine / "results" / "days" / SECOND / "ranking.csv").unlink()
    said = snakemake(mine, config=(), snakefile=mine / "Snakefile")
    assert {"copy", "health_rank", "health_report"} < {*rules_run(said)}
    assert "health_events" not in rules_run(said)
    assert "Where are we blind?" in (mine / "morning.html").read_text()


def test_no_address_to_alert_is_in_a_cluster_jobs_command(snakemake, checkout, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"include: {str(checkout / 'Snakefile')!r}\n"
        "print('JOB', workflow.spawned_job_args_factory.workflow_property_to_arg(\n"
        "    'config_settings.config_args', flag='--config'))\n"
    )
    config = ("out=elsewhere", "notify={webhook: 'http://127.0.0.1:9/hidden'}")
    said = snakemake(tmp_path, "--list-rules", config=config, snakefile=tmp_path / "Snakefile")
    (command,) = re.findall("JOB (.*)", said)
    assert "out=elsewhere" in command
    assert "hidden" not in command
