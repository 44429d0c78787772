"""The summed periodograms of many segments, sixteen at a time.

A library's FFT spends most of its time putting each spectrum in order. A sum needs that only once,
and two real segments can share a complex transform without ever being parted again. Once the mean
is off, the work is in single precision, whose rounding lies 130 dB below the mean power.
"""

from functools import cache

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals._core.lanes import SINGLE_LANES as LANES
from seisvitals._core.lanes import load, load_run, store_run, transpose

_ROW = 2 * LANES  # one sample of each segment: the real parts, then the imaginary
_CACHED_ROWS = 256  # fit the processor's nearest cache
_SHORTEST, _TILE = 32, 128
_LINE_BYTES = 64


def summed_power(samples: Floats, starts: Integers, window: Floats) -> Floats:
    """Σ |rfft((segment - its mean) × window)|². The window's length is a power of two, from 32."""
    length = len(window)
    if length < _SHORTEST or length & (length - 1):
        raise ValueError(f"a window of {length} samples is no power of two from {_SHORTEST}")
    room = np.zeros(length * (_ROW + LANES) + _LINE_BYTES, np.float32)
    room = room[-room.ctypes.data % _LINE_BYTES // room.itemsize :]
    rows, sums = room[: length * _ROW], room[length * _ROW :][: length * LANES]
    _sum(samples, starts, window, _turns(length), rows, sums)
    power = (sums.reshape(-1, LANES) @ np.ones(LANES))[_bit_reversed(length)]
    half = np.arange(length // 2 + 1)
    return np.asarray((power[half] + power[-half]) / 2)


@cache
def _turns(length: int) -> Floats:
    return np.exp(-2j * np.pi * np.arange(length) / length).astype(np.complex64).view(np.float32)


@cache
def _bit_reversed(length: int) -> Integers:
    bits = length.bit_length() - 1
    return np.arange(length).reshape((2,) * bits).T.ravel()


@compiled
def _sum(
    samples: Floats, starts: Integers, window: Floats, turns: Floats, rows: Floats, power: Floats
) -> None:
    length = len(window)
    for first in range(0, len(starts), _ROW):
        _taper(samples, starts[first : first + _ROW], window, rows)
        span = length
        if length & 0x2AAAAAAA:  # an odd power of two
            _halve(rows, turns)
            span //= 2
        while span > _CACHED_ROWS:
            _quarter(rows, span, turns)
            span //= 4
        for at in range(0, length, span):
            block, within = rows[at * _ROW : (at + span) * _ROW], span
            while within > 1:
                _quarter(block, within, turns)
                within //= 4
            _add_squares(block, power[at * LANES : (at + span) * LANES])


@compiled
def _taper(samples: Floats, starts: Integers, window: Floats, rows: Floats) -> None:
    means = np.zeros(len(starts))
    for k in range(len(starts)):
        segment, total = samples[starts[k] : starts[k] + len(window)], 0.0
        for i in range(len(segment)):
            total += segment[i]
        means[k] = total / len(window)
    size = min(_TILE, len(window))
    tile = np.zeros(_ROW * size, np.float32)
    for first in range(0, len(window), size):
        weights = window[first : first + size]
        for k in range(len(starts)):
            source, target, mean = samples[starts[k] + first :], tile[k * size :], means[k]
            for i in range(size):
                target[i] = (source[i] - mean) * weights[i]
        for i in range(0, size, LANES):
            transpose(tile, i, size, rows, (first + i) * _ROW, _ROW)
            transpose(tile, i + LANES * size, size, rows, (first + i) * _ROW + LANES, _ROW)


@compiled
def _halve(rows: Floats, turns: Floats) -> None:
    """A step of decimation in frequency, in place."""
    half = len(rows) // 2
    for j in range(half // _ROW):
        a, b = j * _ROW, j * _ROW + half
        ar, ai = load_run(rows, a), load_run(rows, a + LANES)
        br, bi = load_run(rows, b), load_run(rows, b + LANES)
        cos, sin = load(turns, 2 * j, 0), load(turns, 2 * j + 1, 0)
        store_run(rows, a, ar + br)
        store_run(rows, a + LANES, ai + bi)
        store_run(rows, b, (ar - br) * cos - (ai - bi) * sin)
        store_run(rows, b + LANES, (ar - br) * sin + (ai - bi) * cos)


@compiled
def _quarter(rows: Floats, span: int, turns: Floats) -> None:
    """Two such steps at once, on each stretch of `span` rows."""
    quarter, step = span // 4 * _ROW, len(turns) // span
    for first in range(0, len(rows), 4 * quarter):
        for j in range(span // 4):
            c1, s1 = load(turns, j * step, 0), load(turns, j * step + 1, 0)
            c2, s2 = load(turns, 2 * j * step, 0), load(turns, 2 * j * step + 1, 0)
            c3, s3 = load(turns, 3 * j * step, 0), load(turns, 3 * j * step + 1, 0)
            a = first + j * _ROW
            b, c, d = a + quarter, a + 2 * quarter, a + 3 * quarter
            ar, ai = load_run(rows, a), load_run(rows, a + LANES)
            br, bi = load_run(rows, b), load_run(rows, b + LANES)
            cr, ci = load_run(rows, c), load_run(rows, c + LANES)
            dr, di = load_run(rows, d), load_run(rows, d + LANES)
            ar, ai, cr, ci = ar + cr, ai + ci, ar - cr, ai - ci
            br, bi, dr, di = br + dr, bi + di, bi - di, dr - br
            ar, ai, br, bi = ar + br, ai + bi, ar - br, ai - bi
            cr, ci, dr, di = cr + dr, ci + di, cr - dr, ci - di
            store_run(rows, a, ar)
            store_run(rows, a + LANES, ai)
            store_run(rows, b, br * c2 - bi * s2)
            store_run(rows, b + LANES, br * s2 + bi * c2)
            store_run(rows, c, cr * c1 - ci * s1)
            store_run(rows, c + LANES, cr * s1 + ci * c1)
            store_run(rows, d, dr * c3 - di * s3)
            store_run(rows, d + LANES, dr * s3 + di * c3)


@compiled
def _add_squares(rows: Floats, power: Floats) -> None:
    for at in range(0, len(power), LANES):
        real, imaginary = load_run(rows, 2 * at), load_run(rows, 2 * at + LANES)
        store_run(power, at, load_run(power, at) + real * real + imaginary * imaginary)
