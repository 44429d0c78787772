"""Saying on the screen that a job is compiling, since the first run would seem to hang."""

import json
import os
from contextlib import suppress
from pathlib import Path

from numba.core import event

from seisvitals.pipeline.workflow._starter import NEWS_VARIABLE


def announce_compiling(job: str) -> None:
    """From now on, tell the run when this process compiles a loop that no cache holds."""
    if pipe := os.environ.get(NEWS_VARIABLE):
        event.register("numba:compile", _Announcer(job, pipe))


class _Announcer(event.Listener):
    def __init__(self, job: str, pipe: str) -> None:
        self._job, self._pipe, self._has_spoken = job, pipe, False

    def on_start(self, _: event.Event) -> None:
        if not self._has_spoken:
            self._has_spoken = True
            news = {"doing": f"{self._job}: compiling, once after an install"}
            with suppress(OSError):
                Path(self._pipe).write_text(f"{json.dumps(news)}\n")

    def on_end(self, _: event.Event) -> None:
        pass
