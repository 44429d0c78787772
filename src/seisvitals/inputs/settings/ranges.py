"""How a box is written, in every section."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from seisvitals.inputs.settings.section import Section

if TYPE_CHECKING:
    from seisvitals._core.box import Box

Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]
Range = tuple[Coordinate | None, Coordinate | None]

_EXAMPLE = "such as {x: [0, 300], y: [0, 200], z: [-500, -400]}"


class Ranges(Section):
    """A box in metres. A side that is not given is open."""

    x: Range = (None, None)
    y: Range = (None, None)
    z: Range = (None, None)

    @model_validator(mode="before")
    @classmethod
    def _is_by_axis(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not set(given) <= set("xyz"):
            raise ValueError(f"give a box as a range for each axis, {_EXAMPLE}")
        return given

    @field_validator("x", "y", "z")
    @classmethod
    def _is_ordered(cls, ends: Range) -> Range:
        if ends[0] is not None and ends[1] is not None and ends[0] > ends[1]:
            raise ValueError("give the lower end first")
        return ends

    def box(self) -> "Box":
        import numpy as np  # reading settings must not import it

        from seisvitals._core.box import Box

        lows, highs = zip(self.x, self.y, self.z, strict=True)
        return Box(
            np.array([-np.inf if end is None else end for end in lows]),
            np.array([np.inf if end is None else end for end in highs]),
        )


class ClosedRanges(Ranges):
    """A box that is to be filled with points."""

    @model_validator(mode="after")
    def _is_closed(self) -> Self:
        if None in (*self.x, *self.y, *self.z):
            raise ValueError(f"give both ends of x, y and z, {_EXAMPLE}")
        return self
