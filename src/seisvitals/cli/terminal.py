"""What a run prints. Users' text is never read as markup, and paths are never wrapped."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from seisvitals._core.phrases import count_of
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.pipeline.planning.plan import Plan
from seisvitals.results.history.absences import day_ranges
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table

_MOST_LISTED = 5
_WORST_SHOWN = 5
_QUIET_S = 5.0


def say(text: str = "") -> None:
    print(_printable(text), flush=True)


def complain(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def _printable(text: str) -> str:
    encoding = sys.stdout.encoding or "ascii"
    text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. In a log, a line when the step changes, or now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

        columns = (SpinnerColumn(), *Progress.get_default_columns()[:3], TimeElapsedColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("starting", total=None)
            yield lambda doing, done, total: bar.update(
                task, description=doing, completed=done, total=total or None
            )
        return
    shown, shown_at = "", time.monotonic()

    def show(doing: str, done: int, total: int) -> None:
        nonlocal shown, shown_at
        is_new_job = doing != shown and doing[:1].isdigit()
        if is_new_job or (time.monotonic() - shown_at > _QUIET_S and done < total):
            shown, shown_at = doing, time.monotonic()
            complain(f"  {doing}" + (f" ({done:,} of {total:,} done)" if total else ""))

    yield show


def describe_plan(plan: Plan, *, in_full: bool = False) -> None:
    for note in plan.table_notes:
        say(f"Sensor table: {note}")
    for note in plan.mine_notes:
        say(note)
    counts = Counter(plan.census.counts)
    rest = " Files named for other dates were not read." if plan.census.is_partial else ""
    say(f"Archive: {count_of(counts['waveforms'] + counts['damaged'], 'waveform file')}.{rest}")
    for status in ("damaged", "unreadable", "skipped"):
        listed = [f"{file.path} ({file.reason})" for file in plan.census.examples.get(status, ())]
        _say_some(f"  {status.capitalize()}", listed, counts[status])
    for warning in plan.warnings:
        complain(f"Warning: {warning}")
    _say_some("No waveforms in the archive", day_ranges(plan.empty)[::-1])
    _say_some("Left out", [f"{day}: {why}" for day, why in plan.left_out.items()])
    to_do, kept = [day for day in plan.days if day.stages], sum(day.is_kept for day in plan.days)
    others = {
        "up to date": len(plan.days) - len(to_do) - kept,
        "kept without raw data": kept - len(plan.out_of_date),
        "out of date but left alone (--keep-past)": len(plan.out_of_date),
    }
    also = "".join(f", {count:,} {state}" for state, count in others.items() if count)
    say(f"{count_of(len(to_do), 'day')} to do{also}.")
    for day in to_do if in_full else to_do[:_MOST_LISTED]:
        say(f"  {day.day}: {', '.join(day.stages)}. Why: {'; '.join(day.reasons)}.")
    if not in_full and len(to_do) > _MOST_LISTED:
        say(f"  and {len(to_do) - _MOST_LISTED:,} more")
    past = set(plan.out_of_date)
    partly_lost = [day for day in plan.days if day.is_kept and day.reasons and day.day not in past]
    _say_some(
        "Kept, unless you add --force", [f"{d.day}: {d.reasons[0]}" for d in partly_lost[::-1]]
    )


def describe_replaced(days: list[DayPaths]) -> None:
    lines = []
    for paths in days:
        if replaced := read_note(paths.provenance).get("replaces"):
            tables = ", ".join(change.partition(":")[0] for change in replaced["changed"])
            kept = paths / replaced["folder"] / "changes.txt"
            lines.append(f"{paths.day}, with changes in {tables or 'no table'} (see {kept})")
    _say_some("Replaced", lines)


def _say_some(label: str, items: list[str], total: int = 0) -> None:
    for item in items[:_MOST_LISTED]:
        say(f"{label}: {item}")
    if (more := max(total, len(items)) - _MOST_LISTED) > 0:
        say(f"{label}: {more:,} more")


def describe_results(days: list[DayPaths]) -> None:
    """The last days in a line each, and the very last in full."""
    for paths in days[-_MOST_LISTED:]:
        try:
            _describe_day(paths, in_full=paths == days[-1])
        except (OSError, ValueError, KeyError):
            complain(f"{paths.day}: its tables cannot be read. Try: seisvitals audit {paths.day}")


def _describe_day(paths: DayPaths, *, in_full: bool) -> None:
    ranking = read_table(paths / "ranking.csv")
    if not in_full:
        say(f"{_headline(paths.day, ranking)} {paths / 'report.html'}")
        return
    findings = read_table(paths / "findings.csv")
    say()
    say(_headline(paths.day, ranking))
    for finding in findings[findings["sensor"] == ""].head(_MOST_LISTED).itertuples():
        say(f"  Network, {finding.cause} ({finding.severity}): {finding.evidence}")
    _describe_worst(ranking, findings)
    unknown = findings["sensor"][findings["cause"] == "unknown_sensor"].tolist()
    _say_some("Not in the sensor table", unknown)
    say(f"Report: {paths / 'report.html'}")


def _headline(day: str, ranking: Any) -> str:
    faulty = ranking["status"].isin(FAULTY_STATUSES).sum()
    unsure = (ranking["status"] == "too_little_data").sum()
    doubt = f", {unsure} with too little data" if unsure else ""
    return f"{day}: {count_of(len(ranking), 'sensor')}, {faulty} with a fault{doubt}."


def _describe_worst(ranking: Any, findings: Any) -> None:
    if ranking["s"].isna().all():
        say(f"No ranking: too little data. {ranking['note'].mode()[0]}")
    is_faulty = ranking["status"].isin(FAULTY_STATUSES)
    order = ranking.assign(sound=~is_faulty, clean=ranking["causes"] == "")[::-1]
    order = order[order["s"].notna() | ~order["clean"]].sort_values(["sound", "s"], kind="stable")
    worst = order.head(max(_WORST_SHOWN, min(int(is_faulty.sum()), 4 * _WORST_SHOWN)))
    if len(worst):
        say("Worst sensors:" if ranking["s"].notna().any() else "Sensors with findings:")
    width = max(map(len, worst["sensor"]), default=0)
    for row in worst.itertuples():
        sensor_findings = findings[findings["sensor"] == row.sensor]
        index = f"s = {row.s:.2f} ({row.s_low:.2f}-{row.s_high:.2f})" if row.s == row.s else "no s"
        why = row.note or "no finding"
        if len(sensor_findings):
            lead = sensor_findings.iloc[0]
            alike = (sensor_findings["cause"] == lead["cause"]) & (
                sensor_findings["severity"] == lead["severity"]
            )
            axes = ",".join(sensor_findings["axis"][alike & (sensor_findings["axis"] != "")])
            where = f" on {axes}" if axes else ""
            why = f"{lead['cause']}{where} ({lead['severity']}): {lead['evidence']}"
        say(f"  {row.sensor:<{width}}  {index}  {why}")
