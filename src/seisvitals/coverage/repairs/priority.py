"""The order of the repairs, and what each restores once those before it are made.

The order lowers a loss: the volume's mean of log D5 + log D1 + the log of the location error's
mean semi-axis. D5 alone would not notice the loss of a sensor that stands by itself in a working
area, whose fifth and sixth neighbours are equally far. Where each sensor's own chance is known, a
poor sensor counts as a farther one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats, Integers, distances_m
from seisvitals.coverage.placement.traveltime import information
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.volume import span_m

_LARGEST_GROUP = 3
_MOST_JOINT_STEPS = 12
_NEAREST_M = 20.0
"""No sensor is worth more for being nearer than this."""
_CLEARLY = 1.001
_LEAST_LOST_SHARE = 0.1

# Each measure's name, and the unit that ends its columns' names.
MEASURES = {"d5": "_m", "m_min": "", "location_error": "_m"}


@dataclass(frozen=True)
class _State:
    """Either array may have further axes in front, one for each alternative."""

    nearest_m: Floats
    """Points by rank, rising."""
    information: Floats

    def with_sensors(self, distances_m: Floats, added: Floats) -> "_State":
        """The distances' last axis is the sensors', and `added` is their information together."""
        nearest_m = self.nearest_m
        for distance_m in np.moveaxis(distances_m, -1, 0):
            before_m, nearest_m = nearest_m, np.minimum(nearest_m, distance_m[..., None])
            nearest_m[..., 1:] = np.maximum(nearest_m[..., 1:], before_m[..., :-1])
        return _State(nearest_m, self.information + added)

    def loss(self, weights: Floats) -> Floats:
        distances = np.log(np.hypot(self.nearest_m[..., [0, -1]], _NEAREST_M)).sum(axis=-1)
        # The whole determinant is that of the position's information times the time's weight.
        spatial = np.linalg.det(self.information) / self.information[..., -1, -1]
        return np.asarray((distances - np.log(spatial) / 6) @ weights)


def lost_share(s: Floats) -> Floats:
    """How much of a faulty sensor's work is lost. A fault that leaves s high counts a little."""
    return np.maximum(1 - np.nan_to_num(s), _LEAST_LOST_SHARE)


def repair_order(network: InstalledNetwork, working: Flags, lost_shares: Floats) -> list[list[int]]:
    """Groups of sensors' numbers, the most urgent first. `lost_shares` has one for each sensor."""
    faulty = np.flatnonzero(~working)
    groups = _job_order(network, working, lost_shares, faulty[:, None].tolist())
    return [faulty[group].tolist() for group in groups]


def _job_order(
    network: InstalledNetwork, working: Flags, lost_shares: Floats, jobs: Sequence[Sequence[int]]
) -> list[list[int]]:
    """Groups of the jobs' numbers, the most urgent first. A job is the sensors that one trip mends.

    Each step takes the greatest gain per trip: of one job, or of one with its nearest others,
    which may restore together what none does alone.
    """
    if not jobs:
        return []
    weights, places_m = network.volume.weights, network.sensors_m
    # A job's sensor may be working, as when it is only wired the wrong way round.
    absent = [[sensor for sensor in job if not working[sensor]] for job in jobs]
    ranges_m = _nearest_ranges_m(network, absent)
    added = np.array([_information(network, places_m[sensors]) for sensors in absent])
    centres_m = np.array([places_m[list(job)].mean(axis=0) for job in jobs])
    apart_m = distances_m(centres_m, centres_m) - np.eye(len(jobs))
    job_shares = np.array([lost_shares[list(job)].mean() for job in jobs])
    state, left = _first_state(network, working), np.arange(len(jobs))
    order: list[Integers] = []
    while len(left):
        is_joint = len(order) < _MOST_JOINT_STEPS
        near = np.argsort(apart_m[np.ix_(left, left)], axis=1, kind="stable")
        groups = near[:, : _LARGEST_GROUP if is_joint else 1]
        trial, gains, now = state, np.empty(groups.shape), state.loss(weights)
        for k, members in enumerate(left[groups].T):
            trial = trial.with_sensors(ranges_m[members], added[members])
            gains[:, k] = now - trial.loss(weights)
        shares = job_shares[left]
        alone = gains[:, 0] * shares
        if not is_joint:
            order += list(left[np.argsort(-alone, kind="stable")][:, None])
            break
        best = _best_group(groups, gains, shares)
        order.append(left[best[np.argsort(-alone[best], kind="stable")]])
        for job in order[-1]:
            state = state.with_sensors(ranges_m[job], added[job])
        left = np.delete(left, best)
    return [group.tolist() for group in order]


