"""Findings about the inputs themselves: files that would not read, and sensors not in the table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of
from seisvitals.health.diagnosis._resolve import Alibi, give_way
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
    misdated: dict[str, list[Mapping[str, str]]] = defaultdict(list)
    unread: dict[str, list[Mapping[str, str]]] = defaultdict(list)
    for file in bad_files:
        (misdated if file["status"] == "misdated" else unread)[file["sensor"]].append(file)
    alibis = [_wild_date(day, sensor, misdated[sensor]) for sensor in sorted(misdated)]
    alibis += [_unread(day, sensor, files) for sensor, files in unread.items()]
    return [*give_way(findings, alibis), *_unknown_sensors(day, unknown_channels)]


def _wild_date(day: Day, sensor: str, files: Sequence[Mapping[str, str]]) -> Alibi:
    """The time that the sensor seems to have lost is in its misdated records."""
    first, *more = files
    others = f" and {count_of(len(more), 'more file')}" if more else ""
    evidence = (
        f"The clock gives a wild date. The records in {first['path']}{others} are"
        f" {first['reason']}. They were not scanned."
    )

    def stand_in(covered: list[Finding]) -> Finding:
        spans = sp.union(*([row.spans for row in covered] or [sp.hull(day.coverage.network)]))
        level = severity(any(row.severity == "fault" for row in covered))
        return Finding(sensor, "", "clock_offset", level, spans, evidence)

    return Alibi(sensor, lambda row: row.cause in ("no_data", "gaps", "clock_offset"), stand_in)


def _unread(day: Day, sensor: str, files: Sequence[Mapping[str, str]]) -> Alibi:
    listed = [f"{file['path']}: {file['reason']}" for file in files]
    more = f"; and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
    evidence = (
        f"{count_of(len(listed), 'file')} could not be read whole."
        f" {'; '.join(listed[:_MOST_NAMED])}{more}."
    )
    is_lost = any(file["status"] == "unreadable" for file in files)

    def stand_in(covered: list[Finding]) -> Finding:
        axis, spans = covered[-1].axis if covered else "", sp.hull(day.coverage.network)
        return Finding(sensor, axis, "unreadable_file", severity(bool(covered)), spans, evidence)

    return Alibi(sensor, lambda row: is_lost and row.cause == "no_data", stand_in)


def _unknown_sensors(day: Day, channels: Mapping[str, str]) -> Iterator[Finding]:
    by_station = defaultdict(list)
    for channel in sorted(channels):
        by_station[split_channel_id(channel)[1] or channel].append(channel)
    known = set(day.sensors["sensor"])
    for station, ids in by_station.items():
        evidence = f"The archive has {', '.join(ids)}, which was not scanned: {channels[ids[0]]}."
        name = ids[0] if station in known else station
        yield Finding(
            name, "", "unknown_sensor", "warning", sp.hull(day.coverage.network), evidence
        )
