"""What a triggered archive can say of its levels.

It holds nothing from under the level of the mine's system, so it can show that a higher level
would be better, and never that a lower one would.
"""

from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.events.tuning import advice
from seisvitals.events.tuning.confidence import STRETCH
from seisvitals.events.tuning.errors import LEVELS, Errors, errors_by_sensor, place_of
from seisvitals.events.tuning.majority import LOWEST_LEVEL
from seisvitals.events.tuning.peaks import SHORTEST_CELL_NS, STEP_DB, TOP, Peaks, to_steps
from seisvitals.events.tuning.rules import TuningRules
from seisvitals.events.tuning.votes import take_votes
from seisvitals.events.tuning.workable import floods, in_range, why_none_works, workable_place
from seisvitals.waveforms.scan.signal import VISIBLE_RATIO
from seisvitals.waveforms.trigger.design import TriggerDesign

# No noise is stored between the records to fit. Under this law, records vote from a ratio of 3.
_ASSUMED_NOISE = (2.0, 0.25)
_FEWEST_SAVED, _LEAST_SAVED_SHARE, _SIGMAS = 5, 0.2, 2.0
_FEWEST_EVENTS, _FEWEST_TOGETHER = 10, 3
_AS_RECORDED = place_of(LOWEST_LEVEL)


def advise_triggered(
    seismograms: pd.DataFrame,
    sensors: pd.DataFrame,
    rules: TuningRules,
    designs: list[TriggerDesign | None],
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The advice, and the evidence against each sensor that a higher level would quieten.

    `seismograms` has the scan's columns, and `sensor` as a row of `sensors`.
    """
    peaks, names = _record_peaks(seismograms, len(sensors)), list(sensors["sensor"])
    noise: Floats = np.tile(_ASSUMED_NOISE, (len(names), peaks.steps.shape[1] // STRETCH + 1, 1))
    voters, reach = rules.voters(sensors, peaks, noise)
    verdicts = take_votes(peaks.steps, noise, voters, reach)
    rows, raised = [], {}
    for sensor, errors in enumerate(errors_by_sensor(peaks, verdicts)):
        row = advice.identity(names, sensor, voters, errors) | {"status": "not_measurable"}
        if not peaks.steps[sensor].any():
            row["note"] = "It left no usable record."
        elif not errors.hours:
            row["note"] = advice.FEW_VOTERS
        elif errors.events < _FEWEST_EVENTS:
            row["note"] = f"Its neighbours agreed on under {_FEWEST_EVENTS} events."
        elif verdicts.is_deaf(sensor):
            row |= advice.rates(errors, _AS_RECORDED, "start_") | {"note": advice.DEAF}
        else:
            row |= advice.rates(errors, _AS_RECORDED, "start_")
            row |= _verdict(errors, designs[sensor])
            if _is_worth_raising(errors, place := errors.best()):
                raised[sensor] = (
                    f"It needs a trigger level of {LEVELS[place]:.3g}. {_gain(errors, place)}"
                )
        rows.append(row)
    return advice.as_table(rows), raised


def _verdict(errors: Errors, design: TriggerDesign | None) -> dict[str, Any]:
    is_flooded = floods(errors)[_AS_RECORDED]
    if design and (is_flooded or _is_worth_raising(errors, errors.best())):
        allowed = in_range(design.off_level)
        if (place := workable_place(errors, allowed)) is None:
            return {"status": "repair_first", "note": why_none_works(errors, allowed)}
        if _is_worth_raising(errors, place):
            entry = advice.to_enter(round(LEVELS[place], 2), design) | advice.rates(errors, place)
            return entry | {"status": "driven_up", "note": _gain(errors, place)}
    note = "A higher level would not help, and records cannot show whether a lower one would."
    return advice.rates(errors, _AS_RECORDED) | {"note": note}


def _spared_and_lost(errors: Errors, place: int) -> tuple[int, int]:
    spared = errors.false[_AS_RECORDED] - errors.false[place]
    return int(spared), int(errors.missed[place] - errors.missed[_AS_RECORDED])


def _is_worth_raising(errors: Errors, place: int) -> bool:
    spared, lost = _spared_and_lost(errors, place)
    least = max(_FEWEST_SAVED, _LEAST_SAVED_SHARE * errors.total[_AS_RECORDED])
    return bool(spared - lost >= max(least, _SIGMAS * np.sqrt(abs(spared) + lost)))


def _gain(errors: Errors, place: int) -> str:
    spared, lost = _spared_and_lost(errors, place)
    return (
        f"This level would have spared {spared:,} records that its neighbours did not share, and"
        f" lost {lost:,} of {errors.events:,} events. Inspect it before you raise its level."
    )


def _record_peaks(seismograms: pd.DataFrame, sensors: int) -> Peaks:
    """Each record's peak over its noise, at its onset. A sensor with any listened throughout."""
    usable = (seismograms["high"] > seismograms["low"]).to_numpy()
    times_ns, owners = (seismograms[name].to_numpy()[usable] for name in ("time_ns", "sensor"))
    span_ns = (int(times_ns.min()), int(times_ns.max())) if len(times_ns) else (0, 0)
    peaks = Peaks.blank(sensors, *span_ns, SHORTEST_CELL_NS)
    peaks.steps[np.unique(owners)] = 1
    ratios_db = (seismograms["peak_db"] - seismograms["noise_db"]).to_numpy()[usable]
    steps = np.clip(np.rint(np.nan_to_num(ratios_db) / STEP_DB), _AS_RECORDED + 1, TOP)
    starts_ns = seismograms["start_ns"].to_numpy()[usable]
    steps[(steps < to_steps(VISIBLE_RATIO)) & _saved_together(starts_ns, owners)] = 1
    np.maximum.at(peaks.steps, (owners, peaks.cell_of(times_ns)), steps.astype(np.uint8))
    return peaks


def _saved_together(starts_ns: Integers, owners: Integers) -> Flags:
    """Some systems save every sensor once a few have fired. That is no trigger of its own."""
    seconds = starts_ns // NS
    sensors_then = pd.Series(owners).groupby(seconds).transform("nunique")
    return np.asarray(sensors_then >= _FEWEST_TOGETHER)