def restored(network: InstalledNetwork, working: Flags, order: list[int]) -> pd.DataFrame:
    """A row for each repair in turn: each measure before it, after it, and the difference."""
    working, weights = working.copy(), network.volume.weights
    before, rows = network.coverage(working), []
    for sensor in order:
        working[sensor] = True
        after = network.coverage(working)
        row: dict[str, float] = {}
        for name, unit in MEASURES.items():
            was, now = (each.typical(weights)[name + unit] for each in (before, after))
            row |= {f"{name}_restored{unit}": was - now}
            row |= {f"{name}_before{unit}": was, f"{name}_after{unit}": now}
        with np.errstate(invalid="ignore"):
            rows.append(row | {"d5_restored_most_m": np.max(before.d5_m - after.d5_m)})
        before = after
    kinds = ("restored", "before", "after")
    names = [f"{name}_{kind}{unit}" for kind in kinds for name, unit in MEASURES.items()]
    return pd.DataFrame(rows, columns=[*names, "d5_restored_most_m"], dtype=float)


def _best_group(groups: Integers, gains: Floats, shares: Floats) -> Integers:
    """`gains[i, k]` is that of `groups[i, :k + 1]`. What they give only together needs them all."""
    singles, sizes = gains[:, 0][groups], np.arange(1, groups.shape[1] + 1)
    together = (gains - singles.cumsum(axis=1)) * np.minimum.accumulate(shares[groups], axis=1)
    rates = ((singles * shares[groups]).cumsum(axis=1) + together) / sizes / _CLEARLY**sizes
    row, last = np.unravel_index(np.argmax(rates), rates.shape)
    return np.asarray(groups[row, : last + 1])


def _nearest_ranges_m(network: InstalledNetwork, jobs: Sequence[list[int]]) -> Floats:
    """Jobs by points by the nearest of a job's sensors. Infinite where a job has fewer."""
    all_m, most = network.ranges_m(), min(max(1, *map(len, jobs)), network.rank)
    ranges_m = np.full((len(jobs), len(all_m), most), np.inf)
    for number, sensors in enumerate(jobs):
        nearest_m = np.sort(all_m[:, sensors])[:, :most]
        ranges_m[number, :, : nearest_m.shape[1]] = nearest_m
    return ranges_m


def _information(network: InstalledNetwork, sensors_m: Floats) -> Floats:
    range_sd_m = network.velocity_m_s * network.pick_sd_s
    return information(network.volume.points_m, sensors_m, range_sd_m, network.velocity_error)


def _first_state(network: InstalledNetwork, working: Flags) -> _State:
    """A missing sensor counts as a very far one, so that a crippled network has a loss too."""
    points_m, sensors_m = network.volume.points_m, network.sensors_m[working]
    ranges_m = network.ranges_m()
    far_m = 3 * max(span_m(network.sensors_m), ranges_m.max())
    padded_m = np.hstack([ranges_m[:, working], np.full((len(points_m), network.rank), far_m)])
    prior = np.eye(4) / far_m**2
    return _State(np.sort(padded_m)[:, : network.rank], _information(network, sensors_m) + prior)
