"""Telling the supply's lines from a machine's, and finding the supply's frequency."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd

import numpy as np

from seisvitals.waveforms.spectra.lines import Line, find_comb

SUPPLIES_HZ = (50.0, 60.0)
# A line this much stronger than the teeth either side is not one of them.
_ABOVE_COMB = 10.0


@dataclass(frozen=True)
class SortedLines:
    mains: list[Line]
    others: list[Line]
    comb_hz: float
    """The spacing of a comb among the others, or NaN."""


def sort_lines(
    lines: list[Line], mains_hz: float, resolution_hz: float, drift_hz: float = 0.25
) -> SortedLines:
    """Mains lines are harmonics of one frequency near `mains_hz`, and of no other comb."""
    harmonics = _on_harmonics(lines, mains_hz, resolution_hz, drift_hz)
    rest = [line for line in lines if line not in harmonics]
    comb_hz, is_tooth = find_comb(lines, rest, resolution_hz)
    teeth = [line for line, flag in zip(lines, is_tooth, strict=True) if flag]
    for line in [line for line in harmonics if line in teeth]:
        beside = [
            tooth.power
            for tooth in teeth
            if tooth in rest and abs(tooth.frequency_hz - line.frequency_hz) < 2.5 * comb_hz
        ]
        if line.power < _ABOVE_COMB * max(beside, default=np.inf):
            harmonics.remove(line)
    numbers = [round(line.frequency_hz / mains_hz) for line in harmonics]
    # One high tone, with or without its own overtones, can fall on a harmonic by chance.
    if numbers and (gcd(*numbers) > 3 or min(numbers) > 7):
        harmonics = []
    return SortedLines(harmonics, [line for line in lines if line not in harmonics], comb_hz)


def choose_mains_hz(axes: Iterable[tuple[list[Line], float]]) -> float | None:
    """50 or 60 Hz, from each axis's lines and resolution; None where no line tells."""
    votes = dict.fromkeys(SUPPLIES_HZ, 0.0)
    for lines, resolution_hz in axes:
        for supply_hz in SUPPLIES_HZ:
            harmonics = sort_lines(lines, supply_hz, resolution_hz).mains
            telling = [line for line in harmonics if abs((line.frequency_hz + 150) % 300 - 150) > 5]
            votes[supply_hz] += sum(line.height_db for line in telling[:4])
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _on_harmonics(
    lines: list[Line], mains_hz: float, resolution_hz: float, drift_hz: float
) -> list[Line]:
    frequencies = np.array([line.frequency_hz for line in lines])
    heights = np.array([line.height_db for line in lines])
    numbers = np.maximum(np.rint(frequencies / mains_hz), 1)
    blur = 0.4 * resolution_hz
    near = np.abs(frequencies - numbers * mains_hz) <= numbers * drift_hz + blur
    agreeing = [
        near
        & (np.abs(frequencies - numbers * supply) <= blur * (1 + numbers / number) + 0.08 * numbers)
        for supply, number in zip((frequencies / numbers)[near], numbers[near], strict=True)
    ]
    best = max(agreeing, key=lambda chosen: heights[chosen].sum(), default=near)
    return [line for line, chosen in zip(lines, best, strict=True) if chosen]
