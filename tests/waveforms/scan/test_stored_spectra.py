import numpy as np
import pytest
from scipy import signal

from seisvitals.waveforms.trigger.design import design_trigger

RATE_HZ = 1000.0


def noise(duration_s, seed=0):
    return np.random.default_rng(seed).normal(0, 10, round(duration_s * RATE_HZ))


def hum(duration_s, amplitude):
    return amplitude * np.sin(2 * np.pi * 50.03 * np.arange(round(duration_s * RATE_HZ)) / RATE_HZ)


def event(duration_s, onset_s):
    after = np.maximum(np.arange(round(duration_s * RATE_HZ)) / RATE_HZ - onset_s, 0)
    return 1000 * np.exp(-20 * after) * np.sin(2 * np.pi * 90 * after)


def welch(samples):
    return signal.welch(samples, RATE_HZ, "nuttall", design_trigger(RATE_HZ).segment, noverlap=0)[1]


def test_the_background_is_welchs_and_shows_a_line_at_its_true_height(scan):
    samples = 1e6 + noise(120) + hum(120, 12)
    background = scan(RATE_HZ, {0: samples}, "scan.window_s=60").background(0)
    np.testing.assert_allclose(background.psds, [*map(welch, np.split(samples, 2))], rtol=1e-4)
    psd, floor = background.psds.mean(axis=0), 10**2 / (RATE_HZ / 2)
    bandwidth_hz = 1.976 * background.step_hz  # of Nuttall's window
    true_height_db = 10 * np.log10(12**2 / 2 / bandwidth_hz / floor)
    assert true_height_db > 25
    assert 10 * np.log10(psd.max() / np.median(psd)) == pytest.approx(true_height_db, abs=1.0)
    assert np.argmax(psd) * background.step_hz == pytest.approx(50, abs=0.5)


@pytest.mark.parametrize("scale", [1.0, 1e-10])
def test_events_and_gaps_stay_out_of_the_background(scan, scale):
    samples = noise(120) + event(120, 31.0) + event(120, 80.7)
    samples[5000:15_000], samples[90_000:100_000] = 0, np.nan
    psds = scan(RATE_HZ, {0: scale * samples}, "scan.window_s=60").background(0).psds
    for band in (slice(160, 210), slice(10, -1)):
        np.testing.assert_allclose(psds[:, band].mean(axis=1), 0.2 * scale**2, rtol=0.15)


def test_a_triggered_background_is_the_noise_of_all_but_the_loud_records(scan):
    records = {10 * k: noise(2, k) * (30 if k % 7 == 0 else 1) + event(2, 1.5) for k in range(40)}
    background = scan(RATE_HZ, records, "scan.window_s=600").background(0)
    assert background.averages.tolist() == [34]
    assert background.psds[0, 5:-1].mean() == pytest.approx(0.2, rel=0.05)


def test_a_seismogram_is_stored_exactly_with_its_periodogram(scan):
    samples = (8e6 + noise(120) + event(120, 59.9)).astype(np.int32)
    day = scan(RATE_HZ, {0: samples})
    (row,), rows = day.seismograms.itertuples(), np.array([0])
    first = (row.start_ns - day.windows["start_ns"][0]) // 10**6
    cut = samples[first : first + row.samples_size]
    assert 0.4 < (59_900 - first) / len(cut) < 0.55
    np.testing.assert_array_equal(day.samples(rows)[0].astype(float) + row.baseline, cut)
    expected = signal.periodogram(cut.astype(float), RATE_HZ, "nuttall")[1]
    np.testing.assert_allclose(day.psds(rows)[0], expected, rtol=1e-6)


@pytest.mark.parametrize("onset_share", [0.05, 0.1, 0.2, 0.9])
def test_a_vendor_cut_onset_is_not_lost_under_the_window(scan, onset_share):
    record = noise(4) + event(4, 4 * onset_share)
    day = scan(RATE_HZ, {0: record, 100: noise(4) + event(4, 2)})
    powers = [psd.sum() * RATE_HZ for psd in day.psds(np.arange(2))]  # that is, energies
    assert 10 * np.log10(powers[0] / powers[1]) > -7
    if onset_share == 0.1:
        plain = signal.periodogram(record, RATE_HZ, "nuttall")[1].sum() * RATE_HZ
        assert 10 * np.log10(plain / powers[1]) < -15


def test_the_counters_are_numpys(scan):
    samples = 5e5 + noise(120) + event(120, 45)
    windows = scan(RATE_HZ, {0: samples}, "scan.window_s=30").windows
    parts = samples.reshape(4, -1)
    expected = [
        parts.mean(axis=1),
        30_000 * parts.var(axis=1),
        parts.min(axis=1),
        parts.max(axis=1),
    ]
    np.testing.assert_allclose(windows[["mean", "deviations", "low", "high"]].T, expected, 1e-9)


def test_records_in_16_bits_and_wider_ones_come_back_exactly_and_in_order(scan):
    small = np.rint(noise(2) + event(2, 1.0))
    edge = np.clip(np.rint(300 * (small - small[0])), -32_767, 32_767)
    records = [small, 1000 * small, edge, edge + (edge == edge.max()), small + 5e6, small / 4]
    day = scan(RATE_HZ, {100 * k: record for k, record in enumerate(records)})
    assert day.seismograms["in_counts"].tolist() == [True, False, True, False, True, False]
    rows = np.array([5, 0, 1, 2, 3, 4])
    for row, stored in zip(rows, day.samples(rows), strict=True):
        baseline = day.seismograms["baseline"][row]
        np.testing.assert_array_equal(stored.astype(float) + baseline, records[row])


def test_a_long_window_takes_only_enough_segments_from_all_of_its_length(scan):
    samples = noise(600)
    samples[400_000:] += hum(200, 4)
    day = scan(RATE_HZ, {0: samples}, "scan.window_s=600")
    assert day.windows["samples"].tolist() == [600_000]
    background, line = day.background(0), slice(97, 108)
    assert background.averages.tolist() == [128]  # of 292
    assert background.psds[0, 200:-1].mean() == pytest.approx(0.2, rel=0.02)
    hum_power = (background.psds[0, line] - 0.2).sum() * background.step_hz
    assert hum_power == pytest.approx(4**2 / 2 / 3, rel=0.1)
