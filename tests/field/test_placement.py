"""Spectra and placement on Elk Creek's recordings."""

import numpy as np
import obspy
import pandas as pd
import pytest
from scipy.fft import rfftfreq

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.placement.signal import measure_day
from seisvitals.pipeline.stages.placement.study import plan_placement
from seisvitals.waveforms.spectra.esd import ctlw_esd, multitaper_esd


def test_the_two_spectra_agree_on_every_channel_of_a_burst(field_data):
    for trace in obspy.read(field_data / "elkcreek/event_1.mseed"):
        rate_hz, hertz = trace.stats.sampling_rate, rfftfreq(len(trace), trace.stats.delta)
        both = [method(trace.data, rate_hz) for method in (multitaper_esd, ctlw_esd)]
        rms_hz = [np.average(hertz**2, weights=each) ** 0.5 for each in both]
        strong = both[0] > both[0].max() / 1000
        level_db = np.median(np.abs(10 * np.log10(both[0][strong] / both[1][strong])))
        assert rms_hz[0] == pytest.approx(rms_hz[1], rel=0.05), trace.id
        assert level_db < 0.75, trace.id


def test_the_burst_s_day_gives_a_signal(field_data, rank):
    (day,) = rank(field_data / "elkcreek/event_1.mseed", field_data / "elkcreek/station_list.csv")
    found = measure_day(day)
    assert found.kinds["successive"] >= 10
    assert 10 < found.signal_hz < 40
    assert found.snr_db > 30
    assert np.abs(10 * np.log10(found.signal / found.signal_ctlw)).max() < 2


def test_new_sensors_go_to_the_panels_that_are_being_mined(field_data, tmp_path):
    data = field_data / "elkcreek"
    (last_months := tmp_path / "catalogue").mkdir()
    for file in sorted((data / "catalogue").iterdir())[-3:]:
        (last_months / file.name).symlink_to(file)
    given = {"count": 2, "candidates": data / "placeholder_workings.dxf", "directions": "all"}
    settings = load_settings(
        sensors=data / "station_list.csv", catalogue=last_months, out=tmp_path, placement=given
    )
    assert "no dates: FNE" in " ".join(plan_placement(settings, tmp_path))
    sources, placed = (pd.read_csv(tmp_path / name) for name in ("errors.csv", "placement.csv"))
    # The seam lies near 1,780 m. Automatic locations also gather 1 km below it and 2 km above.
    assert sources["z"].between(1300, 2200).all()
    assert placed["y"].between(5200, 6300).all()
    assert sources["sd_after_m"].max() < 0.85 * sources["sd_before_m"].max()
