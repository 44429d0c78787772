"""`seisvitals study tuning`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seisvitals._core.errors import InputError
from seisvitals.cli.study_folder import study_folder

if TYPE_CHECKING:
    import pandas as pd

_RECORDED_STARTS = (3, 12)


def tuning(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Results folder.")] = Path("results"),
    seed: Annotated[int, typer.Option(min=0, help="Seed of the simulated network.")] = 0,
    hours: Annotated[float, typer.Option(min=0.5, max=48, help="Time to simulate.")] = 12,
    steady: Annotated[bool, typer.Option("--steady", help="Simulate steady noise only.")] = False,
    archive: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Tune a real recording, from the levels 3 and 12."),
    ] = None,
    sensors: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The sensor table of --archive.")
    ] = None,
) -> None:
    """Compare static and self-tuning triggers, from many starting levels."""
    if (archive is None) != (sensors is None):
        raise InputError("Give --archive and --sensors together, or neither to simulate a network.")
    if archive and out.resolve().is_relative_to(archive.resolve()):
        raise InputError(f"{out}: this lies inside the archive. Choose another folder with --out.")
    with study_folder(out) as folder:
        if archive and sensors:
            stem = folder / "tuning_convergence"
            table, summary = _recorded(stem, archive, sensors)
        else:
            stem = folder / "tuning"
            table, summary = _simulated(stem, seed, hours, steady)
        table.to_csv(stem.with_suffix(".csv"), index=False, float_format="%.6g")
    typer.echo(table.to_string(index=False, float_format="{:.1f}".format, na_rep=""))
    typer.echo(f"\n{summary}\n\nTable:  {stem}.csv\nFigure: {stem}.png")


def _simulated(stem: Path, seed: int, hours: float, steady: bool) -> tuple["pd.DataFrame", str]:
    from seisvitals.simulation.studies.changing_noise import BUSY_SHARE, simulate_network
    from seisvitals.simulation.studies.self_tuning import compare, draw_comparison

    network = simulate_network(seed, hours, busy_share=0 if steady else BUSY_SHARE)
    table, courses = compare(network)
    draw_comparison(table, courses, network).savefig(stem.with_suffix(".png"), dpi=120)
    worst = table["fewer_errors_pct"][table["trigger"] == "tuned"].min()
    return table, (
        f"From the worst start, tuned triggers make {abs(worst):.0f}%"
        f" {'fewer' if worst >= 0 else 'more'} errors than the best static level."
    )


def _recorded(stem: Path, archive: Path, sensors: Path) -> tuple["pd.DataFrame", str]:
    import pandas as pd

    from seisvitals.simulation.studies.self_tuning import draw_convergence

    runs = {start: _run(stem.parent, archive, sensors, start) for start in _RECORDED_STARTS}
    figure = draw_convergence({start: levels for start, (_, levels) in runs.items()})
    figure.savefig(stem.with_suffix(".png"), dpi=120)
    table = pd.DataFrame({"sensor": runs[_RECORDED_STARTS[0]][0]["sensor"]})
    for column, name in (("final_level", "final"), ("level", "advised")):
        both = pd.DataFrame({f"{name}_from_{at}": run[0][column] for at, run in runs.items()})
        table = table.join(both)
        table[f"{name}_apart_pct"] = 100 * (both.max(axis=1) / both.min(axis=1) - 1)
    return table, (
        f"For the median sensor the runs end {table['final_apart_pct'].median():.0f}% apart,"
        f" and advise levels {table['advised_apart_pct'].median():.0f}% apart."
    )


def _run(
    folder: Path, archive: Path, sensors: Path, start: float
) -> tuple["pd.DataFrame", "pd.DataFrame"]:
    """The advice and the levels of the archive's first day, from a run of its own."""
    from tempfile import TemporaryDirectory

    from seisvitals.inputs.settings.loading import load_settings
    from seisvitals.pipeline.planning.plan import plan_run
    from seisvitals.pipeline.stages.direct import run_stages
    from seisvitals.results.stores.paths import DayPaths
    from seisvitals.results.stores.tables import read_table
    from seisvitals.results.stores.trigger_levels import read_levels

    with TemporaryDirectory(dir=folder) as scratch:
        inputs = {"archive": archive, "sensors": sensors, "out": Path(scratch)}
        settings = load_settings(None, [f"trigger.level={start}"], **inputs)
        days = [day.day for day in plan_run(settings).days if day.shards]
        if not days:
            raise InputError(f"{archive}: no day holds data of the sensors in {sensors}.")
        run_stages(paths := DayPaths(settings.out, days[0]), ["scan", "activations"])
        if (levels := read_levels(paths)) is None:
            raise InputError(
                f"{archive}: triggered records cannot be replayed at other levels."
                " Give a continuous archive."
            )
        return read_table(paths / "trigger_levels.csv"), levels
