"""Fills, wrap-around and shared glitches, from the archive to the day's tables."""

import numpy as np
import obspy
import pytest
from scipy import signal

from seisvitals.results.stores.tables import read_table

START, RATE, SECONDS = obspy.UTCDateTime("2024-03-05T10:00:00"), 200, 200
POSITIONS = np.array(
    [(0, 0, -300), (900, 100, -650), (150, 850, -900), (950, 900, -350), (500, -200, -1000)]
)
EVENTS_S = np.arange(20, 190, 20)
FIRST, STOP = 65 * RATE, 75 * RATE
both_layouts = pytest.mark.parametrize("layout", ["continuous", "triggered"])


@pytest.fixture
def samples():
    """A row for each sensor, with noise of 4 counts."""
    random, time_s = np.random.default_rng(0), np.arange(SECONDS * RATE) / RATE
    rows = random.normal(0, 4, (len(POSITIONS), len(time_s)))
    for origin_s in EVENTS_S:
        distances_m = np.linalg.norm(POSITIONS - random.uniform(-900, 900, 3), axis=1)
        age_s = np.maximum(time_s - origin_s - distances_m[:, None] / 5000, 0)
        rows += 400 * np.sin(2 * np.pi * 25 * age_s) * np.exp(-age_s / 0.12)
    return rows


@pytest.fixture
def day(tmp_path, rank):
    def run(samples, layout="continuous", cuts_s=EVENTS_S):
        spans_s = [(0, SECONDS)] if layout == "continuous" else [(t - 3, t + 5) for t in cuts_s]
        obspy.Stream(
            obspy.Trace(
                row[first_s * RATE : stop_s * RATE].round().astype("i4"),
                {"station": f"S{k}", "channel": "EHZ", "sampling_rate": RATE}
                | {"starttime": START + int(first_s)},
            )
            for k, row in enumerate(samples)
            for first_s, stop_s in spans_s
        ).write(tmp_path / "day.mseed", "MSEED", encoding="INT32")
        rows = "".join(f"S{k},{x},{y},{z}\n" for k, (x, y, z) in enumerate(POSITIONS))
        (tmp_path / "sensors.csv").write_text("sensor,x,y,z\n" + rows)
        (paths,) = rank(
            tmp_path / "day.mseed", tmp_path / "sensors.csv", f"waveforms.layout={layout}"
        )
        findings, quality, events = (
            read_table(paths / f"{name}.csv") for name in ("findings", "quality", "events")
        )
        causes = set(zip(findings["sensor"], findings["cause"], strict=True))
        return causes, quality.set_index("sensor"), len(events)

    return run


def test_each_kind_of_fill_is_a_gap_outside_the_statistics(samples, day):
    samples = samples.round()
    samples[0, FIRST:STOP] = -(2**31)
    samples[1, FIRST + 4000 : STOP + 4000] = samples[1, FIRST + 3999]
    samples[2, FIRST + 8000 : STOP + 8000] = np.linspace(-6, 5, STOP - FIRST)
    samples[3, FIRST + 12_000 : STOP + 12_000] = 70_000
    causes, quality, events = day(samples)
    assert causes == {(f"S{k}", "gaps") for k in range(4)}
    assert (quality["gaps"] - quality["gaps"]["S4"]).tolist() == [1, 1, 1, 1, 0]
    assert quality["samples"].tolist() == pytest.approx([38_000] * 4 + [40_000], abs=5)
    assert quality[["min", "max"]].abs().max(axis=None) < 500
    assert events == len(EVENTS_S)


def test_a_held_value_in_triggered_records_is_a_gap(samples, day):
    for first in (EVENTS_S[:6] + 2) * RATE:
        samples[1, first : first + 2 * RATE] = samples[1, first - 1]
    causes, quality, _ = day(samples, "triggered")
    assert causes == {("S1", "gaps")}
    assert quality["gaps"].tolist() == [0, 6, 0, 0, 0]


def test_an_axis_that_sticks_for_good_or_barely_moves_is_dead(samples, day):
    samples[0, 110 * RATE :] = samples[0, 110 * RATE]
    samples[1] = np.random.default_rng(1).normal(17, 0.2, samples.shape[1])
    assert day(samples)[0] == {("S0", "dead_axis"), ("S1", "dead_axis")}


@both_layouts
def test_wrap_around_is_clipping(samples, day, layout):
    samples = (samples * [[60], [60], [140], [60], [60]]).round()
    wrapped = (samples + 2**15) % 2**16 - 2**15
    causes, quality, _ = day(wrapped, layout)
    assert {sensor for sensor, cause in causes if cause == "clipping"} == {"S2"}
    clipped = quality["clipped_pct"] * quality["samples"] / 100
    assert clipped.tolist() == pytest.approx(np.sum(wrapped != samples, axis=1), rel=0.1)


@both_layouts
def test_a_glitch_on_all_channels_is_no_event(samples, day, layout):
    glitches_s = EVENTS_S[:4] + 10
    taps = signal.firwin(401, 0.17)
    shapes = [taps[::5], taps[2::5], signal.minimum_phase(np.convolve(taps, taps))[::5]]
    shapes.append(np.cumsum(shapes[0]))
    for time_s, shape in zip(glitches_s, shapes, strict=True):
        first = time_s * RATE
        samples[:, first : first + len(shape)] += np.outer([9, -2, 5, 0.7, 3], 5000 * shape)
    samples[:, first + len(shape) :] += np.array([[9], [-2], [5], [0.7], [3]]) * 5000 * shape[-1]
    causes, _, events = day(samples, layout, np.sort([*EVENTS_S, *glitches_s]))
    assert events == len(EVENTS_S)
    assert not causes


def test_sharp_events_and_events_that_reach_all_sensors_at_once_are_events(samples, day):
    age_s = np.arange(RATE) / RATE
    samples[:, 30 * RATE : 31 * RATE] += (
        400 * np.sin(2 * np.pi * 25 * age_s) * np.exp(-age_s / 0.12)
    )
    for row, delay in zip(samples, (0, 9, 17, 4, 26), strict=True):
        row[50 * RATE + delay :][:81] += 9000 * signal.firwin(401, 0.17)[::5]
    assert day(samples)[2] == len(EVENTS_S) + 2
