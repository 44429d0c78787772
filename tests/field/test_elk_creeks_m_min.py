"""m_min at Elk Creek, whose counts fade alike in 2010 and 2011 but differ above the peak."""

import numpy as np
import pytest

from seisvitals.coverage.sensitivity.estimates import Choices, estimate_gridless
from seisvitals.coverage.sensitivity.filters import Filters, select_events
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.branch_inputs import read_events, read_installed_sensors


@pytest.fixture(scope="module")
def years(field_data):
    data = field_data / "elkcreek"
    paths = {"sensors": data / "station_list.csv", "catalogue": data / "catalogue"}
    settings = load_settings(None, [], **paths)
    sensors, _ = read_installed_sensors(settings)
    events, _ = select_events(read_events(settings, sensors).events, sensors.epochs, 5, Filters())
    return {year: events[events["time"].dt.year == year] for year in (2010, 2011)}


def m_min(events, at=None):
    """The mean at the events' own places, or at those of other events."""
    relation = estimate_gridless(events, Choices(resamples=50)).relation
    return relation.m_min((events if at is None else at)["distance_m"]).mean()


def test_the_two_years_agree(years):
    assert m_min(years[2011]) == pytest.approx(m_min(years[2010]), abs=0.1)


@pytest.mark.parametrize("year", [2010, 2011])
@pytest.mark.parametrize("change", [-0.3, 0.3])
@pytest.mark.parametrize(("above", "limit"), [(-np.inf, 0.1), (-0.9, 0.15)])
def test_m_min_hardly_follows_b(years, year, change, above, limit):
    """The events are drawn again, so that b changes at all magnitudes or only above the peak."""
    events = years[year]
    weights = 10 ** (-change * events["magnitude"].clip(lower=above))
    drawn = events.sample(frac=1, replace=True, weights=weights, random_state=0).sort_index()
    assert m_min(drawn, at=events) == pytest.approx(m_min(events), abs=limit)


def test_stretched_magnitudes_do_not_raise_m_min(years):
    """A third of the counts just above the peak then vanish, so the fade seems to end there."""
    events = years[2011]
    unrounded = events["magnitude"] + np.random.default_rng(0).uniform(-0.05, 0.05, len(events))
    stretched = unrounded + 0.5 * (unrounded + 0.85).clip(lower=0)
    assert -0.35 < m_min(events.assign(magnitude=stretched.round(1))) - m_min(events) < 0.1
