from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from seisvitals.events.tuning.confidence import fit_noise
from seisvitals.events.tuning.majority import majority_rules
from seisvitals.events.tuning.peaks import SHORTEST_CELL_NS, Peaks, to_ratio, to_steps
from seisvitals.events.tuning.rules import TuningRules
from seisvitals.events.tuning.votes import take_votes


class Network:
    """Sensors on a line, with an hour of steady noise whose peak ratios stay under about 2.5."""

    def __init__(self, sensors=7, spacing_m=50.0, cells=14_400, seed=0):
        ratios = np.random.default_rng(seed).gamma(40, 1 / 40, (sensors, cells, 5)).max(axis=2)
        steps = np.clip(np.rint(to_steps(ratios)), 1, 255).astype(np.uint8)
        self.peaks = Peaks(steps, 0, SHORTEST_CELL_NS)
        self.steps = self.peaks.steps
        self.sensors = pd.DataFrame(
            {"sensor": [f"S{k}" for k in range(sensors)], "x": spacing_m * np.arange(sensors)}
        ).assign(y=0.0, z=0.0)

    def put(self, sensors, cells, ratio):
        self.steps[np.ix_(np.atleast_1d(sensors), cells)] = np.rint(to_steps(ratio))

    def tune(self, level=5.0, **rules):
        noise = fit_noise(self.steps)
        voters, reach = TuningRules(**rules).voters(self.sensors, self.peaks, noise)
        verdicts = take_votes(self.steps, noise, voters, reach)
        levels = to_ratio(majority_rules(self.peaks, noise, verdicts, level))
        return SimpleNamespace(voters=voters, verdicts=verdicts, levels=levels)


@pytest.fixture
def network():
    return Network
