import numpy as np
import obspy
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from obspy.signal.trigger import classic_sta_lta, trigger_onset
from scipy import signal, stats

from seisvitals.simulation.studies.segmentation_records import close_events, damped_sine
from seisvitals.simulation.studies.segmentation_scores import score
from seisvitals.waveforms.segmentation.gaussian import cumulative_density
from seisvitals.waveforms.segmentation.segments import (
    METHODS,
    PAPER_RULES,
    Rules,
    close_gaps,
    segment,
)
from seisvitals.waveforms.segmentation.stalta import sta_lta, triggered
from seisvitals.waveforms.segmentation.whitening import whiten

every_method = pytest.mark.parametrize("method", METHODS)


def record(onsets_s, rate_hz=500, seconds=10, colour=0.0, peak=10, seed=0, **wave):
    times_s = np.arange(round(seconds * rate_hz)) / rate_hz
    noise = signal.lfilter([1], [1, -colour], np.random.default_rng(seed).normal(size=len(times_s)))
    return noise / noise.std() + sum(peak * damped_sine(times_s - t, **wave) for t in onsets_s)


def test_the_printed_statistics_agree_with_scipy_and_obspy():
    samples = record([4, 7])
    assert cumulative_density(samples, 1.3) == pytest.approx(
        stats.norm.pdf(samples, 0, 1.3).cumsum()
    )
    ratio = sta_lta(samples, 150, 750)
    assert ratio == pytest.approx(classic_sta_lta(samples, 150, 750))
    spans = close_gaps(triggered(ratio, 1.4, 1.2), 0) - [0, 1]
    assert spans.tolist() == trigger_onset(ratio, 1.4, 1.2).tolist()


def test_gaps_under_five_samples_are_closed():
    flags = np.array([mark == "#" for mark in "..##....#.....##."])
    assert close_gaps(flags, 5).tolist() == [[2, 9], [14, 16]]


def test_the_printed_tests_miss_plain_events_and_fire_on_noise():
    """Why flatness is judged over a stretch, and the STA/LTA has other levels and no warm-up."""
    flat = np.diff(cumulative_density(record([4]))) < stats.norm.pdf(3)
    assert np.diff(close_gaps(flat, 5)).max() < 0.4 * 500
    assert triggered(sta_lta(record([]), 150, 750), 1.05, 0.8).any()
    assert not triggered(sta_lta(record([0.4]), 150, 750), 1.4, 1.2).any()


@every_method
@pytest.mark.parametrize(("rate_hz", "colour"), [(200, 0), (500, 0.95), (6000, 0), (2000, 0.995)])
def test_raw_counts_need_no_settings(method, rate_hz, colour):
    samples = record([0.4, 3, 3.5, 8], rate_hz, colour=colour)
    counts = np.rint(40 * samples + 8e6 + 30 * np.arange(len(samples)) / rate_hz).astype(np.int32)
    found = segment(counts, rate_hz, method)
    assert found[:, 0] == pytest.approx([0.4, 3, 3.5, 8], abs=0.015)
    assert found[-1, 1] == pytest.approx(8 + np.log(10) / 4, abs=0.35)
    assert segment(counts * 1e-12, rate_hz, method) == pytest.approx(found, abs=0.01)


@every_method
def test_slow_data_has_longer_windows(method):
    samples = record([300, 900], 20, 1500, 0.9, frequency_hz=2, decay_per_s=0.1)
    assert segment(samples, 20, method)[:, 0] == pytest.approx([300, 900], abs=0.3)


@every_method
@pytest.mark.parametrize("colour", [0.0, 0.9, 0.999])
def test_noise_holds_no_event(method, colour):
    assert not len(segment(record([], seconds=200, colour=colour), 500, method))


@every_method
def test_hum_and_spikes_are_no_events_and_hide_none(method):
    samples = record([5]) + 30 * np.sin(2 * np.pi * 60 * np.arange(5000) / 500)
    assert segment(samples, 500, method)[:, 0] == pytest.approx([5], abs=0.02)
    samples = record([5])
    samples[[700, 4000]] = 500, -40
    assert segment(samples, 500, method)[:, 0] == pytest.approx([5], abs=0.02)


@every_method
@pytest.mark.parametrize("fill", [np.nan, 0.0, np.inf, np.ma.masked])
def test_a_gap_makes_no_event_and_cuts_none(method, fill):
    samples = np.ma.array(record([2, 8]) + 1000)
    samples[1100:1130] = samples[2000:3000] = fill
    before = samples.copy()
    assert segment(samples, 500, method)[:, 0] == pytest.approx([2, 8], abs=0.02)
    np.testing.assert_array_equal(samples, before)


