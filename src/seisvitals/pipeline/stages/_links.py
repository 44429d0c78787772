"""What the pages may link to."""

from pathlib import Path

from seisvitals.inputs.settings.schema import Settings
from seisvitals.results.stores.paths import HISTORY_PAGE

_MOST_REPORTS = 100


def has_days(settings: Settings) -> bool:
    """Whether there is a history page, or will be one by the end of this run."""
    is_planned = any(settings.out.glob("work/????-??-??"))  # a branch's settings name no archive
    return is_planned or (settings.out / HISTORY_PAGE).is_file()


def asked_reports(out: Path) -> dict[str, dict[str, str]]:
    """The summaries and incident reports that exist: addresses by name, the latest first."""
    kinds = {
        "Summaries": {page.stem: page for page in out.glob("summaries/*.html")},
        "Incidents": {page.parent.name: page for page in out.glob("coverage/[0-9]*/report.html")},
    }
    return {
        kind: {
            name: pages[name].relative_to(out).as_posix()
            for name in sorted(pages, reverse=True)[:_MOST_REPORTS]
        }
        for kind, pages in kinds.items()
        if pages
    }
