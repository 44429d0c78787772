import pandas as pd
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

from seisvitals._core.errors import InputError
from seisvitals.cli.study import app


def study(out, *options):
    return CliRunner().invoke(app, ["tuning", "--out", str(out), *map(str, options)])


@pytest.mark.slow
def test_from_any_start_tuning_beats_the_best_static_level_by_30_percent(tmp_path):
    assert study(tmp_path).exit_code == 0
    table = pd.read_csv(tmp_path / "studies" / "tuning.csv")
    static, tuned = (table[table["trigger"] == kind] for kind in ("static", "tuned"))
    best = table[table["trigger"] == "best_static"]["errors"].item()
    assert tuned["level"].tolist() == list(range(2, 13))
    assert static["false"].is_monotonic_decreasing and static["missed"].is_monotonic_increasing
    assert best <= static["errors"].min()
    assert tuned["errors"].max() <= 0.7 * best
    assert tuned["errors"].max() < 1.1 * tuned["errors"].min()
    assert table[table["trigger"] == "advised"]["errors"].item() < best
    assert imread(tmp_path / "studies" / "tuning.png").shape[1] > 1000


@pytest.mark.slow
def test_rutford_ends_alike_from_3_and_from_12(tmp_path, field_data):
    archive, sensors = (field_data / "rutford" / n for n in ("waveforms", "rutford_stations.txt"))
    assert study(tmp_path, "--archive", archive, "--sensors", sensors).exit_code == 0
    table = pd.read_csv(tmp_path / "studies" / "tuning_convergence.csv")
    for name in ("final", "advised"):
        both = table[[f"{name}_from_3", f"{name}_from_12"]]
        assert both.notna().all(axis=None)
        assert (both.max(axis=1) / both.min(axis=1)).median() < 1.25
    assert {path.suffix for path in (tmp_path / "studies").iterdir()} == {".csv", ".png"}


@pytest.mark.parametrize(
    ("options", "message"),
    [((), "together"), (("--sensors", "sensors.csv"), "inside the archive")],
)
def test_a_recording_needs_its_table_and_is_never_written_into(tmp_path, options, message):
    error = study(tmp_path / "out", "--archive", tmp_path, *options).exception
    assert isinstance(error, InputError) and message in str(error)
    assert not any(tmp_path.iterdir())
