"""Each detector's rule, on evidence that is written out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from seisvitals._core import spans as sp
from seisvitals.health.diagnosis import _clipping, high_floor, low_gain, missed, tones, transients
from seisvitals.health.diagnosis._measure import shapes
from seisvitals.health.diagnosis._measure.bursts import Bursts
from seisvitals.health.diagnosis._measure.glitches import is_glitch
from seisvitals.health.diagnosis._measure.lines import Tone
from seisvitals.health.diagnosis._measure.losses import Loss
from seisvitals.health.diagnosis._measure.rises import Rise
from seisvitals.health.diagnosis._measure.saturation import Saturation
from seisvitals.health.diagnosis._measure.silences import Silence
from seisvitals.health.diagnosis._measure.stretches import lowest_run
from seisvitals.health.diagnosis.day import Criteria
from seisvitals.health.diagnosis.floors import EDGES_HZ
from seisvitals.health.diagnosis.rails import clipped_counts, on_a_soft_rail
from seisvitals.health.diagnosis.references import ITSELF, PEERS, SIBLINGS, Reference
from seisvitals.health.ranking._worth import gain_worth
from seisvitals.waveforms.noise.mains import SortedLines
from seisvitals.waveforms.spectra.lines import Line

DAY, LEVEL_DB = np.array([[0, sp.DAY_NS]]), Criteria().level_db


def reference(name=PEERS, scatter_db=0.0):
    ratio_limit_db = max(15, 3 * scatter_db)
    return Reference(name, 0, np.ones(1), np.ones(1), 12, ratio_limit_db, scatter_db, scatter_db)


def octaves(amplitude):
    """The power of an amplitude spectrum in each octave from 10 to 1,280 Hz."""
    middles_hz = np.sqrt(EDGES_HZ[:-1] * EDGES_HZ[1:])
    powers = np.abs(amplitude(middles_hz)) ** 2 * np.diff(EDGES_HZ)
    return np.where((middles_hz > 10) & (middles_hz < 1280), powers, np.nan)


def geophone(natural_hz):
    return octaves(
        lambda f: f**2 / (natural_hz**2 - f**2 + 1.4j * natural_hz * f) / (1 + 1j * f / 90)
    )


HISS, FLICKER, GROUND = octaves(np.ones_like), octaves(lambda f: f**-0.5), geophone(14)


def test_electronic_noise_is_told_from_the_ground_at_any_gain():
    for gain in (1e-12, 1, 1e6):
        assert shapes.is_unlike_the_ground(gain * HISS, GROUND)
        assert shapes.is_unlike_the_ground(gain * FLICKER, GROUND)
        assert not shapes.is_electronic(gain * GROUND)
        assert not shapes.is_unlike_the_ground(gain * HISS, HISS)


def test_a_coil_on_its_stop_cuts_low_frequencies_and_a_lost_gain_does_not():
    assert shapes.low_cut_db(geophone(180) + 1e-5 * HISS, GROUND) > 15
    assert shapes.low_cut_db(GROUND / 300 + 1e-3 * HISS, GROUND) < 2


def test_a_raised_band_is_found():
    whine = octaves(lambda f: 3.0 * ((f > 320) & (f < 640)))
    assert shapes.lone_band_hz(GROUND + whine, GROUND) == (320, 640)
    assert shapes.lone_band_hz(100 * GROUND, GROUND) is None


UNDER_HUM = {
    "quieter_db": 0,
    "is_at_the_digitiser": True,
    "counts": 45,
    "loss_db": 16,
    "best_db": 1,
}
STILL = {"is_still": True, "counts": 1.2, "quieter_db": 3, "events": 4, "loss_db": 8}
OPEN_CIRCUIT = Silence(0, DAY, 20, 3, False, 50, 0, 35, 3, True, True)


@pytest.mark.parametrize(
    ("changes", "is_dead"),
    [
        ({}, True),
        ({"heard": 2, "best_db": 8}, True),  # a trace leaks in from another core
        ({"heard": 30, "best_db": 25, "loss_db": 26}, False),  # a lost gain
        ({"loss_db": 18}, False),  # no event was strong enough to tell
        ({"quieter_db": 0}, False),  # poor coupling keeps the ground's noise
        ({"quieter_db": 0, "is_at_the_digitiser": True}, True),
        ({"quieter_db": -20, "loss_db": 45}, True),  # the open cable picks up much noise
        ({"has_siblings": False, "quieter_db": 11}, False),  # a quiet site
        ({"has_siblings": False}, True),
        (UNDER_HUM, True),
        (UNDER_HUM | {"is_at_the_digitiser": False, "quieter_db": 6}, True),
        (UNDER_HUM | {"is_at_the_digitiser": False}, False),  # hum over the ground's noise
        ({"quieter_db": 32, "is_hiss": False}, True),
        ({"quieter_db": 32, "is_hiss": False, "loss_db": 3}, False),  # a sibling is noisy
        (STILL, True),
        (STILL | {"is_hiss": False}, False),  # the ground's spectrum, at a lost gain
        (STILL | {"is_hiss": False, "events": 50}, True),
        ({"has_siblings": False, "quieter_db": 0, "is_at_the_digitiser": True}, False),
        (UNDER_HUM | {"has_siblings": False, "is_mostly_hum": True, "loss_db": 30}, True),
        (UNDER_HUM | {"best_db": 9}, False),  # the strongest events show through the hum
        (UNDER_HUM | {"loss_db": 8}, False),  # none was strong enough to show through it
    ],
)
def test_dead_axis(changes, is_dead):
    assert replace(OPEN_CIRCUIT, **changes).is_dead == is_dead


LOST_GAIN, UNLISTED = Loss(0, reference(), DAY, 30, 30, 20, 18, 19), reference(scatter_db=8)


@pytest.mark.parametrize(
    ("changes", "grade"),
    [
        ({}, "fault"),
        ({"quieter_db": 0}, "fault"),
        ({"quieter_db": 0, "loss_db": 13}, "warning"),  # a poor site
        ({"quieter_db": 0, "loss_db": 13, "misses_events": True}, "fault"),
        ({"loss_db": 11, "least_loss_db": 9, "quieter_db": 11}, "warning"),
        ({"reference": UNLISTED, "loss_db": 15, "quieter_db": 14}, None),
        ({"reference": UNLISTED}, "warning"),
        ({"reference": UNLISTED, "loss_db": 24}, "fault"),
        ({"reference": UNLISTED, "has_only_electronic_noise": True}, "fault"),
        ({"quieter_db": 0, "least_loss_db": 2}, None),  # a void's shadow spares some paths
        ({"reference": reference(scatter_db=12), "quieter_db": 0}, "warning"),  # a blind spot
        ({"low_cut_db": 20}, "warning"),  # the response changed, not the gain
        ({"events": 2, "shown": 2}, None),
        ({"events": 2, "shown": 2, "reference": reference(SIBLINGS)}, "fault"),
        ({"events": 1, "shown": 1, "loss_db": 30, "misses_events": True, "missed": 30}, "fault"),
        ({"events": 1, "shown": 1, "loss_db": 22, "misses_events": True, "missed": 6}, "fault"),
        ({"events": 1, "shown": 1, "loss_db": 17, "misses_events": True, "missed": 6}, None),
        ({"shown": 0, "quieter_db": -20}, None),  # noise hides the events
    ],
)
def test_low_gain(changes, grade):
    assert low_gain._gravity(replace(LOST_GAIN, **changes), LEVEL_DB).severity == grade


@pytest.mark.parametrize("scatter_db", [0, 4, 8])
@pytest.mark.parametrize("noise_share", [0, 1], ids=["coupling", "gain"])
def test_a_growing_loss_lowers_the_worth_of_records_without_a_step(scatter_db, noise_share):
    worths = []
    for loss_db in np.arange(0, 50, 0.1):
        levels_db = (loss_db, loss_db, noise_share * loss_db)
        loss = Loss(0, reference(scatter_db=scatter_db), DAY, 30, 30, *levels_db)
        gravity = low_gain._gravity(loss, LEVEL_DB)
        worths.append(gain_worth(gravity.value) if gravity.severity else 1)
    assert -0.05 < np.diff(worths).min() <= np.diff(worths).max() <= 0
    assert 0.5 < worths[-1] < 0.6


def test_missed_events_mark_the_stretch_in_which_a_deaf_sensor_left_one_weak_record():
    sound, missed, weak = [-0.5] * 20, [0.3] * 6, [0.5]
    run, is_long = lowest_run(np.array(sound + missed + weak + missed + sound))
    assert is_long and np.flatnonzero(run).tolist() == list(range(20, 33))
    assert not lowest_run(np.array(sound + weak + sound))[0].any()


NOISY_SITE = Rise(0, reference(scatter_db=5), DAY, 16, 16)


@pytest.mark.parametrize(
    ("changes", "grade"),
    [
        ({}, "warning"),
        ({"stronger_db": 12}, None),  # a higher gain
        ({"over_db": 30}, "fault"),
        ({"reference": reference(SIBLINGS)}, "fault"),
        ({"is_electronic": True}, "fault"),
        ({"over_db": 8, "is_electronic": True}, None),
        ({"over_db": 8, "is_electronic": True, "is_unlike_the_ground": True}, "fault"),
        ({"reference": reference(ITSELF), "is_passing": True}, None),
        ({"reference": reference(ITSELF), "is_passing": True, "is_electronic": True}, "fault"),
        ({"is_passing": True, "is_electronic": True, "is_shared": True}, None),
    ],
)
def test_high_noise_floor(changes, grade):
    assert high_floor._grade(replace(NOISY_SITE, **changes), LEVEL_DB) == grade


def test_hiss_at_one_end_of_the_band_is_no_fault_while_the_axis_is_hardly_noisier():
    hiss = Rise(0, reference(SIBLINGS), DAY, 3, 14, is_electronic=True, is_unlike_the_ground=True)
    assert high_floor._grade(hiss, LEVEL_DB) is None
    assert high_floor._grade(replace(hiss, over_db=7), LEVEL_DB) == "fault"


def comb(spacing_hz, powers, height_db=30):
    return [Line(spacing_hz * (k + 1), height_db, p, 0, 0) for k, p in enumerate(powers) if p]


HUM = Tone(0, True, comb(50, [1, 0, 0.2]), np.nan, 5, 30, DAY, 1)
PUMP = Tone(0, False, comb(24, [1, 0.4, 0, 0, 0, 0, 4]), 24, 5, 30, DAY, 0.7)
DRILL = Tone(0, False, comb(47, np.ones(20)), 47, 5, 30, DAY, 0.3)


@pytest.mark.parametrize(
    ("tone", "usual_db", "grade"),
    [
        (HUM, 0, "fault"),
        (replace(HUM, is_proven=False), 0, "warning"),
        (replace(HUM, ratio=0.01, height_db=18), 0, "warning"),
        (replace(HUM, ratio=0.01, height_db=18), 12, None),  # every sensor has a little
        (PUMP, 0, "fault"),
        (replace(PUMP, ratio=0.5), 0, "warning"),
        (DRILL, 0, None),
        (replace(HUM, ratio=0.5, duty=0.6, spans=np.array([[0, 9], [20, 29]])), 0, "warning"),
        (replace(DRILL, lines=comb(47, np.ones(4)), duty=0.1), 0, None),  # at 500 samples a second
        (replace(DRILL, lines=[Line(24.6, 45, 9, 0, 0), *DRILL.lines]), 0, "fault"),  # and a pump
    ],
)
def test_tones(tone, usual_db, grade):
    assert tones._grade(tone, Criteria(), usual_db) == grade


def test_a_high_line_in_few_records_is_a_fault_if_the_sensor_misses_events():
    glimpsed = replace(PUMP, is_proven=False, height_db=40)
    assert tones._grade(glimpsed, Criteria()) == "warning"
    assert tones._grade(glimpsed, Criteria(), misses_events=True) == "fault"


def test_a_drill_is_mining_and_so_is_a_part_time_machine_that_a_neighbour_hears():
    assert DRILL.is_mining
    assert replace(PUMP, duty=0.3, is_shared=True).is_mining
    for tone in (PUMP, HUM, replace(PUMP, duty=0.3), replace(DRILL, duty=1)):
        assert not tone.is_mining


def test_hum_is_mining_only_if_it_comes_and_goes_with_a_neighbours():
    twice = replace(HUM, duty=0.2, spans=np.array([[0, 10], [50, 60]]))
    assert replace(twice, is_shared=True).is_mining
    assert not twice.is_mining
    assert not replace(HUM, duty=0.2, is_shared=True).is_mining  # a shared earth that failed


@pytest.mark.parametrize(
    ("spikes", "spoiled_share", "grade"),
    [(10, 0.3, "fault"), (10, 0.02, "warning"), (4, 0.5, "warning"), (25, 0.0, "fault")],
)
def test_a_quiet_days_few_spikes_matter_if_they_spoil_many_records(spikes, spoiled_share, grade):
    assert transients._grade(spikes, 86_400, spoiled_share) == grade


def test_missing_half_of_the_weakest_events_proves_no_fault():
    half, run = np.arange(30) % 2 == 0, np.ones(30, bool)
    weak, strong = (missed._share_missed_if_sound(np.linspace(db, db + 4, 30)) for db in (0, 10))
    assert missed._chance(half, run, strong) == pytest.approx(stats.binom.sf(14, 30, 0.1))
    assert missed._chance(half, run, weak) > 0.01


def test_a_link_that_drops_out_is_told_from_a_deaf_sensor():
    def spells(seen):
        times_ns = 100 * np.arange(len(seen))
        records = np.column_stack([times_ns[seen], times_ns[seen] + 10])
        between = sp.difference(np.array([[0, times_ns[-1] + 10]]), records)
        return missed._silent_spells(between, times_ns, seen)

    assert len(spells(np.repeat([True, False, True, False, True], [20, 12, 6, 25, 9]))) == 2
    rng = np.random.default_rng(0)
    by_chance = [len(spells(rng.random(150) < rng.uniform(0.05, 0.7))) > 0 for _ in range(300)]
    assert np.mean(by_chance) < 0.02


ORE_PASS = Bursts(0, np.arange(50), SortedLines([], [], np.nan), 0, 0, (60, 400))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "mining_noise"),
        ({"band_hz": (300, 420)}, "machine_noise"),
        ({"band_hz": (300, 420), "kurtosis": 12}, "mining_noise"),
        ({"machine_share": 0.9, "lines": SortedLines([], comb(310, [1]), np.nan)}, "machine_noise"),
        ({"is_on_every_axis": False}, "machine_noise"),
        ({"is_hum": True, "lines": SortedLines(HUM.lines, [], np.nan)}, "mains_hum"),
        ({"is_ringing_spike": True}, "spikes"),
    ],
)
def test_bursts(changes, cause):
    row = replace(ORE_PASS, **changes)
    assert ("mining_noise" if row.is_mining else transients._name(row)[0]) == cause


def test_spikes_are_a_fault_by_number_or_by_rate():
    cases = ((19, 86_400), (20, 86_400), (8, 600), (7, 60))
    assert [transients._grade(*case) for case in cases] == ["warning", "fault", "fault", "warning"]


@pytest.mark.parametrize(
    ("clipped", "below_db", "grade"),
    [(1, 0, None), (8, 0, "warning"), (30, 0, "fault"), (8, 12, "fault"), (3, 60, "fault")],
)
def test_clipping(clipped, below_db, grade):
    row = Saturation(0, np.arange(clipped), sp.NOTHING, 100, clipped, 20, 1e4, below_db)
    assert _clipping._grade(row, 0.05) == grade


def records(seed, sigma, count, tail, rail=np.inf):
    rng, t = np.random.default_rng(seed), np.arange(100)
    samples = np.zeros((count, 400))
    samples[:, 200:300] = (1 + rng.pareto(tail, (count, 1))) * np.sin(t / 2) * np.exp(-t / 25)
    ground = (3 * sigma * samples).clip(-rail, rail)
    samples = (ground + rng.normal(0, sigma, samples.shape)).round()
    return np.column_stack([samples.min(1), samples.max(1)]), 10 * np.log10(samples.var(axis=1))


@pytest.mark.parametrize("sigma", [3, 4, 6])
def test_quiet_whole_counts_are_not_clipped(sigma):
    for seed in range(10):
        extremes, peaks_db = records(seed, sigma, 600, tail=6)
        spans, flat_tops = np.arange(600)[:, None] * 10 + [0, 5], np.zeros(600, int)
        assert not clipped_counts(extremes, spans, flat_tops, np.full(600, sigma), 1.0).any()
        assert not on_a_soft_rail(extremes, peaks_db, sigma, 1.0).any()


def test_a_rail_under_the_digitisers_hiss_is_found():
    assert not on_a_soft_rail(*records(0, 2, 200, tail=0.5), 2, 1.0).any()
    assert on_a_soft_rail(*records(0, 2, 200, tail=0.5, rail=200), 2, 1.0).sum() >= 20


def test_a_glitch_does_not_swing_back_and_a_wave_does():
    noise, kick = np.random.default_rng(0).normal(0, 1, 300), 80 * (np.arange(300) == 100)
    assert is_glitch(noise - signal.lfilter([1], [1, -0.9], kick))
    for hz in (0.02, 0.05, 0.2):
        assert not is_glitch(noise + 10 * signal.lfilter(*signal.iirpeak(hz, 2, fs=1), kick))


def test_one_peak_in_overlapping_records_is_no_soft_rail():
    reach, peaks_db = np.r_[100, 300, [9000.0] * 6], 10.0 * np.arange(8)
    starts_ns, extremes = 10**9 * np.arange(8), np.column_stack([-reach, reach])
    for length_s, clipped in ((8, 0), (1, 6)):
        spans_ns = np.column_stack([starts_ns, starts_ns + length_s * 10**9])
        assert on_a_soft_rail(extremes, peaks_db, 2, 1.0, spans_ns).sum() == clipped
