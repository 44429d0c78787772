import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from seisvitals.events.association import associate

POSITIONS = np.random.default_rng(0).uniform(0, 600, (8, 3))


def grouped(onsets, sensors, shows=None):
    onsets = np.asarray(onsets, float)
    shows = np.ones(len(onsets), bool) if shows is None else np.asarray(shows)
    spans = np.column_stack([onsets, onsets + 0.1])
    return associate(onsets, spans, np.asarray(sensors), shows, POSITIONS, slack_s=np.full(8, 0.15))


@given(st.integers(0, 10_000))
def test_events_are_recovered_in_any_order(seed):
    rng = np.random.default_rng(seed)
    rows = [
        (3.0 * event + np.linalg.norm(POSITIONS[sensor] - source) / 5000, sensor, event)
        for event, source in enumerate(rng.uniform(-300, 900, (10, 3)))
        for sensor in rng.choice(8, rng.integers(3, 9), replace=False)
    ]
    onsets, sensors, events = rng.permutation(rows).T
    assert grouped(onsets, sensors.astype(int)).event.tolist() == events.tolist()


def test_a_stray_trigger_does_not_cut_an_event_in_two():
    onsets = 10 + np.linalg.norm(POSITIONS - POSITIONS[0], axis=1) / 3000
    for lead_s in np.arange(0.02, 0.6, 0.02):
        assert set(grouped([10 - lead_s, *onsets], [5, *range(8)]).event[1:]) == {0}


def test_two_sensors_corroborate_but_make_no_event():
    found = grouped([1.0, 1.02, 9.0], [0, 1, 2])
    assert found.event.tolist() == [-1, -1, -1]
    assert found.corroborated.tolist() == [True, True, False]


def test_records_without_a_signal_join_an_event_but_make_none():
    assert set(grouped([1, 1, 1], [0, 1, 2], [True, True, False]).event) == {-1}
    assert set(grouped([1, 1, 1, 1], [0, 1, 2, 3], [True, True, True, False]).event) == {0}


def test_a_second_signal_is_another_event_unless_it_moves_out_like_an_s_wave():
    travel_s = np.linalg.norm(POSITIONS - [2500, 0, 0], axis=1) / 5500
    sensors = [*range(8)] * 2
    assert grouped([*travel_s, *travel_s + 0.3], sensors).event.tolist() == [0] * 8 + [1] * 8
    assert set(grouped([*travel_s, *1.73 * travel_s], sensors).event[:8]) == {0}
    assert grouped([*travel_s, *1.73 * travel_s], sensors).event.max() == 0


def test_one_sensor_that_fires_twice_gives_no_slope_to_read():
    onsets = np.array([1.0, 1.05, 9.0])
    alone = (np.column_stack([onsets, onsets + 0.1]), np.zeros(3, int), np.ones(3, bool))
    events = associate(onsets, *alone, POSITIONS, slack_s=np.full(8, 0.15), min_sensors=1).event
    assert events.tolist() == [0, 0, 1]
