"""Slow declines, which no single day shows: of a sensor's gain, its quiet, and its health index."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.finding import ACTIONS
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.drift import RECENT_DAYS, find_drift
from seisvitals.health.history.episodes import Episode


@dataclass(frozen=True)
class _Measure:
    cause: str
    variable: str
    sign: int
    """1 if a fall is bad, -1 if a rise is."""
    least_drop: float
    unaffected_by: tuple[str, ...]
    """A day with any other fault is no measure of it."""
    evidence: str
    action: str


_MEASURES = (
    _Measure(
        *("gain_decline", "gain_db", 1, 3.0),
        tuple(name for name, cause in CAUSES.items() if not cause.spoils_gain),
        "Events came out {:.1f} dB weaker than is usual for it, beside the other sensors",
        "Check the sensor's grouting, then the coil's resistance and the cable for moisture.",
    ),
    _Measure(
        *("noise_rise", "noise_db", -1, 6.0),
        tuple(name for name, cause in CAUSES.items() if not cause.spoils_noise),
        "Its noise was {:.1f} dB higher than is usual for it, beside the other sensors",
        ACTIONS["high_noise_floor"],
    ),
    _Measure(
        *("health_decline", "s", 1, 0.15, ()),
        "Its s was {:.2f} lower than is usual for it",
        "Open its latest days, and see whether noise or missed events lower it.",
    ),
)
DECLINES = tuple(measure.cause for measure in _MEASURES)


def find_declines(dataset: xr.Dataset, digests: Sequence[Digest]) -> list[Episode]:
    restarts = _restarts(dataset, digests)
    episodes: list[Episode] = []
    explained = np.zeros(restarts.shape, bool)
    for measure in _MEASURES:
        values = measure.sign * dataset[measure.variable].to_numpy().astype(np.float64)
        is_by_axis = values.ndim == 3
        spoiled = _spoiled(dataset, digests, measure, needs_events=not is_by_axis)
        # A sinking s is news only where nothing else accounts for it.
        values = values if is_by_axis else np.where(explained, np.nan, values)[:, None]
        values = np.where(spoiled[:, None], np.nan, values)
        low, drops = _sinking(values, restarts, measure, is_by_axis)
        explained |= low.any(axis=1)
        episodes += _episodes(dataset, digests, measure, low, drops, restarts)
    return episodes


def _sinking(
    values: Floats, restarts: Flags, measure: _Measure, is_by_axis: bool
) -> tuple[Flags, Floats]:
    """Sensors by axes by days. The last "axis" is the sensor as a whole."""
    whole = values
    if is_by_axis:
        # The mean scatters less than one axis does, but only a mean of the same axes is comparable.
        known = np.isfinite(values)
        days = np.arange(known.shape[2])
        last_known = np.maximum.accumulate(np.where(known, days, -1), axis=2)
        last_restart = np.maximum.accumulate(np.where(restarts, days, 0), axis=1)[:, None]
        is_complete = (known == (last_known >= last_restart)).all(axis=1, keepdims=True)
        counts = np.where(is_complete, known.sum(axis=1, keepdims=True), 0)
        whole = np.nansum(values, axis=1, keepdims=True) / np.where(counts, counts, np.nan)
    lows, drops = [], []
    for part in (values, whole) if is_by_axis else (whole,):
        series = part.reshape(-1, part.shape[2])
        used = np.isfinite(series).any(axis=1)
        low, drop = np.zeros(series.shape, bool), np.full(series.shape, np.nan)
        if used.any():
            wiped = np.repeat(restarts, part.shape[1], axis=0)[used]
            found = find_drift(series[used], wiped, measure.least_drop, shared=is_by_axis)
            low[used], drop[used] = found.is_low, found.drop
        lows.append(low.reshape(part.shape))
        drops.append(drop.reshape(part.shape))
    return np.concatenate(lows, axis=1), np.concatenate(drops, axis=1)


def _episodes(
    dataset: xr.Dataset,
    digests: Sequence[Digest],
    measure: _Measure,
    low: Flags,
    drops: Floats,
    restarts: Flags,
) -> Iterator[Episode]:
    names = np.array([*dataset["axis"].to_numpy()[: low.shape[1] - 1], ""], object)
    for row, sensor in enumerate(dataset["sensor"].to_numpy()):
        for first, stop in sp.runs_of(low[row].any(axis=0)):
            measured = np.where(low[row], drops[row], np.nan)[:, first:stop]
            latest = np.flatnonzero(np.isfinite(measured).any(axis=0))[-1]
            day = digests[first + latest]["day"]
            said = measure.evidence.format(np.nanmax(measured[:, latest]))
            is_closed = stop < len(digests)
            yield Episode(
                *(sensor, measure.cause, set(names[low[row, :, first + latest]])),
                *(digests[first]["day"], digests[stop - 1]["day"]),
                *(digests[first]["interval_ns"][0], digests[stop - 1]["interval_ns"][1]),
                *(f"{said}, over the {RECENT_DAYS} days to {day}.", measure.action),
                closed_day=digests[stop]["day"] if is_closed else None,
                is_retired=bool(is_closed and restarts[row, stop]),
            )


def _restarts(dataset: xr.Dataset, digests: Sequence[Digest]) -> Flags:
    """A sensor that leaves the table, is moved or is replaced has no past."""
    installations = np.full(dataset["s"].shape, "", object)
    for day, digest in enumerate(digests):
        rows = dataset.indexes["sensor"].get_indexer(digest["sensors"]["sensor"])
        installations[rows, day] = digest["sensors"]["installation"]
    return np.asarray(installations != np.roll(installations, 1, axis=1))


def _spoiled(
    dataset: xr.Dataset, digests: Sequence[Digest], measure: _Measure, *, needs_events: bool
) -> Flags:
    spoiled = (dataset["status"].to_numpy() == "too_little_data") & needs_events
    rows = {sensor: row for row, sensor in enumerate(dataset["sensor"].to_numpy())}
    for day, digest in enumerate(digests):
        for each in digest["findings"]:
            is_spoiling = each["severity"] == "fault" and each["cause"] not in measure.unaffected_by
            if is_spoiling and each["sensor"] in rows:
                spoiled[rows[each["sensor"]], day] = True
    return np.asarray(spoiled)
