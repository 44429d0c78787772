"""What the sensor table says of each axis's instrument."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats
from seisvitals.inputs.network.channels import instrument_type
from seisvitals.inputs.tables._responses import FREQUENCIES_HZ, USUAL_DAMPING, Response, gain_db

_HIGHEST_NATURAL_HZ = 100.0
"""A higher frequency in a sensor's kind is its range or its sample rate."""
_FREQUENCY = re.compile(r"(\d+(?:[.,]\d+)?)[ _-]*hz")


@dataclass(frozen=True)
class Listed:
    """For each axis; NaN where the table does not say. An accelerometer has only a gain."""

    natural_hz: Floats
    damping: Floats
    gain_db: Floats
    """In the flat part of its band."""
    is_accelerometer: Flags


def list_instruments(
    axes: pd.DataFrame, kinds: Sequence[str], responses: Sequence[Response]
) -> Listed:
    """From an axis's response if it has one for the whole day, and else from its kind's name."""
    rows = []
    for axis, kind in zip(axes.to_dict("records"), kinds, strict=True):
        is_accelerometer = "acc" in kind.lower() or instrument_type(axis["channels"][0]) == "N"
        matches = {
            response["gain_db"]: response
            for response in responses
            if response["sensor"] == axis["sensor"] or response["channel"] in axis["channels"]
        }
        if len(matches) == 1:
            [response] = matches.values()
            rows.append((*_of_response(response, is_accelerometer), is_accelerometer))
        else:
            named_hz = np.nan if is_accelerometer or matches else natural_hz_in(kind)
            rows.append((named_hz, USUAL_DAMPING, np.nan, is_accelerometer))
    natural_hz, damping, gains_db, flags = np.array(rows, float).reshape(-1, 4).T
    return Listed(natural_hz, damping, gains_db, flags > 0)


def natural_hz_in(kind: str) -> float:
    """As in "geophone 4.5 Hz"."""
    numbers = (float(text.replace(",", ".")) for text in _FREQUENCY.findall(kind.lower()))
    return next((hz for hz in numbers if 0 < hz <= _HIGHEST_NATURAL_HZ), np.nan)


def geophone_db(frequencies_hz: Floats, natural_hz: Floats, damping: Floats) -> Floats:
    """The response to ground velocity, over that at high frequencies."""
    squared = (natural_hz / frequencies_hz) ** 2
    return np.asarray(-10 * np.log10((1 - squared) ** 2 + 4 * damping**2 * squared))


def _of_response(response: Response, is_accelerometer: bool) -> tuple[float, float, float]:
    levels_db = gain_db(response, FREQUENCIES_HZ)
    known = np.isfinite(levels_db)
    levels_db, frequencies_hz = levels_db[known], FREQUENCIES_HZ[known]
    unknown_gain = np.nan if response.get("is_relative") else 0.0
    # A geophone's response to acceleration peaks at its natural frequency, whatever its damping.
    peak = int(np.argmax(levels_db))
    above = frequencies_hz >= 3 * frequencies_hz[peak]
    if is_accelerometer or np.median(levels_db) > levels_db[peak] - 3 or not above.any():
        return np.nan, np.nan, float(np.median(levels_db)) + unknown_gain
    velocity_db = levels_db + 20 * np.log10(2 * np.pi * frequencies_hz)
    flat_db = float(np.median(velocity_db[above]))
    damping = 10 ** ((flat_db - velocity_db[peak]) / 20) / 2
    return frequencies_hz[peak], damping, flat_db + unknown_gain
