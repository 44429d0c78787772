import numpy as np
import pandas as pd
import pytest

from seisvitals._core.box import Box
from seisvitals.coverage.sensitivity.distance import event_distance_m, nth_distance_m
from seisvitals.coverage.sensitivity.estimates import Choices, estimate, estimate_gridless
from seisvitals.simulation.catalogues import logarithmic_law, simulate_catalogue

DISTANCES_M = np.linspace(280, 950, 50)


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def error(relation, law=logarithmic_law):
    return rms(relation.m_min(DISTANCES_M) - law(DISTANCES_M))


@pytest.mark.parametrize("rank", [1, 4, 5])
def test_each_events_distance_uses_the_sensors_of_its_time(rank):
    simulated = simulate_catalogue(2000, seed=1, rank=rank)
    found = event_distance_m(simulated.events, simulated.epochs, rank)
    np.testing.assert_allclose(found, simulated.events["distance_m"])


def test_an_epoch_holds_its_start_but_not_its_end():
    times = pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-03"])
    events = pd.DataFrame({"time": times, "x": 0.0, "y": 0.0, "z": 0.0})
    epochs = pd.DataFrame({"x": [3.0], "y": 4.0, "z": 0.0, "start": times[1], "end": times[2]})
    assert event_distance_m(events, epochs, 1).tolist() == [np.inf, 5, np.inf]
    assert nth_distance_m(np.zeros((2, 4, 3)), [], 1).shape == (2, 4)


@pytest.mark.parametrize(("fade", "step"), [(0, 0), (0, 0.1), (0.1, 0.1), (0.25, 0), (0.15, 0.2)])
def test_gridless_is_within_its_target_and_beats_the_cells(fade, step):
    events = simulate_catalogue(25_000, seed=11, roll_off=fade, step=step).events
    found = estimate(events, Choices(resamples=50))
    direct = rms(found.cells["m_min"] - logarithmic_law(found.cells["distance_m"]))
    assert error(found.gridless.relation) < min(0.15, direct, error(found.cell_relation))
    assert found.gridless.relation.is_informative


@pytest.mark.parametrize("method", ["goodness_of_fit", "b_stability"])
def test_the_other_methods_give_the_relation_too(simulated, method):
    fit = estimate_gridless(simulated.events, Choices(method=method, resamples=30))
    assert error(fit.relation) < 0.15


@pytest.mark.parametrize(("correction", "fade"), [(0.0, 0.25), (0.2, 0.0)])
def test_no_fixed_correction_suits_every_network(correction, fade):
    events = simulate_catalogue(15_000, seed=2, roll_off=fade).events
    fixed, measured = (estimate_gridless(events, Choices(correction=c)) for c in (correction, None))
    assert error(fixed.relation) > 0.15 > error(measured.relation)


