import numpy as np
import obspy
import pytest

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay

START = obspy.UTCDateTime("2024-03-01T01:00:00")


@pytest.fixture
def scan(tmp_path_factory):
    """scan(rate_hz, {start_s: samples}, "key=value", ...) scans one axis, and gives what is stored.

    The day also has `activations_s`, the onsets in seconds.
    """

    def run(rate_hz, stretches, *assignments):
        folder = tmp_path_factory.mktemp("axis")
        header = {"station": "A", "channel": "GPZ", "sampling_rate": rate_hz}
        obspy.Stream(
            obspy.Trace(np.asarray(samples), header | {"starttime": START + start_s})
            for start_s, samples in stretches.items()
        ).write(folder / "a.mseed", "MSEED")
        (folder / "sensors.csv").write_text("sensor,x,y,z\nA,0,0,0\n")
        inputs = {"archive": folder / "a.mseed", "sensors": folder / "sensors.csv"}
        settings = load_settings(None, assignments, **inputs, out=folder / "results")
        paths = DayPaths(settings.out, plan_run(settings).days[0].day)
        run_stages(paths, ["scan"])
        day = ScannedDay(paths)
        day.activations_s = (day.seismograms["time_ns"] - START.ns) / 1e9
        return day

    return run
