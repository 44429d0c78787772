"""The settings of how an activation's start and end are found."""

from typing import Annotated, Literal

from pydantic import Field

from seisvitals.inputs.settings.section import Auto, Section, setting


class Segmentation(Section):
    method: Literal["stalta", "gaussian", "markov"] = setting(
        "stalta", "How an activation's start and end are found. The others take much longer."
    )
    split: bool = setting(True, "Make separate activations of events that follow closely.")
    separation_s: Annotated[float, Field(ge=0.01, le=600)] | Auto = setting(
        "auto",
        "An arrival sooner than this after an onset is that event's S wave. `auto` is 0.225 s, and"
        " more for waves below 20 Hz or rates below 500 Hz.",
    )
    gap_samples: int = setting(
        5, "`gaussian` and `markov` close a gap of fewer samples.", ge=0, le=1_000_000
    )
    shortest_s: float = setting(
        0.01, "`gaussian` and `markov` drop a shorter segment. The paper has 0.4 s.", ge=0
    )
