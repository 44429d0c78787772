"""The simulated mine of the demo: its days, its maintenance log, a catalogue, and its workings."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals.inputs.tables._log import HEADER
from seisvitals.simulation._working.stations import WorkingNetwork
from seisvitals.simulation.catalogues import recorded_magnitudes
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.network import Network, build_network
from seisvitals.simulation.output import OutputFolder
from seisvitals.simulation.seeds import stream
from seisvitals.simulation.seismicity import event_positions_m

_CATALOGUE_EVENTS = 30_000
_DRIVES = 3  # across each working area's level
_DIGITISERS = {
    "D1": ("S01", "S06", "S08"),
    "D2": ("S07", "S09", "S10"),
    "D3": ("S03", "S05"),
    "D4": ("S02", "S12", "S13"),
    "D5": ("S04", "S11", "S14"),
}
_LEVEL_SPACING_M = 50
# The day's number, the sensor, the action, the cause, the days for which it holds, and a note.
_LOG = (
    (0, "S06", "repaired", "dead_axis", None, "Dried the connector"),
    (1, "S08", "accepted", "machine_noise", 90, "Beside the main fan"),
    (2, "D2", "repaired", "no_data", None, "New power supply"),
)


def demo_mine() -> Mine:
    """Four days of a working mine, which its maintenance log follows.

    A digitiser fails and is mended, a fan's noise is accepted, and a repair does not hold.
    """
    return Mine(
        seed=7,
        working=True,
        sensors=14,
        days=4,
        duration_s=1500.0,
        events_per_h=200.0,
        smallest_event_snr_db=20.0,
        noise_counts=20.0,
        faults=(
            Fault("mains_hum", "S03", strength=22.0, variant="bursts", period_s=15.0),
            Fault("dead_axis", "S06", ("2",), 10.0, end_s=DAY_S, variant="open_circuit"),
            Fault("dead_axis", "S06", ("2",), 10.0, start_s=3 * DAY_S, variant="open_circuit"),
            Fault("machine_noise", "S08", strength=18.0, variant="comb"),
            Fault("low_gain", "S11", strength=22.0, variant="coupling", start_s=DAY_S),
            Fault("no_data", "S13", start_s=3 * DAY_S),
            *(Fault("no_data", s, start_s=DAY_S + 600, end_s=3 * DAY_S) for s in _DIGITISERS["D2"]),
        ),
    )


def write_plans(mine: Mine, folder: Path) -> None:
    """`catalogue.csv` of the year before the mine's first day, `workings.dxf` and `log.csv`."""
    network, output = build_network(mine), OutputFolder(folder)
    _past_year(mine, network).to_csv(output.new_file("catalogue.csv"), index=False)
    _draw_workings(mine, network, output.new_file("workings.dxf"))

    def date(days: int) -> dt.date:
        return mine.start + dt.timedelta(days)

    rows = (
        (date(day), sensor, action, cause, date(day + days) if days else "", note)
        for day, sensor, action, cause, days, note in _LOG
    )
    output.write_table("log.csv", HEADER, rows)


def _add_hardware(path: Path) -> None:
    """Give the sensor table the columns that the work orders use."""
    table = pd.read_csv(path, dtype=str)
    digitisers = {sensor: name for name, sensors in _DIGITISERS.items() for sensor in sensors}
    x, z = table["x"].astype(float), table["z"].astype(float)
    table.assign(
        digitiser=table["sensor"].map(digitisers),
        level=(-z / _LEVEL_SPACING_M).round().astype(int) * _LEVEL_SPACING_M,
        place=np.where(x < x.median(), "West drive", "East drive"),
    ).to_csv(path, index=False)


def _past_year(mine: Mine, network: Network) -> pd.DataFrame:
    rng = stream(mine.seed, "past year")
    places_m = event_positions_m(network, _CATALOGUE_EVENTS, rng)
    if isinstance(network, WorkingNetwork):
        places_m = network.void.into_rock(places_m)
    sensors_m = np.array([sensor.position_m for sensor in network.sensors])
    d5_m = np.sort(np.linalg.norm(places_m[:, None] - sensors_m, axis=2), axis=1)[:, 4]
    before_s = np.sort(rng.uniform(-365 * DAY_S, 0, len(places_m))).round()
    table = pd.DataFrame(places_m, columns=["x", "y", "z"])
    table.insert(0, "time", pd.to_datetime(mine.epoch_s + before_s, unit="s"))
    return table.assign(magnitude=recorded_magnitudes(d5_m, rng).round(2))


def _draw_workings(mine: Mine, network: Network, path: Path) -> None:
    """A level at each working area: a drive round it, crosscuts, and an access from the shaft."""
    import ezdxf

    drawing, half_m = ezdxf.new(units=ezdxf.units.M), 0.16 * mine.extent_m
    space, (shaft_x, shaft_y, _) = drawing.modelspace(), network.area_centres_m.mean(axis=0)
    for number, (x, y, z) in enumerate(network.area_centres_m.round().tolist(), start=1):
        west, east, south, north = x - half_m, x + half_m, y - half_m, y + half_m
        lines = [[(west, south), (east, south), (east, north), (west, north), (west, south)]]
        lines += [[(at, south), (at, north)] for at in np.linspace(west, east, _DRIVES + 2)[1:-1]]
        lines += [[(shaft_x, shaft_y), (min(max(shaft_x, west), east), south)]]
        for line in lines:
            corners = [(*corner, z) for corner in line]
            space.add_polyline3d(corners, dxfattribs={"layer": f"LEVEL_{number}"})
    drawing.saveas(path)
