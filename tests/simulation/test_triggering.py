from collections import Counter
from dataclasses import replace

import numpy as np
import obspy
import pandas as pd

from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine

MINE = Mine(layout="triggered", sensors=10, duration_s=1200, events_per_h=180, record_s=1.0)


def stations(stream):
    return {trace.stats.station for trace in stream}


def test_most_events_fire_most_sensors_and_small_ones_few(written):
    folder, files = written(MINE)
    catalogue = pd.read_csv(folder / "catalogue.csv")
    origins = np.array([obspy.UTCDateTime(time).timestamp for time in catalogue.time])
    fired = np.zeros(len(catalogue))
    for stream in files:
        fired[np.abs(origins - stream[0].stats.starttime.timestamp).argmin()] += len(
            stations(stream)
        )
    assert np.median(fired) >= 6
    assert fired[catalogue.magnitude > -0.7].mean() > 9
    assert fired[catalogue.magnitude < -1.4].mean() < 5


def test_the_first_onset_follows_the_pre_trigger_share(written):
    mine = replace(MINE, pre_trigger_share=0.3, smallest_event_snr_db=50, duration_s=150)
    files = [stream for stream in written(mine)[1] if len(stations(stream)) >= 3]
    # A record that follows hard on another is shorter.
    whole = [stream for stream in files if {len(trace) for trace in stream} == {1000}]
    assert len(whole) > 0.7 * len(files)
    for stream in whole:
        loudness = np.max([np.abs(t.data - np.median(t.data)) for t in stream], axis=0)
        assert abs(np.argmax(loudness > 500) - 300) < 15


def test_a_system_that_saves_all_sensors(written):
    files = written(replace(MINE, saves_all_sensors=True, duration_s=300))[1]
    assert {len(stations(stream)) for stream in files} - {1, 2} == {10}


def test_faults_deafen_the_trigger_or_fire_it_alone(written):
    faults = (
        Fault("mains_hum", "S01", strength=28),
        Fault("high_noise_floor", "S02", strength=25),
        Fault("low_gain", "S03", strength=25),
        Fault("dead_axis", "S04"),
        Fault("spikes", "S05", period_s=40),
        Fault("machine_noise", "S06", variant="bursts", period_s=40),
    )
    healthy = Counter(name for stream in written(MINE)[1] for name in stations(stream))
    files = written(replace(MINE, faults=faults))[1]
    faulty = Counter(name for stream in files for name in stations(stream))
    lone = Counter(stream[0].stats.station for stream in files if len(stations(stream)) == 1)
    assert all(faulty[name] < 0.4 * healthy[name] for name in ("S01", "S02", "S03"))
    assert faulty["S04"] == 0
    assert min(lone["S05"], lone["S06"]) >= 18


def test_no_sample_is_saved_twice(written):
    files = written(replace(MINE, events_per_h=5000, duration_s=30, saves_all_sensors=True))[1]
    gaps = sum(files, obspy.Stream()).get_gaps()
    assert min(gap[6] for gap in gaps) > 0
