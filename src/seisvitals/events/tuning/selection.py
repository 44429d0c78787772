"""Which of the scan's records are the day's activations, under a fixed level or the tuned ones."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats
from seisvitals.events.tuning.continuous import TunedDay
from seisvitals.events.tuning.peaks import TOP, Peaks, to_steps
from seisvitals.events.tuning.votes import SHARED

HIGHEST_JUDGING_LEVEL = 10.0
"""Even if most sensors' levels are driven above this, their health is judged from here."""


def at_fixed_level(
    records: pd.DataFrame, day: TunedDay, level: float, scan_level: float
) -> pd.DataFrame:
    """For each record (`sensor`, `time_ns`, `end_ns`): `trigger_level`, `triggered` and `kept`."""
    levels = np.full(len(records), level)
    triggered = _reaches(records, day.scanned, levels, scan_level)
    return pd.DataFrame({"trigger_level": levels, "triggered": triggered, "kept": triggered})


def at_tuned_levels(records: pd.DataFrame, day: TunedDay, scan_level: float) -> pd.DataFrame:
    """Likewise. What the median sensor would have triggered on is kept whatever the own level is,
    so that no sensor can tune the evidence against it away. If its neighbours shared it, it counts
    as triggered too, so that a raised level costs no event.
    """
    times_ns = records["time_ns"].to_numpy()
    levels = day.level_at(records["sensor"].to_numpy(), times_ns)
    # Only the scanned trigger is known to have passed the scan's level.
    passed = np.where(day.variants[records["sensor"]] == 0, scan_level, 0.0)
    triggered = _reaches(records, day.peaks, levels, passed)
    typical = np.interp(times_ns, day.typical.index, day.typical)
    is_evidence = _reaches(
        records, day.scanned, np.minimum(typical, HIGHEST_JUDGING_LEVEL), scan_level
    )
    is_shared = day.verdicts.marks[records["sensor"], day.peaks.cell_of(times_ns)] >= SHARED
    return pd.DataFrame(
        {
            "trigger_level": levels,
            "triggered": triggered | (is_evidence & is_shared),
            "kept": triggered | is_evidence,
        }
    )


def judging_level(day: TunedDay, scan_level: float) -> float:
    """The level from which every sensor's records were kept, through most of a tuned day."""
    return round(max(min(float(day.typical.median()), HIGHEST_JUDGING_LEVEL), scan_level), 2)


def _reaches(records: pd.DataFrame, peaks: Peaks, levels: Floats, passed: Floats | float) -> Flags:
    strengths = peaks.highest(*(records[n].to_numpy() for n in ("sensor", "time_ns", "end_ns")))
    return np.asarray((levels <= passed) | (strengths > to_steps(levels)) | (strengths == TOP))
