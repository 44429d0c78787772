"""The settings of a placement study."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from seisvitals.inputs.settings.ranges import ClosedRanges, Ranges
from seisvitals.inputs.settings.section import Auto, Positive, Section, setting
from seisvitals.inputs.tables.options import LengthUnit, TableOptions


def _as_list(value: Any) -> Any:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


_Names = Annotated[list[str], BeforeValidator(_as_list)]
_Day = dt.date | Literal["latest"] | None
_Sized = Annotated[float, Field(ge=1e-6, le=1e8)]


class Placement(Section):
    count: int | None = setting(None, "How many sensors to add.", ge=1, le=100)
    algorithm: Literal["minmax", "maxsrc", "doptimal"] = setting(
        "minmax",
        "`minmax` makes the worst error smallest. `maxsrc` goes nearest to the worst source."
        " `doptimal` makes the mean error ellipsoid smallest.",
    )
    directions: str = setting(
        "both",
        "The directions in which the error counts: x, y or z; `both` or `all` for the worst of two"
        " or three; `average` or `average3` for their mean; or a list such as `x,z`,"
        " `1,1,0;-1,1,0` or `x:1,z:2`.",
    )
    sources: Path | None = setting(
        None, "A table of x, y, z where events are expected, optionally with a `weight`."
    )
    source_box: ClosedRanges | None = setting(
        None, "Or a box to fill: `{x: [0, 300], y: [0, 200], z: [-500, -400]}`."
    )
    source_polygon: Path | None = setting(
        None, "Or polygons to fill: a table of corners, or a DXF drawing's closed outlines."
    )
    source_layers: _Names = setting([], "The layers to read from that drawing. All if empty.")
    source_thickness_m: float = setting(0.0, "The thickness of the polygons.", ge=0, le=1e5)
    source_spacing_m: Positive | Auto = setting(
        "auto", "The step between sources. `auto` gives up to 400 sources."
    )
    catalogue_days: Positive = setting(
        90.0, "If no sources are given, the catalogue's events of this many last days are used."
    )
    catalogue_share: float = setting(
        0.8, "The share of those events to use, from the densest places.", gt=0, le=1
    )
    catalogue_box: Ranges | None = setting(None, "Use only the events in this box.")
    prefer_reviewed: bool = setting(True, "Leave out automatic locations, if 200 others remain.")
    candidates: Path | None = setting(
        None, "A table of x, y, z where a sensor could go, or a DXF drawing of the workings."
    )
    candidate_layers: _Names = setting([], "The layers to read from that drawing. All if empty.")
    candidate_spacing_m: Positive | Auto = setting(
        "auto", "The step along the workings. `auto` gives up to 1,000 candidates."
    )
    apart_m: Annotated[float, Field(ge=0, le=1e8)] | Auto = setting(
        "auto",
        "The least distance from a new sensor to any other. `auto` is 0 for a table of candidates,"
        " and up to a twentieth of the extent of a drawing.",
    )
    exclude: Path | None = setting(
        None, "Zones where no sensor may go: a table of corners, or a drawing's closed outlines."
    )
    exclude_layers: _Names = setting([], "The layers to read from that drawing. All if empty.")
    exclude_boxes: list[Ranges] = setting([], "More such zones, as boxes: `[{x: [0, 300]}]`.")
    exclude_margin_m: float = setting(0.0, "How far to keep from the zones.", ge=0)
    exclude_height_m: Positive | None = setting(
        None, "How far a polygon's zone reaches above and below it. Without limit if unset."
    )
    outlines: Path | None = setting(
        None, "A DXF drawing for the maps. That of the candidates if unset."
    )
    drawing_unit: LengthUnit = setting("m", "The unit of the DXF drawings.")
    point_table: TableOptions = setting(
        TableOptions(), "How the tables of points are read, with the keys of `sensor_table`."
    )
    on_day: dt.date | None = setting(
        None, "Start from this day's sensors. If unset: the day used, the last event's, or today."
    )
    without: _Names = setting([], "Sensors to leave out.")
    without_faulty: _Day = setting(
        None, "Leave out the sensors that were faulty on this day, or the `latest`."
    )
    from_day: _Day = setting(None, "Measure the signal and the noise on this day, or the `latest`.")
    velocity: _Sized | Auto = setting(
        "auto", "A P velocity for placement alone, in m/s. `auto` is that of `location`, or 2,581."
    )
    duration: _Sized | Auto = setting(
        "auto", "An event's length in s. `auto` is measured on `from_day`, or 0.8."
    )
    snr_db: Annotated[float, Field(ge=-200, le=200)] | Auto = setting(
        "auto", "An event's energy over the noise's in that time. `auto` is measured, or -11.5."
    )
    bandwidth: _Sized | Auto = setting(
        "auto", "The band of white noise, in Hz. `auto` uses the measured spectra, or 138.26."
    )
    signal_frequency: _Sized | Auto = setting(
        "auto", "An event's RMS frequency in Hz. `auto` uses the measured spectra, or 85.26."
    )
    snr_reference: Literal["fixed", "per_source"] | _Sized = setting(
        "fixed",
        "The distance at which `snr_db` holds. With `fixed`, or a number of metres, all events have"
        " the same energy. `per_source` is the thesis's mean distance to old and new sensors.",
    )
    pick_sd_s: _Sized | Auto = setting(
        "auto", "A pick error for placement alone, in s. `auto` is `repairs.pick_sd_s`."
    )
    time_share: Annotated[float, Field(ge=0, le=1)] | Auto = setting(
        "auto", "A velocity error for placement alone. `auto` is `repairs.velocity_error`."
    )
    exact_up_to: int = setting(3, "Up to this `count`, every set of candidates is tried.", ge=0)
    most_sets: int = setting(
        3_000_000_000, "With more sets than this, a heuristic search is used instead.", ge=1
    )
    restarts: Annotated[int, Field(ge=0)] | Auto = setting(
        "auto", "How often that search starts again. `auto` is 100, and fewer for over 14 sensors."
    )
    seed: int = setting(0, "The seed of that search.", ge=0)

    @field_validator("directions", mode="before")
    @classmethod
    def _are_directions(cls, value: Any) -> Any:
        if value == "both":  # so that reading stored settings does not import NumPy
            return value
        from seisvitals._core.directions import parse_directions

        text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
        parse_directions(text)
        return text

    @model_validator(mode="after")
    def _has_one_region(self) -> Self:
        given = [key for key in ("sources", "source_box", "source_polygon") if getattr(self, key)]
        if len(given) > 1:
            raise ValueError(f"give the sources in one way, not as {' and '.join(given)}")
        return self


def what_is_missing(given: Placement, *, has_catalogue: bool) -> str | None:
    """The first thing that a study still needs, and how to give it."""
    if not given.count:
        return "`placement.count` is not set. Say how many sensors to add with --count K."
    if not given.candidates:
        return (
            "There are no candidates. Give the sites where a sensor could go with --candidates"
            " FILE: a table of x,y,z, or a DXF drawing of the workings."
        )
    if not (given.sources or given.source_box or given.source_polygon or has_catalogue):
        return (
            "There are no sources. Say where events are expected with --sources FILE, --box,"
            " --polygon FILE or --catalogue PATH."
        )
    return None
