"""The sensor table and the catalogue, as both branches take them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.catalogue import Catalogue, read_catalogue
from seisvitals.inputs.tables.sensors import NEVER_INSTALLED, SensorTable, read_sensor_table


@contextmanager
def naming(path: Path | None) -> Iterator[None]:
    """Put the file's name before an input error from code that knows nothing of files."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def read_installed_sensors(settings: Settings) -> tuple[SensorTable, list[str]]:
    """The table, and a warning if any sensors were left out as never installed."""
    assert settings.sensors
    table = read_sensor_table(settings.sensors, settings.sensor_table)
    warnings = [note for note in table.notes if note.startswith(NEVER_INSTALLED)]
    return replace(table, notes=[note for note in table.notes if note not in warnings]), warnings


def read_events(
    settings: Settings, sensors: SensorTable, needs_magnitudes: bool = True
) -> Catalogue:
    """The catalogue, in the sensors' coordinates."""
    assert settings.catalogue
    catalogue = read_catalogue(
        settings.catalogue, settings.catalogue_table, sensors.origin, needs_magnitudes
    )
    if catalogue.origin != sensors.origin:
        raise InputError(
            f"{settings.catalogue}: is in latitude and longitude, but {settings.sensors} is in "
            "mine coordinates. Give both in the same coordinate system."
        )
    return catalogue
