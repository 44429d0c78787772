"""Findings about the inputs themselves: files that would not read, and sensors not in the table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding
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
    """
    unread = {file["sensor"] for file in bad_files if file["status"] == "unreadable"}
    hidden = [each for each in findings if each.cause == "no_data" and each.sensor in unread]
    lost = {each.sensor: each.axis for each in hidden}
    added = [
        replace(each, severity="fault", axis=lost[each.sensor]) if each.sensor in lost else each
        for each in _bad_files(day, bad_files)
    ]
    kept = [each for each in findings if not any(each is other for other in hidden)]
    return [*kept, *added, *_unknown_sensors(day, unknown_channels)]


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
