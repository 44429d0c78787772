"""`seisvitals study segmentation`."""

from pathlib import Path
from typing import Annotated

import typer

from seisvitals.cli.study_folder import study_folder


def segmentation(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Results folder.")] = Path("results"),
    trials: Annotated[int, typer.Option(min=1, help="Records for each case.")] = 500,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the random records.")] = 0,
) -> None:
    """Draw the paper's two simulations, and score each method beside ObsPy's STA/LTA."""
    import pandas as pd
    from rich.console import Console
    from rich.progress import track

    from seisvitals.results.stores.atomic import replacing, write_text
    from seisvitals.simulation.studies.segmentation_figures import draw_scores, draw_simulations
    from seisvitals.simulation.studies.segmentation_scores import CASES, measure_case

    console = Console(stderr=True)
    with study_folder(out) as folder:
        table, paper = folder / "segmentation.csv", folder / "segmentation_paper.png"
        with replacing(paper) as partial:
            draw_simulations(seed).savefig(partial, format="png", dpi=110)
        cases = track(
            CASES, "Trials", console=console, transient=True, disable=not console.is_terminal
        )
        scores = pd.concat(
            [measure_case(case, trials=trials, seed=seed) for case in cases], ignore_index=True
        )
        write_text(table, scores.to_csv(index=False, float_format="%.4g"))
        with replacing(table.with_suffix(".png")) as partial:
            draw_scores(scores).savefig(partial, format="png", dpi=110)
    typer.echo(scores.drop(columns="settings").to_string(index=False, float_format="{:.3g}".format))
    typer.echo(f"\nTable:   {table}\nFigures: {table.with_suffix('.png')}\n         {paper}")
