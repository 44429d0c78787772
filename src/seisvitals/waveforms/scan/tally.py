"""The counters of one axis in one window of the day."""

from dataclasses import dataclass, field

import numpy as np

from seisvitals.waveforms.scan.background import BackgroundSum


@dataclass(slots=True)
class Tally:
    """Only valid samples count. `deviations` is their sum of squares about `mean`."""

    axis: int
    start_ns: int
    end_ns: int
    background: BackgroundSum
    samples: int = 0
    mean: float = 0.0
    deviations: float = 0.0
    low: float = np.inf
    high: float = -np.inf
    count_size: float = np.inf
    spikes: int = 0
    zero_spikes: int = 0
    noise_powers: list[float] = field(default_factory=list)

    def add_moments(
        self, samples: int, mean: float, deviations: float, low: float, high: float
    ) -> None:
        total = self.samples + samples
        shift = mean - self.mean
        self.deviations += deviations + shift**2 * self.samples * samples / total
        self.mean += shift * samples / total
        self.samples, self.low, self.high = total, min(self.low, low), max(self.high, high)

    def add_count_size(self, count_size: float) -> None:
        if 0 < count_size < self.count_size:
            self.count_size = count_size
