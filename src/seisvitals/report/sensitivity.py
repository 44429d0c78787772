"""The sensitivity report."""

from collections.abc import Mapping, Sequence

import pandas as pd
from numpy.typing import ArrayLike

from seisvitals.coverage._areas import Area
from seisvitals.coverage.sensitivity.held_out import CLEAR_GAIN
from seisvitals.coverage.sensitivity.study import SensitivityStudy
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report import _sensitivity_cautions as cautions
from seisvitals.report import sensitivity_plots as plots
from seisvitals.report import sensitivity_words as words
from seisvitals.report.page import render
from seisvitals.report.sensitivity_maps import SensitivityMaps


def sensitivity_report(
    study: SensitivityStudy,
    inputs: Mapping[str, list[str]],
    doubts: Sequence[str] = (),
    outlines: Sequence[Outline] = (),
    slice_at_m: ArrayLike | None = None,
    areas: Sequence[Area] = (),
    verdicts: pd.DataFrame | None = None,
    has_days: bool = False,
) -> str:
    """`inputs` says how each file was read, and `doubts` what the reader should check.

    `verdicts` is the table of the named `areas`. With `has_days`, it links to the history.
    """
    fit = study.estimates.gridless
    return render(
        "sensitivity.html",
        study=study,
        has_days=has_days,
        fit=fit,
        d=f"D{fit.relation.rank}",
        words=words,
        cautions=cautions,
        inputs=inputs,
        magnitude_notes=[
            note
            for notes in inputs.values()
            for note in notes
            if note.startswith("magnitude =") and "--set" in note  # there was a choice of columns
        ],
        doubts=doubts,
        clear_gain=CLEAR_GAIN,
        maps=SensitivityMaps(study, outlines, slice_at_m, areas),
        area_rows=[] if verdicts is None else verdicts.to_dict("records"),
        against_time=plots.against_time(study),
        against_distance=plots.against_distance(study),
        distributions=plots.distributions(study),
    )
