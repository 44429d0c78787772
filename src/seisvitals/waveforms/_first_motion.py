"""The first motion of a P wave across a sensor's axes, and how alike the axes' signals are."""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals.waveforms.trigger.design import lower_band_edge_hz

_START_OVER_NOISE = 3.5
# What is left of the ringing before a sharp onset stays under this share of the early peak.
_SWING_SHARE = 0.2
_EARLY_S, _EARLY_SAMPLES = 0.01, 12
_FEWEST_SAMPLES = 3


class FirstMotions(NamedTuple):
    """One row for each record."""

    direction: Floats
    """A unit vector over the axes, which points the way of the first swing."""
    linearity: Floats
    """The share of the first cycle's power that lies along it."""
    snr_db: Floats
    """The first swing over the noise; -inf if there is none."""
    start: Integers
    stop: Integers


def half_window(rate_hz: float) -> int:
    """The samples that are needed on each side of an onset."""
    return int(np.clip(round(0.04 * rate_hz), 64, 400))


def without_drift(windows: Floats, rate_hz: float) -> Floats:
    """A causal high-pass of one pole along the last axis. It keeps the sign of the first swing."""
    kept = np.exp(-2 * np.pi * lower_band_edge_hz(rate_hz) / rate_hz)
    lead = windows.shape[-1] // 4
    steps = np.diff(windows, prepend=windows[..., :lead].mean(axis=-1, keepdims=True))
    # The window is a few time constants long, so the recurrence is safe as one cumulative sum.
    decay = kept ** np.arange(windows.shape[-1])
    return np.asarray(np.cumsum(steps / decay, axis=-1) * decay)


def first_motions(windows: Floats, rate_hz: float, before_s_wave: Floats) -> FirstMotions:
    """`windows` is records by axes by samples, without drift and with the onset near the middle.

    `before_s_wave` is how many samples after each onset are surely free of the S wave.
    """
    count, _, size = windows.shape
    # An anti-alias filter rings near the Nyquist frequency, which these three weights remove.
    padded = np.pad(windows, ((0, 0), (0, 0), (1, 1)), "edge")
    windows = (padded[..., :-2] + 2 * windows + padded[..., 2:]) / 4
    records, place, onset = np.arange(count), np.arange(size), size // 2
    lead = min(max(round(_EARLY_S * rate_hz), _EARLY_SAMPLES), onset // 2)
    early = np.clip(before_s_wave, _FEWEST_SAMPLES, lead)
    length = np.linalg.norm(windows, axis=1)
    noise = np.sqrt(np.mean(length[:, : onset - lead] ** 2, axis=1))

    def within(first: Floats, stop: Floats) -> np.ndarray:
        return np.asarray((place >= first[:, None]) & (place < stop[:, None]))

    is_loud = length > _START_OVER_NOISE * noise[:, None]
    is_loud &= within(np.full(count, onset - lead), onset + early)
    rise = is_loud.argmax(axis=1)
    peak = np.max(length * within(rise, np.maximum(rise, onset) + early), axis=1)
    start = (is_loud & (length >= _SWING_SHARE * peak[:, None])).argmax(axis=1)
    along = np.einsum("ras,ra->rs", windows, windows[records, :, start])
    turns = np.cumsum((np.diff(np.sign(along), prepend=0) != 0) & (place > start[:, None]), axis=1)
    is_early = within(start, start + np.maximum(before_s_wave, _FEWEST_SAMPLES))
    is_cycle, is_swing = is_early & (turns < 2), is_early & (turns < 1)
    cycle = windows * is_cycle[:, None]
    powers, vectors = np.linalg.eigh(cycle @ cycle.transpose(0, 2, 1))
    direction = vectors[..., -1]
    swing = np.einsum("ras,ra,rs->r", windows, direction, is_swing)
    with np.errstate(divide="ignore", invalid="ignore"):
        snr_db = 20 * np.log10(np.max(length * is_swing, axis=1) / noise)
        linearity = powers[:, -1] / powers.sum(axis=1)
    return FirstMotions(
        direction * np.where(swing < 0, -1, 1)[:, None],
        linearity,
        np.where(start > 0, snr_db, -np.inf),
        start,
        start + is_cycle.sum(axis=1),
    )


def signal_likeness(windows: Floats) -> Floats:
    """Records by axes by axes: the signed correlation, or that of the steps if it is weaker.

    A link between two wires passes all frequencies, and the ground's ringing only some.
    """
    plain, of_steps = _correlations(windows), _correlations(np.diff(windows))
    return np.where(np.abs(plain) < np.abs(of_steps), plain, of_steps)


def noise_likeness(windows: Floats) -> Floats:
    """The same with every frequency at one level, so that hum counts for little."""
    phases = np.angle(np.fft.rfft(windows * np.blackman(windows.shape[-1])))
    return np.asarray(np.cos(phases[:, :, None] - phases[:, None]).mean(axis=-1))


def _correlations(windows: Floats) -> Floats:
    centred = windows - windows.mean(axis=-1, keepdims=True)
    products = centred @ centred.transpose(0, 2, 1)
    sizes = np.sqrt(np.einsum("raa->ra", products))
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(products / sizes[:, :, None] / sizes[:, None])
