"""The user's `trigger.sta_s` holds after the scan too."""

import numpy as np
import obspy
import pytest

from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.scanned import ScannedDay

RATE = 500.0


@pytest.mark.parametrize(("sta_s", "events"), [(0.1, 0), (0.4, 4)])
def test_a_longer_short_window_lets_onsets_lie_further_apart(tmp_path, rank, sta_s, events):
    """The sensors share one place, and the onsets are 0.45 s apart: over 3 windows of 0.1 s."""
    stream = obspy.Stream()
    for k, name in enumerate("ABC"):
        samples = np.random.default_rng(k).normal(0, 20, int(200 * RATE))
        for time_s in (60, 90, 120, 150):
            first = int((time_s + 0.45 * k) * RATE)
            samples[first : first + 50] += 3000 * np.sin(0.8 * np.arange(50))
        header = {"station": name, "channel": "GPZ", "sampling_rate": RATE}
        stream += obspy.Trace(samples.round(), header | {"starttime": "2024-03-01T08:00:00"})
    stream.write(tmp_path / "day.mseed", "MSEED")
    (tmp_path / "sensors.csv").write_text("sensor,x,y,z\nA,0,0,0\nB,1,0,0\nC,2,0,0\n")
    (paths,) = rank(tmp_path / "day.mseed", tmp_path / "sensors.csv", f"trigger.sta_s={sta_s}")
    day, _ = load_day(paths, DayRecipes(paths, "rank"), ScannedDay(paths))
    assert len(day.responses.time_ns) == events
    assert day.trigger(RATE).sta_s == pytest.approx(sta_s)
