"""m_min at Elk Creek, whose counts fade alike in 2010 and 2011 but differ above the peak."""

import numpy as np
import pytest

from seisvitals.coverage.sensitivity.estimates import Choices, estimate_gridless
from seisvitals.coverage.sensitivity.filters import Filters, select_events
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.branch_inputs import read_events, read_installed_sensors


def test_m_min_hardly_follows_the_slope_above_the_peak(field_data):
    data = field_data / "elkcreek"
    paths = {"sensors": data / "station_list.csv", "catalogue": data / "catalogue"}
    settings = load_settings(None, [], **paths)
    sensors, _ = read_installed_sensors(settings)
    events, _ = select_events(read_events(settings, sensors).events, sensors.epochs, 5, Filters())
    earlier, later = (events[events["time"].dt.year == year] for year in (2010, 2011))

    def m_min(chosen):
        return estimate_gridless(chosen, Choices(resamples=50)).constant

    assert m_min(later) == pytest.approx(m_min(earlier), abs=0.1)
    unrounded = later["magnitude"] + np.random.default_rng(0).uniform(-0.05, 0.05, len(later))
    stretched = unrounded + 0.5 * (unrounded + 0.85).clip(lower=0)
    assert m_min(later.assign(magnitude=stretched.round(1))) == pytest.approx(m_min(later), abs=0.3)
