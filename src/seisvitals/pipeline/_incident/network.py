"""Which sensors were recording at an incident: by the waveforms, or else by their dates."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from seisvitals._core.phrases import count_of, duration, some_of
from seisvitals.coverage._incident import Basis
from seisvitals.coverage.sensitivity._outages import find_outages, outage_at
from seisvitals.coverage.sensitivity.distance import active_at
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.pipeline._incident.hour import Hour
from seisvitals.pipeline._incident.sources import FinishedDay
from seisvitals.results.stores._mapped_inputs import MappedInputs
from seisvitals.results.stores.verdicts import _last_finished, faulty_sensors

_PLACES = ["sensor", "x", "y", "z"]
_HALF_HOUR, _WEEK = pd.Timedelta(minutes=30), pd.Timedelta(days=7)
_EVENTS_AFTER_AN_OUTAGE = 10
_RECENT_EVENTS, _USUAL_WAITS = 2000, 0.99


@dataclass(frozen=True)
class Network:
    """`reason` is set if nothing can be promised. `limits` say what is not known."""

    basis: Basis
    sensors: pd.DataFrame
    reason: str | None = None
    limits: list[str] = field(default_factory=list)


def network_at(
    out: Path,
    time: pd.Timestamp,
    until: pd.Timestamp,
    day: FinishedDay | None,
    past: MappedInputs | None,
) -> Network:
    """`past` holds nothing from `until` on."""
    times = past.events["time"] if past else pd.Series([], dtype="datetime64[ns]")
    outage = _outage(times, time, until)
    if day:
        hour = Hour(day.paths, day.interval_ns, time)
        # An archive of a few chosen events is silent at other hours, though the system ran.
        is_catalogued = ((times - time).abs() <= _HALF_HOUR).any()
        if hour.is_continuous or not (hour.silence() and is_catalogued):
            return _by_waveforms(hour, day.installed(time)[_PLACES], outage, until)
    if not past:
        reason = (
            "The results hold no finished day for that time, and no catalogue. Use `seisvitals run`"
            " for that day, with --catalogue."
        )
        return Network("nothing", pd.DataFrame(columns=[*_PLACES, "recording", "counted"]), reason)
    return _by_dates(out, time, until, past, outage)


def _outage(times: pd.Series, time: pd.Timestamp, until: pd.Timestamp) -> pd.Series | None:
    """The outage that holds `time`. A few stray events do not show that one is over."""
    outages = find_outages(times, until)
    if len(outages) and (times > outages["end"].iloc[-1]).sum() < _EVENTS_AFTER_AN_OUTAGE:
        last = outages.index[-1]
        outages.loc[last, "events"] = (times > outages["start"][last]).sum()
        outages.loc[last, "end"] = until
    return outage_at(outages, time)


def _quiet_spell(times: pd.Series, time: pd.Timestamp, until: pd.Timestamp) -> list[str]:
    """A warning, if the wait between events around `time` is one of the longest of late."""
    earlier, later = times[times <= time].tail(_RECENT_EVENTS), times[times > time]
    wait = (later.iloc[0] if len(later) else until) - earlier.iloc[-1]
    if not wait > max(earlier.diff().quantile(_USUAL_WAITS), 2 * _HALF_HOUR):
        return []
    return [
        f"The catalogue has no event for {duration(wait.total_seconds())} around that time, which"
        " is rare. The mine may have been idle, but a short outage cannot be ruled out."
    ]


def _by_waveforms(
    hour: Hour, installed: pd.DataFrame, outage: pd.Series | None, until: pd.Timestamp
) -> Network:
    basis: Basis = "continuous" if hour.is_continuous else "triggered"
    states = pd.DataFrame(map(hour.sensor, installed["sensor"]), installed.index)
    sensors = installed.join(states) if len(states) else _all(installed, False, "")
    if silence := hour.silence():
        reason = f"The archive holds nothing from any sensor from {_span(*silence)}: an outage"
        reason += ", or data that were not kept." if hour.is_continuous else ", or a quiet spell."
        return Network(basis, _all(sensors, False, "no data at that time"), reason)
    if outage is not None and outage["end"] < until:
        return Network(basis, sensors, _outage_reason(outage, until))
    limits = [
        f"{cause_of(row.cause).label} in that hour: {row.evidence}"
        for row in hour.network_findings.drop_duplicates("cause").head(2).itertuples()
    ]
    if not hour.is_continuous:
        limits.append(
            "A triggered archive shows a sensor only when it triggers, so a short break in its"
            " recording cannot be seen."
        )
    if outage is not None:
        limits.append(
            f"The catalogue is silent from {outage['start']:%F %R} UTC. The waveforms show that the"
            " sensors recorded, but not that the mine's system detected events."
        )
    return Network(basis, sensors, None, limits)


def _by_dates(
    out: Path, time: pd.Timestamp, until: pd.Timestamp, past: MappedInputs, outage: pd.Series | None
) -> Network:
    installed, times = active_at(past.epochs, time)[_PLACES], past.events["time"]
    reason = None if outage is None else _outage_reason(outage, until)
    if not reason and not (times.between(time - _WEEK, time).any()):
        reason = (
            "The results hold no waveforms for that time, and the catalogue has no event in the"
            " week before it."
        )
    if reason:
        return Network("sensor_dates", _all(installed, False, "no sign of recording"), reason)
    sensors = _all(installed, True, "")
    limits = [
        "The results hold no waveforms for that time. Sensors count as recording by their dates"
        " alone, and their faults, noise and clipping are not known. If some were down, the true"
        " figure is higher.",
        *_quiet_spell(times, time, until),
    ]
    earlier = _last_finished(out, time.date() - dt.timedelta(1))
    if earlier and time - pd.Timestamp(earlier.day) <= _WEEK:
        with suppress(OSError, ValueError, KeyError):  # the audit names a damaged table
            is_faulty = sensors["sensor"].isin(faulty_sensors(out, earlier.day))
            sensors.loc[is_faulty, ["counted", "note"]] = False, f"faulty on {earlier.day}"
            names = some_of(sensors["sensor"][is_faulty])
            limits += [f"Left out for being faulty on {earlier.day}: {names}."] * bool(names)
    return Network("sensor_dates", sensors, None, limits)


def _all(sensors: pd.DataFrame, is_recording: bool, note: str) -> pd.DataFrame:
    return sensors.assign(recording=is_recording, counted=is_recording, note=note)


def _outage_reason(outage: pd.Series, until: pd.Timestamp) -> str:
    counts = (
        f"{count_of(outage['events'], 'event')} where {outage['expected_events']:,} were expected"
    )
    if outage["end"] < until:
        span = _span(outage["start"], outage["end"])
        return f"The whole system had an outage from {span}. The catalogue has {counts}."
    return (
        f"From {outage['start']:%F %R} UTC to the end of that day, the catalogue has {counts}. That"
        " is an outage of the whole system, unless the catalogue ends there."
    )


def _span(start: pd.Timestamp, end: pd.Timestamp) -> str:
    return f"{start:%F %T} to {end:%F %T} UTC"
