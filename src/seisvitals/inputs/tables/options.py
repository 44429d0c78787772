"""Settings for what a table does not say about itself."""

import codecs
from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from seisvitals._core._bounds import check_size

LengthUnit = Literal["m", "km", "ft", "us_ft", "cm", "mm"]

COLUMN_NAMES = (
    *("sensor", "x", "y", "z", "depth", "latitude", "longitude"),
    *("start", "start_clock", "end", "end_clock", "kind", "network", "station", "location"),
    *("channel", "time", "clock", "magnitude", "event"),
    *("digitiser", "cable", "level", "place", "date", "action", "cause", "until", "note"),
    *("axis", "azimuth", "dip"),
    *("year", "month", "day", "hour", "minute", "second"),
    *("phase", "type"),
)


class TableOptions(BaseModel):
    """How to read a sensor table or a catalogue. Most files need none of these."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    columns: dict[str, str] = Field(
        default={},
        description="The file's header for each column that is not recognised, such as "
        "`{x: Ost, y: Nord}`, where an empty header means that the file has no such column.",
    )
    length_unit: LengthUnit | None = Field(
        default=None,
        description="Unit of the coordinates whose header names none (metres if unset).",
    )
    elevation_unit: LengthUnit | None = Field(
        default=None,
        description="Unit of an elevation or depth whose header names none, where it differs "
        "from `length_unit`.",
    )
    depth_datum_m: float = Field(
        default=0.0,
        allow_inf_nan=False,
        description="Elevation in metres from which a depth column is measured downwards.",
    )
    day_first: bool | None = Field(
        default=None,
        description="Whether 01/02/2024 is 1 February, needed only if no date in the file tells.",
    )
    time_zone: str | None = Field(
        default=None,
        description="Time zone of dates that carry none, such as `Australia/Perth` (UTC if unset).",
    )
    decimal: Literal[".", ","] | None = Field(
        default=None,
        description="The decimal mark, needed only if no number in the file tells.",
    )
    separator: Literal[",", ";", "|", "tab", "space"] | None = Field(
        default=None,
        description="What separates the columns of a text file (found from the header if unset).",
    )
    encoding: str | None = Field(
        default=None,
        description="Encoding of a text file, such as `cp1250` (detected if unset).",
    )
    sheet: str | None = Field(
        default=None,
        description="Name of the workbook's sheet, needed only if several hold such a table.",
    )
    undated: Literal["auto", "active", "skip"] = Field(
        default="auto",
        description="Whether a sensor with no dates, in a table that dates others, is always "
        "`active` or is left out as never installed (`skip`). `auto` is `active`, but "
        "leaves out the odd one in a table that gives all others a start and an end.",
    )
    elevation_of: Literal["auto", "sensor", "ground"] = Field(
        default="auto",
        description="Whether the elevation beside a sensor's depth is that of the `sensor` itself, "
        "or of the `ground`, so that the depth is subtracted. `auto` tells from the other sensors.",
    )
    placeholder_magnitudes: Literal["auto"] | list[float] = Field(
        default="auto",
        description="Magnitudes that stand for none in a catalogue, such as `[0]`. `auto` finds "
        "any value that far too many events have, and `[]` keeps them all.",
    )

    @field_validator("*")
    @classmethod
    def _is_within_reason(cls, value: object, info: ValidationInfo) -> object:
        check_size(info.field_name or "", value)
        return value

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        for name in columns:
            if name not in COLUMN_NAMES:
                raise ValueError(f"'{name}' is not one of {', '.join(COLUMN_NAMES)}")
        return columns

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        try:
            if zone is not None:
                ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"'{zone}' is not a time zone such as Australia/Perth") from None
        return zone

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            if encoding is not None:
                "".encode(codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(f"'{encoding}' is not an encoding such as utf-8 or cp1252") from None
        return encoding