@every_method
def test_a_small_event_is_found_beside_a_huge_one(method):
    samples = record([7]) + 1e5 * damped_sine(np.arange(5000) / 500 - 2)
    assert segment(samples, 500, method)[:, 0] == pytest.approx([2, 7], abs=0.02)


@every_method
def test_a_long_record_follows_its_noise_and_counts_each_event_once(method):
    onsets_s = [20, 39.9, 80.0, 119.99, 160.02, 230]  # its parts meet every 40 s
    samples = record(onsets_s, seconds=240) * np.geomspace(1, 3, 120_000)
    assert segment(samples, 500, method)[:, 0] == pytest.approx(onsets_s, abs=0.03)


@every_method
def test_short_events_are_kept_unless_the_papers_limit_is_set(method):
    samples = record([1, 3], 4000, 4, frequency_hz=300, decay_per_s=60)
    assert segment(samples, 4000, method)[:, 0] == pytest.approx([1, 3], abs=0.003)
    assert not len(segment(samples, 4000, method, PAPER_RULES))


@every_method
@pytest.mark.parametrize("phases", [False, True])
def test_close_events_are_split(method, phases):
    rng = np.random.default_rng(7)
    records = [close_events(rng, 10, phases=phases) for _ in range(25)]
    assert score([segment(each.samples, 500, method) for each in records], records)["f1"] >= 0.95


@every_method
@pytest.mark.parametrize("decay_per_s", [4, 40])
def test_an_s_wave_stays_with_its_p_wave(method, decay_per_s):
    times_s = np.arange(4000) / 1000
    for seed, delay_s in enumerate([0.03, 0.08, 0.12, 0.15]):
        samples = record([2], 1000, 4, peak=6, seed=seed, frequency_hz=70, decay_per_s=decay_per_s)
        samples += 15 * damped_sine(times_s - 2 - delay_s, 45, decay_per_s)
        assert segment(samples, 1000, method)[:, 0] == pytest.approx([2], abs=0.02)
    assert len(segment(samples, 1000, method, Rules(separation_s=0.1))) == 2


@every_method
@given(arrays(float, st.integers(0, 400), elements=st.floats(-1e9, 1e9) | st.just(np.nan)))
@example(np.r_[1e-282, np.zeros(12), 1.0, np.zeros(18)])
def test_any_samples_give_ordered_segments(method, samples):
    edges = segment(samples, 100, method).ravel()
    assert np.all(np.diff([0, *edges, len(samples) / 100]) >= 0)


@pytest.mark.parametrize("method", ["gaussian", "stalta"])
@pytest.mark.parametrize("period_s", [1 / 12, 0.125, 0.19])
def test_a_train_of_pulses_is_noise(method, period_s):
    pulses = 20 * damped_sine(np.arange(12_000) / 1000 % period_s, 250, 300)
    ((start_s, end_s),) = segment(record([5], 1000, 12, peak=60) + pulses, 1000, method)
    assert start_s == pytest.approx(5, abs=0.01)
    assert end_s < 6.5


@every_method
def test_the_ticks_at_elk_creek_neither_precede_the_burst_nor_prolong_it(field_data, method):
    for trace in obspy.read(field_data / "elkcreek" / "event_1.mseed").select(station="RR2"):
        start_s, end_s = segment(trace.data, trace.stats.sampling_rate, method)[0]
        assert start_s == pytest.approx(1.25, abs=0.05)
        assert 4 < end_s < 9 or method == "markov"  # which takes the ticks for a coda


def test_whitening_reads_the_noise_where_events_fill_most_of_the_record():
    whitened = whiten(record([1, 2.5, 4, 5.5, 7, 8.5], colour=0.9, peak=30), 50)[50:500]
    assert whitened.std() == pytest.approx(1, rel=0.2)
    assert abs(np.corrcoef(whitened[1:], whitened[:-1])[0, 1]) < 0.15


@every_method
def test_onsets_agree_with_the_analysts_at_elk_creek(field_data, method):
    stream = obspy.read(field_data / "elkcreek/event_1.mseed")
    picks = obspy.read_events(field_data / "elkcreek/burst_events.qml")[0].picks
    errors_s = []
    for pick in (each for each in picks if each.phase_hint == "P"):
        (trace,) = stream.select(id=pick.waveform_id.get_seed_string())
        found = segment(trace.data, trace.stats.sampling_rate, method)
        delays_s = np.abs(found[:, 0] - (pick.time - trace.stats.starttime))
        assert np.sum(delays_s < 0.9) <= 2
        errors_s.append(delays_s.min())
    assert np.median(errors_s) < 0.005
    assert max(errors_s) < 0.025
