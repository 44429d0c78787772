import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson_binom

from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.priority import repair_order, restored
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.coverage.sensitivity._chances.counting import at_least, decisive
from seisvitals.coverage.sensitivity._chances.likelihood import Fit, weigh
from seisvitals.coverage.sensitivity._chances.recordings import fewest_records
from seisvitals.coverage.sensitivity._models import model_from_record
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.stages._coverage_fit import fit_coverage

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
POINTS_M = np.random.default_rng(0).uniform(50, 750, (40, 3))


def fit_of(mine, events=None, recorded=None, before=None):
    epochs = mine.epochs.assign(start=pd.NaT, end=pd.NaT)
    events = mine.events if events is None else events
    recorded = mine.recorded if recorded is None else recorded
    return fit_coverage(events, epochs, Settings(sensitivity={"resamples": 30}), before, recorded)


@pytest.fixture(scope="module")
def fit(picked):
    return fit_of(picked)


@pytest.mark.parametrize("count", [1, 4, 9])
def test_counting_agrees_with_scipy(count):
    chances = np.random.default_rng(count).random((9, 5))
    np.testing.assert_allclose(at_least(chances, count), poisson_binom.sf(count - 1, chances.T))
    others = [poisson_binom.pmf(count - 1, np.delete(chances, k, 0).T) for k in range(9)]
    np.testing.assert_allclose(decisive(chances, count), others)


@pytest.mark.parametrize(
    ("events", "fewest"),
    [({4: 30, 5: 25, 9: 90}, 4), ({2: 1, 3: 9, 4: 30, 5: 32, 9: 90}, 4), ({1: 1, 8: 20, 9: 30}, 8)],
)
def test_lost_picks_do_not_lower_the_number_of_sensors_that_an_event_needs(events, fewest):
    assert fewest_records(np.repeat(list(events), list(events.values()))) == fewest


def test_the_likelihoods_slopes_are_its_derivatives(fit):
    recordings, best = fit.choice.sensors.recordings, fit.choice.sensors.fit
    recordings = recordings.of_events(np.arange(len(recordings.events)) % 20 == 0)
    slopes = weigh(recordings, best).slopes.sum(axis=1)
    for step in 1e-5 * np.eye(len(slopes))[[0, 1, 2, 3, 9, 30]]:
        up, down = (
            weigh(recordings, Fit(best.parameters + move, best.reference_m)).log_likelihood
            for move in (step, -step)
        )
        assert up - down == pytest.approx(2 * step @ slopes, rel=1e-4)


def test_a_deaf_a_half_working_and_a_failed_sensor_count_for_what_they_are(fit, picked):
    assert (fit.model.kind, fit.model.rank, fit.is_tested) == ("sensors", 4, True)
    table = fit.choice.sensors.table.set_index("sensor")
    errors = (table["deficit"] - picked.noise).drop("S11")
    assert np.ptp(errors) < 0.15
    assert table["ceiling"]["S07"] == pytest.approx(0.5, abs=0.08)
    assert table["ceiling"].drop(["S03", "S07", "S11"]).min() > 0.93
    assert table.index[table["has_changed"]].tolist() == ["S11"]
    assert abs(table["since"]["S11"] - picked.start - pd.Timedelta(days=7)) < pd.Timedelta("3h")


def test_events_of_m_min_are_recorded_19_times_in_20(fit, picked):
    m_min = fit.model.m_min(POINTS_M, picked.epochs)
    np.testing.assert_allclose(fit.model.chance(POINTS_M, m_min, picked.epochs), 0.95, atol=0.01)
    rng, points = np.random.default_rng(1), POINTS_M.repeat(500, axis=0)
    for magnitudes, low, high in zip(
        (m_min, *fit.model.band(POINTS_M, picked.epochs)),
        (0.93, 0, 0.96),
        (0.97, 0.94, 1),
        strict=True,
    ):
        seen = picked.triggers(points, magnitudes.repeat(500), rng)
        assert low < np.mean(seen.sum(axis=1) >= 4) <= high


