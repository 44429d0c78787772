"""Points that stand for a region: a box, polygons, the densest events, or lines of workings."""

from collections.abc import Callable, Sequence
from itertools import count, pairwise

import numpy as np
from scipy.spatial import cKDTree

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box

# A cluster with less than this share of the events is not dense.
_NEIGHBOURS_SHARE, _FEWEST_NEIGHBOURS = 0.02, 5
_MOST_EVENTS = 6000
_ON_EDGE_M = 1e-3
MOST_POINTS = 1_000_000


class TooManyPointsError(ValueError):
    """The spacing is too fine for the region."""


def round_spacing_m(points_at: Callable[[float], Floats], extent_m: float, most: int) -> float:
    """The finest round spacing, from a metre up, that gives at most so many points."""
    steps = (k * 10.0**power for power in count() for k in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5))
    spacings: list[float] = []
    while not spacings or spacings[-1] <= 2 * extent_m:
        spacings.append(next(steps))
    for coarse, fine in pairwise(reversed(spacings)):
        if len(points_at(fine)) > most:
            return coarse
    return spacings[0]


def box_points(low_m: Floats, high_m: Floats, spacing_m: float) -> Floats:
    """A grid out to the faces, where the worst error usually is. A side may have no length."""
    sizes = np.ceil((high_m - low_m) / spacing_m - 1e-9) + 1
    _check_count(sizes.prod())
    axes = map(np.linspace, low_m, high_m, sizes.astype(int))
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(low_m))


def polygon_points(polygons: Sequence[Floats], spacing_m: float, thickness_m: float = 0) -> Floats:
    """The edges and the inside of each, on its own plane, which may dip or stand upright."""
    parts = []
    for ring in polygons:
        centre = ring.mean(axis=0)
        axes = np.linalg.svd(ring - centre, full_matrices=False)[2]
        flat = (ring - centre) @ axes[:2].T
        grid = box_points(flat.min(axis=0), flat.max(axis=0), spacing_m)
        grid = grid[_inside(grid, flat) & (_edge_distances(grid, flat) > spacing_m / 3)]
        edges = line_points([np.vstack([ring, ring[:1]])], spacing_m)
        sheet = np.vstack([edges, centre + grid @ axes[:2]])
        heights = box_points(np.array([-thickness_m / 2]), np.array([thickness_m / 2]), spacing_m)
        _check_count(len(sheet) * len(heights))
        parts += [sheet + height * axes[2] for height in heights]
    return np.vstack(parts)


def line_points(lines: Sequence[Floats], spacing_m: float) -> Floats:
    """The sharp corners and ends of polylines, and even steps between; once where lines meet."""
    pieces = [piece for line in lines for piece in _between_corners(line)]
    alongs = [np.append(0, np.linalg.norm(np.diff(p, axis=0), axis=1).cumsum()) for p in pieces]
    _check_count(sum(along[-1] for along in alongs) / spacing_m)
    parts = [piece[[0, -1]] for piece in pieces]
    for piece, along in zip(pieces, alongs, strict=True):
        if along[-1] > spacing_m:
            at = np.linspace(0, along[-1], int(np.ceil(along[-1] / spacing_m - 1e-9)) + 1)[1:-1]
            parts.append(np.column_stack([np.interp(at, along, values) for values in piece.T]))
    points = np.vstack(parts)
    firsts = np.unique(np.floor(points / (spacing_m / 2)), axis=0, return_index=True)[1]
    return points[np.sort(firsts)]


def densest(events_m: Floats, share: float) -> Floats:
    """The share of the events with the closest neighbours: strays would rule the worst case."""
    if share == 1 or len(events_m) <= _FEWEST_NEIGHBOURS:
        return events_m
    if len(events_m) > _MOST_EVENTS:
        events_m = np.random.default_rng(0).choice(events_m, _MOST_EVENTS, replace=False)
    rank = max(round(_NEIGHBOURS_SHARE * len(events_m)), _FEWEST_NEIGHBOURS)
    reach_m = cKDTree(events_m).query(events_m, k=[rank + 1])[0][:, 0]
    return events_m[reach_m <= np.quantile(reach_m, share, method="higher")]


def cell_centres(events_m: Floats, spacing_m: float) -> tuple[Floats, Floats]:
    """The mean position of each occupied cell's events, and their number."""
    cells = np.unique(np.floor(events_m / spacing_m), axis=0, return_inverse=True)[1].ravel()
    counts = np.bincount(cells).astype(float)
    return np.column_stack([np.bincount(cells, each) / counts for each in events_m.T]), counts


def in_zones(
    points_m: Floats, zones: Sequence[Floats], margin_m: float = 0, height_m: float | None = None
) -> Flags:
    """In plan, on a polygon or within the margin of it; and within `height_m` above or below it."""
    found, reach_m = np.zeros(len(points_m), bool), margin_m + _ON_EDGE_M
    for ring in zones:
        spare = np.array([reach_m, reach_m, np.inf if height_m is None else height_m])
        near = Box.around(ring).widened(spare).holds(points_m)
        plan, flat = points_m[near, :2], ring[:, :2]
        found[near] |= _inside(plan, flat) | (_edge_distances(plan, flat) <= reach_m)
    return found


def _between_corners(line: Floats) -> list[Floats]:
    steps = np.diff(line, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    turns = np.sum(steps[:-1] * steps[1:], axis=1) <= np.cos(np.pi / 6) * lengths[:-1] * lengths[1:]
    return [line[a : b + 1] for a, b in pairwise([0, *np.flatnonzero(turns) + 1, len(steps)])]


def _inside(points: Floats, ring: Floats) -> Flags:
    from matplotlib.path import Path

    return np.asarray(Path(ring).contains_points(points), bool)


def _edge_distances(points: Floats, ring: Floats) -> Floats:
    nearest = np.full(len(points), np.inf)
    for start, edge in zip(ring, np.roll(ring, -1, axis=0) - ring, strict=True):
        along = np.clip((points - start) @ edge / max(edge @ edge, 1e-18), 0, 1)
        nearest = np.minimum(nearest, np.hypot(*(points - start - along[:, None] * edge).T))
    return nearest


def _check_count(points: float) -> None:
    if points > MOST_POINTS:
        raise TooManyPointsError(f"more than {MOST_POINTS:,} points")
