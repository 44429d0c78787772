"""`seisvitals study`: numerical studies of the methods."""

from pathlib import Path
from typing import Annotated

import typer

from seisvitals.cli.study_folder import study_folder
from seisvitals.cli.study_segmentation import segmentation
from seisvitals.cli.study_tuning import tuning

app = typer.Typer(no_args_is_help=True)
app.command()(segmentation)
app.command()(tuning)


@app.callback()
def study() -> None:
    """Measure how well the methods work on simulated data."""


@app.command()
def weibull(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Results folder.")] = Path("results"),
    trials: Annotated[int, typer.Option(min=2, help="Samples to fit at each size.")] = 1000,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the random samples.")] = 0,
) -> None:
    """Compare the Weibull fit's error with the Cramér-Rao bound, for 5 to 100 intervals."""
    from rich.console import Console
    from rich.progress import track

    from seisvitals.simulation.studies.weibull_error import (
        SAMPLE_SIZES,
        draw_errors,
        measure_errors,
    )

    console = Console(stderr=True)
    with study_folder(out) as folder:
        table_path, figure_path = folder / "weibull_error.csv", folder / "weibull_error.png"
        sizes = track(
            SAMPLE_SIZES,
            "Fitting",
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        errors = measure_errors(sizes, trials=trials, seed=seed)
        errors.to_csv(table_path, index=False, float_format="%.6g")
        draw_errors(errors).savefig(figure_path, dpi=120)

    by_parameter = errors.sort_values(["parameter", "n"], ascending=[False, True])
    typer.echo(by_parameter.to_string(index=False, float_format="{:.3g}".format))
    typer.echo(f"\nTable:  {table_path}\nFigure: {figure_path}")
