"""Where the faults have weakened the coverage, and where it is thinnest anyway."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, distances_m
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.volume import span_m
from seisvitals.coverage.sensitivity.distance import nth_distance_m

_MOST_AREAS = 3
_MOST_BLAMED = 3
_NAMING_SENSORS = 4
_THIN_SHARE = 0.1


@dataclass(frozen=True)
class Area:
    centre_m: Floats
    share: float
    """Of the active volume."""
    now: dict[str, float]
    whole: dict[str, float]
    """The typical coverage today, and with every sensor working."""
    nearest: int
    """The sensor to name it by."""
    blamed: list[int]
    """The faulty sensors near it, the nearest first."""


@dataclass(frozen=True)
class BlindSpots:
    overall: Area
    weakened: Flags
    """For each point."""
    weakened_share: float
    areas: list[Area]
    """Where most is lost, the worst first."""
    thinnest: Area | None
    """The heart of the tenth of the volume with the greatest D5, if D5 can be measured."""
    unwatched: list[int]
    """Faulty sensors that leave a hole where the volume has no point."""


def blind_spots(network: InstalledNetwork, working: Flags, ratio: float) -> BlindSpots:
    """A point is weakened if the faults multiply its D5 or its location error by `ratio`."""
    points_m, weights = network.volume.points_m, network.volume.weights
    now = network.coverage(working)
    whole = now if working.all() else network.coverage(np.ones_like(working))
    with np.errstate(invalid="ignore", divide="ignore"):
        growth = np.fmax(now.d5_m / whole.d5_m, now.location_error_m / whole.location_error_m)
    weakened = growth >= ratio
    usual_d5_m = float(np.median(whole.d5_m))
    radius_m = min(usual_d5_m, span_m(network.sensors_m) / 4)
    together = distances_m(points_m, points_m) <= radius_m

    def area(inside: Flags) -> Area:
        shares = weights * inside
        centre_m = shares @ points_m / shares.sum()
        from_centre_m = np.linalg.norm(network.sensors_m - centre_m, axis=1)
        faulty = [k for k in np.argsort(from_centre_m, kind="stable").tolist() if not working[k]]
        reach_m = nth_distance_m(centre_m, network.sensors_m[working], network.rank)
        blamed = [k for k in faulty if from_centre_m[k] <= reach_m][:_MOST_BLAMED] or faulty[:1]
        # Of the near ones, that which the reader sees beside it on a plan.
        near = np.argsort(from_centre_m, kind="stable")[:_NAMING_SENSORS]
        nearest = near[np.linalg.norm((network.sensors_m[near] - centre_m)[:, :2], axis=1).argmin()]
        figures = now.typical(shares), whole.typical(shares)
        return Area(centre_m, float(shares.sum()), *figures, int(nearest), blamed)

    def densest(harm: Floats) -> Flags:
        return np.asarray(together[np.argmax((together @ harm) * (harm > 0))] & (harm > 0))

    areas: list[Area] = []
    harm = weights * np.log(np.where(weakened, np.minimum(growth, 100), 1))
    while harm.any() and len(areas) < _MOST_AREAS:
        areas.append(area(inside := densest(harm)))
        harm[inside] = 0
    thinnest = None
    if np.isfinite(now.d5_m).all():
        edge_m = np.quantile(now.d5_m, 1 - _THIN_SHARE, weights=weights, method="inverted_cdf")
        thinnest = area(densest(weights * (now.d5_m >= edge_m)))
    return BlindSpots(
        area(weights > 0),
        weakened,
        float(weights @ weakened),
        areas,
        thinnest,
        _unwatched(network, working, ratio, usual_d5_m),
    )


def _unwatched(
    network: InstalledNetwork, working: Flags, ratio: float, usual_d5_m: float
) -> list[int]:
    faulty = np.flatnonzero(~working)
    sites_m, working_m = network.sensors_m[faulty], network.sensors_m[working]
    now_m, whole_m = (
        nth_distance_m(sites_m, each, network.rank) for each in (working_m, network.sensors_m)
    )
    is_hole = (now_m >= ratio * whole_m) | (nth_distance_m(sites_m, working_m, 1) > usual_d5_m)
    is_empty = nth_distance_m(sites_m, network.volume.points_m, 1) > usual_d5_m
    return list(faulty[is_hole & is_empty].tolist())
