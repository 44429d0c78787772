from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from seisvitals.simulation._working.operation import Operation
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network


@pytest.mark.parametrize(("variant", "lag_s"), [("late", 0.25), ("early", -0.25)])
def test_a_wrong_clock_moves_mining_activity_too(variant, lag_s):
    def recorders(mine):
        return Operation(mine, build_network(mine)).recorders(0, [])

    mine = Mine(working=True, sensors=8, duration_s=600)
    sound = recorders(mine)
    number, heard = max(
        ((k, heard) for k, recorder in enumerate(sound) for heard in recorder.activities),
        key=lambda pair: (pair[1].peaks / sound[pair[0]].noise_rms).max(),
    )
    sensor = sound[number].sensor
    fault = Fault("clock_offset", sensor.name, strength=0.25, variant=variant)
    mistimed = recorders(replace(mine, faults=(fault,)))
    window = round((heard.activity.times_s[0] - 1) * sensor.rate_hz), 4 * sensor.rate_hz
    before, after = (signal.detrend(r[number].record(*window).counts[0]) for r in (sound, mistimed))
    lags = signal.correlation_lags(len(after), len(before))
    assert lags[np.argmax(signal.correlate(after, before))] == round(lag_s * sensor.rate_hz)
