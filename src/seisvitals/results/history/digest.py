"""What the history keeps of one day, read from that day's small files and cached."""

import json
import re
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core.spans import HOUR_S
from seisvitals.health.history._digest import Digest
from seisvitals.health.ranking.index import NOISES, sensor_reliability
from seisvitals.health.ranking.stored import stored_reliability, stored_series
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.network.channels import instrument_type
from seisvitals.results.stores.atomic import read_json, read_note, write_text
from seisvitals.results.stores.paths import BACKGROUNDS, DayPaths
from seisvitals.results.stores.tables import read_table
from seisvitals.results.stores.version import check_format

# Raise it when a change to the code changes the history, a day's repairs or its page.
METHOD_VERSION = 5

_SOURCES = (
    *("assessment.json", "ranking.csv", "findings.csv", "quality.csv", "weibull.csv"),
    *("events.csv", BACKGROUNDS),
)
_SENSOR_COLUMNS = (
    *("sensor", "status", "note", "s", "s_low", "s_high"),
    *("reliability", "activation_ratio", "enm_pct", "x", "y", "z"),
)
_COPIED_COLUMNS = ("hfnr_db", "snr_db", "events_due", "events_missed", "causes")
"""For `sensor_days.csv` alone, so a day may lack them."""
_AXIS_COLUMNS = ("sensor", "axis", "gain_db", "gain_error_db", "noise_db")


def stamp(paths: DayPaths) -> list[int]:
    """Changes whenever one of the day's files does."""
    statuses = [path.stat() for name in _SOURCES if (path := paths / name).is_file()]
    return [
        METHOD_VERSION,
        *(n for status in statuses for n in (status.st_size, status.st_ctime_ns)),
    ]


def day_digest(paths: DayPaths) -> Digest:
    digest = read_note(_cache(paths))
    if digest.get("stamp") != (now := stamp(paths)):
        digest = _read(paths) | {"stamp": now}
        write_text(_cache(paths), json.dumps(digest))
    return digest


def reliability_at(paths: DayPaths, digest: Digest, horizon_h: float) -> list[float]:
    """Each sensor's reliability, had the day been judged at this horizon."""
    if horizon_h == digest["horizon_h"]:
        return list(digest["sensors"]["reliability"])
    if digest.get("other_horizon_h") != horizon_h:
        recomputed = recomputed_reliability(paths, horizon_h)
        # A sensor that never worked has no series, and the same reliability at any horizon.
        stored = zip(digest["sensors"]["sensor"], digest["sensors"]["reliability"], strict=True)
        values = [recomputed.get(sensor, value) for sensor, value in stored]
        digest.update(other_horizon_h=horizon_h, other_reliability=values)
        write_text(_cache(paths), json.dumps(digest))
    return list(digest["other_reliability"])


def recomputed_reliability(paths: DayPaths, horizon_h: float) -> dict[str, float]:
    """From the day's fits where it used them, and otherwise from its failure times."""
    failures = stored_series(read_json(paths / "assessment.json")["failures"])
    tables: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for fit in read_table(paths / "weibull.csv").to_dict("records"):
        if fit["basis"] == "not_observed":
            continue
        series = failures.get((fit["sensor"], fit["axis"], fit["noise"]))
        row = tables[fit["sensor"]].setdefault(fit["axis"], [np.nan] * len(NOISES))
        row[NOISES.index(fit["noise"])] = stored_reliability(series, fit, horizon_h * HOUR_S)
    return {
        sensor: float(sensor_reliability(np.array(list(axes.values()))))
        for sensor, axes in tables.items()
    }


def _cache(paths: DayPaths) -> Path:
    return paths.out / "work" / "history" / f"{paths.day}.json"


def _read(paths: DayPaths) -> Digest:
    assessment = read_json(paths / "assessment.json")
    check_format(assessment["format_version"], paths / "assessment.json")
    ranking, findings = read_table(paths / "ranking.csv"), read_table(paths / "findings.csv")
    for name in ("start", "end"):
        findings[name] = findings[name].to_numpy("datetime64[ns]").view(np.int64)
    is_continuous = assessment["layout"] == "continuous"
    quality = read_table(paths / "quality.csv")
    sensors = ranking[list(_SENSOR_COLUMNS)].assign(
        **ranking.filter(_COPIED_COLUMNS),
        estimated_uptime_pct=ranking["sensor"].map(assessment.get("uptime_pct", {})).astype(float),
        availability_pct=_availability_pct(quality, ranking) if is_continuous else np.nan,
        installation=[
            f"{row.kind} {row.x:.0f} {row.y:.0f} {row.z:.0f}" for row in ranking.itertuples()
        ],
    )
    recorded = np.ravel(assessment["recorded_ns"]).tolist() or assessment["interval_ns"]
    return {
        "day": paths.day,
        "checksums": {
            name: file_checksum(paths / name) for name in _SOURCES if (paths / name).is_file()
        },
        "is_continuous": is_continuous,
        "interval_ns": assessment["interval_ns"],
        "recorded_ns": [recorded[0], recorded[-1]],
        "recorded_s": assessment["recorded_s"],
        "horizon_h": assessment["choices"]["horizon_h"],
        "sensors": sensors.to_dict("list"),
        "axes": {name: [axis[name] for axis in assessment["axes"]] for name in _AXIS_COLUMNS},
        "swapped_cables": [
            [details["sensor"], details["has_cable_of"]]
            for details in assessment.get("details", ())
            if details.get("has_cable_of")
        ],
        "unchecked": assessment.get("unchecked", []),
        "streams": _streams(quality),
        "findings": findings.to_dict("records"),
    }


def _streams(quality: pd.DataFrame) -> dict[str, dict[str, list[str]]]:
    """Each sensor's channels, their types of instrument, and their other codes with the rate."""
    streams: dict[str, set[tuple[str, str, str]]] = defaultdict(set)
    for axis in quality.to_dict("records") if "channel" in quality else ():
        # A space parts the channels, but a station's code may hold spaces too.
        for channel in re.findall(r" ?((?:[^.]*\.){3}\S*)", axis["channel"]):
            codes = f"{channel.rpartition('.')[0]} {axis['rate_hz']:g}"
            streams[axis["sensor"]].add((channel, instrument_type(channel), codes))
    return {
        sensor: {
            name: sorted(set(values))
            for name, values in zip(
                ("channels", "types", "codes"), zip(*rows, strict=True), strict=True
            )
        }
        for sensor, rows in streams.items()
    }


def _availability_pct(quality: pd.DataFrame, ranking: pd.DataFrame) -> pd.Series:
    by_sensor = quality.groupby("sensor")["availability_pct"].mean()
    return ranking["sensor"].map(by_sensor).astype(float).fillna(0.0)
