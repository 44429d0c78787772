"""A fault of orientation in words, and as the values that its plots and its correction need."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seisvitals._core._bearings import azimuth_and_dip
from seisvitals._core.phrases import all_of, count_of
from seisvitals.health._orientation.fit import WIRINGS, Fit, turn_deg
from seisvitals.health._orientation.network import Sensor
from seisvitals.health._orientation.sensor import MISORIENTED, REVERSED, Verdict

_MOST_DRAWN = 60


def faulty_axes(verdict: Verdict, names: Sequence[str]) -> list[str]:
    """[""] for the sensor as a whole."""
    assert verdict.turn is not None
    wrong = [name for name, own in zip(names, np.diag(verdict.turn), strict=True) if own != 1]
    return [""] if verdict.outcome == MISORIENTED or len(wrong) == 3 else wrong


def evidence_of(verdict: Verdict, sensor: Sensor, names: Sequence[str]) -> str:
    if verdict.is_wholly_reversed:
        axes = "all three axes" if len(names) == 3 else f"axis {names[0]}"
        return (
            f"In {count_of(verdict.blasts, 'blast')}, the first swing on {axes} was opposite to"
            " what the other sensors felt."
        )
    as_surveyed_deg = Fit(sensor.motions, sensor.axes).misfit_deg(WIRINGS[0])
    fault = (
        _rotation(verdict, sensor, names)
        if verdict.outcome == MISORIENTED
        else _wiring(verdict, names)
    )
    return (
        f"{fault} The first motions of {sensor.motions.events} events miss their rays by"
        f" {as_surveyed_deg:.0f}° as surveyed, and by {verdict.misfit_deg:.0f}° once corrected."
        f" {_sign(verdict)}"
    )


def details_of(verdict: Verdict, sensor: Sensor, names: Sequence[str]) -> dict[str, Any]:
    assert verdict.turn is not None
    motions = sensor.motions
    is_sampled = np.arange(motions.events) % (motions.events // _MOST_DRAWN + 1) == 0
    drawn = motions.only(is_sampled | (motions.push != 0))
    return {
        "names": list(names),
        "surveyed": [list(azimuth_and_dip(axis)) for axis in sensor.axes],
        "fitted": [list(azimuth_and_dip(axis)) for axis in verdict.turn @ sensor.axes],
        "motions": drawn.as_record(),
    }


def _rotation(verdict: Verdict, sensor: Sensor, names: Sequence[str]) -> str:
    turn = verdict.turn
    assert turn is not None
    fitted = map(azimuth_and_dip, turn @ sensor.axes)
    directions = ", ".join(
        f"{round(azimuth) % 360}°/{round(dip)}° for axis {name}"
        for name, (azimuth, dip) in zip(names, fitted, strict=True)
    )
    how = "is turned, and has a reversed axis too"
    if np.linalg.det(turn) > 0:
        how = f"is turned by {float(turn_deg(turn, WIRINGS[0])):.0f}°"
    return f"It {how}. The fitted azimuth/dip is {directions}."


def _wiring(verdict: Verdict, names: Sequence[str]) -> str:
    assert verdict.turn is not None
    wrong = faulty_axes(verdict, names)
    if verdict.outcome == REVERSED:
        if len(wrong) == 1:
            return f"Axis {wrong[0]} is reversed."
        return f"Axes {all_of(wrong)} are reversed, or the sensor is turned by 180°."
    carried = [
        f"{name} records {names[np.abs(row).argmax()]}{' reversed' if row.sum() < 0 else ''}"
        for name, row, own in zip(names, verdict.turn, np.diag(verdict.turn), strict=True)
        if own != 1
    ]
    return f"Channel {all_of(carried)}."


def _sign(verdict: Verdict) -> str:
    if verdict.blasts > 0:
        return f"The signs agree with {count_of(verdict.blasts, 'blast')}."
    return "No blast confirms the signs: all three axes could be the other way round."
