"""The network's outages, joined across midnights and across days without any data."""

from collections.abc import Sequence
from dataclasses import dataclass

from seisvitals.diagnosis.finding import ACTIONS, SERIOUS_OUTAGE_S
from seisvitals.history.digest import Digest
from seisvitals.history.episodes import TOUCHING_NS, Episode, iso_time
from seisvitals.phrases import duration
from seisvitals.spans import NS


@dataclass
class Outage:
    start_ns: int
    end_ns: int
    last_day: str
    evidence: str
    fault_from: str | None
    """The first day on which it was sure to be a fault, and not just data that had yet to come."""


def join_outages(digests: Sequence[Digest]) -> list[Outage]:
    """Where one day ends in an outage and the next with results begins in one, they are one."""
    outages: list[Outage] = []
    before: Digest | None = None
    for digest in digests:
        day, (start_ns, _) = digest["day"], digest["interval_ns"]
        found = [each for each in digest["findings"] if each["cause"] == "network_outage"]
        for each in sorted(found, key=lambda each: each["start"]):
            sure_on = day if each["severity"] == "fault" else None
            if (
                outages
                and before
                and each["start"] - start_ns < TOUCHING_NS
                and abs(before["interval_ns"][1] - outages[-1].end_ns) < TOUCHING_NS
            ):
                _lengthen(outages[-1], each["end"], day, sure_on)
            else:
                outages.append(Outage(each["start"], each["end"], day, each["evidence"], sure_on))
        before = digest
    return outages


def outage_episodes(outages: list[Outage], days: list[str]) -> list[Episode]:
    following = dict(zip(days, [*days[1:], None], strict=True))
    return [
        Episode(
            *("", "network_outage", set(), each.fault_from, each.last_day),
            *(each.start_ns, each.end_ns, each.evidence, ACTIONS["network_outage"]),
            closed_day=following[each.last_day],
        )
        for each in outages
        if each.fault_from
    ]


def _lengthen(outage: Outage, end_ns: int, day: str, sure_on: str | None) -> None:
    outage.end_ns, outage.last_day = end_ns, day
    is_serious = end_ns - outage.start_ns >= SERIOUS_OUTAGE_S * NS
    outage.fault_from = outage.fault_from or sure_on or (day if is_serious else None)
    start, end = (iso_time(each)[:-1].replace("T", " ") for each in (outage.start_ns, end_ns))
    length = duration((end_ns - outage.start_ns) / NS)
    outage.evidence = f"The network recorded nothing for {length}, from {start} to {end} UTC."
