"""`corrections.csv` and `corrected.xml`: the surveys, as the open faults would amend them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.health._orientation.pooling import POOLED_DAYS
from seisvitals.health._orientation.sensor import CAUSES_OF_DIRECTION
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._axes import BY_CODE
from seisvitals.inputs.tables._corrected_xml import Correction, corrected_xml
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.sensors import _inventory_documents
from seisvitals.results.history._pooled import stored_orientation
from seisvitals.results.history.record import History
from seisvitals.results.stores.atomic import discard, read_note, write_text
from seisvitals.results.stores.paths import _CORRECTED_XML, _CORRECTIONS, DayPaths
from seisvitals.results.stores.provenance import read_provenance
from seisvitals.results.stores.tables import write_table

_COLUMNS = ["sensor", "axis", "azimuth", "dip", "x", "y", "z", "cause", "seen_on"]


def write_corrections(history: History, settings: Settings) -> None:
    """The table holds every surveyed axis, so that it can take the place of `--axes`."""
    corrections = list(_corrections(history, settings.out))
    rows = {(row["sensor"], row["axis"]): row for row in _surveyed(history, settings.out)}
    for one in corrections:
        row = rows.setdefault((one.sensor, one.axis), {"sensor": one.sensor, "axis": one.axis})
        row |= {"cause": f"{row.get('cause', '')} {one.cause}".strip(), "seen_on": one.day}
        row |= dict(zip(("azimuth", "dip"), one.direction, strict=False))
        row |= dict(zip("xyz", one.position_m, strict=False))
    write_table(
        settings.out / _CORRECTIONS,
        pd.DataFrame([rows[key] for key in sorted(rows)], columns=_COLUMNS),
    )
    target = settings.out / _CORRECTED_XML
    if corrections and (text := _corrected_inventory(settings, corrections)):
        write_text(target, text)
    elif target.resolve() not in {
        path.resolve() for path in (settings.sensors, settings.axes) if path
    }:
        discard(target)


def _surveyed(history: History, out: Path) -> Iterator[dict[str, Any]]:
    """The latest directions of each sensor, which may have been silent since."""
    wanted = set(history.digests[-1]["sensors"]["sensor"])
    for digest in history.digests[: -POOLED_DAYS - 1 : -1]:
        if wanted.isdisjoint(digest["streams"]):
            continue
        rows = stored_orientation(DayPaths(out, digest["day"]))["directions"]
        yield from (row for row in rows if row["sensor"] in wanted and row["source"] != BY_CODE)
        wanted -= digest["streams"].keys()


def _corrections(history: History, out: Path) -> Iterator[Correction]:
    for episode in history.episodes:
        if episode.closed_day or episode.cause not in (*CAUSES_OF_DIRECTION, "wrong_position"):
            continue
        paths = DayPaths(out, episode.last_day)
        details = episode.pooled_details or next(
            (
                one
                for one in read_note(paths / "assessment.json").get("details", [])
                if (one["sensor"], one["cause"]) == (episode.sensor, episode.cause)
            ),
            {},
        )
        if not ({"fitted", "position_m"} & details.keys() and (record := read_provenance(paths))):
            continue
        recipes, origin = record.recipes, record.recipes["rank"].get("origin")
        listed = next(
            row for row in recipes["activations"]["sensors"] if row["sensor"] == episode.sensor
        )
        by_axis = zip(
            *(details.get(key, ()) for key in ("names", "surveyed", "fitted")), strict=True
        )
        fitted = {name: new for name, old, new in by_axis if new != old}
        for axis in recipes["scan"]["axes"]:
            if axis["sensor"] == episode.sensor and (axis["axis"] in fitted or not fitted):
                yield Correction(
                    *(episode.sensor, axis["axis"], axis["channels"], episode.cause),
                    *(episode.last_day, episode.end_ns),
                    direction=fitted.get(axis["axis"], ()),
                    position_m=details.get("position_m", ()),
                    listed_m=[listed[name] for name in "xyz"],
                    origin=origin and Origin(*origin),
                )


def _corrected_inventory(settings: Settings, corrections: list[Correction]) -> str:
    """The user's inventory with the corrections; "" if there is none, or it cannot be read."""
    for path, options in (
        (settings.axes, settings.axes_table),
        (settings.sensors, settings.sensor_table),
    ):
        try:
            if path and (documents := list(_inventory_documents(path, options))):
                return corrected_xml(documents, corrections)
        except (InputError, OSError, SyntaxError):  # the last is lxml's
            continue
    return ""
