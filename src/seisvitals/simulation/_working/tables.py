"""The tables that say how a working mine's sensors are installed, and what their faults cost."""

import math

import numpy as np

from seisvitals.simulation._installation import mixing, resonance_hz
from seisvitals.simulation._working.costs import Tally
from seisvitals.simulation._working.installation import as_installed, grade
from seisvitals.simulation._working.stations import WorkingNetwork
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.output import OutputFolder

_GRADES = ("harmless", "marginal", "clear")


def write_axes(network: WorkingNetwork, output: OutputFolder) -> None:
    """As in SEED: the azimuth runs from north toward east, and the dip is positive down."""
    rows = []
    for station in network.sensors:
        for axis, direction in zip(station.axes, station.directions, strict=True):
            rows.append((station.name, axis, *_angles(direction)))
    output.write_table("axes.csv", "sensor,axis,azimuth,dip", rows)


def write_installation(
    mine: Mine, network: WorkingNetwork, faults: list[Fault], output: OutputFolder
) -> None:
    """Where each badly installed sensor truly is, and which way each of its channels feels."""
    rows = []
    for fault in faults:
        listed = next(station for station in network.sensors if station.name == fault.sensor)
        station = as_installed(mine, network, listed, int(fault.start_s // DAY_S))
        directions = mixing(fault, station.axes, mine.seed) @ station.directions
        rings = fault.cause == "resonance"
        peak_hz = f"{resonance_hz(fault, station.rate_hz, mine.seed):.1f}" if rings else ""
        rest = (*station.position_m.round(1), fault.partner, peak_hz)
        rows += [
            (station.name, axis, fault.cause, *_angles(direction), *rest)
            for axis, direction in zip(station.axes, directions, strict=True)
        ]
    header = "sensor,axis,cause,azimuth,dip,x,y,z,partner,resonance_hz"
    output.write_table("installation.csv", header, rows)


def _angles(direction: np.ndarray) -> tuple[float, float]:
    east, north, up = direction.tolist()
    azimuth, dip = math.atan2(east, north), -math.atan2(up, math.hypot(east, north))
    return round(math.degrees(azimuth), 2) % 360, round(math.degrees(dip), 2) + 0.0


def write_stations(network: WorkingNetwork, counts_per_volt: float, output: OutputFolder) -> None:
    """What the mine's own sensor table does not say."""
    rows = []
    for station in network.sensors:
        instrument, gain = station.instrument, station.preamplifier_gain
        values = (
            *(instrument.natural_hz, instrument.damping),
            *(instrument.sensitivity * gain * counts_per_volt, gain, station.hiss_counts),
            *(station.site.amplification_db, station.site.noise_db, station.site.rumble_db),
        )
        rows.append((station.name, station.kind, *(f"{value:.4g}" for value in values)))
    header = "sensor,kind,natural_frequency_hz,damping,sensitivity,preamplifier_gain,hiss_counts"
    output.write_table("stations.csv", f"{header},site_gain_db,site_noise_db,rumble_db", rows)


def write_costs(
    tallies: dict[tuple[Fault, str], Tally], badly_installed: list[Fault], output: OutputFolder
) -> None:
    """A row for each fault, from the axis that it harms most. One of installation has no cost."""
    rows: list[tuple[object, ...]] = []
    for fault in dict.fromkeys(fault for fault, _ in tallies):
        worst = max(
            (tally for (other, _), tally in tallies.items() if other == fault),
            key=lambda tally: (_GRADES.index(tally.grade), tally.cost),
        )
        counts = (worst.events, worst.lost, worst.false_triggers)
        rows.append((fault.sensor, fault.cause, *counts, f"{worst.cost:.3f}", worst.grade))
    rows += [(fault.sensor, fault.cause, "", "", "", "", grade(fault)) for fault in badly_installed]
    output.write_table("costs.csv", "sensor,cause,events,lost,false_triggers,cost,grade", rows)
