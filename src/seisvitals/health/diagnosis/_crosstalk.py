"""Crosstalk: two axes of a sensor carry one signal.

Hum makes all axes' noise alike, so the test is on events. In the ground, a wave's coda comes from
all sides, and the sign between two axes changes with its direction.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import nan_median
from seisvitals._core.phrases import count_of
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.motions import Likeness
from seisvitals.health.diagnosis._unchecked import CROSSTALK, Unchecked
from seisvitals.health.diagnosis.finding import Finding

_FEWEST_RECORDS = 8
# Correlations. Sound sensors reach 0.47 in events and 0.3 in noise. A leak of half gives 0.7.
_LEAK, _NOISE_LEAK, _SHORT = 0.5, 0.4, 0.9
_COPY = 0.995  # one record proves this
_ODD_SHARE = 0.2
# On this many sensors at once, it is the waves that keep to one line.
_FEWEST_ALIKE, _ALIKE_SHARE = 3, 0.3


def detect(evidence: Evidence) -> Iterator[Finding | Unchecked]:
    results = list(_each_sensor(evidence))
    linked = {result.sensor for result in results if isinstance(result, Finding)}
    if len(linked) < max(_FEWEST_ALIKE, _ALIKE_SHARE * len(evidence.motions)):
        return iter(results)
    return iter([Unchecked(CROSSTALK, "", "waves that move the ground in several directions")])


def _each_sensor(evidence: Evidence) -> Iterator[Finding | Unchecked]:
    day = evidence.day
    for measured in evidence.motions:
        name, likeness = day.sensors["sensor"][measured.sensor], measured.likeness
        names = day.records.axes["axis"][measured.axes].tolist()
        pairs = list(combinations(range(len(names)), 2))
        linked = [pair for pair in pairs if _are_linked(likeness, *pair)]
        clear = [np.isfinite(likeness.signal[:, a, b]) for a, b in pairs]
        if not linked and any(np.sum(is_clear) < _FEWEST_RECORDS for is_clear in clear):
            yield Unchecked(
                CROSSTALK, name, f"{_FEWEST_RECORDS} events that are clear on each axis"
            )
        if not linked or not len(duty := day.on_duty(measured.sensor)):
            continue
        a, b = linked[0]
        values = likeness.signal[:, a, b]
        text = (
            f"Axes {names[a]} and {names[b]} carry one signal: their correlation is"
            f" {np.nanmedian(values):+.2f} in {count_of(np.isfinite(values).sum(), 'event')}."
        )
        details = {
            "names": [names[a], names[b]],
            "time_ns": int(likeness.onset_ns[np.isfinite(values)][0]),
            "correlations": {
                f"{names[i]} and {names[j]}": likeness.signal[is_clear, i, j].round(3).tolist()
                for (i, j), is_clear in zip(pairs, clear, strict=True)
            },
        }
        for axis in sorted({axis for pair in linked for axis in pair}):
            yield Finding(
                name, names[axis], "crosstalk", "fault", sp.hull(duty), text, details=details
            )
            details = {}  # one set of plots serves all its axes


def _are_linked(likeness: Likeness, a: int, b: int) -> bool:
    is_clear = np.isfinite(likeness.signal[:, a, b])
    if not is_clear.any():
        return False
    signal = likeness.signal[is_clear]
    typical = nan_median(signal, 0)
    sign, has_enough = np.sign(typical[a, b]), len(signal) >= _FEWEST_RECORDS
    least = np.quantile(sign * signal[:, a, b], _ODD_SHARE)
    shares_noise = sign * nan_median(likeness.noise[is_clear, a, b], 0) >= _NOISE_LEAK
    if least >= (_SHORT if has_enough else _COPY):
        # Motion along one line looks the same, but it is on every axis, and not in the noise.
        others = np.delete(typical[[a, b]], [a, b], axis=1)
        return bool(shares_noise or np.any(np.abs(others).max(axis=0) < _LEAK))
    return bool(has_enough and abs(typical[a, b]) >= _LEAK and shares_noise)
