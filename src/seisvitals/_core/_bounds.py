"""The sizes past which a number or a date is a mistake, whichever setting it is given for."""

import datetime as dt

FIRST_DATE, LAST_DATE = dt.date(1900, 1, 1), dt.date(2199, 12, 31)
DATE_RANGE = f"a date from {FIRST_DATE.year} to {LAST_DATE.year}"

# The least and the greatest size, apart from 0, by the end of the name. All are far from real use.
_BY_UNIT = {
    "_m_s": (1.0, 1e6),
    "_s": (1e-9, 1e6),
    "_h": (1e-6, 1e6),
    "_days": (1e-6, 1e5),
    "_hz": (1e-6, 1e6),
    "_db": (0.0, 1e3),
    "_m": (1e-6, 1e9),
    "_factor": (1e-3, 1e4),
    "restarts": (0.0, 1e6),
    "seed": (0.0, 2.0**128),
}
_ANY = (1e-15, 1e15)


def check_size(name: str, value: object) -> None:
    if isinstance(value, dt.date) and not FIRST_DATE <= value <= LAST_DATE:
        raise ValueError(f"give {DATE_RANGE}")
    if isinstance(value, int | float) and value:
        least, most = next((ends for unit, ends in _BY_UNIT.items() if name.endswith(unit)), _ANY)
        if abs(value) > most:
            raise ValueError(f"that is far too large. The limit is {most:g}")
        if abs(value) < least:
            raise ValueError(f"that is far too small. The limit is {least:g}")
