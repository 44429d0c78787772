import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from seisvitals.coverage.placement import regions

ELL = np.array([(0, 0, 0), (200, 0, 0), (200, 100, 0), (100, 100, 0), (100, 200, 0), (0, 200, 0.0)])


def test_a_box_is_filled_out_to_its_faces_even_if_flat():
    points = regions.box_points(np.array([0, 0, -7]), np.array([100, 50, -7]), 25)
    assert points.tolist() == [[x, y, -7] for x in range(0, 101, 25) for y in (0, 25, 50)]


@pytest.mark.parametrize("dip_degrees", [0, 30, 90])
def test_a_concave_polygon_is_covered_on_its_own_plane(dip_degrees):
    turn = Rotation.from_euler("xz", [dip_degrees, 20], degrees=True)
    flat = turn.inv().apply(regions.polygon_points([turn.apply(ELL)], 20, thickness_m=10))
    assert np.abs(flat[:, 2]) == pytest.approx(5)
    assert flat[:, :2].min() > -1e-6
    assert flat[:, :2].min(axis=1).max() < 100 + 1e-6
    probes = np.random.default_rng(0).uniform(0, 200, (2000, 2))
    assert cKDTree(flat[:, :2]).query(probes[probes.min(axis=1) < 100])[0].max() < 20


def test_lines_keep_their_corners_and_their_slope_and_meet_once():
    decline = np.array([(0, 0, 0), (80, 0, -60), (80, 50, -60.0)])
    points = regions.line_points([decline, decline[::-1]], 25)
    expected = [[20 * k, 0, -15 * k] for k in range(5)] + [[80, 25, -60], [80, 50, -60]]
    assert sorted(points.round(6).tolist()) == expected


def test_a_finely_drawn_curve_is_sampled_by_its_length():
    angles = np.linspace(0, np.pi, 5000)
    arc = 500 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    assert len(regions.line_points([arc], 100)) == 17


def test_the_round_spacing_is_the_finest_that_fits():
    def points_at(step):
        return regions.box_points(np.zeros(3), np.array([1000, 1000, 0]), step)

    assert regions.round_spacing_m(points_at, 1000, 441) == 50
    assert regions.round_spacing_m(points_at, 1000, 440) == 75
    with pytest.raises(regions.TooManyPointsError):
        points_at(0.01)


def test_zones_hold_their_edges_their_margin_and_their_height():
    points = np.array([(50, 50, 0), (200, 50, 0), (150, 150, 0), (110, 150, 0), (50, 50, 80.0)])
    assert regions.in_zones(points, [ELL]).tolist() == [True, True, False, False, True]
    found = regions.in_zones(points, [ELL], margin_m=15, height_m=50)
    assert found.tolist() == [True, True, False, True, False]


def test_density_keeps_both_working_places_and_drops_the_strays():
    rng = np.random.default_rng(0)
    places = np.array([(0, 0, 0), (900, 0, -200)])
    events = [rng.normal(at, 30, (n, 3)) for at, n in zip(places, (5000, 2500), strict=True)]
    events += [rng.uniform(-3000, 3000, (700, 3)), rng.normal((0, 0, 2000), 5, (40, 3))]
    centres, counts = regions.cell_centres(regions.densest(np.vstack(events), 0.8), 40)
    distances, nearest = cKDTree(places).query(centres)
    assert distances.max() < 120
    assert 0.25 < counts[nearest == 1].sum() / counts.sum() < 0.4