def test_the_number_of_events_and_the_cost_of_each_sensor_are_predicted(fit, picked):
    rng, count = np.random.default_rng(2), 30_000
    points, magnitudes = rng.uniform(0, 800, (count, 3)), -2.6 + rng.exponential(0.434, count)
    seen = picked.triggers(points, magnitudes, rng)
    expected = fit.model.chance(points, magnitudes, picked.epochs).sum()
    assert expected == pytest.approx(np.sum(seen.sum(axis=1) >= 4), rel=0.15)
    survey = fit.model.survey(places := positions_m(picked.events[::4]), picked.epochs)
    rises = np.bincount(survey.needed.ravel(), (survey.without - survey.m_min[:, None]).ravel())
    assert np.corrcoef(rises, seen[seen.sum(axis=1) == 4].sum(axis=0))[0, 1] > 0.85
    change = fit.model.m_min(places, picked.epochs.drop(5)) - survey.m_min
    assert rises[5] == pytest.approx(change.sum(), rel=0.02) and rises[11] < rises[5] / 20


def test_a_new_sensor_is_a_typical_one_and_too_few_record_nothing(fit, picked):
    renamed = picked.epochs.replace({"S03": "new 1"})
    as_new, mended = fit.model.m_min(POINTS_M, renamed), fit.model.repaired(["S03"])
    np.testing.assert_allclose(as_new, mended.m_min(POINTS_M, picked.epochs), atol=0.005)
    assert np.isinf([fit.model.m_min(POINTS_M, picked.epochs[:k]) for k in (0, 3)]).all()
    assert np.isinf(fit.model.m_min(POINTS_M, picked.epochs[4:8])).all()  # S07 is half off
    assert model_from_record(json.loads(json.dumps(fit.model.as_record()))) == fit.model


def test_nothing_later_than_the_time_asked_for_is_used(picked):
    time = picked.start + pd.Timedelta(days=2)
    whole = fit_of(picked, before=time)
    cut = fit_of(picked, *(t[t["time"] < time] for t in (picked.events, picked.recorded)), time)
    assert whole.model == cut.model and whole.model.deficits(["S11"])[0] < 0.4


def test_picks_that_say_nothing_of_the_events_do_not_win(picked):
    events, rng = picked.events[:700], np.random.default_rng(0)
    others = dict(zip(events["time"], rng.permutation(events["time"]), strict=True))
    recorded = picked.recorded[picked.recorded["time"].isin(others)]
    fit = fit_of(picked, events, recorded.assign(time=recorded["time"].map(others)))
    assert fit.model.kind != "sensors" and "do not predict how many sensors" in fit.reason


def test_where_the_catalogue_is_cut_by_another_law_that_law_wins(picked):
    """The mine processes only the larger of the events that are far from its fifth sensor."""
    places, sensors = positions_m(picked.events), positions_m(picked.epochs)
    d5_m = np.sort(np.linalg.norm(places[:, None] - sensors, axis=2))[:, 4]
    fit = fit_of(
        picked, picked.events[picked.events["magnitude"] > -1.6 + 5 * np.log10(d5_m / 300)]
    )
    assert fit.model.kind == "d5" and "D5 predicted the magnitudes clearly better" in fit.reason


def test_a_repair_restores_only_what_a_weak_sensor_has_lost(fit, picked):
    names, working = tuple(picked.epochs["sensor"]), np.arange(16) != 7
    volume = Volume.of_points(POINTS_M)
    network = InstalledNetwork(positions_m(picked.epochs), volume, 4, model=fit.model, names=names)
    weak = replace(network, deafened=frozenset({"S07"}))
    dead = replace(weak, silent=weak.deafened)
    half, whole = (restored(state, working, [7])["m_min_restored"][0] for state in (weak, dead))
    assert 0.3 < half / whole < 0.8
    as_it_is = fit.model.m_min(POINTS_M, picked.epochs)
    np.testing.assert_allclose(weak.coverage(working).m_min, as_it_is)


def test_a_sensor_on_a_poor_site_is_repaired_after_its_mirror_image(fit):
    corners = np.array([[x, y, z] for x in (-300, 300) for y in (-300, 300) for z in (-300, 300)])
    volume = Volume.of_points(np.vstack([corners / 3, [0, 0, 0]]))
    for poor, good in ((0, 7), (7, 0)):
        names = tuple("S03" if k == poor else f"new {k}" for k in range(8))
        network = InstalledNetwork(corners * 1.0, volume, 4, model=fit.model, names=names)
        order = repair_order(network, ~np.isin(range(8), [0, 7]), np.ones(8))
        assert [sensor for group in order for sensor in group] == [good, poor]
