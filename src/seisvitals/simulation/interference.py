"""Unwanted signals as plain arrays, each with an RMS of one."""

import numpy as np
from scipy import fft

_HIGHEST_LINE = 0.42  # of the rate: the anti-alias filter removes the rest
# Period in seconds and size in hertz of the supply's wander.
_MAINS_WANDER = ((5400.0, 0.04), (610.0, 0.02), (83.0, 0.008))


def mains_cycles(times_s: np.ndarray, epoch_s: float, mains_hz: float) -> np.ndarray:
    """Cycles of the supply, which wanders by up to 0.07 Hz and alike at every sensor."""
    knots_s = np.arange(np.floor(times_s[0]), times_s[-1] + 1)
    wander = sum(
        size_hz * period_s / (2 * np.pi) * np.sin(2 * np.pi * (epoch_s + knots_s) / period_s)
        for period_s, size_hz in _MAINS_WANDER
    )
    return np.interp(times_s, knots_s, mains_hz * knots_s + wander)


def harmonics(
    cycles: np.ndarray, orders: np.ndarray, sizes: np.ndarray, phases: np.ndarray
) -> np.ndarray:
    """A periodic wave with the given harmonics."""
    radians = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
    wave = np.zeros(len(cycles), np.float32)
    sizes = sizes / np.sqrt(np.sum(sizes**2) / 2)
    for order, size, phase in zip(orders.tolist(), sizes.tolist(), phases.tolist(), strict=True):
        wave += size * np.sin(order * radians + phase)
    return wave


def hum(
    cycles: np.ndarray, mains_hz: float, rate_hz: float, fundamental: bool, rng: np.random.Generator
) -> np.ndarray:
    """Pick-up has the fundamental and mostly odd harmonics; a rectifier has mostly even ones."""
    orders = np.arange(1, 10)
    sizes = rng.uniform(0.4, 1.0, 9) / orders ** rng.uniform(0.7, 1.5)
    phases = rng.uniform(0, 2 * np.pi, 9)
    sizes[orders % 2 == (0 if fundamental else 1)] *= 0.2
    kept = orders * mains_hz < _HIGHEST_LINE * rate_hz
    if not fundamental and kept[1]:
        kept[0] = False
    if not kept.any():
        return np.zeros(len(cycles), np.float32)
    return harmonics(cycles, orders[kept], sizes[kept], phases[kept])


def machine_tone(times_s: np.ndarray, rate_hz: float, rng: np.random.Generator) -> np.ndarray:
    """A fan's or a pump's whine, high in the band and off the harmonics of either supply."""
    while True:
        tone_hz = rng.uniform(0.15, 0.4) * rate_hz
        if min(abs((tone_hz + mains / 2) % mains - mains / 2) for mains in (50, 60)) > 4:
            break
    return harmonics(_turns(times_s, tone_hz, rng), np.ones(1), np.ones(1), np.zeros(1))


def motor_comb(times_s: np.ndarray, rate_hz: float, rng: np.random.Generator) -> np.ndarray:
    """Up to 24 multiples of a shaft's speed. Some may land on mains harmonics, as real ones do."""
    shaft_hz = min(rng.uniform(11, 23), rate_hz / 10)
    orders = np.arange(1, min(24, int(_HIGHEST_LINE * rate_hz / shaft_hz)) + 1)
    sizes = rng.uniform(0.3, 1.0, len(orders)) / orders**0.3
    phases = rng.uniform(0, 2 * np.pi, len(orders))
    return harmonics(_turns(times_s, shaft_hz, rng), orders, sizes, phases)


def shaped_noise(
    count: int, rate_hz: float, hz: np.ndarray, amplitude: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Gaussian noise whose amplitude spectrum passes through the given points."""
    length = fft.next_fast_len(max(count, 256), real=True)
    shape = np.interp(fft.rfftfreq(length, 1 / rate_hz), hz, amplitude)
    shape /= np.sqrt(np.mean(shape**2)) or 1.0
    spectrum = fft.rfft(rng.standard_normal(length, np.float32)) * shape.astype(np.float32)
    return fft.irfft(spectrum, length)[:count]


def broadband_noise(count: int, rate_hz: float, pink: bool, rng: np.random.Generator) -> np.ndarray:
    if not pink:
        return rng.standard_normal(count, np.float32)
    hz = np.geomspace(0.1, max(rate_hz / 2, 1), 64)
    knee_hz = min(10.0, rate_hz / 20)
    return shaped_noise(count, rate_hz, hz, np.minimum(hz / knee_hz, np.sqrt(knee_hz / hz)), rng)


def _turns(times_s: np.ndarray, speed_hz: float, rng: np.random.Generator) -> np.ndarray:
    """Turns of a machine whose speed follows its load by 0.05%."""
    period_s = rng.uniform(100, 400)
    knots_s = np.arange(np.floor(times_s[0]), times_s[-1] + 1)
    wander_s = 5e-4 * period_s / (2 * np.pi) * np.sin(2 * np.pi * knots_s / period_s)
    return np.interp(times_s, knots_s, speed_hz * (knots_s + wander_s))