def test_a_small_catalogue_with_a_sharp_cut_off_is_not_taken_for_a_fade(simulated):
    """With b = 0.7 the fullest bin is at its least steady."""
    events, errors = simulated.events[:: len(simulated.events) // 2000], []
    for seed in range(8):
        above = np.random.default_rng(seed).exponential(1 / (0.7 * np.log(10)), len(events))
        magnitudes = (logarithmic_law(events["distance_m"]) + above).round(1)
        table = estimate_gridless(
            events.assign(magnitude=magnitudes), Choices(resamples=50)
        ).relation.table
        errors += list(table["m_min"] - logarithmic_law(table["distance_m"]))
    assert abs(np.mean(errors)) < 0.075


def test_a_cut_off_inside_a_bin_does_not_lower_b(simulated):
    magnitudes = np.random.default_rng(0).exponential(1 / np.log(10), len(simulated.events))
    fit = estimate_gridless(simulated.events.assign(magnitude=magnitudes.round(1)), Choices())
    assert fit.estimator.correction < -0.05
    assert fit.windows["b"].median() == pytest.approx(1, abs=0.04)


def test_a_fade_of_another_shape_is_not_overcorrected(simulated):
    """Detection falls tenfold in a third of a magnitude, from exactly m_min."""
    rng, size = np.random.default_rng(0), len(simulated.events)
    above = rng.exponential(1 / np.log(10), size) * np.where(rng.random(size) < 1 / 3, -0.5, 1)
    events = simulated.events.assign(
        magnitude=logarithmic_law(simulated.events["distance_m"]) + above
    )
    assert error(estimate_gridless(events, Choices()).relation) < 0.1


def test_ignoring_the_networks_changes_would_be_worse():
    simulated = simulate_catalogue(15_000, seed=3)
    epochs = simulated.epochs.assign(start=pd.NaT, end=pd.NaT)
    static = simulated.events.assign(distance_m=event_distance_m(simulated.events, epochs, 5))
    right, wrong = (estimate_gridless(each, Choices()) for each in (simulated.events, static))
    assert error(right.relation) < error(wrong.relation) / 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("slope", [0, -1])
def test_where_distance_explains_nothing_the_relation_says_so_and_never_falls(seed, slope):
    events = simulate_catalogue(4000, seed, lambda d: slope * np.log10(d), step=0.1).events
    relation = estimate_gridless(events, Choices(resamples=50)).relation
    assert not relation.is_informative
    everywhere = np.geomspace(1, 1e5, 500)
    low, high = relation.band(everywhere)
    assert np.diff([low, relation.m_min(everywhere), high], axis=1).min() >= -1e-12
    assert np.diff([low, relation.m_min(everywhere), high], axis=0).min() >= 0


@pytest.mark.parametrize("seed", range(6))
def test_a_flat_relation_cannot_beat_the_constant(simulated, seed):
    magnitudes = np.random.default_rng(seed).normal(-0.8, 0.5, 1500).round(1)
    events = simulated.events[:1500].assign(distance_m=250.0, magnitude=magnitudes)
    assert estimate_gridless(events, Choices(resamples=20)).held_out.gain == 0


def test_a_relation_that_holds_only_between_periods_is_not_trusted(simulated):
    """A noisy last fifth also has the larger D5, so in sample D5 seems to explain m_min."""
    rng, size = np.random.default_rng(0), len(simulated.events)
    is_late = np.arange(size) >= 0.8 * size
    events = simulated.events.assign(
        distance_m=rng.uniform(300, 400, size) + 300 * is_late,
        magnitude=rng.exponential(0.43, size) + 0.8 * is_late,
    )
    relation = estimate_gridless(events, Choices(resamples=50)).relation
    assert np.ptp(relation.table["m_min"]) > 0.6
    assert not relation.is_informative


def test_the_band_the_floor_and_extrapolation(simulated):
    relation = estimate_gridless(simulated.events, Choices(floor=-1.4)).relation
    (low, high), truth = relation.band(DISTANCES_M), logarithmic_law(DISTANCES_M)
    assert np.all((low <= truth) & (truth <= high))
    assert relation.m_min([0, 10, np.inf]).tolist() == [-1.4, -1.4, np.inf]
    assert relation.extrapolates([50, 500, 5000]).tolist() == [True, False, True]
    assert relation.m_min(3000) == pytest.approx(logarithmic_law(3000), abs=0.2)
    widths = np.ptp(relation.band([500, 5000]), axis=0)
    assert widths[0] < 0.25 < widths[1]


def test_cells_are_those_of_a_plain_grouping(simulated):
    events = simulated.events
    cells = estimate(events, Choices(cell_m=80, correction=0, resamples=20)).cells
    groups = events.groupby([events[name] // 80 * 80 + 40 for name in "xyz"])
    plain = groups.agg(
        events=("x", "size"),
        m_min=("magnitude", lambda m: m.mode().min()),
        d=("distance_m", "median"),
    ).query("events >= 50")
    assert len(plain) > 20
    found = cells[["x", "y", "z", "events", "m_min", "distance_m"]]
    np.testing.assert_allclose(found, plain.reset_index(), atol=0.051)


def test_each_domain_gets_its_own_relation(simulated):
    events, far = simulated.events.copy(), np.full(3, np.inf)
    events.loc[events["x"] >= 5800, "magnitude"] += 0.6
    boxes = {
        "east": Box(np.array([5800, -np.inf, -np.inf]), far),
        "empty": Box(np.zeros(3), np.ones(3)),
        "rest": Box(-far, far),
    }
    found = estimate(events, Choices(resamples=50), boxes)
    assert found.by_domain["empty"] is None
    m_min = found.domains.m_min(np.array([[5500, 0, 0], [6000, 0, 0]]), np.full(2, 500.0))
    np.testing.assert_allclose(m_min, logarithmic_law(500) + np.array([0, 0.6]), atol=0.1)
