"""What a column holds, and in which unit, from the words in its header."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

METRES_PER_UNIT = {"m": 1, "km": 1e3, "ft": 0.3048, "us_ft": 1200 / 3937, "cm": 0.01, "mm": 1e-3}
_UNIT_WORDS = {
    word: unit
    for unit, spellings in {
        "m": "m metre metres meter meters masl mamsl mrl mahd",
        "km": "km kms kilometre kilometres kilometer kilometers",
        "ft": "ft feet foot fasl",
        "us_ft": "usft ftus",
        "cm": "cm centimetres centimeters",
        "mm": "mm millimetres millimeters",
        "other": "mi mile miles yd yds yard yards inch inches rad radians",
    }.items()
    for word in spellings.split()
}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Best first. Any other words may stand beside these, such as a grid's or a datum's name.
_COORDINATES = (
    ("latitude", _set("latitude lat stla evla latitud")),
    ("longitude", _set("longitude lon long lng stlo evlo longitud")),
    ("x", _set("easting eastings east este utme")),
    ("y", _set("northing northings north norte utmn")),
    ("depth", _set("depth dep down evdp")),
    ("z", _set("elevation elev ele rl mrl altitude alt stel cota")),
    ("x", _set("x locx xloc xcoord coordx posx xpos")),
    ("y", _set("y locy yloc ycoord coordy posy ypos")),
    ("z", _set("z locz zloc zcoord coordz posz zpos")),
    ("z", _set("height up masl")),
    ("x", _set("e")),
    ("y", _set("n")),
)
WEAK_RANK = len(_COORDINATES) - 2
_ABOUT_A_VALUE = _set(
    "error errors err uncertainty unc sigma std sd stdev residual rms tensor offset delta dip "
    "azimuth axis gain sensitivity direction dir cosine cos orientation accuracy type method "
    "count nst source author status channel component serial"
)
_PLAIN_POSITION = _set(
    "location loc position pos coordinate coordinates coord sensor station event hypocentre "
    "hypocenter in deg degrees dd decimal positive above below sea level asl amsl us survey"
)
_WHEN = _set("date time datetime timestamp day utc gmt ut local on at of")
_START = _set(
    "start starttime startdate started from begin installed install installation commissioned "
    "commissioning deployed deployment ondate since opened"
)
_END = _set(
    "end endtime enddate ended to until till stop removed removal decommissioned uninstalled "
    "decommissioning retired offdate off closed"
)
_HOLDERS = _set("sensor station sta stn stat site geophone receiver instrument kstnm")
_LABELS = _set("name code id no nr number label")
_MAGNITUDES = _set("magnitude mag ml mw mlocal magnitud")
_FORMAT_HINT = re.compile(r"[(\[][^)\]]*(yy|hh)[^)\]]*[)\]]", re.IGNORECASE)
_ZONE_HINT = re.compile(r"(?:UTC|GMT) ?[+-] ?\d[\d:]*|(?<=[(\[])(?!GMT)[A-Z]{2,3}T(?=[)\]])")


@dataclass(frozen=True)
class Meaning:
    """`rank` orders headers of one role, lowest first; `qualified` ones have unknown words too."""

    role: str
    rank: int = 0
    qualified: bool = False


def words(header: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", header)
    plain = "".join(c for c in plain if not unicodedata.combining(c))
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return re.findall(r"[^\W_]+", plain.casefold())


def unit_in(header: str) -> str | None:
    """The length unit that a header names, "other" for one that is not supported."""
    terms = words(header)
    unit = next((_UNIT_WORDS[word] for word in reversed(terms) if word in _UNIT_WORDS), None)
    return "us_ft" if unit == "ft" and {"us", "survey"} & set(terms) else unit


def names_local_time(header: str) -> bool:
    return "local" in words(header) or bool(_ZONE_HINT.search(header))


def names_utc(header: str) -> bool:
    return bool({"utc", "gmt", "ut"} & set(words(header))) and not names_local_time(header)


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    if len(header) > 100:
        return None
    plain = words(_ZONE_HINT.sub("local", _FORMAT_HINT.sub("", header)))
    # "Source depth" is the event's depth, but "depth source" says who gave it.
    terms = frozenset(plain[1:] if plain[:1] == ["source"] else plain)
    if not terms:
        return None
    return _code(terms) or _name(terms) or _date(terms) or _magnitude(terms) or _coordinate(terms)


def _code(terms: frozenset[str]) -> Meaning | None:
    core = terms - {"code", "id"}
    for role, spellings in (
        ("network", {"network", "net"}),
        ("location", {"location", "loc"}),
        ("channel", {"channel", "chan", "cha"}),
    ):
        if core and core <= spellings:
            return Meaning(role, rank=int(terms == core))
    if terms - _HOLDERS in ({"kind"}, {"type"}) or terms == {"sensortype"}:
        return Meaning("kind", rank=0 if "kind" in terms else 1 if len(terms) > 1 else 2)
    if core and core <= {"unit", "units", "length", "coordinate"} and core & {"unit", "units"}:
        return Meaning("unit")
    return None


def _name(terms: frozenset[str]) -> Meaning | None:
    if len(terms) == 1:
        (word,) = terms
        label = next((s for s in _LABELS if word.endswith(s) and word[: -len(s)] in _HOLDERS), "")
        terms = frozenset({word.removesuffix(label), label} - {""})
    if not terms <= _HOLDERS | _LABELS:
        return None
    if terms & {"id", "no", "nr", "number"}:
        return Meaning("sensor", 5 if terms & _HOLDERS else 6)
    if "sensor" in terms:
        return Meaning("sensor", 0)
    if terms & {"station", "sta", "stn", "stat", "kstnm"} and "name" not in terms:
        return Meaning("sensor", 1)
    return Meaning("sensor", 2 if "name" in terms else 3 if "code" in terms else 4)


def _date(terms: frozenset[str]) -> Meaning | None:
    rest = terms - _WHEN - {"active", "valid", "sensor", "station", "service", "in"}
    rank = 2 * ("local" in terms)
    clock_only = "time" in terms and not terms & {"date", "day"}
    for role, spellings in (("start", _START), ("end", _END)):
        if rest and rest <= spellings:
            return Meaning(role, rank + (clock_only or bool(rest & {"starttime", "endtime"})))
    if terms in ({"on"}, {"on", "date"}, {"on", "time"}):
        return Meaning("start", clock_only)
    if terms in ({"day", "of", "year"}, {"julian", "day"}):
        return Meaning("day_of_year")
    part = terms - {"origin", "event", "utc"}
    for role, spellings in _DATE_PARTS.items():
        if len(part) == 1 and part <= spellings:
            return Meaning(role)
    dates = {"date", "datetime", "timestamp", "eventdate", "origindate"}
    times = {"time", "origintime", "eventtime", "otime", "ot"}
    if (terms & (dates | times) or terms == {"utc"}) and not terms & _ABOUT_A_VALUE:
        other = terms - dates - times - _WHEN - {"event", "origin", "and"}
        return Meaning("time", rank + (not terms & dates), bool(other))
    return None


_DATE_PARTS = {
    "year": _set("year yr yyyy yy"),
    "month": _set("month mon mo"),
    "day": _set("day dy dd"),
    "day_of_year": _set("doy jday julday yday"),
    "hour": _set("hour hours hr hh"),
    "minute": _set("minute minutes min mi"),
    "second": _set("second seconds sec secs ss sc"),
}


def _magnitude(terms: frozenset[str]) -> Meaning | None:
    if terms in ({"m"}, {"m", "l"}, {"m", "w"}):
        return Meaning("magnitude", 1 if "l" in terms else 2 if "w" in terms else 3)
    if not terms & _MAGNITUDES or terms & _ABOUT_A_VALUE:
        return None
    other = terms - _MAGNITUDES - {"local", "moment", "event", "preferred", "m", "l", "w"}
    local, moment = terms & {"local", "ml", "mlocal", "l"}, terms & {"moment", "mw", "w"}
    return Meaning("magnitude", 1 if local else 2 if moment else 0, bool(other))


def _coordinate(terms: frozenset[str]) -> Meaning | None:
    if terms & _ABOUT_A_VALUE:
        return None
    for rank, (role, spellings) in enumerate(_COORDINATES):
        if terms & spellings:
            other = terms - spellings - _PLAIN_POSITION - _UNIT_WORDS.keys() - set("xyzensw")
            return Meaning(role, rank, bool(other))
    return None
