"""What limits a sensitivity map's promise: outages, its dates, and weak sensors."""

import pandas as pd

from seisvitals._core.phrases import count_of, some_of
from seisvitals.coverage.sensitivity._outages import outage_at
from seisvitals.coverage.sensitivity.study import SensitivityStudy

# A sensor is named as weak from this far behind a typical one, or with this share of time on.
_WEAK_DEFICIT, _WEAK_CEILING = 0.5, 0.6


def outages(study: SensitivityStudy) -> str | None:
    if study.outages is None or study.outages.empty:
        return None
    day = pd.Timestamp(study.scenario.day)
    outage = study.outage
    if outage is None:
        outage = outage_at(study.outages, day, day + pd.Timedelta(days=1))
    if outage is None:
        days = (study.outages["end"] - study.outages["start"]).sum() / pd.Timedelta(days=1)
        return (
            f"The catalogue shows {count_of(len(study.outages), 'outage')} of the whole system, "
            f"{days:.1f} days in all. Nothing is promised within them: see outages.csv."
        )
    return (
        f"The whole system had an outage from {outage['start']:%F %R} to {outage['end']:%F %R} "
        f"UTC, and nothing is promised within it. The catalogue has "
        f"{count_of(outage['events'], 'event')} there, where about {outage['expected_events']:,} "
        "were to be expected."
    )


def beyond_the_catalogue(study: SensitivityStudy) -> str | None:
    first, last = study.events["time"].iloc[[0, -1]].dt.date
    if study.scenario.day == last:
        return None
    if first <= study.scenario.day < last:
        return (
            f"This study also uses later events, up to {last}. For what was known on "
            f"{study.scenario.day}, use `seisvitals coverage`, or set sensitivity.end to that day."
        )
    return (
        f"The events run from {first} to {last}, so they cannot show that the system was recording "
        f"on {study.scenario.day}."
    )


def weak_sensors(study: SensitivityStudy) -> str | None:
    if study.model.kind != "sensors" or not study.chosen.sensors:
        return None
    table = study.chosen.sensors.table
    table = table[table["sensor"].isin(study.scenario.before["sensor"])]
    is_weak = (table["deficit"] >= _WEAK_DEFICIT) | (table["ceiling"] <= _WEAK_CEILING)
    if not is_weak.any():
        return None
    names = table[is_weak].sort_values("recorded")["sensor"]
    return f"These record far less than a typical sensor, and count for less: {some_of(names, 8)}."
