"""Each fault is measured in the written files, against the same sensor of the healthy mine."""

from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
from scipy import signal

from seisvitals._core.errors import InputError
from seisvitals.simulation.faults import CLEAR_STRENGTH, SENSOR_CAUSES, Fault, draw_faults
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

QUIET = Mine(sensors=1, uniaxial_share=1, duration_s=300, events_per_h=0, knocks_per_h=0)
BUSY = replace(QUIET, events_per_h=900, smallest_event_snr_db=35)


@pytest.fixture
def samples(written):
    def read(mine, *faults):
        ((trace,),) = written(replace(mine, faults=faults))[1]
        return trace.data.astype(float)

    return read


def db(ratio):
    return 20 * np.log10(ratio)


def lines_hz(samples):
    hz, density = signal.welch(samples, 1000, nperseg=2000)
    return hz[signal.find_peaks(density / signal.medfilt(density, 21), height=10)[0]]


@pytest.mark.parametrize(
    ("cause", "variant"),
    [("mains_hum", "steady"), ("machine_noise", "tone"), ("machine_noise", "comb")],
)
def test_a_steady_tone_has_its_strength(samples, cause, variant):
    healthy = samples(QUIET)
    added = samples(QUIET, Fault(cause, "S01", strength=14, variant=variant)) - healthy
    assert db(added.std() / healthy.std()) == pytest.approx(14, abs=2)
    lines = lines_hz(healthy + added)
    assert len(lines) == 1 if variant == "tone" else np.ptp(np.diff(lines)) <= 1


@pytest.mark.parametrize(("variant", "lowest_hz"), [("steady", 60), ("steady_harmonics", 120)])
def test_hum_lies_on_mains_harmonics(samples, variant, lowest_hz):
    lines = lines_hz(
        samples(replace(QUIET, mains_hz=60), Fault("mains_hum", "S01", variant=variant))
    )
    assert lines[0] == lowest_hz
    assert lines == pytest.approx(60 * np.round(lines / 60), abs=0.5)


@pytest.mark.parametrize("cause", ["mains_hum", "machine_noise"])
def test_bursts_have_their_strength_and_period(samples, cause):
    healthy = samples(QUIET)
    added = (
        samples(QUIET, Fault(cause, "S01", strength=20, variant="bursts", period_s=10)) - healthy
    )
    rms = added.reshape(-1, 100).std(axis=1)
    assert db(np.median(rms[rms > 0]) / healthy.std()) == pytest.approx(20, abs=2.5)
    assert 15 <= np.sum(np.diff(1 * (rms > 0)) == 1) <= 45


@pytest.mark.parametrize(
    ("fault", "change_db"),
    [
        (Fault("high_noise_floor", "S01", strength=18, variant="white"), 18),
        (Fault("high_noise_floor", "S01", strength=18, variant="pink"), 18),
        (Fault("network_noise", strength=18), 18),
        (Fault("low_gain", "S01", strength=18), -18),
    ],
)
def test_a_level_changes_by_its_strength_within_its_span_alone(samples, fault, change_db):
    healthy, faulty = samples(QUIET), samples(QUIET, replace(fault, start_s=100, end_s=200))
    span = np.s_[100_000:200_000]
    assert db(faulty[span].std() / healthy[span].std()) == pytest.approx(change_db, abs=2)
    assert np.array_equal(np.delete(faulty, span), np.delete(healthy, span))


def test_poor_coupling_lowers_the_events_and_leaves_the_noise(samples):
    noise = samples(QUIET)
    faulty = samples(BUSY, Fault("low_gain", "S01", strength=20, variant="coupling"))
    assert db((faulty - noise).std() / (samples(BUSY) - noise).std()) == pytest.approx(-20, abs=0.1)


def test_gain_sinks_day_by_day(written):
    mine = replace(QUIET, days=4, duration_s=10)
    sinking = Fault("low_gain", "S01", strength=0, start_s=86_400, sink_db_per_day=0.5)
    pairs = zip(written(mine)[1], written(replace(mine, faults=(sinking,)))[1], strict=True)
    losses = [db(healthy[0].data.std() / faulty[0].data.std()) for healthy, faulty in pairs]
    assert losses == pytest.approx([0, 0, 0.5, 1.0], abs=0.02)


@pytest.mark.parametrize(
    ("variant", "rms"), [("zeros", 0), ("stuck", 0), ("digitiser_noise", 0.75)]
)
def test_a_dead_axis(samples, variant, rms):
    dead = samples(BUSY, Fault("dead_axis", "S01", variant=variant))
    assert dead.std() == pytest.approx(rms, abs=0.05)
    assert dead.any() == (variant != "zeros")


