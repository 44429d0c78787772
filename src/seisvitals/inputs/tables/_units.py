"""The unit of a table's coordinates: stated, set, or told by their size."""

import pandas as pd

from seisvitals.inputs.tables.columns import candidates
from seisvitals.inputs.tables.headers import METRES_PER_UNIT, unit_in, words
from seisvitals.inputs.tables.table import Table

# No land is higher than 9 km, and few networks lie wholly within 9 m of sea level.
_KM_ELEVATION_BELOW = 9
# Local events are shallower than 50 km, and no earthquake is deeper than 800 km.
_KM_DEPTH_BELOW, _M_DEPTH_ABOVE = 50, 800
_FEWEST_FOR_STRAYS, _STRAY_SHARE = 5, 0.01


def stated_unit(table: Table, header: str) -> str | None:
    unit = unit_in(table.label(header))
    if unit == "other":
        raise table.error(
            f"the unit of '{table.label(header)}' is not supported. "
            f"Convert it to one of {', '.join(METRES_PER_UNIT)}."
        )
    return unit


def _table_unit(table: Table) -> str | None:
    """The unit that the settings or a column of units give to the whole table."""
    if table.options.length_unit:
        return table.options.length_unit
    for header in candidates(table, "unit"):
        units = {unit_in(cell) for cell in table.text(header).unique() if len(words(cell)) == 1}
        if len(units - {None}) > 1 or "other" in units:
            raise table.error(f"'{header}' holds mixed or unknown units. Convert them to metres.")
        if units - {None}:
            table.used.add(header)
            return (units - {None}).pop()
    if {"feet", "ft", "km", "kilometres", "kilometers"} & set(words(table.title)):
        raise _ask_unit(table, "length_unit", "the text above the header mentions feet or km")
    return None


def _ask_unit(table: Table, setting: str, doubt: str) -> Exception:
    return table.error(
        f"{doubt}. Give the unit in each header, like 'z (m)', or with "
        f"{table.source.setting(setting, 'm')} (or ft, km)."
    )


def unit_of_plan(table: Table, headers: list[str], east: pd.Series, north: pd.Series) -> str:
    """`headers` are those of x, y and z."""
    x, y, z = headers
    unit = stated_unit(table, x) or stated_unit(table, y)
    if unit := unit or _table_unit(table):
        return unit
    pair = f"'{x}' and '{y}'"
    if stated_unit(table, z) not in (None, "m"):
        raise _ask_unit(table, "length_unit", f"'{z}' has a unit but {pair} do not")
    width = max(east.max() - east.min(), north.max() - north.min())
    if 0 < width < 1 and east.abs().max() <= 360 and north.abs().max() <= 360:
        raise table.error(
            f"{pair} span only {width:.2g}, so they may be degrees. If so, rename them longitude "
            f"and latitude; if not, use {table.source.setting('length_unit', 'm')} (or km)."
        )
    if 0 < width < 20:
        table.notes.append(
            f"The points span only {width:.3g} m. If {pair} are in km, use "
            f"{table.source.setting('length_unit', 'km')}."
        )
    return "m"


def unit_of_vertical(table: Table, header: str, plan_unit: str | None) -> str | None:
    if unit := stated_unit(table, header) or table.options.elevation_unit or _table_unit(table):
        return unit
    if plan_unit == "km":
        raise _ask_unit(table, "elevation_unit", f"x and y are in km but '{header}' has no unit")
    return plan_unit


def unit_from_size(table: Table, header: str, values: pd.Series, is_event_depth: bool) -> str:
    """Beside latitude and longitude, both metres and km are customary."""
    largest = values.abs().max()
    if is_event_depth:
        # A few distant or mistyped events must not decide for all the others.
        count = values.count()
        strays = max(1, int(_STRAY_SHARE * count)) if count >= _FEWEST_FOR_STRAYS else 0
        if not values.abs().nlargest(strays + 1).min() >= _KM_DEPTH_BELOW:
            return "km"
        if largest <= _M_DEPTH_ABOVE:
            raise _ask_unit(table, "elevation_unit", f"'{header}' could be in m or km")
        return "m"
    return "km" if largest < _KM_ELEVATION_BELOW and (values.dropna() % 1 != 0).any() else "m"
