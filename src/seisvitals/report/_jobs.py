"""A day's jobs and accepted faults, as the daily page and the work orders word them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisvitals._core.name_lists import split_names
from seisvitals._core.phrases import all_of, count_of, some_of
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.priority import MEASURES
from seisvitals.health._maintenance.jobs import SUGGESTED, SWAPPED
from seisvitals.health._maintenance.rows import family_of
from seisvitals.report.verdict import Trouble, by_sensor, troubles_by_sensor
from seisvitals.report.wording import Row, _error_metres, is_known, number

_LEAST_SHARE = 0.005
_LEAST_CLAIMED = 0.02
_REPAIRS = {
    "came_back": "The repair of {date} did not hold: the fault came back on {day}.",
    "no_change": "The repair of {date} made no change: the fault was still there on {day}.",
    "waiting": "It was repaired on {date}. A later day will show whether that worked.",
}


@dataclass(frozen=True)
class Job:
    """One trip. `repairs` are its rows of repairs.csv, each with its sensor's `troubles`."""

    name: str
    repairs: list[Row]
    suspect: str
    """`digitiser`, `cable`, SWAPPED or SUGGESTED; empty for one sensor."""
    others: list[str]
    """The suspect's other sensors."""
    gain: Row
    """The figures of repairs.csv, for the job as a whole."""
    worth: str
    age: str
    setback: str
    """What the log says of it: a repair that did not hold, or an acceptance that ended."""

    @property
    def sensors(self) -> list[str]:
        return [row["sensor"] for row in self.repairs]

    @property
    def is_done(self) -> bool:
        """The log has its repair, which no day has verified yet."""
        return bool(self.repairs[0].get("logged"))

    @property
    def trouble(self) -> Trouble | None:
        return next(iter(self.repairs[0]["troubles"]), None)

    @property
    def title(self) -> str:
        if self.suspect == SUGGESTED:
            return "Sensors that failed together"
        if self.suspect == SWAPPED:
            return "Swapped cables"
        return self.name[0].upper() + self.name[1:] if self.suspect else self.name

    @property
    def suspicion(self) -> str:
        if self.suspect == SUGGESTED:
            return (
                "They failed together, so they may share a digitiser, a cable or a power supply."
                " Add the columns digitiser and cable to the sensor table to be sure."
            )
        if self.suspect == SWAPPED:
            return "Each seems to have the cable of the other."
        if self.others:
            return f"The suspect is {self.name}, though it has not affected {some_of(self.others)}."
        return f"The suspect is {self.name}: all its sensors have this fault." * bool(self.suspect)


def day_jobs(
    repairs: Sequence[Row],
    findings: list[Row],
    faults: list[Row],
    work: Mapping[str, Any],
    rank: int,
    has_past: bool,
) -> list[Job]:
    """In order of priority. `work` is the history's account of the day's jobs."""
    troubles, faults_of = troubles_by_sensor(findings), by_sensor(faults)
    rows_of: dict[str, list[Row]] = defaultdict(list)
    described = {job["job"]: job for job in work.get("jobs", ())}
    for row in repairs:
        if is_known(row["priority"]):
            accepted = {family_of(f["cause"]) for f in faults_of[row["sensor"]] if "accepted" in f}
            listed = sorted(
                troubles.get(row["sensor"], []),
                key=lambda t: (t.cause != row["cause"], family_of(t.cause) in accepted),
            )
            rows_of[row.get("job") or row["sensor"]].append(row | {"troubles": listed})
    jobs = []
    for name, rows in rows_of.items():
        job, gain = described.get(name, {}), _joint_gain(rows)
        days_open = max(row["days_open"] or 0 for row in rows) * has_past
        age = "new" if days_open == 1 else f"open {count_of(days_open, 'day')}" * bool(days_open)
        setbacks = (_setback(fault) for row in rows for fault in faults_of[row["sensor"]])
        jobs.append(
            Job(
                *(name, rows, job.get("suspect", ""), job.get("others", []), gain),
                *(_worth(gain, rank), age, next(filter(None, setbacks), "")),
            )
        )
    return jobs


def accepted_faults(repairs: Sequence[Row], work: Mapping[str, Any], rank: int) -> list[Row]:
    """Each sensor's row of the log, with what its fault or its loss costs."""
    logged = {row["sensor"]: row for row in work.get("accepted", ())}
    return [
        logged[row["sensor"]] | {"cause": row["cause"], "cost": _cost(row, rank)}
        for row in repairs
        if row["sensor"] in logged
    ]


