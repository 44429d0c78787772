"""Drawing a working mine's faults, from harmless to severe."""

import math
from typing import TYPE_CHECKING

import numpy as np

from seisvitals.simulation.faults import VARIANTS, Fault, _draw_span
from seisvitals.simulation.network import Sensor

if TYPE_CHECKING:
    from seisvitals.simulation.mine import Mine

# In the units of CLEAR_STRENGTH. For an open circuit it is the hum over the hiss, in dB.
STRENGTHS = {
    "no_data": (1.0, 1.0),
    "gaps": (0.01, 0.9),
    "dead_axis": (0.0, 25.0),
    "mains_hum": (-12.0, 40.0),
    "machine_noise": (-12.0, 40.0),
    "high_noise_floor": (0.5, 36.0),
    "low_gain": (0.5, 42.0),
    "clipping": (-24.0, 14.0),
    "spikes": (15.0, 60.0),
    "missed_events": (0.02, 0.95),
    "clock_offset": (0.001, 2.0),
}
# A machine shakes the whole sensor, and these others are the digitiser's or the link's.
_WHOLE_SENSOR_CAUSES = ("no_data", "gaps", "missed_events", "clock_offset", "machine_noise")
_BURSTS_FOR_EACH_EVENT = (0.2, 6.0)
_LASTING_SHARE = 0.5  # of the faults. Of the rest, most last all day too.


def draw_fault(mine: "Mine", sensor: Sensor, cause: str, rng: np.random.Generator) -> Fault:
    variant = str(rng.choice(VARIANTS[cause]))
    if cause == "dead_axis" and rng.random() < 0.6:
        variant = "open_circuit"
    axes = _draw_axes(sensor, cause, rng)
    if cause == "dead_axis" and axes is None and mine.layout == "triggered":
        return Fault("no_data", sensor.name)  # it never fires, so it leaves the same archive
    is_lasting = cause == "no_data" or rng.random() < _LASTING_SHARE
    start_s, end_s = (0.0, None) if is_lasting else _draw_span(mine, rng)
    draw = _log_uniform if cause == "clock_offset" else np.random.Generator.uniform
    strength = round(float(draw(rng, *STRENGTHS[cause])), 3)
    period_s = _draw_period_s(mine, cause, variant, rng)
    return Fault(cause, sensor.name, axes, strength, start_s, end_s, variant, period_s)


def _draw_axes(sensor: Sensor, cause: str, rng: np.random.Generator) -> tuple[str, ...] | None:
    if cause in _WHOLE_SENSOR_CAUSES or len(sensor.axes) == 1:
        return None
    chances = (0.6, 0.3, 0.1) if cause == "dead_axis" else (0.3, 0.05, 0.65)
    count = rng.choice([1, 2, 3], p=chances)
    return None if count == 3 else tuple(sorted(rng.permutation(sensor.axes)[:count].tolist()))


def _draw_period_s(mine: "Mine", cause: str, variant: str, rng: np.random.Generator) -> float:
    if cause == "gaps":
        return max(mine.duration_s / rng.uniform(2, 8), 1.0) if variant == "long" else 20.0
    bursts_per_h = max(mine.events_per_h, 1) * _log_uniform(rng, *_BURSTS_FOR_EACH_EVENT)
    return round(max(3600 / bursts_per_h, 3.0), 1)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))
