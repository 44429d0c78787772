"""What a technician needs of the sensor table: each sensor's hardware, and how to find it.

None of it changes a measurement, so it is kept out of the epochs, which are part of the recipes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from seisvitals._core.phrases import shorten
from seisvitals.inputs.tables.columns import _column_named
from seisvitals.inputs.tables.epochs import Epoch
from seisvitals.inputs.tables.projection import Origin, unproject
from seisvitals.inputs.tables.table import Table

HARDWARE = ("digitiser", "cable")

_SPELLINGS = {
    "digitiser": ("digitiser", "digitizer", "datalogger", "logger", "recorder", "das", "adc"),
    "cable": ("cable", "trunk", "trunk cable"),
    "level": ("level", "mine level", "lvl", "sublevel"),
    "place": ("place", "location", "location description", "where", "description"),
}
_LONGEST_TEXT = 120


@dataclass(frozen=True)
class Site:
    """One stay of a sensor in one place, on one digitiser and one cable."""

    sensor: str
    other_names: Sequence[str]
    start_ns: int
    end_ns: int
    position_m: Sequence[float]
    coordinates: str
    """As the table writes them, since the mine's plans are in those."""
    digitiser: str = ""
    cable: str = ""
    level: str = ""
    place: str = ""


def sites_of_table(table: Table, epochs: Iterable[Epoch], axes: Sequence[str]) -> list[Site]:
    """`axes` are the headers of the coordinates."""
    headers = {
        role: header
        for role, spellings in _SPELLINGS.items()
        if (header := _column_named(table, role, spellings))
    }
    if headers:
        table.used.update(headers.values())
        table.notes.append(", ".join(f"{role} = '{name}'" for role, name in headers.items()) + ".")
    texts = {role: table.filled_text(header).to_dict() for role, header in headers.items()}
    written = {table.label(header): table.text(header).to_dict() for header in axes}
    return [
        _site(
            epoch,
            ", ".join(f"{label} {cells[epoch.row]}" for label, cells in written.items()),
            **{role: shorten(cells[epoch.row], _LONGEST_TEXT) for role, cells in texts.items()},
        )
        for epoch in epochs
    ]


def sites_of_inventory(epochs: Sequence[Epoch], origin: Origin | None) -> list[Site]:
    """An inventory's own coordinates are latitude and longitude, unless it has a local grid."""
    x, y, z = np.reshape([epoch.position for epoch in epochs], (-1, 3)).T
    form = (
        "latitude {:.6f}, longitude {:.6f}, z {:.1f} m"
        if origin
        else "x {:.1f}, y {:.1f}, z {:.1f} m"
    )
    across = unproject(x, y, origin) if origin else (x, y)
    return [
        _site(epoch, form.format(*values))
        for epoch, *values in zip(epochs, *across, z, strict=True)
    ]


def _site(epoch: Epoch, coordinates: str, **texts: str) -> Site:
    names = tuple(filter(None, (epoch.station, *epoch.aliases)))
    start_ns, end_ns = epoch.start_ns, epoch.end_ns
    return Site(epoch.sensor, names, start_ns, end_ns, epoch.position, coordinates, **texts)
