"""The station lines of SEISAN's STATION0.HYP, as a table."""

import re

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import shorten
from seisvitals.inputs.tables.table import Source, Table

# A minus sign in the first column is the elevation's. Blank hemispheres are north and east.
_STATION = re.compile(
    r"([ -])(.{5})([ \d]\d)([ \d.]{5})([NS ])([ \d]{2}\d)([ \d.]{5})([EW ])([ \d-]{0,4})"
)
_HEADERS = ["station", "latitude", "longitude", "elevation (m)"]


def read_seisan_stations(source: Source, data: bytes) -> Table | None:
    """None for any other kind of file. Of two lines with one name the first holds, as in SEISAN."""
    if not (source.path.suffix.lower() == ".hyp" or data.lstrip().startswith(b"RESET TEST")):
        return None
    rows: dict[int, tuple[str, float, float, float]] = {}
    for number, line in enumerate(data.decode("latin_1").splitlines(), 1):
        if rows and not line.strip():
            break  # the velocity model follows
        if line.strip() and not line.startswith("RESET"):
            try:
                rows[number] = _station(line.ljust(27))
            except ValueError:
                raise InputError(
                    f"{source.path}, line {number}: '{shorten(line)}' is not a station line in "
                    "SEISAN's columns. Correct it, or give a table with a header."
                ) from None
    cells = pd.DataFrame(list(rows.values()), list(rows), _HEADERS).drop_duplicates("station")
    return Table(source, cells, notes=["Read as SEISAN's station list."])


def _station(line: str) -> tuple[str, float, float, float]:
    if not (match := _STATION.match(line)):
        raise ValueError(line)
    sign, name, *angles, elevation = match.groups()
    metres = float(elevation.strip() or 0) * (-1 if sign == "-" else 1)
    return name.strip(), _degrees(*angles[:3]), _degrees(*angles[3:]), metres


def _degrees(whole: str, minutes: str, hemisphere: str) -> float:
    # Minutes that are written without a point have three decimals.
    scale = 1 if "." in minutes else 1000
    degrees = int(whole) + float(minutes.strip() or 0) / scale / 60
    return -degrees if hemisphere in "SW" else degrees
