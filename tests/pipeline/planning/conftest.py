import datetime as dt
import io
import os
import struct

import numpy as np
import obspy
import pytest

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.plan import plan_run

STATIONS = ("S1", "S2", "S3", "S4")


class TinyMine:
    """Files of one record each, which are enough to plan with."""

    def __init__(self, folder):
        self.folder, self.archive, self.out = folder, folder / "waveforms", folder / "results"
        rows = [f"{name},{100 * k},{k * k},0" for k, name in enumerate(STATIONS)]
        (folder / "sensors.csv").write_text("\n".join(["sensor,x,y,z", *rows]))
        header = {"channel": "EHZ", "sampling_rate": 100}
        trace = obspy.Trace(np.arange(200, dtype=np.int32), header)
        trace.write(file := io.BytesIO(), "MSEED", reclen=512)
        self._record = file.getvalue()

    def write(self, path, time, stations=STATIONS):
        time = dt.datetime.fromisoformat(str(time))
        when = (time.year, time.timetuple().tm_yday, time.hour, time.minute, time.second)
        record, start = self._record, struct.pack(">HHBBB", *when)
        (file := self.archive / path).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(
            b"".join(
                record[:8] + name.encode().ljust(5) + record[13:20] + start + record[27:]
                for name in stations
            )
        )

    def age(self):
        """As if nothing had been written for years."""
        for path in (self.archive, *self.archive.rglob("*")):
            os.utime(path, (1e9, 1e9))

    def plan(self, *assignments, day=None, **options):
        paths = {"archive": self.archive, "sensors": self.folder / "sensors.csv", "out": self.out}
        dates = {"first_day": day, "last_day": day}
        return plan_run(load_settings(None, assignments, **paths, **dates), **options)


@pytest.fixture
def tiny(tmp_path):
    return TinyMine(tmp_path)


@pytest.fixture
def settings_for():
    def load(mine, *assignments, **given):
        paths = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
        return load_settings(None, assignments, **{k: mine / v for k, v in paths.items()} | given)

    return load
