"""Faults of installation in a working mine: drawing them, and the station as it truly is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from seisvitals._core.errors import InputError
from seisvitals.simulation._installation import FILTER_CAUSES, transfer
from seisvitals.simulation._working.stations import Station, WorkingNetwork
from seisvitals.simulation.faults import _INSTALLATION, CLEAR_STRENGTH, Fault
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.seeds import stream

# What is drawn. A step is a `high_gain` or a `low_gain` that begins during the recording.
KINDS = (*_INSTALLATION, "swapped_cables", "gain_step")
# The weakest strength that is drawn, and the one below which a fault is harmless.
_MILD = {
    "misoriented": (3.0, 10.0),
    "crosstalk": (0.05, 0.15),
    "resonance": (2.0, 5.0),
    "wrong_response": (0.2, 0.5),
    "high_gain": (1.0, 6.0),
    "wrong_position": (10.0, 25.0),
}
_TRIAXIAL_KINDS = ("swapped_axes", "misoriented", "crosstalk")
_STEP_SHARES = (0.25, 0.75)  # of the recording


@dataclass(frozen=True, eq=False)
class _FilteredStation(Station):
    filters: tuple[Fault, ...]
    seed: int

    def response(self, hz: np.ndarray) -> np.ndarray:
        """A row for each axis."""
        response = np.tile(super().response(hz), (len(self.axes), 1))
        geophone = (self.instrument.natural_hz, self.instrument.damping)
        for fault in self.filters:
            rows = [fault.affects(self.name, axis) for axis in self.axes]
            response[rows] *= transfer(fault, hz, self.rate_hz, geophone, self.seed)
        return response


def is_of_installation(fault: Fault) -> bool:
    return fault.cause in _INSTALLATION or fault.variant == "step"


def grade(fault: Fault) -> str:
    """By its strength alone: such a fault loses few events, but makes each of them wrong."""
    cause = "high_gain" if fault.variant == "step" else fault.cause
    if cause not in _MILD or fault.strength >= CLEAR_STRENGTH[cause][0]:
        return "clear"
    return "harmless" if fault.strength < _MILD[cause][1] else "marginal"


def as_installed(mine: Mine, network: WorkingNetwork, station: Station, day: int) -> Station:
    """The sensor behind this station's channels on this day."""
    faults = [
        fault
        for fault in mine.faults
        if fault.sensor == station.name and fault.start_s <= day * DAY_S < fault.stop_s
    ]
    for fault in faults:
        if fault.partner:
            other = next(other for other in network.sensors if other.name == fault.partner)
            port = ("name", "rate_hz", "offset_counts", "hiss_counts")
            station = replace(other, **{name: getattr(station, name) for name in port})
        elif fault.cause == "wrong_position":
            way = stream(mine.seed, station.name, "survey").standard_normal(3)
            place_m = station.position_m + fault.strength * way / np.linalg.norm(way)
            station = replace(station, position_m=network.void.into_rock(place_m))
    if filters := tuple(fault for fault in faults if fault.cause in FILTER_CAUSES):
        return _FilteredStation(**vars(station), filters=filters, seed=mine.seed)
    return station


def check_installation(mine: Mine, stations: Sequence[Station]) -> None:
    by_name = {station.name: station for station in stations}
    for fault in mine.faults:
        if fault.cause not in (*FILTER_CAUSES, "wrong_position"):
            continue
        what, station = f"The {fault.cause} fault of {fault.sensor}", by_name[fault.sensor]
        if fault.start_s % DAY_S or (fault.end_s or 0) % DAY_S:
            raise InputError(f"{what} lasts whole days: give multiples of {DAY_S} s.")
        if fault.cause == "wrong_response" and station.instrument.is_accelerometer:
            raise InputError(f"{what} needs a geophone: choose another sensor.")
        if fault.partner and not _are_alike(station, by_name[fault.partner]):
            raise InputError(f"{what} needs a partner of the same kind and axes.")


def with_installation_faults(mine: Mine, count: int, rng: np.random.Generator) -> Mine:
    """Add `count` faults on healthy sensors. No kind repeats until all have been tried."""
    if not mine.working:
        raise InputError("Faults of installation need a working mine: add --working.")
    taken = {fault.sensor for fault in mine.faults}
    stations = cast(WorkingNetwork, build_network(mine)).sensors
    free = [stations[k] for k in rng.permutation(len(stations))]
    free = [station for station in free if station.name not in taken and not station.outlying]
    if not 0 <= count <= len(free):
        raise InputError(f"Cannot plant {count} faults of installation: ask for 0 to {len(free)}.")
    kinds, drawn = _in_turn(rng), list[Fault]()
    while len(drawn) < count:
        drawn += _draw(mine, next(kinds), free, count - len(drawn), rng)
        free = [station for station in free if all(station.name != f.sensor for f in drawn)]
    return replace(mine, faults=(*mine.faults, *drawn))


def _in_turn(rng: np.random.Generator) -> Iterator[str]:
    while True:
        yield from rng.permutation(KINDS).tolist()


def _draw(
    mine: Mine, kind: str, free: list[Station], room: int, rng: np.random.Generator
) -> list[Fault]:
    """Nothing, if no free station can have this kind."""
    if kind == "swapped_cables":
        return _swapped_cables(free) if room > 1 else []
    fitting = [
        station
        for station in free
        if len(station.axes) == 3 or kind not in _TRIAXIAL_KINDS
        if kind != "wrong_response" or not station.instrument.is_accelerometer
    ]
    if not fitting:
        return []
    station, cause = fitting[0], "high_gain" if kind == "gain_step" else kind
    weakest = _MILD.get(cause, CLEAR_STRENGTH[cause])[0]
    strength = round(float(rng.uniform(weakest, CLEAR_STRENGTH[cause][1])), 2)
    axes, variant = _draw_axes(station, cause, rng), str(rng.choice(_INSTALLATION[cause]))
    if kind == "gain_step":
        start_s = mine.days // 2 * DAY_S + round(rng.uniform(*_STEP_SHARES) * mine.duration_s, 1)
        cause = str(rng.choice(["high_gain", "low_gain"]))
        return [Fault(cause, station.name, axes, strength, start_s, variant="step")]
    if kind == "crosstalk" and rng.random() < 0.25:
        strength = 1.0  # a copied channel
    return [Fault(cause, station.name, axes, strength, variant=variant)]


def _draw_axes(station: Station, cause: str, rng: np.random.Generator) -> tuple[str, ...] | None:
    shuffled = tuple(rng.permutation(station.axes).tolist())
    if cause in ("swapped_axes", "crosstalk"):
        return shuffled[:2]
    if cause in ("misoriented", "wrong_position") or len(shuffled) == 1:
        return None
    return shuffled[:1] if rng.random() < (0.8 if cause == "reversed_polarity" else 0.4) else None


def _swapped_cables(free: list[Station]) -> list[Fault]:
    """Cables are mixed up between neighbours, which share a junction box."""
    for station in free:
        others = [other for other in free if other is not station and _are_alike(station, other)]
        if others:
            apart_m, other = min(
                (math.dist(station.position_m, o.position_m), o.name) for o in others
            )
            fault = Fault("wrong_position", station.name, None, round(apart_m, 1), partner=other)
            return [fault, replace(fault, sensor=other, partner=station.name)]
    return []


def _are_alike(station: Station, other: Station) -> bool:
    return (station.kind, station.axes) == (other.kind, other.axes)
