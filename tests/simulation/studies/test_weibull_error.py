import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

from seisvitals._core.errors import InputError
from seisvitals.cli.study import app
from seisvitals.simulation.studies.weibull_error import measure_errors


def test_the_error_nears_the_bound_by_fifty_points():
    errors = measure_errors([5, 50], trials=400).set_index(["parameter", "n"])
    assert errors.loc[("shape", 5), "ratio"] > 3
    at_fifty = errors.xs(50, level="n")
    assert at_fifty["ratio"].between(0.85, 1.4).all()
    assert at_fifty["coverage"].between(0.85, 0.95).all()
    assert at_fifty["crlb"].tolist() == pytest.approx(
        [0.6079 * 0.687**2 / 50, 1.1087 * (0.120 / 0.687) ** 2 / 50], rel=1e-3
    )


def test_a_row_depends_on_the_seed_and_not_on_the_other_sizes():
    alone = measure_errors([20], trials=5, seed=7)
    assert np.array_equal(measure_errors([10, 20], trials=5, seed=7)["mse"][2:], alone["mse"])
    assert not np.allclose(measure_errors([20], trials=5, seed=8)["mse"], alone["mse"])


@pytest.mark.parametrize(("sizes", "trials"), [([2], 5), ([10], 1)])
def test_too_small_a_study_is_refused(sizes, trials):
    with pytest.raises(ValueError, match=r"too small|at least 2"):
        measure_errors(sizes, trials=trials)


def test_the_command_writes_and_prints_the_study(tmp_path):
    result = CliRunner().invoke(app, ["weibull", "--out", str(tmp_path), "--trials", "5"])
    assert result.exit_code == 0, result.output
    table = pd.read_csv(tmp_path / "studies" / "weibull_error.csv")
    assert table["n"].unique().tolist() == [5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100]
    np.testing.assert_allclose(table["ratio"], table["mse"] / table["crlb"], rtol=1e-4)
    assert imread(tmp_path / "studies" / "weibull_error.png").std() > 0
    assert "crlb" in result.output
    assert "weibull_error.png" in result.output


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match=r"taken.*--out"):
        CliRunner().invoke(
            app, ["weibull", "--out", str(tmp_path / "taken")], catch_exceptions=False
        )


def test_importing_the_command_loads_no_numerical_library():
    check = "import sys, seisvitals.cli.study; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
