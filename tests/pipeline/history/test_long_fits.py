import json

import numpy as np
import pytest

from seisvitals.pipeline.stages.history import write_history
from seisvitals.results.history.record import build_history, open_history


def failing(paths, times_s, axes="Z"):
    assessment = json.loads((paths / "assessment.json").read_text())
    series = {"sensor": "A", "noise": "mains", "times_s": times_s, "observed_s": [[0, 86_400]]}
    assessment["failures"] = [series | {"axis": axis} for axis in axes if times_s]
    (paths / "assessment.json").write_text(json.dumps(assessment))
    return paths


def fit_of(days):
    return build_history(days).dataset.sel(sensor="A", noise="mains")


def test_one_failure_every_second_day_is_a_cycle_that_no_day_shows(write_day, tmp_path):
    jitter_s = np.random.default_rng(0).uniform(0, 3000, 12)
    for k in range(12):
        failing(write_day(k), [20_000 + jitter_s[k]] * (k % 2), axes="ENZ")
    write_history(tmp_path)
    fits = open_history(tmp_path).sel(noise="mains")
    assert fits["weibull_failures"].to_numpy().tolist() == [6, 0]
    assert fits["weibull_observed_h"].to_numpy().tolist() == [288, 288]
    assert fits["weibull_pattern"].to_numpy().tolist() == ["cycle", ""]
    assert fits["weibull_scale_h"][0] == pytest.approx(48, rel=0.02)
    assert "like a machine&#39;s cycle" in (tmp_path / "index.html").read_text()


def test_only_the_last_30_days_count_and_a_changed_day_is_read_again(write_day):
    days = [failing(write_day(k), [100.0, 5000.0]) for k in (0, 1, 15, 30)]
    assert fit_of(days)["weibull_failures"] == 6
    failing(days[2], [100.0])
    assert fit_of(days)["weibull_failures"] == 5


def test_a_moved_sensor_starts_afresh(write_day):
    days = [failing(write_day(k, x=50.0 * (k == 3)), [100.0, 5000.0]) for k in range(4)]
    assert fit_of(days)["weibull_failures"] == 2
    assert np.isnan(fit_of(days)["weibull_shape"])
