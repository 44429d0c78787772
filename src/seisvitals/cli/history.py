"""The end of a run: bring the history up to date, say what changed, and tell the webhook."""

from pathlib import Path

from seisvitals._core.errors import InputError, cause_of
from seisvitals._core.phrases import count_of, some_of
from seisvitals.cli import terminal
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.stages.history import write_history
from seisvitals.pipeline.summary import Summary, change_lines, read_summary, silence_lines
from seisvitals.pipeline.webhook import notify
from seisvitals.results.stores.context import REPAIRS
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table

_MOST_PROBLEMS = 5


def finish_history(settings: Settings, own_day: str | None = None) -> bool:
    """Whether the history could be written. If not, the days' results are still worth printing.

    The workflow has done it, unless a day or a branch failed: Snakemake then skips all that
    follows, but the other days still need their pages.
    `own_day` is the run's latest, if the history's latest may be of another network.
    """
    try:
        write_history(settings.out, settings)
        complaint = notify(settings.out, settings.notify)
    except OSError as error:
        terminal.complain(f"The history could not be written: {cause_of(error)}.")
        return False
    except InputError as error:
        terminal.complain(f"The repairs could not be ordered: {error}")
        return False
    if summary := read_summary(settings.out):
        if summary["previous_day"] and not own_day:
            terminal.say(f"Faults on {summary['day']}, against {summary['previous_day']}:")
            for line in change_lines(summary):
                terminal.say(f"  {line}")
        if first := _first_repairs(DayPaths(settings.out, own_day or summary["day"])):
            terminal.say(f"Fix first: {first}.")
        _describe_log(summary)
        terminal.say(f"History: {settings.out / 'index.html'}")
    if complaint:
        terminal.complain(complaint)
    return True


def describe_silence(out: Path) -> None:
    """Say last if the archive has stopped, since the latest day with results may look healthy."""
    if summary := read_summary(out):
        for line in silence_lines(summary):
            terminal.say(line)


def _describe_log(summary: Summary) -> None:
    if not (log := summary.get("log")):
        return
    for problem in log["problems"][:_MOST_PROBLEMS]:
        terminal.complain(f"Warning: {problem}")
    if more := log["problems"][_MOST_PROBLEMS:]:
        terminal.complain(f"Warning: {len(more):,} more such rows are listed in index.html.")
    if later := log["later_rows"]:
        rows = count_of(later, "log row")
        terminal.say(f"Not used yet: {rows} dated more than a day after {summary['day']}.")
    if log["causes_named"]:
        terminal.say(
            f"The diagnosis agreed with {log['causes_agreed']:,} of the"
            f" {count_of(log['causes_named'], 'cause')} that the log names."
        )


def _first_repairs(paths: DayPaths) -> str:
    try:
        rows = read_table(paths / REPAIRS).to_dict("records")
        jobs = (row.get("job", row["sensor"]) for row in rows if not row.get("logged"))
        return some_of(dict.fromkeys(jobs))
    except (OSError, ValueError, KeyError):  # the audit names a damaged table
        return ""
