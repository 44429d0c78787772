"""Which faults one trip mends: those that a shared digitiser or cable explains."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seisvitals._core.spans import NS
from seisvitals.health._maintenance.rows import days_after, family_of
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.episodes import TOUCHING_NS, Episode
from seisvitals.inputs.tables._sites import HARDWARE, Site

SUGGESTED, SWAPPED = "shared hardware", "swapped cables"

_NEIGHBOURS = 3
_NEIGHBOURS_WITHIN_NS = 600 * NS
"""In a triggered archive, a failure is dated only by the sensor's last record."""
_MOST_NAMED = 3


@dataclass(frozen=True)
class Job:
    name: str
    sensors: tuple[str, ...]
    cause: str
    suspect: str
    """`digitiser`, `cable`, SWAPPED, or SUGGESTED if the table does not say what they share."""


def shared_jobs(
    faults: Sequence[Episode], digest: Digest, sites: Mapping[str, Site], first_ns: int
) -> list[Job]:
    """The jobs that several of a day's open faults share. The results begin at `first_ns`."""
    by_family: dict[str, dict[str, Episode]] = defaultdict(dict)
    for fault in faults:
        if cause_of(fault.cause).shared_by:
            by_family[family_of(fault.cause)].setdefault(fault.sensor, fault)
    misplaced = {fault.sensor for fault in faults if fault.cause == "wrong_position"}
    pairs = {tuple(sorted(pair)) for pair in digest.get("swapped_cables", ())}
    jobs = [
        Job(" + ".join(pair), pair, "wrong_position", SWAPPED)
        for pair in sorted(pairs)
        if misplaced.issuperset(pair)
    ]
    for cause, failed in by_family.items():
        while job := _on_hardware(cause, failed, sites, first_ns):
            jobs.append(job)
            failed = {name: fault for name, fault in failed.items() if name not in job.sensors}
        unlisted = [
            fault
            for name, fault in failed.items()
            if not any(getattr(sites.get(name), kind, "") for kind in HARDWARE)
            if not _may_be_chance(fault, first_ns)
        ]
        jobs += _suggested(cause, unlisted, digest, first_ns)
    return jobs


def _on_hardware(
    cause: str, failed: dict[str, Episode], sites: Mapping[str, Site], first_ns: int
) -> Job | None:
    """The part that explains the most failures. Of two such, that with fewer other sensors."""
    best, best_key = None, (1, 0)
    for kind in cause_of(cause).shared_by if len(failed) > 1 else ():
        served = defaultdict(list)
        for site in sites.values():
            served[getattr(site, kind)].append(site.sensor)
        for name, sensors in served.items():
            faults = [failed[sensor] for sensor in sensors if name and sensor in failed]
            # Once all have failed the part is suspect, however long that took.
            together = faults
            if len(faults) < len(sensors):
                together = _begun_together([f for f in faults if not _may_be_chance(f, first_ns)])
            if (key := (len(together), -len(sensors))) > best_key:
                label = name if name.casefold().startswith(kind[:5]) else f"{kind} {name}"
                names = tuple(sorted(fault.sensor for fault in together))
                best, best_key = Job(label, names, cause, kind), key
    return best


def _may_be_chance(fault: Episode, first_ns: int) -> bool:
    """Whether the fault is a usual one whose start was not seen, so that it proves no link."""
    is_rare = family_of(fault.cause) in ("no_data", "clock_offset")
    return not is_rare and fault.start_ns <= first_ns + _NEIGHBOURS_WITHIN_NS


def _begun_together(faults: list[Episode]) -> list[Episode]:
    """The largest group that began within two days: with few events, a fault shows late."""
    groups = (
        [other for other in faults if first <= other.first_day <= days_after(first, 1)]
        for first in sorted({fault.first_day for fault in faults})
    )
    return max(groups, key=len, default=[])


def _suggested(cause: str, faults: list[Episode], digest: Digest, first_ns: int) -> Iterator[Job]:
    """Failures that began in the same minute, or at about the same time on neighbours."""
    if len(faults) < 2:
        return
    from scipy.sparse.csgraph import connected_components

    starts_ns, table = np.array([fault.start_ns for fault in faults]), digest["sensors"]
    apart_ns, was_seen = np.abs(starts_ns[:, None] - starts_ns), starts_ns > first_ns + TOUCHING_NS
    rows = [table["sensor"].index(fault.sensor) for fault in faults]
    places_m = np.array([table[axis] for axis in "xyz"], float).T
    distances_m = np.linalg.norm(places_m[rows, None] - places_m, axis=2)
    reach_m = np.sort(distances_m)[:, : _NEIGHBOURS + 1].max(axis=1)
    are_near = distances_m[:, rows] <= np.maximum.outer(reach_m, reach_m)
    are_linked = (apart_ns <= TOUCHING_NS) & was_seen & was_seen[:, None]
    are_linked |= (apart_ns <= _NEIGHBOURS_WITHIN_NS) & are_near
    count, labels = connected_components(are_linked, directed=False)
    for label in range(count):
        names = sorted(faults[k].sensor for k in np.flatnonzero(labels == label))
        if len(names) > 1:
            more = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
            yield Job(" + ".join(names[:_MOST_NAMED] + more), tuple(names), cause, SUGGESTED)
