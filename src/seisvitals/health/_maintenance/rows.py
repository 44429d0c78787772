"""Tying the log's rows to sensors, to causes and to faults."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from seisvitals._core.phrases import shorten, some_of
from seisvitals.health.diagnosis.causes import CAUSES, cause_of
from seisvitals.health.history.decline import DECLINES
from seisvitals.health.history.episodes import Episode
from seisvitals.inputs.tables._log import LogRow
from seisvitals.inputs.tables._sites import HARDWARE, Site
from seisvitals.inputs.tables.headers import words

NO_FAULT = "no_fault"
LOGGED_LATE_DAYS = 3
"""Work done on a Friday may be written down on the Monday."""
RETURN_DAYS = 30
"""A fault that returns within this time is the same trouble."""

_OTHER_SPELLINGS = {
    NO_FAULT: ("no fault", "no fault found", "nothing found", "nff"),
    "mains_hum": ("hum",),
    "low_gain": ("poor coupling",),
}


def days_after(day: str, days: int) -> str:
    return str(dt.date.fromisoformat(day) + dt.timedelta(days))


def named_cause(row: LogRow) -> str:
    """Our name for the row's cause. Empty if it gives none, or gives it in its own words."""
    typed = _plain(row.cause)
    for name in (*CAUSES, *DECLINES, NO_FAULT):
        spellings = (name, cause_of(name).label, *_OTHER_SPELLINGS.get(name, ()))
        if typed in map(_plain, spellings):
            return name
    return ""


def family_of(cause: str) -> str:
    """A sensor that stops at noon has gaps on one day and no data on the next."""
    return "no_data" if cause_of(cause).loses_data else cause


def faults_at(episodes: Iterable[Episode], day: str) -> list[Episode]:
    """The faults open when the day began. If none, those that began on it or had just ended."""
    recent = days_after(day, -LOGGED_LATE_DAYS)
    faults = [e for e in episodes if e.first_day <= day and (e.closed_day or day) >= recent]
    still_open = [fault for fault in faults if (fault.closed_day or day) >= day]
    return [fault for fault in still_open if fault.first_day < day] or still_open or faults


def rows_by_sensor(
    rows: Iterable[LogRow], sensors: Iterable[str], sites: Sequence[Site]
) -> tuple[list[LogRow], list[str]]:
    """A row for each sensor that a row names, and why the other rows were left out.

    A row may name several sensors, or a digitiser or a cable for all the sensors on it.
    """
    known = sorted({*sensors, *(site.sensor for site in sites)})
    by_name, by_part = _meanings(known, sites)
    spellings, resolved, problems = {*by_name, *by_part}, [], []
    for row in rows:
        is_one_name = row.sensor in known or _plain(row.sensor) in spellings
        names = [row.sensor] if is_one_name else re.split(r"\s*[+;,&]\s*|\s+and\s+", row.sensor)
        for name in filter(None, names):
            if sensor := name if name in known else by_name.get(_plain(name)):
                resolved.append(replace(row, sensor=sensor))
            elif stays := by_part.get(_plain(name)):
                served = _served_on(row.date, stays)
                resolved += [replace(row, sensor=sensor, part=name) for sensor in served]
            else:
                problems.append(
                    f"{row.where}: no sensor, digitiser or cable is named '{shorten(name)}'."
                    f" The sensors are {some_of(known)}."
                )
    return resolved, problems


def _meanings(
    known: list[str], sites: Sequence[Site]
) -> tuple[dict[str, str], dict[str, list[Site]]]:
    """Each spelling's sensor, unless it could mean two, and each part's sensors."""
    by_alias, by_name = (defaultdict[str, set[str]](set) for _ in range(2))
    by_part = defaultdict(list)
    for site in sites:
        for kind in HARDWARE:
            if name := getattr(site, kind):
                for spelling in (name, f"{kind} {name}", f"{kind.replace('s', 'z')} {name}"):
                    by_part[_plain(spelling)].append(site)
        for name in site.other_names:
            by_alias[_plain(name)].add(site.sensor)
    for name in known:
        by_name[_plain(name)].add(name)
    names = (by_alias | by_name).items()
    return {key: min(meant) for key, meant in names if key and len(meant) == 1}, dict(by_part)


def _served_on(day: str, stays: list[Site]) -> list[str]:
    """The sensors that were on a part on that day. Failing any, all that ever were."""
    start_ns, end_ns = (np.datetime64(d, "ns").astype(int) for d in (day, days_after(day, 1)))
    current = [site for site in stays if site.start_ns < end_ns and site.end_ns > start_ns]
    return sorted({site.sensor for site in current or stays})


def _plain(text: str) -> str:
    """Without case, punctuation or the leading zeros that a spreadsheet drops."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words(text))))
