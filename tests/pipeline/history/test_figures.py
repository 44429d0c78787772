"""`sensor_days.csv` and `metrics.prom`."""

import shutil
import subprocess

import pytest

from seisvitals.pipeline.stages.history import write_history
from seisvitals.results.stores.tables import read_table

ODD = '=Śluza "7" \\ north'


@pytest.fixture
def results(write_day, tmp_path):
    write_day(0, sensors="AB", gains={"A": -2.0})
    write_day(2, (ODD, "Z", "mains_hum", "fault"), sensors=["A", ODD], hours=(0, 18))
    write_history(tmp_path)
    return tmp_path


def test_the_table_has_a_row_for_each_installed_sensor_and_day(results):
    table = read_table(results / "sensor_days.csv")
    assert table[
        ["day", "sensor", "status", "availability_pct", "gain_db"]
    ].to_numpy().tolist() == [
        ["2024-03-01", "A", "ok", 100, -2],
        ["2024-03-01", "B", "ok", 100, 0],
        ["2024-03-03", ODD, "fault", 75, 0],
        ["2024-03-03", "A", "ok", 75, 0],
    ]


def test_the_metrics_are_the_latest_days(results):
    lines = (results / "metrics.prom").read_text(encoding="utf-8").splitlines()
    assert {
        "seisvitals_day_end_timestamp_seconds 1709510400",
        'seisvitals_sensor_availability_ratio{sensor="A"} 0.75',
        'seisvitals_sensor_faulty{sensor="A"} 0',
        r'seisvitals_open_faults{sensor="=Śluza \"7\" \\ north",cause="mains_hum"} 1',
    } <= set(lines)
    assert not any('"B"' in line for line in lines)


def test_promtool_accepts_the_metrics(results, needs):
    needs(shutil.which("promtool"), "Prometheus's promtool is not on the PATH")

    def check(text):
        return subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True)

    text = (results / "metrics.prom").read_bytes()
    done = check(text)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert check(text.replace(rb"\"", b'"')).returncode != 0


@pytest.mark.parametrize("name", ["sensor_days.csv", "metrics.prom"])
def test_a_deleted_file_is_written_again(results, name):
    before = (results / name).read_bytes()
    (results / name).unlink()
    write_history(results)
    assert (results / name).read_bytes() == before
