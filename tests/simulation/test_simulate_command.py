import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from seisvitals._core.errors import InputError
from seisvitals.cli.simulate import simulate


def run(folder, options):
    app = typer.Typer()
    app.command()(simulate)
    return CliRunner().invoke(app, [str(folder), *options.split()], catch_exceptions=False)


def test_it_says_what_it_wrote_and_what_to_run(tmp_path):
    output = run(tmp_path, "--hours 0.005 --rate 500 --rate 1000 --faults 2").output
    assert f"seisvitals run {tmp_path}/waveforms --sensors {tmp_path}/sensors.csv" in output
    truth = pd.read_csv(tmp_path / "truth.csv")
    assert len(truth) == 2
    assert all(f"{row.sensor}  {row.cause}" in output for row in truth.itertuples())


@pytest.mark.parametrize(
    "options",
    [
        "--layout sds",
        "--hours 25",
        "--hours nan",
        "--rate 50",
        "--sensors 0",
        "--faults 13",
        "--seed -1",
        "--start May",
        "--start 9999-12-31",
        "--mains 55",
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options):
    with pytest.raises(InputError):
        run(tmp_path / "mine", options)
    assert not (tmp_path / "mine").exists()


def test_a_working_mine_says_what_each_fault_costs(tmp_path):
    output = run(tmp_path, "--working --hours 0.02 --events-per-hour 2000 --faults 3").output
    for row in pd.read_csv(tmp_path / "costs.csv").itertuples():
        assert f"{row.grade}, cost {row.cost:.0%}" in output
    assert output.count(", cost ") == 3
