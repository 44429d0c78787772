"""The settings of the repair priority."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from seisvitals.inputs.settings.ranges import ClosedRanges
from seisvitals.inputs.settings.section import Auto, Positive, Section, setting


class Repairs(Section):
    volume: Literal["auto", "region", "catalogue", "events"] = setting(
        "auto",
        "Where coverage counts. `auto` takes the region, or else the catalogue's recent events,"
        " or else the day's events.",
    )
    region: ClosedRanges | Path | None = setting(
        None,
        "The volume that matters: a file of x, y, z points, or a box:"
        " `{x: [0, 300], y: [0, 200], z: [-500, -400]}`.",
    )
    velocity_m_s: Positive | Auto = setting(
        "auto", "A P velocity for repairs alone. `auto` is that of `location`, or 5,500."
    )
    pick_sd_s: Positive = setting(0.001, "A pick's standard error, for all location errors.")
    velocity_error: float = setting(
        0.02, "This share of the travel time is added to each pick's error.", ge=0, lt=1
    )
    blind_ratio: float = setting(
        1.25, "A place is weakened where faults multiply D5 or the location error by this.", gt=1
    )

    @field_validator("region", mode="before")
    @classmethod
    def _is_box_or_file(cls, value: Any) -> ClosedRanges | Path | None:
        if value is None:
            return None
        return Path(value) if isinstance(value, str | Path) else ClosedRanges.model_validate(value)

    @model_validator(mode="after")
    def _region_is_named(self) -> Self:
        if self.volume == "region" and self.region is None:
            raise ValueError("volume is `region`, so name one in repairs.region")
        return self
