"""A working mine from day to day: its sources, its recorders, and the truth about both."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisvitals.simulation._working import costs, tables
from seisvitals.simulation._working.activity import day_activities
from seisvitals.simulation._working.installation import as_installed, is_of_installation
from seisvitals.simulation._working.noise import StationNoise
from seisvitals.simulation._working.recorder import StationRecorder
from seisvitals.simulation._working.sources import Source, as_sources, day_sources
from seisvitals.simulation._working.stations import WorkingNetwork
from seisvitals.simulation._working.waves import seismogram
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.output import OutputFolder, iso_time, utc_time
from seisvitals.simulation.seismicity import draw_events


class Operation:
    def __init__(self, mine: Mine, network: WorkingNetwork) -> None:
        self._mine, self._network = mine, network
        self._counts_per_volt = counts_per_volt(mine, network)
        self._catalogue: list[tuple[object, ...]] = []
        self._picks: list[tuple[object, ...]] = []
        self._heard: list[tuple[object, ...]] = []
        self._tallies: dict[tuple[Fault, str], costs.Tally] = defaultdict(costs.Tally)

    def sources(self, day: int) -> list[Source]:
        return day_sources(self._mine, self._network, day)

    def recorders(self, day: int, sources: list[Source]) -> list[StationRecorder]:
        mine, network = self._mine, self._network
        activities = day_activities(mine, network, day)
        return [
            StationRecorder(mine, network, station, day, sources, activities, self._counts_per_volt)
            for station in (as_installed(mine, network, listed, day) for listed in network.sensors)
        ]

    def note_truth(self, day: int, sources: list[Source], recorders: list[StationRecorder]) -> None:
        """Call this after the day is recorded, when the arrivals are already known."""
        sources = [source for source in sources if source.time_s >= day * DAY_S]
        date = utc_time(self._mine.epoch_s, day * DAY_S)
        for number, source in enumerate(sources, start=1):
            name, magnitude = f"E{date:%Y%m%d}-{number:05d}", f"{source.magnitude:.2f}"
            self._catalogue.append(
                (name, self._time(source.time_s), *source.position_m, magnitude, source.type)
            )
            for recorder in recorders:
                self._picks += [(name, *pick) for pick in self._pick(day, source, recorder)]
        for recorder in recorders:
            self._count_costs(day, sources, recorder)
            for heard in recorder.activities:
                peak_db = f"{20 * np.log10((heard.peaks / recorder.noise_rms).max()):.1f}"
                self._heard += [
                    (recorder.sensor.name, heard.activity.kind, *map(self._time, run_s), peak_db)
                    for run_s in heard.activity.runs_s.tolist()
                ]

    def write_tables(self, output: OutputFolder) -> None:
        output.write_table("catalogue.csv", "event,time,x,y,z,magnitude,type", self._catalogue)
        output.write_table("picks.csv", "event,sensor,phase,time", self._picks)
        output.write_table("activity.csv", "sensor,source,start,end,peak_db", self._heard)
        tables.write_axes(self._network, output)
        tables.write_stations(self._network, self._counts_per_volt, output)
        badly_installed = list(filter(is_of_installation, self._mine.faults))
        tables.write_costs(self._tallies, badly_installed, output)
        if badly_installed:
            tables.write_installation(self._mine, self._network, badly_installed, output)

    def _pick(
        self, day: int, source: Source, recorder: StationRecorder
    ) -> Iterator[tuple[str, str, str]]:
        """The phases that some axis shows, at the times that the sensor's clock gives them."""
        name = recorder.sensor.name
        receptions = [
            costs.receive(self._mine, recorder, row, source, faults)
            for row, faults in enumerate(recorder._faults)
        ]
        for index, time_s in enumerate(recorder.arrival(source).times_s):
            showing = [reception for reception in receptions if reception.pickable[index]]
            if showing and time_s < day * DAY_S + self._mine.duration_s:
                yield name, "PS"[index], self._time(time_s + showing[0].clock_error_s)

    def _count_costs(self, day: int, sources: list[Source], recorder: StationRecorder) -> None:
        mine, station = self._mine, recorder.sensor
        for row, faults in enumerate(recorder._faults):
            for fault in (
                fault for fault in faults if fault.sensor and not is_of_installation(fault)
            ):
                tally = self._tallies[fault, station.axes[row]]
                tally.false_triggers += costs.false_triggers(
                    mine, station.rate_hz, fault, day * DAY_S
                )
                for source in sources:
                    if costs.receive(mine, recorder, row, source, []).is_usable:
                        faulty = costs.receive(mine, recorder, row, source, [fault])
                        tally.events += 1
                        tally.lost += not faulty.is_usable

    def _time(self, time_s: float) -> str:
        return iso_time(self._mine.epoch_s, time_s)


def counts_per_volt(mine: Mine, network: WorkingNetwork) -> float:
    """The gain at which the smallest event peaks `smallest_event_snr_db` over the median noise."""
    usual = [station for station in network.sensors if not station.outlying] or network.sensors
    noise_rms = [StationNoise(mine, station, 0).rms_counts for station in usual[:96]]
    sample = draw_events(mine, network, np.zeros(96), f"{mine.seed}/gain")
    ratios = []
    for index, source in enumerate(as_sources(network, sample)):
        smallest = replace(source, magnitude=mine.smallest_magnitude, corner_hz=mine.corner_hz)
        volts = seismogram(mine, smallest, usual[index % len(usual)], network.void).volts
        ratios.append((np.abs(volts).max(axis=1) / noise_rms[index % len(usual)]).max())
    return 10 ** (mine.smallest_event_snr_db / 20) / float(np.median(ratios))
