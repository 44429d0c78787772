"""How each sensor of a working mine is installed. None of these differences is a fault."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from seisvitals.simulation._working import instruments
from seisvitals.simulation._working.instruments import Instrument
from seisvitals.simulation._working.void import Void
from seisvitals.simulation.network import Network, Sensor
from seisvitals.simulation.seeds import stream

if TYPE_CHECKING:
    from seisvitals.simulation.mine import Mine

_VOID_RADIUS = 0.13  # of the mine's extent
_PREAMPLIFIER_GAINS = (0.5, 1.0, 1.0, 1.0, 2.0, 3.0)
_HISS_COUNTS = (1.0, 4.0)
_NOISY_SITE_SHARE = 0.12
_NOISY_SITE_DB = (6.0, 15.0)
_TOLERANCE = 0.05  # of a transducer's natural frequency, damping and sensitivity


@dataclass(frozen=True)
class Site:
    """The rock around a sensor."""

    amplification_db: float
    ringing_hz: float
    ringing_db: float
    t_star_s: float  # attenuation in the fractured rock beside the tunnel
    slowness: float  # travel times, over those in the mine's average rock
    noise_db: float
    noise_tilt: float  # added to the exponent with which the ground's noise falls
    rumble_hz: float
    rumble_db: float  # by how much air or water raises the noise near `rumble_hz`


@dataclass(frozen=True, eq=False)
class Station(Sensor):
    """`directions` has a unit vector for each axis, with x east, y north and z up."""

    directions: np.ndarray
    instrument: Instrument
    preamplifier_gain: float
    hiss_counts: float
    site: Site

    def channel(self, axis: str) -> str:
        band = super().channel(axis)[0]
        return f"{band}{'N' if self.instrument.is_accelerometer else 'P'}{axis}"

    def response(self, hz: np.ndarray) -> np.ndarray:
        """Volts at the digitiser for each m/s in the rock, through the site and the instrument."""
        s = 1j * hz / self.site.ringing_hz
        ringing = (s**2 + 10 ** (self.site.ringing_db / 20) * s + 1) / (s**2 + s + 1)
        electrical = self.instrument.response(hz) * instruments.anti_alias(hz, self.rate_hz)
        return self.preamplifier_gain * ringing * electrical


@dataclass(frozen=True, eq=False)
class WorkingNetwork(Network):
    sensors: tuple[Station, ...]
    void: Void


def equip(mine: "Mine", network: Network) -> WorkingNetwork:
    """Mine out the first working area, and give each sensor an instrument, axes and a site."""
    rng = stream(mine.seed, "stations")
    void = Void(network.area_centres_m[0], _VOID_RADIUS * mine.extent_m)
    count, kinds = len(network.sensors), list(instruments.SHARES)
    edges = np.cumsum(list(instruments.SHARES.values()))
    kind_numbers = np.searchsorted(edges, (rng.permutation(count) + 0.5) / count)
    is_noisy = rng.permutation(count) < round(_NOISY_SITE_SHARE * count)
    hiss_counts = rng.uniform(*_HISS_COUNTS)
    stations = tuple(
        _install(mine, sensor, kinds[kind_number], void, hiss_counts, noisy)
        for sensor, kind_number, noisy in zip(network.sensors, kind_numbers, is_noisy, strict=True)
    )
    return WorkingNetwork(
        stations, network.area_centres_m, network.area_spread_m, network.area_weights, void
    )


def _install(
    mine: "Mine", sensor: Sensor, nominal: Instrument, void: Void, hiss_counts: float, noisy: bool
) -> Station:
    rng = stream(mine.seed, "station", sensor.name)
    errors = (1 + rng.uniform(-_TOLERANCE, _TOLERANCE, 3)).tolist()
    instrument = replace(
        nominal,
        natural_hz=nominal.natural_hz * errors[0],
        damping=nominal.damping * errors[1],
        sensitivity=nominal.sensitivity * errors[2],
    )
    axes, directions = sensor.axes, np.eye(3)[-len(sensor.axes) :]
    if len(axes) == 3 and nominal != instruments.LEVELLED_GEOPHONE:
        axes, directions = ("1", "2", "3"), _borehole_axes(rng)
    signal_gain, noise_gain = 10 ** (rng.normal(0, [[0.5], [1.0]], (2, len(axes))) / 20)
    changed = {
        "position_m": void.into_rock(sensor.position_m, margin=0.3),
        "axes": axes,
        "kind": nominal.kind,
        "natural_hz": instrument.natural_hz,
        "signal_gain": signal_gain,
        "noise_gain": noise_gain,
    }
    return Station(
        **(vars(sensor) | changed),
        directions=directions,
        instrument=instrument,
        preamplifier_gain=float(rng.choice(_PREAMPLIFIER_GAINS)),
        # An accelerometer's built-in amplifier adds hiss of its own.
        hiss_counts=hiss_counts * rng.uniform(0.9, 1.1) * (2 if nominal.is_accelerometer else 1),
        site=_draw_site(mine, noisy, rng),
    )


def _borehole_axes(rng: np.random.Generator) -> np.ndarray:
    """A right-handed set that points anywhere, since the probe turns as it is pushed in."""
    along, across = rng.standard_normal((2, 3))
    across = np.cross(along, across)
    axes = np.array([across, np.cross(along, across), along])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def _draw_site(mine: "Mine", noisy: bool, rng: np.random.Generator) -> Site:
    amplification_db, noise_db = mine.site_spread_db * rng.standard_normal(2).clip(-2, 2)
    return Site(
        amplification_db=float(amplification_db),
        ringing_hz=60 * 8 ** rng.random(),
        ringing_db=rng.uniform(-3, 5),
        t_star_s=rng.uniform(0, 8e-4),
        slowness=rng.uniform(0.985, 1.015),
        noise_db=float(0.5 * amplification_db + 0.85 * noise_db),
        noise_tilt=rng.uniform(-0.2, 0.2),
        rumble_hz=25 * 8 ** rng.random(),
        rumble_db=rng.uniform(*_NOISY_SITE_DB) if noisy else 0.0,
    )
