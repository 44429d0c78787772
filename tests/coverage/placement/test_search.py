from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from seisvitals._core.directions import parse_directions
from seisvitals.coverage.placement.doptimal import DOptimal
from seisvitals.coverage.placement.maxsrc import maxsrc
from seisvitals.coverage.placement.minmax import Minmax
from seisvitals.coverage.placement.models import TravelTimeModel, WtseModel
from seisvitals.coverage.placement.search import best_set, exact, greedy, heuristic
from seisvitals.coverage.placement.sites import NoRoomError, Sites
from seisvitals.coverage.placement.variance import white_coefficients, wtse_variance

COEFFICIENTS = white_coefficients(2581, 0.8, -11.5, 138.26, 85.26)
DIRECTIONS = ("x", "z", "both", "average", "all", "1,1,0;-1,1,2", "x:1,0,1,1:3")


def mine(seed, sources=12, sensors=3, candidates=9, on_grid=False):
    """On a coarse grid there are ties, sensors on sources, and layouts that cannot locate."""
    rng = np.random.default_rng(seed)
    sizes = [(count, 3) for count in (sources, sensors, candidates)]
    return [40.0 * rng.integers(0, 3, s) if on_grid else rng.uniform(0, 500, s) for s in sizes]


def worst_variance(model, sources, layout):
    units, weights = model.directions.units, model.directions.weights
    each = [wtse_variance(sources, layout, e, COEFFICIENTS, model.reference_m) for e in units]
    return np.max(each if weights is None else np.dot(weights, each))


def sets(candidates, count, apart_m):
    chosen = (candidates[list(each)] for each in combinations(range(len(candidates)), count))
    return [each for each in chosen if (pdist(each) >= apart_m).all()]


@given(
    seed=st.integers(0, 10**6),
    count=st.integers(1, 4),
    sensors=st.integers(0, 5),
    directions=st.sampled_from(DIRECTIONS),
    reference_m=st.sampled_from([None, 200.0]),
    on_grid=st.booleans(),
    apart_m=st.sampled_from([0, 0, 50, 250]),
)
def test_minmax_equals_brute_force(seed, count, sensors, directions, reference_m, on_grid, apart_m):
    sources, installed, candidates = mine(seed, sensors=sensors, on_grid=on_grid)
    model = WtseModel(COEFFICIENTS, parse_directions(directions), reference_m)
    criterion = Minmax(model, sources, installed, Sites(candidates, apart_m))
    if not (allowed := sets(candidates, count, apart_m)):
        with pytest.raises(NoRoomError):
            exact(criterion, count)
        return
    least = min(worst_variance(model, sources, np.vstack([installed, new])) for new in allowed)
    chosen = exact(criterion, count)
    assert len(set(chosen)) == count
    assert (pdist(candidates[list(chosen)]) >= apart_m).all()
    found = worst_variance(model, sources, np.vstack([installed, candidates[list(chosen)]]))
    assert found == pytest.approx(least, rel=1e-8)


def test_minmax_is_exact_where_many_sources_must_be_watched():
    sources, installed, candidates = mine(3, sources=400, sensors=4, candidates=60)
    model = WtseModel(COEFFICIENTS, parse_directions("all"), 300.0)
    criterion = Minmax(model, sources, installed, Sites(candidates))
    least = min(criterion.scores_with_each((first,)).min() for first in range(60))
    assert criterion.score(exact(criterion, 2)) == pytest.approx(least, rel=1e-9)


@given(seed=st.integers(0, 10**6), count=st.integers(1, 3), apart_m=st.sampled_from([0, 150]))
def test_d_optimal_equals_brute_force(seed, count, apart_m):
    sources, installed, candidates = mine(seed, sources=5, sensors=4, candidates=8)
    weights = np.random.default_rng(seed).uniform(0.1, 1, 5)

    def mean_log_determinant(new):
        offsets = sources[:, None] - np.vstack([installed, new])
        lengths = np.linalg.norm(offsets, axis=2, keepdims=True)
        rows = np.dstack([offsets / lengths / 4000, np.ones_like(lengths)])
        rows /= np.hypot(0.002, 0.03 * lengths / 4000)
        return weights @ np.log(np.linalg.det(rows.transpose(0, 2, 1) @ rows))

    model = TravelTimeModel(4000, 0.002, 0.03, np.eye(3))
    chosen = exact(DOptimal(model, sources, installed, Sites(candidates, apart_m), weights), count)
    best = max(map(mean_log_determinant, sets(candidates, count, apart_m)))
    assert mean_log_determinant(candidates[list(chosen)]) == pytest.approx(best, abs=1e-5)


def test_d_optimal_surrounds_one_source_with_a_tetrahedron():
    cube = np.array([(x, y, z) for x in (-1, 0, 1) for y in (-1, 0, 1) for z in (-1, 0, 1)]) * 100.0
    sites = Sites(cube[cube.any(axis=1)])
    model = TravelTimeModel(4000, 0.002, 0, np.eye(3))
    criterion = DOptimal(model, np.zeros((1, 3)), np.empty((0, 3)), sites, np.ones(1))
    assert pdist(sites[heuristic(criterion, 4, seed=0)]) == pytest.approx([200 * 2**0.5] * 6)


@pytest.mark.parametrize("seed", range(6))
def test_the_heuristic_is_seeded_never_worse_than_greedy_and_near_the_optimum(seed):
    sources, installed, candidates = mine(seed, sources=40, sensors=4, candidates=40)
    model = WtseModel(COEFFICIENTS, parse_directions(DIRECTIONS[seed]), (None, 300.0)[seed % 2])

    def fresh():
        return Minmax(model, sources, installed, Sites(candidates))

    score = fresh().score
    found = heuristic(fresh(), 5, seed, restarts=20)
    assert found == heuristic(fresh(), 5, seed, restarts=20)
    assert len(set(found)) == 5
    assert score(found) <= score(heuristic(fresh(), 5, seed, 0)) <= score(greedy(fresh(), 5))
    assert score(found) ** 0.5 <= 1.03 * score(exact(fresh(), 5)) ** 0.5


def test_only_a_search_of_every_set_is_called_exact():
    sources, installed, candidates = mine(0)
    model = WtseModel(COEFFICIENTS, parse_directions("both"), 300.0)
    criterion = Minmax(model, sources, installed, Sites(candidates))
    assert best_set(criterion, 3).is_exact
    assert not best_set(criterion, 4, restarts=1).is_exact
    assert not best_set(criterion, 3, restarts=1, most_work=83).is_exact
    assert sorted(best_set(criterion, 9, restarts=2).chosen) == list(range(9))


def test_maxsrc_goes_to_the_worst_source_and_never_twice_to_one_site():
    installed = 100.0 * np.vstack([np.eye(3), -np.eye(3)])
    sources = np.array([[0, 0, 0], [0, 0, -900.0]])
    sites = Sites(np.array([[0, 0, 10], [0, 30, -300], [0, 0, -200.0]]))
    model = WtseModel(COEFFICIENTS, parse_directions("z"), 300.0)
    assert maxsrc(model, sources, installed, sites, 3) == (1, 2, 0)
