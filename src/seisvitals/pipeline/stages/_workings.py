"""The drawing of the workings, for the days' maps. A large one is slow to read, so it is kept."""

import logging

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.errors import InputError
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.dxf import Outline, read_outlines
from seisvitals.inputs.tables.headers import METRES_PER_UNIT
from seisvitals.results.stores._cache import keep, recall

_log = logging.getLogger(__name__)


def drawing_digest(settings: Settings) -> str:
    """Empty if there is no drawing."""
    path, unit = settings.sensitivity.outlines, settings.sensitivity.drawing_unit
    try:
        return f"{file_checksum(path)} {unit}" if path else ""
    except OSError:
        return ""


def read_workings(settings: Settings) -> list[Outline]:
    """A drawing that cannot be read costs only its lines on the map."""
    if not (path := settings.sensitivity.outlines):
        return []
    cache, digest = settings.out / "work" / "history" / "workings.npz", drawing_digest(settings)

    def read() -> tuple[Floats, Integers, list[str]]:
        lines, layers = zip(
            *read_outlines(path, METRES_PER_UNIT[settings.sensitivity.drawing_unit]), strict=True
        )
        ends = np.cumsum([len(line) for line in lines])
        return keep(cache, digest, (np.vstack(lines), ends, list(layers)))

    try:
        points_m, ends, layers = recall(cache, digest, read)
    except InputError as error:
        _log.warning("The day's map shows no workings. %s", error)
        return []
    return list(map(Outline, np.split(points_m, ends[:-1]), layers))
