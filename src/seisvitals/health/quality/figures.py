"""The figures of `quality.csv`. Where ObsPy's `MSEEDMetadata` has one, they agree."""

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Integers
from seisvitals._core.spans import NS, Spans
from seisvitals.events.activations.records import Records, of_axis
from seisvitals.health.quality.recording import Coverage, holes_in_records, usual_record_s


def quality_table(
    records: Records, coverage: Coverage, day: Spans, clipped: Integers
) -> pd.DataFrame:
    """A row for each axis. `clipped` counts each seismogram's samples on a rail."""
    axes = records.axes
    record_s = usual_record_s(coverage, axes["rate_hz"])
    on_rails = pd.Series(clipped).groupby(records.seismograms["axis"]).sum()
    constant = records.spans[records.spans["kind"].isin(["zeros", "stuck"])]
    rows = []
    for number, axis in zip(axes.index, axes.to_dict("records"), strict=True):
        axis_coverage = coverage.axes[number]
        if records.continuous:
            gaps = sp.difference(day, axis_coverage.present)
            # The first sample of a day is seldom at midnight exactly.
            gaps = gaps[sp.lengths_s(gaps) > 0.5 / axis["rate_hz"]]
            if len(gaps) and gaps[0, 0] == day[0, 0] and np.ptp(gaps[0]) < NS / axis["rate_hz"]:
                gaps = gaps[1:]
            available = 1 - sp.total_s(gaps) / sp.total_s(day)
        else:
            gaps = holes_in_records(axis_coverage, record_s[number])
            available = np.nan  # between records, nobody can tell whether the sensor listened
        windows = of_axis(records.windows, number)
        flats = of_axis(constant, number)
        statistics = _statistics(windows, flats[sp.contains(axis_coverage.flat, flats["start_ns"])])
        rows.append(
            {
                "sensor": axis["sensor"],
                "axis": axis["axis"],
                "availability_pct": 100 * available,
                "gaps": len(gaps),
                "overlaps": axis["overlaps"],
                "longest_gap_s": sp.lengths_s(gaps).max(initial=0.0),
                **statistics,
                "spikes": int(windows["spikes"].sum()),
                "clipped_pct": 100 * on_rails.get(number, 0) / (statistics["samples"] or np.nan),
                "timing_quality": axis["timing_quality"],
                "rate_hz": axis["rate_hz"],
                "channel": " ".join(axis["channels"]),
            }
        )
    return pd.DataFrame(rows)


def _statistics(windows: pd.DataFrame, flats: pd.DataFrame) -> dict[str, float]:
    windows = windows[windows["samples"] > 0]
    counts = np.concatenate([windows["samples"], flats["samples"]])
    if not counts.sum():
        return dict.fromkeys(("mean", "std", "min", "max"), np.nan) | {"samples": 0}
    means = np.concatenate([windows["mean"], flats["value"]])
    mean = np.average(means, weights=counts)
    deviations = windows["deviations"].sum() + counts @ (means - mean) ** 2
    return {
        "mean": mean,
        "std": np.sqrt(deviations / counts.sum()),
        "min": np.concatenate([windows["low"], flats["value"]]).min(),
        "max": np.concatenate([windows["high"], flats["value"]]).max(),
        "samples": int(counts.sum()),
    }
