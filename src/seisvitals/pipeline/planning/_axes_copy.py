"""The directions of `--axes`, or their last copy if the file has since been spoiled or lost."""

from dataclasses import replace

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._axes import with_axes
from seisvitals.inputs.tables._orientations import Orientation
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.results.stores.atomic import read_note, write_json

_LAST_READ = "work/axes.json"


def with_readable_axes(table: SensorTable, settings: Settings) -> tuple[SensorTable, list[str]]:
    """The table with the directions, and a warning if they are the copy's.

    A file that was never read is refused, since the codes in its place could give false faults.
    """
    if settings.axes is None:
        return table, []
    copy, options = settings.out / _LAST_READ, (settings.axes_table, settings.waveforms.mapping)
    try:
        read, warnings = with_axes(replace(table, orientations=[]), settings.axes, *options), []
    except InputError as error:
        if (last := read_note(copy)).get("axes") != str(settings.axes):
            raise
        read = replace(table, orientations=[Orientation(*row) for row in last["rows"]])
        warnings = [f"{error} The last copy that could be read is used."]
    else:
        write_json(copy, {"axes": str(settings.axes), "rows": read.orientations})
    return replace(read, orientations=[*read.orientations, *table.orientations]), warnings
