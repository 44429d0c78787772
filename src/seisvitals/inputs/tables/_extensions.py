"""Mine coordinates in the extension elements of StationXML and QuakeML, such as `uquake:x`."""

import json
import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from seisvitals.inputs.tables.columns import standing
from seisvitals.inputs.tables.headers import METRES_PER_UNIT, WEAK_RANK, meaning_of, unit_in

Position = tuple[float, float, float]


class Field(NamedTuple):
    """An element or attribute. The name of a nested one follows the names of its parents."""

    name: str
    text: str
    unit: str = ""


def mine_position(fields: Iterable[Field], usual_unit: str | None = None) -> Position | None:
    """x, y and z in metres, with z up and NaN if only z is missing."""
    metres: dict[str, float] = {}
    axes = "ENU"
    for field in sorted(fields, key=lambda field: standing(field.name)):
        meaning = meaning_of(field.name)
        if field.text.strip().startswith("{"):
            if position := _from_json(field.text, usual_unit):
                return position
        elif "system" in field.name.lower():
            axes = field.text
        elif meaning and meaning.rank < WEAK_RANK:
            unit = unit_in(field.unit) or unit_in(field.name) or usual_unit or "m"
            with suppress(ValueError, KeyError):
                metres.setdefault(meaning.role, float(field.text) * METRES_PER_UNIT[unit])
    x, y = metres.get("x", math.nan), metres.get("y", math.nan)
    if not math.isfinite(x + y):
        return None
    if "z" not in metres:
        return *_east_north_up(x, y, 0, axes)[:2], -metres.get("depth", math.nan)
    return _east_north_up(x, y, metres["z"], axes)


def _from_json(text: str, usual_unit: str | None) -> Position | None:
    """Newer versions of uquake write one element that holds JSON."""
    try:
        values = json.loads(text)
    except ValueError:
        return None
    names = ("x", "y", "z", "coordinate_system")
    return mine_position([Field(n, str(values[n])) for n in names if n in values], usual_unit)


def _east_north_up(x: float, y: float, z: float, axes: str) -> Position:
    axes = axes.strip().upper()
    east, north = (y, x) if axes in ("NED", "NEU") else (x, y)
    return east, north, -z if axes in ("NED", "END") else z
