"""One small simulated mine in each layout, and the means to save it in other forms."""

import io
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import obspy
import pandas as pd
import pytest

from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

TABLES = ("ranking", "findings", "events", "quality")


def tables_of(day):
    return {name: read_table(day / f"{name}.csv") for name in TABLES}


@dataclass
class Copy:
    """An archive to write the mine into. `streams` are its files: a channel or an event each."""

    streams: list[obspy.Stream]
    table: pd.DataFrame
    clean: dict[str, pd.DataFrame]
    archive: Path
    rank_days: object
    settings: list[str] = field(default_factory=list)

    @property
    def traces(self):
        return [trace for stream in self.streams for trace in stream]

    @staticmethod
    def packed(traces, file_format="MSEED", **options):
        stream = obspy.Stream(list(traces))
        for trace in stream:
            trace.stats.pop("mseed", None)
        stream.write(file := io.BytesIO(), file_format, **options)
        return file.getvalue()

    def save(self, content, name=None):
        path = self.archive / (name or f"file {len(list(self.archive.iterdir()))}")
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_bytes(content if isinstance(content, bytes) else self.packed(content))

    def save_all(self):
        for stream in self.streams:
            self.save(stream)

    def save_table(self):
        self.table.to_csv(path := self.archive.parent / "sensors.csv", index=False)
        return path

    def days(self):
        days = self.rank_days(self.archive, self.save_table(), *self.settings)
        return {day.day: tables_of(day) for day in days}

    def day(self):
        (tables,) = self.days().values()
        return tables

    def assert_as_clean(self, found, *, but=(), rtol=1e-6, within_s=0.0):
        for name in TABLES:
            ours, clean = (
                each[name].drop(columns=list(but), errors="ignore") for each in (found, self.clean)
            )
            times = [column for column in clean if clean[column].dtype.kind == "M"]
            pd.testing.assert_frame_equal(
                *(each.drop(columns=times) for each in (ours, clean)),
                rtol=rtol,
                check_dtype=False,
                obj=name,
            )
            for column in times:
                errors_s = (ours[column] - clean[column]).dt.total_seconds().abs()
                both_empty = ours[column].isna() & clean[column].isna()
                assert ((errors_s <= within_s) | both_empty).all(), (name, column)


@pytest.fixture(scope="session")
def simulated(tmp_path_factory, rank):
    @cache
    def in_layout(layout):
        folder = tmp_path_factory.mktemp(layout)
        mine = Mine(
            seed=2,
            layout=layout,
            sensors=5,
            uniaxial_share=0.4,
            rates_hz=(500,),
            duration_s=150,
            events_per_h=400,
            smallest_event_snr_db=35,
            corner_hz=80,
            saves_all_sensors=True,
            faults=(Fault("mains_hum", "S02", strength=15),),
        )
        simulate(mine, folder)
        files = sorted(path for path in (folder / "waveforms").rglob("*") if path.is_file())
        (day,) = rank(folder / "waveforms", folder / "sensors.csv")
        clean = tables_of(day)
        assert ["S02", "mains_hum"] in clean["findings"][["sensor", "cause"]].to_numpy().tolist()
        assert len(clean["events"]) >= 5
        return [obspy.read(path) for path in files], pd.read_csv(folder / "sensors.csv"), clean

    return in_layout


@pytest.fixture
def layout():
    """Tests that need the other layout, or both, parametrize this."""
    return "continuous"


@pytest.fixture
def mine(simulated, layout, tmp_path, rank):
    streams, table, clean = simulated(layout)
    (tmp_path / "archive").mkdir()
    return Copy([s.copy() for s in streams], table.copy(), clean, tmp_path / "archive", rank)
