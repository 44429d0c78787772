"""The directions of `--axes`, or their last readable copy, and a warning of those not used."""

from collections import defaultdict
from dataclasses import replace

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._axes_table import with_axes
from seisvitals.inputs.tables._orientations import Orientation
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.results.stores.atomic import read_note, write_json
from seisvitals.results.stores.paths import DayPaths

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


def misnamed_axes(table: SensorTable, day: DayPaths) -> list[str]:
    """A warning, if the survey and this planned day's channels name a sensor's axes differently."""
    if not (table.orientations and (scan := read_note(day.recipe("scan")))):
        return []
    (start_ns, end_ns), surveyed, recorded = scan["interval_ns"], defaultdict(set), defaultdict(set)
    for row in table.orientations:
        if row.axis and row.start_ns < end_ns and row.end_ns > start_ns:
            surveyed[row.sensor].add(row.axis)
    for axis in scan["axes"]:
        recorded[axis["sensor"]].add(axis["axis"])
    sensors = [
        name for name, axes in recorded.items() if axes - surveyed[name] and surveyed[name] - axes
    ]
    if not sensors:
        return []
    given, needed = (", ".join(sorted(names[sensors[0]])) for names in (surveyed, recorded))
    return [
        f"Some directions of {some_of(sensors)} are not used, as no channel has their axis. For"
        f" {sensors[0]}, they are given for {given}, but its axes are {needed}. Use those names."
    ]
