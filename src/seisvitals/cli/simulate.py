"""`seisvitals simulate`: write a simulated mine."""

import csv
import shlex
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from seisvitals._core.errors import InputError


def simulate(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A new folder, or an earlier simulation's.")
    ],
    layout: Annotated[str, typer.Option(help="continuous or triggered.")] = "continuous",
    seed: Annotated[int, typer.Option(help="The same seed gives the same mine.")] = 0,
    sensors: Annotated[int, typer.Option(help="How many sensors.")] = 12,
    hours: Annotated[float, typer.Option(help="Hours recorded each day, up to 24.")] = 0.5,
    days: Annotated[int, typer.Option(help="How many days.")] = 1,
    start: Annotated[str, typer.Option(help="The first day, as YYYY-MM-DD.")] = "2024-03-01",
    rate: Annotated[
        list[int] | None,
        typer.Option(help="Sample rate, 200 to 6000 Hz. Repeat to mix rates.", show_default="1000"),
    ] = None,
    events_per_hour: Annotated[float, typer.Option(help="Mean rate of events.")] = 120.0,
    faults: Annotated[
        int | None,
        typer.Option(help="How many sensors get a fault.", show_default="a quarter of them"),
    ] = None,
    geometry: Annotated[str, typer.Option(help="volume, tabular or elongated.")] = "volume",
    mains: Annotated[int, typer.Option(help="Mains frequency, 50 or 60 Hz.")] = 50,
    working: Annotated[
        bool,
        typer.Option(
            "--working",
            help="A working mine: mixed instruments, a void, blasts, ore passes and drilling, "
            "and faults from harmless to severe.",
        ),
    ] = False,
    installation_faults: Annotated[
        int, typer.Option(help="How many more sensors of a working mine are badly installed.")
    ] = 0,
) -> None:
    """Write a simulated mine's waveforms, with planted faults and the truth beside them."""
    from seisvitals.simulation import writing
    from seisvitals.simulation._working.installation import with_installation_faults
    from seisvitals.simulation.faults import draw_faults
    from seisvitals.simulation.mine import Mine
    from seisvitals.simulation.seeds import stream

    if not 1 / 3600 <= hours <= 24:
        raise InputError(f"--hours is {hours:g}: give a second to 24 hours, and --days for more.")
    try:
        first_day = date.fromisoformat(start)
    except ValueError:
        raise InputError(f"--start is {start!r}: give a day such as 2024-03-01.") from None
    choices: dict[str, Any] = {"layout": layout, "geometry": geometry}  # Mine checks these
    mine = Mine(
        seed=seed,
        sensors=sensors,
        duration_s=hours * 3600,
        days=days,
        start=first_day,
        rates_hz=tuple(rate or [1000]),
        events_per_h=events_per_hour,
        mains_hz=mains,
        working=working,
        **choices,
    )
    count = sensors // 4 if faults is None else faults
    mine = replace(mine, faults=draw_faults(mine, count, stream(seed, "faults")))
    if installation_faults:
        mine = with_installation_faults(mine, installation_faults, stream(seed, "installation"))
    writing.simulate(mine, folder)

    sizes = [path.stat().st_size for path in (folder / "waveforms").rglob("*") if path.is_file()]
    typer.echo(
        f"Wrote a simulated {layout} archive to {folder}: {sensors} sensors, "
        f"{days} × {hours:g} h, {len(sizes)} waveform files, {sum(sizes) / 1e6:.1f} MB."
    )
    typer.echo(f"Planted faults ({folder / 'truth.csv'}):{'' if mine.faults else ' none'}")
    costs = _costs_in_words(folder) if working else {}
    for fault in sorted(mine.faults, key=lambda fault: fault.sensor):
        axes = f", axis {' '.join(fault.axes)}" if fault.axes else ""
        typer.echo(
            f"  {fault.sensor}  {fault.cause} ({fault.variant}{axes}){costs.get(fault.sensor, '')}"
        )
    archive, table = (shlex.quote(str(folder / name)) for name in ("waveforms", "sensors.csv"))
    typer.echo(f"Next:\n  seisvitals run {archive} --sensors {table}")


def _costs_in_words(folder: Path) -> dict[str, str]:
    rows = csv.DictReader((folder / "costs.csv").read_text(encoding="utf-8").splitlines())
    return {
        row["sensor"]: f": {row['grade']}" + (row["cost"] and f", cost {float(row['cost']):.0%}")
        for row in rows
    }
