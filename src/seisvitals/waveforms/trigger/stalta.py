"""STA/LTA on block energies, carried across calls, with the coarse envelope that it leaves."""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals.waveforms.trigger.design import BLOCKS_PER_STA, BLOCKS_PER_TICK, TriggerDesign

# The state is one array, so that compiled code can change it.
_LTA, _RECENT, _ON, _END, _ABOVE, _FILLED, _PEAK, _NOISE = range(8)
_RING = 8
_RECENT_BLOCKS = 4 * BLOCKS_PER_STA


class Fired(NamedTuple):
    spans: Integers
    """The first and the one-past-last block of each trigger that closed."""
    peaks: Floats
    """The highest STA in each tick that was completed."""
    noise: Floats
    """The LTA at that peak."""


class Trigger:
    """One axis's trigger. The LTA stands still while it is on, and through NaN blocks."""

    def __init__(self, design: TriggerDesign) -> None:
        self._design = design
        self._state = np.zeros(_RING + BLOCKS_PER_STA)
        self._state[[_LTA, _ON, _PEAK, _NOISE]] = np.nan, -1, np.nan, np.nan
        self._next_block = 0

    @property
    def open_since(self) -> int | None:
        return int(self._state[_ON]) if self._state[_ON] >= 0 else None

    def feed(self, energies: Floats, floor: float = 0.0) -> Fired:
        """`floor` is the least that the LTA counts as, so that a last-bit flicker does not fire."""
        design = self._design
        lta_blocks = design.lta_s / design.block_s
        if np.isnan(self._state[_LTA]):
            self._start_from(energies, round(4 * lta_blocks))
        hold, longest = (round(span / design.block_s) for span in (design.hold_s, design.longest_s))
        levels = (design.level, design.off_level, floor)
        first, self._next_block = self._next_block, self._next_block + len(energies)
        return Fired(*_run(energies, first, self._state, *levels, lta_blocks, hold, longest))

    def finish(self) -> Fired:
        """Close an open trigger and the last tick, at the end of a run."""
        return self.feed(np.full(-self._next_block % BLOCKS_PER_TICK or BLOCKS_PER_TICK, np.nan))

    def _start_from(self, energies: Floats, blocks: int) -> None:
        """Start at the typical STA of the first seconds, so that there is no blind warm-up."""
        valid = energies[~np.isnan(energies)][:blocks]
        whole = len(valid) // BLOCKS_PER_STA * BLOCKS_PER_STA
        if whole:
            typical = np.median(valid[:whole].reshape(-1, BLOCKS_PER_STA).mean(axis=1))
            self._state[[_LTA, _RECENT]] = typical


@compiled
def _run(
    energies: Floats,
    first: int,
    state: Floats,
    level: float,
    off_level: float,
    floor: float,
    lta_blocks: float,
    hold: int,
    longest: int,
) -> tuple[Integers, Floats, Floats]:
    lta, recent, peak, noise = state[_LTA], state[_RECENT], state[_PEAK], state[_NOISE]
    on, end, above, filled = int(state[_ON]), int(state[_END]), state[_ABOVE] > 0, state[_FILLED]
    e1, e2, e3, e4, e5 = state[8], state[9], state[10], state[11], state[12]
    spans = np.empty((len(energies) // BLOCKS_PER_STA + 2, 2), np.int64)
    ticks = (first + len(energies)) // BLOCKS_PER_TICK - first // BLOCKS_PER_TICK
    peaks, noises = np.empty(ticks), np.empty(ticks)
    fired = tick = 0
    to_tick_end = BLOCKS_PER_TICK - first % BLOCKS_PER_TICK
    weight = 1 / lta_blocks
    for i in range(len(energies)):
        energy, now = energies[i], first + i
        closing = False
        if np.isnan(energy) or np.isnan(lta):
            filled, closing = 0.0, on >= 0
        else:
            leaving = e5
            e1, e2, e3, e4, e5 = energy, e1, e2, e3, e4
            filled += 1
            recent += (energy - recent) * (1 / _RECENT_BLOCKS)
            if filled >= BLOCKS_PER_STA:
                sta = (e1 + e2 + e3 + e4 + e5) * (1 / BLOCKS_PER_STA)
                reference = max(lta, floor)
                if not sta <= peak:
                    peak, noise = sta, reference
                if sta > level * reference:
                    on, end, above = now if on < 0 else on, now + 1, True
                elif above and sta > off_level * reference:
                    end = now + 1
                else:
                    above = False
                if on < 0:
                    if filled > BLOCKS_PER_STA:
                        # The cap lets it recover at once when a loud noise stops.
                        lta = min(lta + (leaving - lta) * weight, 4 * recent)
                elif now - on >= longest:
                    lta, closing = max(lta, recent), True
                else:
                    closing = now - end >= hold
        if closing:
            spans[fired, 0], spans[fired, 1] = on, end
            fired, on, above = fired + 1, -1, False
        to_tick_end -= 1
        if to_tick_end == 0:
            peaks[tick], noises[tick] = peak, noise
            tick, to_tick_end, peak, noise = tick + 1, BLOCKS_PER_TICK, np.nan, np.nan
    state[_LTA], state[_RECENT], state[_PEAK], state[_NOISE] = lta, recent, peak, noise
    state[_ON], state[_END], state[_ABOVE], state[_FILLED] = on, end, above, filled
    state[8], state[9], state[10], state[11], state[12] = e1, e2, e3, e4, e5
    return spans[:fired], peaks, noises
