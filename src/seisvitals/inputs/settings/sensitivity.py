"""The settings of the sensitivity map."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from seisvitals.inputs.settings._areas import NamedArea
from seisvitals.inputs.settings.ranges import Coordinate, Ranges
from seisvitals.inputs.settings.section import Auto, Positive, Section, setting
from seisvitals.inputs.tables.options import LengthUnit

Magnitude = Annotated[float, Field(ge=-10, le=10)]
Date = Annotated[dt.date, Field(ge=dt.date(1700, 1, 1), le=dt.date(2200, 1, 1))]


class Sensitivity(Section):
    rank: int = setting(5, "How many sensors the system needs for an event: 5 gives D5.", ge=1)
    model: Literal["auto", "sensors", "d5", "constant"] = setting(
        "auto", "The map's model. `auto` is the one that best predicts events left out of its fit."
    )
    floor: Magnitude | Auto = setting(
        "auto", "The smallest magnitude that the sensors' band allows. `auto` is the catalogue's."
    )
    method: Literal["max_curvature", "goodness_of_fit", "b_stability"] = setting(
        "max_curvature", "How m_min is read from a frequency-magnitude distribution."
    )
    correction: Annotated[float, Field(ge=-1, le=2)] | Auto = setting(
        "auto", "Added to maximum curvature. `auto` measures how gradually detection fades."
    )
    bin_width: Annotated[float, Field(ge=0.02, le=1)] | Auto = setting(
        "auto", "The width of a magnitude bin, rounded to the catalogue's steps. `auto` is 0.1."
    )
    window_events: Annotated[int, Field(ge=50)] | Auto = setting(
        "auto", "The fewest events in a window of D5. `auto` is 100 to 500, or 2% of all if more."
    )
    cell_m: float = setting(50.0, "The side of a cell of the direct estimate.", ge=1)
    cell_events: int = setting(50, "The fewest events in a cell.", ge=20)
    resamples: int = setting(200, "Bootstrap resamples. Cells take at most 80.", ge=20, le=2000)
    domains: dict[str, Ranges] = setting(
        {}, "Boxes that get a relation of their own: `{east: {x: [500, null]}}`."
    )
    start: Date | None = setting(None, "Use events from this day (UTC).")
    end: Date | None = setting(None, "Use events up to and including this day (UTC).")
    volume: Ranges | None = setting(None, "Use events in this box: `{z: [-900, 100]}`.")
    drop_blasts: bool = setting(True, "Leave out events that the catalogue marks as blasts.")
    drop_rejected: bool = setting(True, "Leave out events that it marks as rejected or as noise.")
    drop_wild: bool = setting(True, "Leave out locations far from the network and other events.")
    max_location_error: Positive | Auto | None = setting(
        "auto",
        "The largest location error or residual, in its column's unit. `auto` is 10 medians.",
    )
    min_sensors_used: int | None = setting(None, "Leave out events located by fewer sensors.", ge=1)
    keep: dict[str, list[str]] = setting(
        {}, "Use only events with these values in a column: `{Imported Tag: [Manual]}`."
    )
    drop: dict[str, list[str]] = setting({}, "Leave out events with these values in a column.")
    check_frame: bool = setting(True, "Refuse a catalogue that lies far from the sensors.")
    on_day: Date | None = setting(
        None, "Map the network of this day. That of the last event if unset."
    )
    without: list[str] = setting([], "What if these sensors were lost.")
    add: list[tuple[Coordinate, Coordinate, Coordinate]] = setting(
        [], "What if sensors were added at these x, y, z in metres."
    )
    without_faulty: Date | Literal["latest"] | None = setting(
        None, "What if the sensors that were faulty on this day, or the `latest`, were lost."
    )
    target_magnitude: Magnitude | Auto = setting(
        "auto", "The magnitude for which volumes are given. `auto` is recent events' median m_min."
    )
    grid: Ranges | None = setting(None, "The map's box. Around the sensors and events if unset.")
    spacing_m: Annotated[float, Field(ge=0.1, le=1e6)] | Auto = setting(
        "auto", "The map's spacing. `auto` gives at most 300,000 points."
    )
    slice_at: tuple[Coordinate, Coordinate, Coordinate] | None = setting(
        None, "The x, y, z that the plan and sections pass through. The busiest place if unset."
    )
    outlines: Path | None = setting(None, "A DXF drawing of the workings, to draw on the maps.")
    drawing_unit: LengthUnit = setting("m", "The unit of the DXF drawings.")
    areas: dict[str, NamedArea] = setting(
        {},
        "Named areas, each with a `target_magnitude`, and a box, a `polygon` or a `file`:"
        " `{stope: {target_magnitude: -1.5, x: [0, 300], y: [0, 200], z: [-500, -400]}}`.",
    )
    ground: Annotated[Coordinate | Auto | Path, Field(union_mode="left_to_right")] = setting(
        "auto",
        "Where the air begins: a z in metres, or a table or DXF drawing of the surface. `auto` is"
        " level with the highest sensor, or with the top of most of the events.",
    )

    @field_validator("keep", "drop", mode="before")
    @classmethod
    def _values_as_lists(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        return {
            column: [str(value) for value in (values if isinstance(values, list) else [values])]
            for column, values in columns.items()
        }

    @model_validator(mode="after")
    def _days_are_ordered(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError("start must not be after end")
        return self
