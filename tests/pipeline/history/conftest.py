import json

import pandas as pd
import pytest

from seisvitals.results.history.record import build_history
from seisvitals.results.stores.paths import DayPaths

FIRST_DAY = pd.Timestamp("2024-03-01")


@pytest.fixture
def write_day(tmp_path):
    """Write a made-up day. A finding is (sensor, axis, cause, severity[, from h, to h])."""

    def write(
        number, *findings, sensors="AB", gains=None, hours=(0, 24), note="", x=0.0, noises=None
    ):
        start = FIRST_DAY + pd.Timedelta(days=number)
        paths = DayPaths(tmp_path, str(start.date()))
        paths.folder.mkdir(parents=True, exist_ok=True)

        def at(hour):
            return start + pd.Timedelta(hours=hour)

        rows = [(*each[:4], *map(at, each[4:] or hours), "Seen.", "Mend.") for each in findings]
        columns = ["sensor", "axis", "cause", "severity", "start", "end", "evidence", "action"]
        faulty = {each[0] for each in findings if each[3] == "fault"}
        names = pd.DataFrame({"sensor": list(sensors)})
        tables = {
            "findings": pd.DataFrame(rows, columns=columns),
            "quality": names.assign(availability_pct=100 * (hours[1] - hours[0]) / 24),
            "weibull": names.assign(axis="Z", noise="mains", basis="clean_windows"),
            "ranking": names.assign(
                status=["fault" if name in faulty else "ok" for name in sensors],
                **dict.fromkeys(("s", "s_low", "s_high", "reliability", "activation_ratio"), 1.0),
                **{"note": note, "enm_pct": 0.0, "kind": "geophone", "x": x, "y": 0.0, "z": 0.0},
            ),
        }
        for name, table in tables.items():
            table.to_csv(paths / f"{name}.csv", index=False)
        level = {"axis": "Z", "gain_error_db": 0.5}
        axes = [
            level
            | {
                "sensor": s,
                "gain_db": (gains or {}).get(s, 0.0),
                "noise_db": 30.0 + (noises or {}).get(s, 0),
            }
            for s in sensors
        ]
        assessment = {
            "format_version": 1,
            "layout": "continuous",
            "interval_ns": [at(0).value, at(24).value],
            "recorded_ns": [[at(hour).value for hour in hours]],
            "recorded_s": (hours[1] - hours[0]) * 3600,
            "choices": {"horizon_h": 0.5},
            "failures": [],
            "axes": axes,
        }
        (paths / "assessment.json").write_text(json.dumps(assessment))
        paths.provenance.write_text("{}")
        return paths

    return write


@pytest.fixture
def story():
    """Each fault as (sensor, cause, first day, day closed), with days numbered from 0."""

    def number(day):
        return day and (pd.Timestamp(day) - FIRST_DAY).days

    return lambda days: [
        (each.sensor, each.cause, number(each.first_day), number(each.closed_day))
        for each in build_history(days).episodes
    ]
