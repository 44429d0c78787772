"""The counters and the background of each axis, from the triggered records of one window."""

from collections.abc import Callable

import numpy as np

from seisvitals._core.arrays import Integers, alike
from seisvitals.waveforms.scan.background import BackgroundSum, add_quiet_parts
from seisvitals.waveforms.scan.batch import Batch, Rows
from seisvitals.waveforms.scan.tally import Tally
from seisvitals.waveforms.trigger.design import TriggerDesign


class WindowCounters:
    def __init__(
        self, start_ns: int, end_ns: int, design_for: Callable[[float], TriggerDesign]
    ) -> None:
        self._span_ns, self._design_for = (start_ns, end_ns), design_for
        self._backgrounds: dict[tuple[int, float], BackgroundSum] = {}
        self._rows: list[Rows] = []

    def add(self, batch: Batch) -> None:
        self._rows.append(batch.rows)
        for (rate_hz,), members in alike(batch.rows["rate_hz"]):
            rows, length = batch.rows[members], self._design_for(rate_hz).segment // 2
            for axis in set(rows["axis"].tolist()):
                if (axis, rate_hz) not in self._backgrounds:
                    self._backgrounds[axis, rate_hz] = BackgroundSum(rate_hz, length)
            rows = rows[rows["low"] < rows["high"]]
            backgrounds = [self._backgrounds[axis, rate_hz] for axis in rows["axis"].tolist()]
            firsts, stops = _quiet_parts(rows)
            starts, sizes = rows["offset"] + firsts, stops - firsts
            add_quiet_parts(backgrounds, batch.samples, starts, sizes, rows["noise_power"])

    def tallies(self) -> list[Tally]:
        if not self._rows:
            return []
        rows, tallies = np.concatenate(self._rows), []
        for key, members in alike(rows["axis"], rows["rate_hz"]):
            tallies.append(tally := Tally(key[0], *self._span_ns, self._backgrounds[key]))
            if len(moving := rows[members[rows["low"][members] < rows["high"][members]]]):
                _count(moving, tally)
        return tallies


def _count(rows: Rows, tally: Tally) -> None:
    sizes, shifts = rows["size"], rows["mean"] - rows["mean"][0]
    shift = np.sum(sizes * shifts) / sizes.sum()
    deviations = np.sum(rows["deviations"] + sizes * (shifts - shift) ** 2)
    extremes = rows["low"].min(), rows["high"].max()
    tally.add_moments(int(sizes.sum()), rows["mean"][0] + shift, deviations, *extremes)
    tally.add_count_size(rows["count_size"].min(where=rows["count_size"] > 0, initial=np.inf))
    tally.spikes, tally.zero_spikes = int(rows["spikes"].sum()), int(rows["zero_spikes"].sum())
    tally.noise_powers = rows["noise_power"].tolist()


def _quiet_parts(rows: Rows) -> tuple[Integers, Integers]:
    """The first and the stop of the noise before the signal, or else of the noise after it."""
    sizes, has_signal = rows["size"], rows["onset"] >= 0
    before, after = np.maximum(rows["onset"] - sizes // 200 - 2, 0), sizes - rows["end"]
    # A coda fades slowly into the noise, so the tail only stands in for a short lead.
    is_short = has_signal & (3 * before < after) & (2 * before < rows["rate_hz"])
    firsts = np.where(is_short, rows["end"] + after // 3, 0)
    return firsts, np.where(has_signal & ~is_short, before, sizes)
