"""Running a step: clear what it replaces, do its work, and leave its receipt."""

import fcntl
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from seisvitals._core.errors import InputError, is_disk_full, last_words
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.pipeline.planning.reruns import _inner_digest
from seisvitals.results.changes.replaced import set_aside
from seisvitals.results.stores._steps import (
    LAST_OF_STAGE,
    STEPS,
    receipt_name,
    steps_of,
    with_followers,
)
from seisvitals.results.stores.atomic import discard, write_json
from seisvitals.results.stores.lock import _take, follow_run
from seisvitals.results.stores.paths import _DISK_FULL_MARK, DayPaths
from seisvitals.results.stores.receipts import new_receipt

_PATIENCE_S = 600.0


def run_stage(paths: DayPaths, stage: str, work: Callable[[DayPaths], None]) -> None:
    """`work` does all the steps of the stage."""
    _clear(paths, with_followers(*steps_of(stage)))
    discard(paths / "report.html")
    work(paths)
    write_json(paths.receipt(stage), new_receipt(paths, stage))


def _run_step(paths: DayPaths, name: str, work: Callable[[DayPaths], None]) -> None:
    step = STEPS[name]
    _clear(paths, [name])
    work(paths)
    if name == LAST_OF_STAGE[step.stage]:
        receipt = new_receipt(paths, step.stage)
    else:
        checksums = {output: file_checksum(paths / output) for output in step.outputs}
        receipt = {"digest": _inner_digest(paths, name), "outputs": checksums}
    write_json(paths.receipt(receipt_name(name)), receipt)


def _clear(paths: DayPaths, steps: list[str]) -> None:
    """Receipts go before outputs, so that after a crash none describes a half-written file."""
    with _alone_in(paths.work):
        for name in reversed(with_followers(*steps)):
            paths.receipt(receipt_name(name)).unlink(missing_ok=True)
        set_aside(paths)
    for output in (output for name in steps for output in STEPS[name].outputs):
        discard(paths / output)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Two steps of a day may start together, and only one must set the old results aside."""
    with (folder / "steps.lock").open("ab") as file:
        _take(file, fcntl.LOCK_EX, _PATIENCE_S)
        yield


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
        if is_disk_full(error):
            with suppress(OSError):  # the log may have no room, but an empty file needs none
                (out / _DISK_FULL_MARK).touch()
        if not isinstance(error, InputError):
            traceback.print_exc()
        sys.exit(last_words(error))
