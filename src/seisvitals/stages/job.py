"""Running a stage as a job of the workflow."""

import sys
from collections.abc import Callable
from pathlib import Path

from seisvitals.errors import InputError
from seisvitals.stores.paths import DayPaths


def run_job(stage: Callable[..., None]) -> None:
    """The arguments are the day, then any numbers. A failure's cause is the last line printed."""
    day, *numbers = sys.argv[1:]
    try:
        stage(DayPaths(Path.cwd(), day), *map(int, numbers))
    except InputError as error:
        sys.exit(str(error))