def first_jobs_claim(jobs: Sequence[Job], network: InstalledNetwork) -> str:
    """What the first job does better than any other, if one figure shows it."""

    def greatest(restored: str, before: str = "") -> float:
        gains = [job.gain[restored] / (job.gain.get(before) or 1) for job in jobs]
        return gains[0] if gains and is_known(gains[0]) and gains[0] == np.nanmax(gains) else 0.0

    def change(name: str, unit: str, form: str) -> str:
        before, after = (jobs[0].gain[f"{name}_{when}{unit}"] for when in ("before", "after"))
        return f"from {number(before, form)} to {number(after, form)}{unit.replace('_', ' ')}"

    sharper = greatest("location_error_restored_m", "location_error_before_m")
    nearer, smaller = greatest("d5_restored_m", "d5_before_m"), greatest("m_min_restored")
    if sharper >= max(nearer, _LEAST_CLAIMED):
        before, after = (
            _error_metres(jobs[0].gain[f"location_error_{when}_m"]) for when in ("before", "after")
        )
        how_far = f"by {sharper:.0%}" if before == after else f"from {before} to {after}"
        return f"the location error {how_far}"
    if smaller >= _LEAST_CLAIMED and network.predicts_m_min:
        return f"the smallest recorded magnitude {change('m_min', '', '.2f')}"
    if nearer >= _LEAST_CLAIMED:
        return f"the distance to {network.rank} working sensors {change('d5', '_m', ',.0f')}"
    return ""


def _joint_gain(rows: list[Row]) -> Row:
    most_m = max(row["d5_restored_most_m"] for row in rows)
    gain = {"together_with": rows[0]["together_with"], "d5_restored_most_m": most_m}
    for name, unit in MEASURES.items():
        before, after = rows[0][f"{name}_before{unit}"], rows[-1][f"{name}_after{unit}"]
        gain |= {f"{name}_before{unit}": before, f"{name}_after{unit}": after}
        gain[f"{name}_restored{unit}"] = before - after
    return gain


def _setback(fault: Row) -> str:
    if "accepted" in fault or fault["state"] == "recovered":
        return ""
    repair, reopened = fault.get("repair"), fault.get("reopened")
    if reopened and not (repair and repair["date"] >= reopened["day"]):
        how = reopened["how"] or "the date in the log has passed"
        return f"No longer accepted since {reopened['day']}: {how}."
    return _REPAIRS.get(repair["outcome"], "").format(**repair) if repair else ""


def _changes(gain: Row, rank: int) -> list[str]:
    """The figures that change by enough to name, as means over the active volume."""
    said = []
    before, after = (number(gain[f"m_min_{when}"]) for when in ("before", "after"))
    if is_known(gain["m_min_restored"]) and gain["m_min_restored"] > 0 and before != after:
        said.append(f"the smallest recorded magnitude from {before} to {after}")
    elif is_known(d5_m := gain["d5_restored_m"]) and (most_m := gain["d5_restored_most_m"]) >= 1:
        local = f" (up to {_metres(most_m)} in places)" * bool(most_m >= 2 * d5_m)
        said.append(f"the distance to {rank} working sensors by {_metres(d5_m)}{local}")
    before_m, after_m = (gain[f"location_error_{when}_m"] for when in ("before", "after"))
    if is_known(before_m) and (share := 1 - after_m / before_m) >= _LEAST_SHARE:
        said.append(f"the location error by {share:.0%}")
    return said


def _worth(gain: Row, rank: int) -> str:
    sentences = []
    if np.isinf(gain["location_error_restored_m"]):
        sentences.append("Events can be located again.")
    if np.isinf(gain["d5_restored_m"]):
        sentences.append(f"It brings the network back to {rank} working sensors.")
    if said := _changes(gain, rank):
        sentences.append(f"Repairing it lowers {all_of(said)}.")
    elif not sentences:
        sentences.append(
            "This fault costs no measurable coverage."
            if is_known(gain["location_error_before_m"]) and not gain["together_with"]
            else "It restores nothing measurable until more sensors work."
        )
    if others := gain["together_with"]:
        sentences.append(f"Worth most together with {' and '.join(split_names(others))}.")
    return " ".join(sentences)


def _cost(row: Row, rank: int) -> str:
    if np.isinf(row["d5_restored_m"]) or np.isinf(row["location_error_restored_m"]):
        return "Without it, too few sensors work."
    if said := _changes(row, rank):
        return f"A working sensor here would lower {all_of(said)}."
    return "It costs no measurable coverage." * is_known(row["location_error_before_m"])


def _metres(length_m: float) -> str:
    return format(length_m, ",.0f" if length_m >= 20 else ".1f") + "\N{NO-BREAK SPACE}m"
