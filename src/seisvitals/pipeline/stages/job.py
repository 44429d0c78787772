"""Running a stage: clear what it replaces, do its work, and leave its receipt."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from seisvitals._core.errors import InputError, last_words
from seisvitals.results.changes.replaced import set_aside
from seisvitals.results.stores.atomic import discard, write_json
from seisvitals.results.stores.lock import follow_run
from seisvitals.results.stores.paths import OUTPUTS, STAGES, DayPaths
from seisvitals.results.stores.receipts import new_receipt


def run_stage(paths: DayPaths, stage: str, work: Callable[[DayPaths], None]) -> None:
    """The order of the steps lets a crash fall anywhere: nothing vouches for what is changing."""
    outdated = STAGES[STAGES.index(stage) :]
    for each in reversed(outdated):
        paths.receipt(each).unlink(missing_ok=True)
    set_aside(paths)
    for name in (name for each in outdated for name in OUTPUTS[each]):
        discard(paths / name)
    work(paths)
    write_json(paths.receipt(stage), new_receipt(paths, stage))


def run_job(work: Callable[..., None], stage: str | None = None) -> None:
    """The arguments are the day, then any numbers. `stage` is the one that this job completes."""
    day, *numbers = sys.argv[1:]
    paths = DayPaths(Path.cwd(), day)
    with as_job(paths.out):
        if stage:
            run_stage(paths, stage, work)
        else:
            work(paths, *map(int, numbers))


@contextmanager
def as_job(out: Path) -> Iterator[None]:
    """Stop with the run, and leave the cause of a failure as the log's last line."""
    follow_run(out)
    try:
        yield
    except Exception as error:
        if not isinstance(error, InputError):
            traceback.print_exc()
        sys.exit(last_words(error))
