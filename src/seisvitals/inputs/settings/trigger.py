"""The settings of the trigger and of its tuning."""

from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.section import Auto, Positive, Section, fixed, setting

USUAL_LEVEL = 5.0
_SCANNED = {"off_level", "sta_s", "lta_s", "low_hz", "high_hz", "choose"}


class Trigger(Section):
    level: float = setting(
        USUAL_LEVEL,
        "The STA/LTA ratio of energies that activates a sensor, and where tuning starts.",
        gt=1,
    )
    self_tuning: bool = setting(
        False, "Let each sensor's tuned level, not `level`, decide the day's activations."
    )
    record_level: Annotated[float, Field(gt=1)] | Auto = setting(
        "auto", "The ratio from which the scan keeps a waveform. `auto` is `level`, and at most 5."
    )
    off_level: float = setting(2.0, "The ratio below which an activation ends.", ge=1)
    sta_s: Annotated[float, Field(gt=0, le=10)] | Auto = setting(
        "auto", "The short window. `auto` is 50 samples, and at least 0.05 s."
    )
    lta_s: Positive | Auto = setting("auto", "The long window. `auto` is 40 short ones.")
    low_hz: Positive | Auto = setting(
        "auto", "The band's lower edge. `auto` is rate / 40, at most 10 Hz."
    )
    high_hz: Positive | Auto = setting("auto", "The band's upper edge. `auto` is 0.4 × rate.")
    choose: Literal["level", "windows", "band", "both"] = setting(
        "level", "What is tuned for each sensor: its level alone, or its windows or band too."
    )
    neighbourhood: Literal["nearest", "distance", "list", "learned"] = setting(
        "nearest", "Which sensors confirm a detection. `learned` is those that trigger with it."
    )
    neighbour_count: int = setting(
        6, "How many neighbours are `nearest` or `learned`.", ge=2, le=50
    )
    neighbour_radius_m: Positive | Auto = setting(
        "auto", "The radius for `distance`. `auto` gives the median sensor `neighbour_count`."
    )
    neighbours: dict[str, list[str]] = setting(
        {}, "For `list`: {S01: [S02, S03, S07]}. A sensor without an entry takes its nearest."
    )
    step_db: float = setting(
        1.0, "The most that one false or missed detection moves a level.", gt=0, le=3
    )

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        for lower, upper in (("low_hz", "high_hz"), ("sta_s", "lta_s")):
            low, high = fixed(getattr(self, lower)), fixed(getattr(self, upper))
            if low and high and low >= high:
                raise ValueError(f"{lower} must be below {upper}")
        if (fixed(self.record_level) or 0) > self.level:
            raise ValueError("record_level must not be above level")
        if self.neighbourhood == "list" and not self.neighbours:
            raise ValueError("neighbourhood is `list`, so give each sensor's list in neighbours")
        if self.neighbours and self.neighbourhood != "list":
            raise ValueError("neighbours are listed, so set neighbourhood to `list`")
        if self.neighbour_radius_m != "auto" and self.neighbourhood != "distance":
            raise ValueError("neighbour_radius_m is given, so set neighbourhood to `distance`")
        return self

    @property
    def scan_level(self) -> float:
        return fixed(self.record_level) or min(self.level, USUAL_LEVEL)

    def check_neighbours(self, sensors: Collection[str]) -> None:
        """`sensors` are all the names in the sensor table."""
        for sensor, others in self.neighbours.items():
            if unknown := [name for name in (sensor, *others) if name not in sensors]:
                raise InputError(
                    f"`trigger.neighbours.{sensor}` names {unknown[0]!r}, which is not in the"
                    " sensor table. Write each sensor's name as the table does."
                )

    def for_scan(self) -> dict[str, Any]:
        """All that decides the scan. The rest can change without reading the archive again."""
        return {"level": self.scan_level} | self.model_dump(mode="json", include=_SCANNED)
