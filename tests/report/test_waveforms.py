import re
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from seisvitals.report.waveforms import example_plots

# Name: place along x, kind, causes and gain. "near" is the only fair neighbour.
SENSORS = {
    "weak": (0, "geophone", "low_gain", 0.1),
    "unlike": (10, "accelerometer", "", 30),
    "faulty": (20, "geophone", "high_gain", 9),
    "near": (100, "geophone", "", 1),
}
TROUBLE = SimpleNamespace(cause="low_gain", start=pd.Timestamp(0), end=pd.Timestamp(10**12))


def made_up_day(sensors, events_x_m):
    """Every sensor records every event as one pulse, which falls with distance."""
    axis, event = np.indices((len(sensors), len(events_x_m))).reshape(2, -1)
    x_m, gains = (np.array([row[k] for row in sensors.values()]) for k in (0, 3))
    peaks = 1e5 * gains[axis] / np.hypot(x_m[axis] - np.array(events_x_m)[event], 10)
    column = {"axis": axis, "event": event, "activation": np.arange(len(axis))}
    column |= dict.fromkeys(("time_ns", "start_ns", "end_ns"), event * 10**9)
    column |= dict.fromkeys(("clipped", "peak_is_spike", "noisy_enm", "noisy_hfnr"), axis < 0)
    column |= {"peak_db": 20 * np.log10(peaks), "noise_db": 0 * peaks, "rate_hz": 0 * peaks + 10}
    return SimpleNamespace(
        column=column,
        axes={name: {"Z": k} for k, name in enumerate(sensors)},
        rows=lambda number: np.flatnonzero(axis == number),
        ranking=[
            {"sensor": name, "x": x, "y": 0, "z": 0, "kind": kind, "causes": causes}
            for name, (x, kind, causes, _) in sensors.items()
        ],
        events=pd.DataFrame({"event": range(len(events_x_m)), "x": events_x_m, "y": 10, "z": 0}),
        records=SimpleNamespace(samples=lambda rows: np.outer(peaks[rows], [0, 0, 1, 0, 0])),
        seconds=lambda times_ns: times_ns / 1e9,
        failure_times_s=lambda sensor, noise: [],
    )


def test_a_weak_sensor_is_drawn_beside_a_sound_one_of_its_kind_on_one_scale():
    # The events at its feet are its clearest, and would hide the fault.
    day = made_up_day(SENSORS, [0, 1, 2, 3, 4, 5, 6, 7, 47, 48, 49, 50, 51, 52, 53])
    figure = ElementTree.fromstring(example_plots(day, "weak", [TROUBLE])[0].__html__())
    assert "51 m from weak and 51 m from near" in figure.find("p").text
    ticks = [(t.text, float(t.get("y")[:-1])) for t in figure.find(".//g[@class='y-ticks']")]
    assert [text for text, _ in ticks[:3]] == ["weak Z", "near Z", "+1,000"]
    units_per_step = 1000 / (10 * (ticks[0][1] - ticks[2][1]))
    traces = [path for path in figure.iter("path") if "thin" in path.get("class")]
    heights = [-min(map(int, re.findall(r"-?\d+", path.get("d")))) for path in traces]
    assert np.multiply(heights, units_per_step) == pytest.approx([196, 1961], rel=0.03)


def test_without_a_sound_sensor_of_its_kind_nothing_is_compared():
    day = made_up_day({name: row for name, row in SENSORS.items() if name != "near"}, [40, 50])
    plots = example_plots(day, "weak", [TROUBLE])
    assert plots
    assert not any("neighbour" in plot.__html__() for plot in plots)
