"""The `seisvitals` command. Each command imports what it needs only when it runs."""

import os
import sys
from typing import Annotated

import typer

from seisvitals import __version__
from seisvitals._core.collector import collect_seldom_from_now
from seisvitals._core.errors import DISK_FULL, InputError, is_disk_full
from seisvitals.cli import study
from seisvitals.cli._coverage import coverage
from seisvitals.cli._status import status
from seisvitals.cli._summary import summary
from seisvitals.cli.audit import audit
from seisvitals.cli.init import init
from seisvitals.cli.place import place
from seisvitals.cli.run import demo, run
from seisvitals.cli.segment import segment
from seisvitals.cli.sensitivity import sensitivity
from seisvitals.cli.simulate import simulate

_INTERRUPTED = 130
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (
    demo,
    init,
    run,
    status,
    summary,
    audit,
    segment,
    sensitivity,
    coverage,
    place,
    simulate,
):
    app.command()(command)
app.add_typer(study.app, name="study")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"seisvitals {__version__}")
        raise typer.Exit


@app.callback()
def _seisvitals(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Which of a mine's seismic sensors to trust, which to fix first, and why."""


def main() -> None:
    collect_seldom_from_now()
    for name in _THREAD_LIMITS:  # the cores go to jobs, not to threads within one
        os.environ.setdefault(name, "1")
    try:
        app(prog_name="seisvitals")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if not (is_disk_full(error) or isinstance(error, OSError)):
            raise
        sys.exit(f"Error: {DISK_FULL if is_disk_full(error) else error}.")
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            print("Stopped. The same command carries on from here.", file=sys.stderr)
        raise
