"""Gains that step between two days. One day alone cannot tell them from unlisted gains."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from seisvitals._core.arrays import MAD_TO_SIGMA, Flags, Floats, nan_median
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.decline import _restarts

_RECENT_DAYS, _PAST_DAYS = 5, 60
_WITH_NOISE_DB, _WITHOUT_NOISE_DB = 5.0, 12.0
"""A setting that is doubled gives 6 dB. So can sources that move, but not in the noise too."""
_SIGMAS = 4.0
_DAY_TO_DAY_DB = 1.0
_CAUSES = {True: "high_gain", False: "low_gain"}


def with_gain_steps(
    dataset: xr.Dataset, digests: Sequence[Digest], repairs: Iterable[tuple[str, str]] = ()
) -> list[Digest]:
    """Copies, with a finding for each axis that is off its earlier level.

    `repairs` are days and sensors. A day is judged by earlier days only.
    """
    sensors, axes = (dataset[name].to_numpy().tolist() for name in ("sensor", "axis"))
    if not (sensors and axes):
        return list(digests)
    levels_db = [
        dataset[name].to_numpy().astype(float).reshape(-1, len(digests))
        for name in ("gain_db", "gain_error_db", "noise_db")
    ]
    states = np.repeat(_states(dataset, digests, repairs), len(axes), axis=1)
    added: list[list[dict[str, Any]]] = [[] for _ in digests]
    for day, series, step_db, since in _follow(*levels_db, *states):
        sensor, axis = sensors[series // len(axes)], axes[series % len(axes)]
        named = {(row["sensor"], row["cause"]) for row in _faults(digests[day])}
        finding = _finding(digests[day], sensor, axis, step_db, digests[since]["day"])
        if not named & {(sensor, cause) for cause in _CAUSES.values()}:
            added[day].append(finding)
    return [
        digest | {"findings": digest["findings"] + findings}
        for digest, findings in zip(digests, added, strict=True)
    ]


def _faults(digest: Digest) -> list[dict[str, Any]]:
    return [row for row in digest["findings"] if row["severity"] == "fault"]


def _states(
    dataset: xr.Dataset, digests: Sequence[Digest], repairs: Iterable[tuple[str, str]]
) -> Flags:
    """Four tables of sensors by days: restarted, repaired, spoiled, and found with a wrong gain."""
    repaired, spoiled, is_wrong = np.zeros((3, *dataset["s"].shape), bool)
    rows, days = dataset.indexes["sensor"], [digest["day"] for digest in digests]
    for date, sensor in repairs:
        if sensor in rows and date <= days[-1]:
            repaired[rows.get_loc(sensor), np.searchsorted(days, date)] = True
    for day, digest in enumerate(digests):
        for row in _faults(digest):
            cause = CAUSES.get(row["cause"])
            if row["sensor"] in rows and cause and cause.spoils_gain:
                table = is_wrong if cause.name in _CAUSES.values() else spoiled
                table[rows.get_loc(row["sensor"]), day] = True
    return np.array([_restarts(dataset, digests), repaired, spoiled, is_wrong])


def _follow(
    gain_db: Floats,
    error_db: Floats,
    noise_db: Floats,
    restarted: Flags,
    repaired: Flags,
    spoiled: Flags,
    is_wrong: Flags,
) -> Iterator[tuple[int, int, float, int]]:
    """All are series by days. Gives the day, the series, its step, and the day of that step."""
    sound = np.full((2, *gain_db.shape), np.nan)  # the gain and the noise of days without a step
    held_db, held_step_db = np.full((2, len(gain_db)), np.nan)
    since = np.zeros(len(gain_db), int)
    for day in range(gain_db.shape[1]):
        held_db[restarted[:, day]] = np.nan
        # A repair that is not of a known step may have changed the level for the better.
        sound[:, restarted[:, day] | (repaired[:, day] & np.isnan(held_db)), :day] = np.nan
        today_db = np.where(spoiled[:, day], np.nan, [gain_db[:, day], noise_db[:, day]])
        past_db = sound[:, :, max(day - _PAST_DAYS, 0) : day]
        usual_db, is_step = _step(today_db, error_db[:, day], past_db)
        is_new = is_step & np.isnan(held_db)
        held_db[is_new], since[is_new] = usual_db[is_new], day
        off_db = today_db[0] - held_db
        held_step_db = np.where(is_new, off_db, held_step_db)
        is_back = abs(off_db) < np.fmin(abs(held_step_db) / 2, _WITH_NOISE_DB)
        held_db[is_back] = np.nan
        for series in np.flatnonzero(np.isfinite(held_db) & ~spoiled[:, day]).tolist():
            step_db = off_db[series] if np.isfinite(off_db[series]) else held_step_db[series]
            yield day, series, float(step_db), int(since[series])
        sound[:, :, day] = np.where(np.isfinite(held_db) | is_wrong[:, day], np.nan, today_db)


def _step(today_db: Floats, error_db: Floats, past_db: Floats) -> tuple[Floats, Flags]:
    """The usual gain, and whether today's has stepped from it."""
    recent_db = past_db[:, :, -_RECENT_DAYS:]
    usual_db = nan_median(recent_db, 2)
    step_db, louder_db = today_db - usual_db
    louder_db = louder_db - np.nan_to_num(nan_median(louder_db, 0))
    scatter_db = MAD_TO_SIGMA * nan_median(abs(past_db[0] - nan_median(past_db[0], 1)[:, None]), 1)
    days = np.maximum(np.isfinite(recent_db[0]).sum(axis=1), 1)
    sigma_db = np.fmax(np.hypot(error_db, _DAY_TO_DAY_DB) * np.sqrt(1 + 1 / days), scatter_db)
    noise_followed = louder_db * np.sign(step_db) >= abs(step_db) / 2
    # The noise is a second witness, so the events then need only half of the σ.
    limit_db = np.where(
        noise_followed,
        np.maximum(_WITH_NOISE_DB, _SIGMAS * sigma_db / 2),
        np.maximum(_WITHOUT_NOISE_DB, _SIGMAS * sigma_db),
    )
    # A return to an earlier level, as after a slow decline, is no new fault.
    nearest_db = np.fmin.reduce(abs(past_db[0] - today_db[0, :, None]), axis=1, initial=np.inf)
    return usual_db[0], (abs(step_db) >= limit_db) & (nearest_db >= abs(step_db) / 2)


def _finding(digest: Digest, sensor: str, axis: str, step_db: float, since: str) -> dict[str, Any]:
    cause = CAUSES[_CAUSES[step_db > 0]]
    return {
        "sensor": sensor,
        "axis": axis,
        "cause": cause.name,
        "severity": "fault",
        "start": digest["recorded_ns"][0],
        "end": digest["recorded_ns"][1],
        "evidence": f"Its gain stepped on {since}. Events come out {abs(step_db):.0f} dB"
        f" {'stronger' if step_db > 0 else 'weaker'} than before, beside the other sensors.",
        "action": f"{cause.action} If the change was meant, log the sensor as replaced.",
    }