def test_clipping_flattens_most_events(samples):
    healthy, clipped = samples(BUSY), samples(BUSY, Fault("clipping", "S01", strength=10))
    peaks = signal.find_peaks(
        np.abs(healthy - healthy.mean()), 10 * samples(QUIET).std(), distance=1000
    )
    assert db(np.median(peaks[1]["peak_heights"]) / (np.ptp(clipped) / 2)) == pytest.approx(
        10, abs=3
    )
    assert np.abs(clipped - healthy.clip(clipped.min(), clipped.max())).max() == 0


@pytest.mark.parametrize("variant", ["impulses", "dropouts"])
def test_spikes(samples, variant):
    spiky = samples(QUIET, Fault("spikes", "S01", strength=40, variant=variant, period_s=5))
    heights = np.abs(spiky - np.median(spiky)) / samples(QUIET).std()
    assert np.sum(heights > 10) == pytest.approx(60, abs=20)
    assert db(np.median(heights[heights > 10])) == pytest.approx(40, abs=2)
    assert spiky[heights > 10].any() == (variant == "impulses")


def test_missed_events_leave_only_noise(samples):
    def loud_seconds(*faults):
        return np.sum(np.abs(samples(BUSY, *faults) - samples(QUIET)).reshape(300, -1).max(1) > 200)

    kept = loud_seconds(Fault("missed_events", "S01", strength=0.7)) / loud_seconds()
    assert kept == pytest.approx(0.3, abs=0.15)


@pytest.mark.parametrize(("variant", "lag"), [("late", 400), ("early", -400)])
def test_a_clock_offset_moves_the_arrivals(samples, variant, lag):
    moved = samples(BUSY, Fault("clock_offset", "S01", strength=0.4, variant=variant))
    correlation = signal.correlate(moved - samples(QUIET), samples(BUSY) - samples(QUIET))
    assert correlation.argmax() - (len(moved) - 1) == lag


def test_gaps_lose_their_share(written):
    (stream,) = written(replace(QUIET, faults=(Fault("gaps", "S01", strength=0.3, period_s=5),)))[1]
    assert sum(gap[6] for gap in stream.get_gaps()) == pytest.approx(90, rel=0.1)


def test_outages_and_their_truth(written):
    faults = (Fault("network_outage", start_s=5, end_s=8), Fault("no_data", "S02", axes=("E", "Z")))
    folder, files = written(
        replace(QUIET, sensors=2, uniaxial_share=0, duration_s=20, faults=faults)
    )
    assert [f[0].id[3:] for f in files] == ["S01..GPE", "S01..GPN", "S01..GPZ", "S02..GPN"]
    truth = pd.read_csv(folder / "truth.csv", keep_default_na=False)
    assert list(truth.sensor + truth.axis) == ["", "S02E", "S02Z"]
    assert truth.end[1] == "2024-03-01T00:00:20.000000Z"
    for before, after in files:
        assert before.stats.endtime + 0.001 == obspy.UTCDateTime(truth.start[0])
        assert after.stats.starttime == obspy.UTCDateTime(truth.end[0])


@pytest.mark.parametrize("layout", ["continuous", "triggered"])
def test_drawn_faults_are_clear_distinct_and_can_be_written(written, layout):
    mine = Mine(
        layout=layout, outlying_sensor=True, duration_s=15, events_per_h=900, rates_hz=(200, 3000)
    )
    faults = draw_faults(mine, 11, np.random.default_rng(3))
    assert {fault.cause for fault in faults} == set(SENSOR_CAUSES)
    assert len({fault.sensor for fault in faults} - {"S12"}) == 11
    for fault in faults:
        assert CLEAR_STRENGTH[fault.cause][0] <= fault.strength <= CLEAR_STRENGTH[fault.cause][1]
        assert min(fault.stop_s, 15) - fault.start_s >= 7.4
    assert written(replace(mine, faults=faults))[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cause": "rust"}, "Unknown cause"),
        ({"variant": "loud"}, "no variant"),
        ({"sensor": ""}, "must name a sensor"),
        ({"sensor": "S09"}, "names no sensor"),
        ({"axes": ("E",)}, "missing axis"),
        ({"strength": 2}, "strength from 0 to 1"),
        ({"start_s": 5, "end_s": 5}, "start_s < end_s"),
        ({"start_s": 300}, "after the recording"),
    ],
)
def test_an_impossible_fault_is_refused(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        fault = Fault(**{"cause": "gaps", "sensor": "S01", **arguments})
        simulate(replace(QUIET, faults=(fault,)), tmp_path)
    assert not any(tmp_path.iterdir())
