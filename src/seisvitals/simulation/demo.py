"""The simulated mine of the demo: its days, a year's catalogue, and its workings."""

from pathlib import Path

import numpy as np
import pandas as pd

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


def demo_mine() -> Mine:
    """Four days of a working mine. One fault comes and is mended, and four are open at the end."""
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
            Fault("dead_axis", "S06", ("2",), 10.0, DAY_S, 3 * DAY_S, variant="open_circuit"),
            Fault("machine_noise", "S08", strength=18.0, variant="comb", start_s=2 * DAY_S),
            Fault("low_gain", "S11", strength=22.0, variant="coupling", start_s=DAY_S),
            Fault("no_data", "S13", start_s=3 * DAY_S),
        ),
    )


def write_plans(mine: Mine, folder: Path) -> None:
    """`catalogue.csv` of the year before the mine's first day, and `workings.dxf`."""
    network, output = build_network(mine), OutputFolder(folder)
    _past_year(mine, network).to_csv(output.new_file("catalogue.csv"), index=False)
    _draw_workings(mine, network, output.new_file("workings.dxf"))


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
