"""Static against tuned trigger levels, from many starts (Peterson et al., Fig. 1)."""

import numpy as np

from seisvitals.arrays import Floats
from seisvitals.studies.changing_noise import Network
from seisvitals.triggers.confidence import fit_noise
from seisvitals.triggers.majority import majority_rules
from seisvitals.triggers.neighbours import nearest
from seisvitals.triggers.peaks import to_steps
from seisvitals.triggers.votes import ROUND, take_votes

STARTS = tuple(np.arange(2.0, 13.0))


def tuned_levels(network: Network, start_level: float) -> Floats:
    """Sensors by rounds, in steps, with the pipeline's default settings."""
    peaks, positions_m = network.peaks, network.positions_m
    neighbours = nearest(positions_m, 6, np.ones(len(positions_m), bool))
    reach = peaks.reach(positions_m, 2000.0)
    noise = fit_noise(peaks.steps)
    return majority_rules(
        peaks, noise, take_votes(peaks.steps, noise, neighbours, reach), start_level
    )


def true_errors(network: Network, levels: Floats) -> tuple[int, int]:
    """The detections where no event arrived, and the arrivals without one, on all sensors.

    `levels` are in steps: one for all, or sensors by cells.
    """
    steps = network.peaks.steps
    above = steps > levels
    begins = above.copy()
    begins[:, 2:] &= (
        np.maximum(steps[:, 1:-1], steps[:, :-2]) <= np.broadcast_to(levels, steps.shape)[:, 2:]
    )
    cells = np.minimum(
        network.peaks.cell_of(network.arrivals_ns)[..., None] + [0, 1], steps.shape[1] - 1
    )
    sensors = np.arange(len(steps))[:, None, None]
    begins[sensors, cells] = False
    return int(begins.sum()), int(np.sum(~above[sensors, cells].any(axis=2)))


def in_force(network: Network, levels: Floats, start_level: float) -> Floats:
    """Each cell gets the level with which its round began, so no detection judges itself."""
    before = np.column_stack([np.full(len(levels), to_steps(start_level)), levels[:, :-1]])
    return np.repeat(before, ROUND, axis=1)[:, : network.peaks.steps.shape[1]]
