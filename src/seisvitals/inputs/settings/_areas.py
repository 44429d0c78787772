"""How a named area is written."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from seisvitals.inputs.settings.ranges import Coordinate
from seisvitals.inputs.settings.section import Section

_Range = tuple[Coordinate, Coordinate] | None


class NamedArea(Section):
    """A box, a polygon in plan, or a file's polygons. Lengths are in metres."""

    target_magnitude: Annotated[float, Field(ge=-10, le=10)] | None = None
    x: _Range = None
    y: _Range = None
    z: _Range = None
    polygon: list[tuple[Coordinate, Coordinate]] | None = None
    file: Path | None = None
    layer: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not set(given) <= set(cls.model_fields):
            raise ValueError(f"give each area some of the keys {', '.join(cls.model_fields)}")
        return given

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.target_magnitude is None:
            raise ValueError("give each area a target_magnitude")
        if [bool(self.x or self.y), bool(self.polygon), bool(self.file)].count(True) != 1:
            raise ValueError("give each area one shape: x, y and z; a polygon and z; or a file")
        if not self.file and not (self.z and (self.polygon or (self.x and self.y))):
            raise ValueError("give a box x, y and z, and a polygon z, such as z: [-500, -400]")
        if self.polygon and len(self.polygon) < 3:
            raise ValueError("give a polygon at least three corners, each as [x, y]")
        if self.layer and not self.file:
            raise ValueError("give a layer with the file of its drawing")
        if any(ends[0] > ends[1] for ends in (self.x, self.y, self.z) if ends):
            raise ValueError("give the lower end of a range first")
        return self
