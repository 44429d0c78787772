"""The network's outages, joined across midnights and across days without any data."""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from seisvitals._core.phrases import duration
from seisvitals._core.spans import NS
from seisvitals.health.diagnosis.finding import ACTIONS, SERIOUS_OUTAGE_S
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.episodes import TOUCHING_NS, Episode, iso_time


@dataclass
class Outage:
    start_ns: int
    end_ns: int
    last_day: str
    evidence: str
    fault_from: str | None
    """The first day on which it was sure to be a fault, and not just data that had yet to come."""


def join_outages(
    digests: Sequence[Digest], empty: Mapping[str, tuple[int, int]], unprocessed: Collection[str]
) -> list[Outage]:
    """Where one day ends in an outage and the next begins in one, they are one.

    `empty` has the interval of each day without data. That is an outage if the archive was
    continuous then. A day that was never processed has data, and so parts two outages.
    """
    outages: list[Outage] = []
    by_day, is_continuous = {each["day"]: each for each in digests}, digests[0]["is_continuous"]
    reaches_midnight = False
    for day in sorted({*by_day, *empty, *unprocessed}):
        found, (start_ns, end_ns) = [], empty.get(day, (0, 0))
        if digest := by_day.get(day):
            (start_ns, end_ns), is_continuous = digest["interval_ns"], digest["is_continuous"]
            found = [each for each in digest["findings"] if each["cause"] == "network_outage"]
        elif day in empty and is_continuous:
            found = [{"start": start_ns, "end": end_ns, "severity": "fault", "evidence": ""}]
        for each in sorted(found, key=lambda each: each["start"]):
            sure_on = day if each["severity"] == "fault" else None
            if reaches_midnight and each["start"] - start_ns < TOUCHING_NS:
                _lengthen(outages[-1], each["end"], day, sure_on)
            else:
                outages.append(Outage(each["start"], each["end"], day, each["evidence"], sure_on))
            reaches_midnight = False
        reaches_midnight = bool(found) and abs(end_ns - outages[-1].end_ns) < TOUCHING_NS
    for outage in outages:
        outage.evidence = outage.evidence or _evidence(outage, outage.last_day in empty)
    return outages


def outage_episodes(
    outages: list[Outage], days: list[str], unprocessed: Collection[str]
) -> list[Episode]:
    """The next of the `days` with results closes an outage. After an empty day, any data do."""
    finished, with_data = set(days), sorted({*days, *unprocessed})

    def closed_day(last_day: str) -> str | None:
        later = days if last_day in finished else with_data
        place = bisect_right(later, last_day)
        return later[place] if place < len(later) else None

    return [
        Episode(
            *("", "network_outage", set(), each.fault_from, each.last_day),
            *(each.start_ns, each.end_ns, each.evidence, ACTIONS["network_outage"]),
            closed_day=closed_day(each.last_day),
        )
        for each in outages
        if each.fault_from
    ]


def _lengthen(outage: Outage, end_ns: int, day: str, sure_on: str | None) -> None:
    outage.end_ns, outage.last_day, outage.evidence = end_ns, day, ""
    is_serious = end_ns - outage.start_ns >= SERIOUS_OUTAGE_S * NS
    outage.fault_from = outage.fault_from or sure_on or (day if is_serious else None)


def _evidence(outage: Outage, ends_empty: bool) -> str:
    start, end = (iso_time(ns)[:-1].replace("T", " ") for ns in (outage.start_ns, outage.end_ns))
    span = f"{duration((outage.end_ns - outage.start_ns) / NS)}, from {start} to {end} UTC"
    if ends_empty:
        return (
            f"The archive has nothing for {span}:"
            " the network was down, or its data have not arrived."
        )
    return f"The network recorded nothing for {span}."
