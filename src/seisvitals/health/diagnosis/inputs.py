"""Findings about the inputs themselves: files that would not read, and sensors not in the table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, severity
from seisvitals.inputs.network.channels import split_channel_id

_MOST_NAMED = 3


def with_input_findings(
    day: Day,
    findings: list[Finding],
    bad_files: Sequence[Mapping[str, str]],
    unknown_channels: Mapping[str, str],
) -> list[Finding]:
    """Each bad file has a `path`, a `status`, a `reason` and its `sensor`, if that is known.

    Where a sensor's file could not be read, "no data" is not known to be true, and gives way.
    So it does where the sensor's records bear a wild date.
    """
    findings = _with_wild_dates(day, findings, [f for f in bad_files if f["status"] == "misdated"])
    bad_files = [file for file in bad_files if file["status"] != "misdated"]
    unread = {file["sensor"] for file in bad_files if file["status"] == "unreadable"}
    hidden = [each for each in findings if each.cause == "no_data" and each.sensor in unread]
    lost = {each.sensor: each.axis for each in hidden}
    added = [
        replace(each, severity="fault", axis=lost[each.sensor]) if each.sensor in lost else each
        for each in _bad_files(day, bad_files)
    ]
    kept = [each for each in findings if not any(each is other for other in hidden)]
    return [*kept, *added, *_unknown_sensors(day, unknown_channels)]


def _with_wild_dates(
    day: Day, findings: list[Finding], files: Sequence[Mapping[str, str]]
) -> list[Finding]:
    """The time that the sensor seems to have lost is in its misdated records."""
    for sensor in sorted({file["sensor"] for file in files}):
        first, *more = (file for file in files if file["sensor"] == sensor)
        causes = ("no_data", "gaps", "clock_offset")
        explained = [f for f in findings if f.sensor == sensor and f.cause in causes]
        findings = [f for f in findings if f.sensor != sensor or f.cause not in causes]
        spans = [finding.spans for finding in explained] or [sp.hull(day.coverage.network)]
        others = f" and {count_of(len(more), 'more file')}" if more else ""
        evidence = (
            f"The clock gives a wild date. The records in {first['path']}{others} are"
            f" {first['reason']}. They were not scanned."
        )
        level = severity(any(finding.severity == "fault" for finding in explained))
        findings.append(
            Finding(sensor, "", "clock_offset", level, sp.union(np.vstack(spans)), evidence)
        )
    return findings


def _bad_files(day: Day, files: Sequence[Mapping[str, str]]) -> Iterator[Finding]:
    by_sensor = defaultdict(list)
    for file in files:
        by_sensor[file["sensor"]].append(f"{file['path']}: {file['reason']}")
    for sensor, listed in by_sensor.items():
        more = f"; and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
        evidence = (
            f"{count_of(len(listed), 'file')} could not be read whole."
            f" {'; '.join(listed[:_MOST_NAMED])}{more}."
        )
        yield Finding(
            sensor, "", "unreadable_file", "warning", sp.hull(day.coverage.network), evidence
        )


def _unknown_sensors(day: Day, channels: Mapping[str, str]) -> Iterator[Finding]:
    by_station = defaultdict(list)
    for channel in sorted(channels):
        by_station[split_channel_id(channel)[1] or channel].append(channel)
    known = set(day.sensors["sensor"])
    for station, its in by_station.items():
        evidence = f"The archive has {', '.join(its)}, which was not scanned: {channels[its[0]]}."
        name = its[0] if station in known else station
        yield Finding(
            name, "", "unknown_sensor", "warning", sp.hull(day.coverage.network), evidence
        )
