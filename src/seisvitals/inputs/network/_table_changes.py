"""Changes that only the table knows of, and those that it does not know of yet."""

from collections import defaultdict
from collections.abc import Mapping

from seisvitals._core import spans as sp
from seisvitals.inputs.network._succession import Change, follow_each_other, overlap_mostly
from seisvitals.inputs.network.roster import Entry, Roster, fold, is_of_kind
from seisvitals.inputs.network.streams import Stream, _time_recorded, by_codes


def find_successors(
    strays: list[Stream], listed: Mapping[str, list[Stream]], roster: Roster
) -> dict[str, list[Stream]]:
    """For each sensor, the strays that take over from its `listed` streams, or stand in for them.

    A second instrument at the station must not hide the silence of the first. So codes that run
    beside a listed sensor anywhere, or that belong to a foreign network, stand in for nobody.
    """
    groups = [(group, roster.other_listings(group[0])) for group in by_codes(strays)]
    barred = {
        _codes(group[0])
        for group, entries in groups
        for entry in entries
        if overlap_mostly(_time_recorded(group), _time_recorded(listed.get(entry.sensor, [])))
    }
    foreign = _foreign_networks(strays, listed, roster)
    offers = []
    for group, entries in groups:
        is_free = _codes(group[0]) not in barred and group[0].network not in foreign
        offers += [
            (_likeness(entry, group[0]), entry.sensor, group, is_free and _suits(entry, group[0]))
            for entry in entries
        ]
    offers.sort(key=lambda offer: -offer[0])
    successors: dict[str, list[Stream]] = defaultdict(list)
    taken = set()
    for likeness, sensor, group, may_stand_in in offers:
        if earlier := listed.get(sensor, []) + successors[sensor]:
            is_accepted = _codes(group[0]) not in barred and follow_each_other(
                _time_recorded(earlier), _time_recorded(group)
            )
        else:
            is_accepted = may_stand_in and not any(
                (rival_likeness, may_too) == (likeness, True)
                and (rival_sensor == sensor) != (rival is group)
                and overlap_mostly(*(sp.hull(_time_recorded(one)) for one in (group, rival)))
                for rival_likeness, rival_sensor, rival, may_too in offers
                if rival_sensor == sensor or rival is group
            )
        if is_accepted and group[0].channel not in taken:
            taken.add(group[0].channel)
            successors[sensor] += group
    return {sensor: streams for sensor, streams in successors.items() if streams}


def changes_of_kind(entries: list[Entry]) -> dict[str, list[Change]]:
    """The table may know of a new instrument that kept the old one's codes."""
    changes, latest = defaultdict(list), dict[str, Entry]()
    for entry in sorted(entries, key=lambda entry: entry.start_ns):
        if entry.start_ns < entry.end_ns:
            old, latest[entry.sensor] = latest.get(entry.sensor, entry), entry
            if old.kind and entry.kind and old.kind != entry.kind and old.end_ns <= entry.start_ns:
                change = Change(old.kind, entry.kind, old.end_ns, entry.start_ns, True)
                changes[entry.sensor].append(change)
    return changes


def unlisted_change(entry: Entry, stream: Stream, roster: Roster) -> Change:
    listed = next(one for one in roster.other_listings(stream) if one.sensor == entry.sensor)
    codes = {name: getattr(listed, name) for name in ("network", "location", "instrument")}
    before = ", ".join(f"{name} {code}" for name, code in codes.items() if code)
    return Change(before, stream.channel, entry.start_ns, entry.start_ns, False, True)


def _codes(stream: Stream) -> tuple[str, str, str]:
    return stream.network, stream.location, stream.code.instrument


def _foreign_networks(
    strays: list[Stream], listed: Mapping[str, list[Stream]], roster: Roster
) -> set[str]:
    """Those that match no sensor, and most of whose stations the table does not know."""
    is_known: dict[str, dict[str, bool]] = defaultdict(dict)
    for stream in strays:
        is_known[stream.network][stream.station] = bool(roster.other_listings(stream))
    matched = {stream.network for streams in listed.values() for stream in streams}
    return {
        network
        for network, stations in is_known.items()
        if network not in matched and 2 * sum(stations.values()) <= len(stations)
    }


def _likeness(entry: Entry, stream: Stream) -> int:
    return (
        2 * (entry.instrument == stream.code.instrument or is_of_kind(stream, entry.kind))
        + (fold(entry.location) == fold(stream.location))
        + (fold(entry.network) == fold(stream.network))
    )


def _suits(entry: Entry, stream: Stream) -> bool:
    """An accelerometer is often a second instrument, so it stands in only for an accelerometer."""
    if not stream.code.band or not (entry.instrument or entry.kind):
        return True
    as_accelerometer = stream._replace(code=stream.code._replace(instrument="N"))
    is_accelerometer = entry.instrument == "N" or is_of_kind(as_accelerometer, entry.kind)
    return is_accelerometer == (stream.code.instrument == "N")
