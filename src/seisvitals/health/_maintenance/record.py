"""The log and the hardware, set against the history's faults. No past day rests on a later row."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby

from seisvitals._core.phrases import all_of
from seisvitals.health._maintenance.accepted import Acceptance, accept
from seisvitals.health._maintenance.jobs import Job, shared_jobs
from seisvitals.health._maintenance.rows import days_after, family_of, faults_at, named_cause
from seisvitals.health._maintenance.verified import Repair, verify
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.episodes import Episode
from seisvitals.inputs.tables._log import LogRow
from seisvitals.inputs.tables._sites import Site

REPAIRING = ("repaired", "replaced")


class Maintenance:
    def __init__(
        self,
        digests: Sequence[Digest] = (),
        episodes: Sequence[Episode] = (),
        rows: Sequence[LogRow] = (),
        sites: Sequence[Site] = (),
        problems: Sequence[str] = (),
        empty_days: Iterable[str] = (),
    ) -> None:
        """The rows are in order of date, and each names one sensor."""
        self.digests, self.problems = digests, list(problems)
        self._last_checked_day = max([*empty_days, *(d["day"] for d in digests)], default="")
        self.rows: list[LogRow] = []
        self.faults: dict[str, list[Episode]] = defaultdict(list)
        self.acceptances: dict[str, list[Acceptance]] = defaultdict(list)
        self.repairs: dict[str, list[Repair]] = defaultdict(list)
        self._sites = sorted(sites, key=lambda site: site.start_ns)
        for episode in episodes:
            self.faults[episode.sensor].append(episode)
        for row, faults in self._with_faults(rows):
            self.rows.append(row)
            if row.action in REPAIRING:
                self._add_repair(row, faults)
            elif row.action != "inspected":
                self._add_acceptance(row, faults)

    def counts_from(self, row: LogRow) -> str:
        """The first day that the row applies to. This morning's rows apply to the latest day."""
        is_due = row.date <= days_after(self._last_checked_day, 1)
        return min(row.date, self.digests[-1]["day"]) if is_due else row.date

    def acceptance_of(self, fault: Episode, day: str) -> Acceptance | None:
        earlier = reversed(self.acceptances.get(fault.sensor, ()))
        return next((acceptance for acceptance in earlier if acceptance.covers(fault, day)), None)

    def repair_of(self, fault: Episode, day: str) -> Repair | None:
        """The latest by that day that was made for this fault, or after which it came back."""
        for repair in reversed(self.repairs.get(fault.sensor, ())):
            has_returned = repair.returned_as is fault and repair.returned_day <= day
            if (repair.fault is fault or has_returned) and self.counts_from(repair.row) <= day:
                return repair
        return None

    def job_of(self, fault: Episode, day: str) -> Job | None:
        """On a day with results. None if no other sensor shares it."""
        return self._jobs.get(day, {}).get((fault.sensor, family_of(fault.cause)))

    def sites_on(self, digest: Digest) -> dict[str, Site]:
        """Each sensor's latest stay that had begun by the day's end."""
        end_ns = digest["interval_ns"][1]
        return {site.sensor: site for site in self._sites if site.start_ns < end_ns}

    @cached_property
    def _jobs(self) -> dict[str, dict[tuple[str, str], Job]]:
        faults, jobs = [f for name, listed in self.faults.items() if name for f in listed], {}
        for digest in self.digests:
            day, installed = digest["day"], set(digest["sensors"]["sensor"])
            to_mend = [
                fault
                for fault in faults
                if fault.is_open_on(day) and fault.sensor in installed
                if not self.acceptance_of(fault, day)
            ]
            sites = {
                name: site for name, site in self.sites_on(digest).items() if name in installed
            }
            shared = shared_jobs(to_mend, digest, sites, self.digests[0]["recorded_ns"][0])
            jobs[day] = {(name, job.cause): job for job in shared for name in job.sensors}
        return jobs

    def _with_faults(self, rows: Sequence[LogRow]) -> Iterator[tuple[LogRow, list[Episode]]]:
        """Each row with the faults that it may be about.

        A digitiser's or a cable's row is about one fault, and only the sensors that have it.
        """
        for _, group in groupby(rows, key=lambda row: (row.where, row.part)):
            shared = list(group)
            counts = Counter(
                family_of(fault.cause)
                for row in shared
                if row.part and row.action != "lost"
                for fault in faults_at(self.faults[row.sensor], row.date)
            )
            named = family_of(named_cause(shared[0]))
            family = named if named in counts else max(counts, key=counts.__getitem__, default="")
            for row in shared:
                faults = [f for f in self.faults[row.sensor] if family in ("", family_of(f.cause))]
                if not family or faults_at(faults, row.date):
                    yield row, faults

    def _add_acceptance(self, row: LogRow, faults: list[Episode]) -> None:
        acceptance = accept(row, self.counts_from(row), faults, self.digests)
        for earlier in self.acceptances[row.sensor]:
            if row.action == "lost" or acceptance.causes >= earlier.causes:
                earlier.end(acceptance.first_day, "later_row")
        self.acceptances[row.sensor].append(acceptance)
        latest = self.digests[-1]["day"]
        causes = sorted({fault.cause for fault in faults if fault.is_open_on(latest)})
        has_matched = any(acceptance.is_for(f.cause_on(row.date)) for f in faults)
        if causes and acceptance.holds_on(latest) and not has_matched:
            self.problems.append(
                f"{row.where}: this accepts no fault that {row.sensor} has. To accept"
                f" {all_of(causes)}, name it as the cause."
            )

    def _add_repair(self, row: LogRow, faults: list[Episode]) -> None:
        """A repair is for the fault that it names, or else those not accepted, or else all."""
        cause = family_of(named_cause(row))
        named = [fault for fault in faults if family_of(fault.cause) == cause]
        unaccepted = [fault for fault in faults if not self.acceptance_of(fault, row.date)]
        meant = next(
            filter(None, (faults_at(f, row.date) for f in (named, unaccepted, faults))), []
        )
        for acceptance in self.acceptances[row.sensor]:
            is_meant = any(acceptance.is_for(fault.cause) for fault in meant)
            if is_meant or acceptance.row.action == "lost":
                acceptance.end(row.date, "later_row")
        self.repairs[row.sensor] += [verify(row, fault, faults, self.digests) for fault in meant]
