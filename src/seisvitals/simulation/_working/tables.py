"""The tables that say how a working mine's sensors are installed, and what their faults cost."""

import math

from seisvitals.simulation._working.costs import Tally
from seisvitals.simulation._working.stations import WorkingNetwork
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.output import OutputFolder

_GRADES = ("harmless", "marginal", "clear")


def write_axes(network: WorkingNetwork, output: OutputFolder) -> None:
    """As in SEED: the azimuth runs from north toward east, and the dip is positive down."""
    rows = []
    for station in network.sensors:
        for axis, (east, north, up) in zip(station.axes, station.directions.tolist(), strict=True):
            azimuth, dip = math.degrees(math.atan2(east, north)), -math.degrees(math.asin(up))
            rows.append((station.name, axis, round(azimuth, 2) % 360, round(dip, 2) + 0.0))
    output.write_table("axes.csv", "sensor,axis,azimuth,dip", rows)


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


def write_costs(tallies: dict[tuple[Fault, str], Tally], output: OutputFolder) -> None:
    """A row for each fault, from the axis that it harms most."""
    rows = []
    for fault in dict.fromkeys(fault for fault, _ in tallies):
        worst = max(
            (tally for (other, _), tally in tallies.items() if other == fault),
            key=lambda tally: (_GRADES.index(tally.grade), tally.cost),
        )
        counts = (worst.events, worst.lost, worst.false_triggers)
        rows.append((fault.sensor, fault.cause, *counts, f"{worst.cost:.3f}", worst.grade))
    output.write_table("costs.csv", "sensor,cause,events,lost,false_triggers,cost,grade", rows)
