"""The recent days' failures, cached apart from the digests, which are read for all days."""

import json
from dataclasses import asdict

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.spans import NS, Spans
from seisvitals.health.history._digest import Digest
from seisvitals.health.history._long_fits import DayFailures
from seisvitals.health.ranking.series import Series
from seisvitals.health.ranking.stored import stored_series
from seisvitals.results.stores.atomic import read_json, read_note, write_text
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table


def day_failures(paths: DayPaths, digest: Digest) -> dict[str, DayFailures]:
    """For each sensor that was observed on that day."""
    cache = paths.out / "work" / "history" / "failures" / f"{paths.day}.json"
    note = read_note(cache)
    if note.get("stamp") != digest["stamp"]:
        sensors = {sensor: asdict(day) for sensor, day in _read(paths, digest).items()}
        note = {"stamp": digest["stamp"], "sensors": sensors}
        write_text(cache, json.dumps(note))
    return {sensor: DayFailures(**day) for sensor, day in note["sensors"].items()}


def _read(paths: DayPaths, digest: Digest) -> dict[str, DayFailures]:
    failing: dict[str, list[tuple[str, Series]]] = {}
    stored = stored_series(read_json(paths / "assessment.json")["failures"])
    for (sensor, _, noise), series in stored.items():
        failing.setdefault(sensor, []).append((noise, series))
    fits, table = read_table(paths / "weibull.csv"), digest["sensors"]
    observed = set(fits["sensor"][fits["basis"] != "not_observed"])
    steady: dict[str, list[str]] = {}
    for row in fits.to_dict("records"):
        # Older days have no pattern, but name the steady noises that decided a reliability.
        if row.get("pattern") == "steady" or row["basis"] == "steady_noise":
            steady.setdefault(row["sensor"], []).append(row["noise"])
    # A day stores no spans for a sensor without a failure, so its availability stands for them.
    available_s = np.array(table["availability_pct"]) / 100 * np.ptp(digest["interval_ns"]) / NS
    clean_s = dict(zip(table["sensor"], np.fmin(available_s, digest["recorded_s"]), strict=True))
    return {
        sensor: _of_sensor(failing[sensor], steady.get(sensor, []))
        if sensor in failing
        else DayFailures(float(time_s), {})
        for sensor, time_s in clean_s.items()
        if sensor in observed
    }


def _of_sensor(series: list[tuple[str, Series]], steady: list[str]) -> DayFailures:
    observed: Spans = sp.union(
        *(np.rint(one.observed_s * NS).astype(np.int64) for _, one in series)
    )
    ends_s = np.cumsum(sp.lengths_s(observed))
    joined_edges_s = np.column_stack([np.append(0, ends_s[:-1]), ends_s]).ravel()
    times_s = {}
    for noise in dict(series):
        of_noise = np.unique(np.concatenate([one.times_s for kind, one in series if kind == noise]))
        times_s[noise] = (
            np.interp(of_noise, observed.ravel() / NS, joined_edges_s).round(3).tolist()
        )
    return DayFailures(float(ends_s[-1]), times_s, steady)
