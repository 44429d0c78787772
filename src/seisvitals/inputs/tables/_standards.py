"""Tables whose format fixes what their headers leave unsaid, or that have no header at all."""

import re
from dataclasses import replace

from seisvitals.inputs.tables.headers import words
from seisvitals.inputs.tables.table import Table

_FDSN_STATIONS = {"network", "station", "latitude", "longitude", "elevation", "starttime"}
_FDSN_CODES = {"sensor": "station", "network": "network", "location": "location"}
_FDSN_CODES |= {"channel": "channel"}
# Headers that tell a catalogue's format, and its column of depths in km.
_DEPTHS_IN_KM = (
    ({"id", "time", "lat", "lon", "dep", "magtype", "mag"}, "dep"),  # ObsPy's CSV
    ({"time", "latitude", "longitude", "depth", "magtype", "dmin", "updated"}, "depth"),  # ComCat
    ({"lat", "lon", "depth", "ex", "ey", "ez", "cid"}, "depth"),  # hypoDD
)
_HYPODD = "ID LAT LON DEPTH(km) X Y Z EX EY EZ YR MO DY HR MI SC MAG {} CID"
_GROWCLUST = (
    "yr mon day hr min sec evid lat lon depth(km) mag qID cID nbranch qnpair qndiffP qndiffS rmsP "
    "rmsS eh ez et latC lonC depC"
)
_DATE = r"(?:19|20)?\d\d \d\d? \d\d? \d\d? \d\d? -?\d+\.\d+"
_HYPODD_ROW = rf"\d+(?: -?\d+\.\d+){{3}}(?: \S+){{6}} {_DATE} .*"
_WITHOUT_HEADER = (
    (_HYPODD_ROW, _HYPODD.format("NCCP NCCS NCTP NCTS RCC RCT")),
    (_HYPODD_ROW, _HYPODD.format("")),
    (rf"{_DATE} \d+(?: -?\d+\.\d+){{4}} .*", _GROWCLUST),
)


def is_fdsn_text(table: Table) -> bool:
    return _plain_headers(table).keys() >= _FDSN_STATIONS


def with_fdsn_rules(table: Table) -> Table:
    """FDSN's station text is in metres, and its codes are codes whatever they look like."""
    headers = _plain_headers(table)
    columns = {role: headers[name] for role, name in _FDSN_CODES.items() if name in headers}
    if "sensor" in table.options.columns:
        columns["station"] = headers["station"]
    options = table.options.model_copy(update={"columns": columns | table.options.columns})
    # Tables made by hand borrow these headers, but seldom the bars.
    if table.separator == "|" or "samplerate" in headers:
        _give_unit(table, headers["elevation"], "m")
    return replace(table, source=replace(table.source, options=options))


def give_depth_its_unit(table: Table) -> None:
    headers = _plain_headers(table)
    for telling, depth in _DEPTHS_IN_KM:
        if telling <= headers.keys():
            _give_unit(table, headers[depth], "km")


def implied_headers(data: bytes) -> list[str] | None:
    """The columns of hypoDD's and GrowClust's catalogues, which are written without names."""
    lines = data[:4096].decode("utf-8-sig", errors="replace").splitlines()
    if re.search("[A-Za-z]{2}", "".join(lines[:1])):
        return None
    for cells in map(str.split, lines[:3]):
        for pattern, header in _WITHOUT_HEADER:
            if len(cells) == len(header.split()) and re.fullmatch(pattern, " ".join(cells)):
                return header.split()
    return None


def _plain_headers(table: Table) -> dict[str, str]:
    return {"".join(words(header)): header for header in table.cells.columns}


def _give_unit(table: Table, header: str, unit: str) -> None:
    if not (table.options.elevation_unit or table.options.length_unit):
        table.units_row.setdefault(header, unit)
