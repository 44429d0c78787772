"""Looking up the table's sensor for a channel's codes."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals.inputs.network.streams import Stream

_NAT = np.iinfo(np.int64).min
_KIND_LETTERS = (("acc", "N"), ("fba", "N"), ("geo", "PHL"), ("seis", "HLP"), ("vel", "HLP"))


class Entry(NamedTuple):
    """An epoch, with its start and end cut to the day. It is active if they enclose any time."""

    sensor: str
    x: float
    y: float
    z: float
    kind: str
    network: str
    location: str
    instrument: str
    start_ns: int
    end_ns: int


class _Listing(NamedTuple):
    """One way to read an entry's name as waveform codes."""

    entry: Entry
    network: str
    station: str
    location: str


def fold(code: str) -> str:
    """A code without its letter case, or the leading zeros that spreadsheets drop."""
    return (code.lstrip("0") or "0") if code.isdecimal() else code.casefold()


def _texts(epochs: pd.DataFrame, column: str) -> list[str]:
    return epochs[column].tolist() if column in epochs else [""] * len(epochs)


class Roster:
    """The table's sensors on one day, found by the codes of that day's waveforms."""

    def __init__(
        self, epochs: pd.DataFrame, start_ns: int, end_ns: int, stations: Iterable[str]
    ) -> None:
        starts, ends = (
            epochs[column].to_numpy("datetime64[ns]").view("int64") for column in ("start", "end")
        )
        names = epochs["sensor"].tolist()
        self.entries = list(
            map(
                Entry,
                names,
                *(epochs[axis].tolist() for axis in "xyz"),
                *(_texts(epochs, c) for c in ("kind", "network", "location", "instrument")),
                np.maximum(starts, start_ns).tolist(),
                np.where(ends == _NAT, end_ns, np.minimum(ends, end_ns)).tolist(),
            )
        )
        recorded = {fold(station) for station in stations}
        codes = [code or name for code, name in zip(_texts(epochs, "station"), names, strict=True)]
        self._listings = self._index(codes)
        if recorded.isdisjoint(self._listings):
            aliases = [column for column in epochs.columns if column.startswith("alias_")]
            others = [self._index(_texts(epochs, column)) for column in aliases]
            self._listings = max([self._listings, *others], key=lambda i: len(recorded & i.keys()))

    def _index(self, codes: list[str]) -> dict[str, list[_Listing]]:
        listings = defaultdict(list)
        for entry, code in zip(self.entries, codes, strict=True):
            readings = [(entry.network, code, entry.location)]
            parts = code.split(".")
            if len(parts) == 2:
                readings += [
                    (parts[0], parts[1], entry.location),
                    (entry.network, parts[0], parts[1]),
                ]
            elif len(parts) in (3, 4):
                readings.append((parts[0], parts[1], parts[2].strip("-")))
            for network, station, location in readings:
                if station:
                    listings[fold(station)].append(_Listing(entry, network, station, location))
        return dict(listings)

    def name_like(self, name: str) -> str | None:
        """The table's spelling of a sensor's name."""
        alike = {entry.sensor for entry in self.entries if fold(entry.sensor) == fold(name)}
        return name if name in alike else alike.pop() if len(alike) == 1 else None

    def find(self, stream: Stream) -> tuple[str | None, str]:
        """The stream's sensor, or None and the reason why it has none."""
        listings = self._listings.get(fold(stream.station), [])
        if not listings:
            return None, (
                f"station '{stream.station}' is not in the sensor table"
                if stream.station
                else "the channel has no station code"
            )
        name = listings[0].entry.sensor
        fitting = [one for one in listings if _fits(one, stream)]
        if not fitting:
            return None, f"the table lists '{name}' with another network, location or instrument"
        fitting = [one for one in fitting if one.station == stream.station] or fitting
        active = [one for one in fitting if one.entry.start_ns < one.entry.end_ns]
        if not active:
            return None, not_installed(fitting[0].entry.sensor)
        if len(active) > 1:
            best = max(_closeness(one, stream) for one in active)
            active = [one for one in active if _closeness(one, stream) == best]
        names = sorted({one.entry.sensor for one in active})
        if len(names) > 1:
            return None, f"it could belong to {' or '.join(map(repr, names))} in the sensor table"
        return names[0], ""

    def other_listings(self, stream: Stream) -> list[Entry]:
        """For a stream that fits no active row: the active rows of its station, with their codes.

        A stream that fits a sensor which is no longer installed stays that sensor's.
        """
        listings = self._listings.get(fold(stream.station), [])
        active = [one for one in listings if one.entry.start_ns < one.entry.end_ns]
        owners = {one.entry.sensor for one in listings if _fits(one, stream)}
        if any(_fits(one, stream) for one in active):
            return []
        entries = {
            one.entry.sensor: one.entry._replace(network=one.network, location=one.location)
            for one in active
            if not owners or one.entry.sensor in owners
        }
        return list(entries.values())


def not_installed(sensor: str) -> str:
    return f"the sensor table's dates say that '{sensor}' was not installed on this day"


def _fits(listing: _Listing, stream: Stream) -> bool:
    instrument = listing.entry.instrument
    return (
        (not listing.network or not stream.network or fold(listing.network) == fold(stream.network))
        and (not listing.location or fold(listing.location) == fold(stream.location or "00"))
        and (not instrument or not stream.code.band or instrument == stream.code.instrument)
    )


def _closeness(listing: _Listing, stream: Stream) -> tuple[int, bool, float]:
    entry = listing.entry
    same_codes = (
        (fold(listing.network) == fold(stream.network))
        + (fold(listing.location) == fold(stream.location))
        + (entry.instrument == stream.code.instrument)
    )
    shared = sp.intersection(stream.recorded, np.array([[entry.start_ns, entry.end_ns]]))
    return same_codes, is_of_kind(stream, entry.kind), sp.total_s(shared)


def is_of_kind(stream: Stream, kind: str) -> bool:
    """Whether the channel's instrument letter suits a kind as tables write it."""
    letters = next((letters for word, letters in _KIND_LETTERS if word in kind.lower()), "")
    return bool(stream.code.band) and stream.code.instrument in letters
