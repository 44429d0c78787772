"""The sensors around one moment, from a finished day's own records."""

from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.spans import NS
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table

LOUD_DB = 10.0
"""A sensor this much noisier than on the rest of its day is not relied on."""

_HALF_HOUR_NS, _MINUTE_NS = 1800 * NS, 60 * NS
_UNUSABLE = ("missing", "zeros", "stuck", "held", "calibration")
_SILENCING = ("no_data", "dead_axis", "unreadable_file")
# These say when data were lost, which a continuous archive's own spans say better.
_LOSSES = ("no_data", "gaps", "unreadable_file")
# In a triggered archive, chance seldom leaves a silence of this many usual waits.
_LONG_WAITS = 12


class Hour:
    """The half hours on either side of `time`, as far as they lie within the day."""

    def __init__(self, paths: DayPaths, day_ns: tuple[int, int], time: pd.Timestamp) -> None:
        self._scan, self._day_ns, self._at = ScannedDay(paths), day_ns, time.as_unit("ns").value
        self._hour = np.array([[self._at - _HALF_HOUR_NS, self._at + _HALF_HOUR_NS]])
        self.is_continuous = self._scan.continuous
        self._recorded = sp.union(_spans(self._scan.spans.query("kind == 'recorded'")))
        findings = read_table(paths / "findings.csv")
        # In a triggered archive, a whole day's finding runs from the first record to the last.
        moment = self._at
        if len(self._recorded) and not self.is_continuous:
            moment = int(np.clip(moment, self._recorded[0, 0] + NS, self._recorded[-1, 1] - NS))

        def touching(reach_ns: int, middle_ns: int) -> pd.Series:
            start, end = pd.Timestamp(middle_ns - reach_ns), pd.Timestamp(middle_ns + reach_ns)
            return ~(findings["start"] > end) & ~(findings["end"] < start)

        is_own = findings["sensor"] != ""
        is_now = touching(0, moment).where(is_own, touching(0, self._at))
        self._findings = findings.assign(is_now=is_now)[is_now | touching(_HALF_HOUR_NS, self._at)]

    @property
    def network_findings(self) -> pd.DataFrame:
        return self._findings[self._findings["sensor"] == ""]

    def silence(self) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """The time around the moment in which the archive shows no sensor at work."""
        gaps = sp.difference(np.array([self._day_ns]), self._recorded)
        around = gaps[(gaps[:, 0] <= self._at) & (self._at < gaps[:, 1])]
        if not len(around):
            return None
        if not self.is_continuous:
            waits_ns = np.diff(self._recorded[:, 0])
            usual_ns = waits_ns.mean() if len(waits_ns) else 0
            is_long = np.ptp(around) > _LONG_WAITS * usual_ns
            is_empty = not sp.touches(self._recorded, self._hour)[0]
            is_outage = len(self.network_findings.query("cause == 'network_outage' and is_now"))
            if not (is_outage or (is_long and is_empty)):
                return None
        return pd.Timestamp(around[0, 0]), pd.Timestamp(around[0, 1])

    def sensor(self, name: str) -> dict[str, Any]:
        axes = self._scan.axes[self._scan.axes["sensor"] == name]
        findings = self._findings[self._findings["sensor"] == name]
        records = self._scan.seismograms[self._scan.seismograms["axis"].isin(axes.index)]
        records = records[sp.touches(self._hour, _spans(records))]
        live = [
            axis for axis, label in axes["axis"].items() if self._is_live(axis, label, findings)
        ]
        faults = findings[findings["severity"] == "fault"]
        if self.is_continuous and len(live) == len(axes) > 0:
            # What it lost at other times is no fault at this one.
            spared = faults["cause"].isin(_LOSSES) & (
                (faults["axis"] == "") | faults["axis"].isin(axes["axis"])
            )
            faults = faults[~spared]
        is_deaf = records.empty and len(faults.query("cause == 'missed_events' and is_now"))
        is_recording = bool(live) and (self.is_continuous or not is_deaf)
        noise_db = self._noise_change_db(live)
        note = ""
        if not is_recording:
            note = "no data that day" if axes.empty else "no signal at that time"
        elif noise_db >= LOUD_DB:
            note = "noisy in that hour"
        return {
            "recording": is_recording,
            "counted": is_recording and faults.empty and not note,
            "note": note,
            "faults": _labels(faults),
            "warnings": _labels(findings.drop(faults.index)),
            "noise_change_db": noise_db,
            "records": len(sp.union(_spans(records))),
            "clipped_records": len(sp.union(_spans(records[records["clipped"] > 0]))),
        }

    def _is_live(self, axis: int, label: str, findings: pd.DataFrame) -> bool:
        causes = set(findings["cause"][findings["is_now"] & findings["axis"].isin(["", label])])
        spans = self._scan.spans[self._scan.spans["axis"] == axis]
        usable = sp.difference(
            sp.union(_spans(spans[spans["kind"] == "recorded"])),
            sp.union(_spans(spans[spans["kind"].isin(_UNUSABLE)])),
        )
        if self.is_continuous:
            return bool(sp.contains(usable, self._at)) and "dead_axis" not in causes
        minute = np.array([[self._at - _MINUTE_NS, self._at + _MINUTE_NS]])
        has_record = bool(sp.touches(usable, minute)[0]) and "dead_axis" not in causes
        return has_record or (len(usable) > 0 and causes.isdisjoint(_SILENCING))

    def _noise_change_db(self, axes: list[int]) -> float:
        """The hour's median level over the day's, on the axis where that is most."""
        windows = self._scan.windows[self._scan.windows["axis"].isin(axes)]
        hour, day = (
            rows.groupby("axis")["noise_db"].median()
            for rows in (windows[sp.touches(self._hour, _spans(windows))], windows)
        )
        return round(float((hour - day).replace([np.inf, -np.inf], np.nan).max()), 1)


def _spans(table: pd.DataFrame) -> sp.Spans:
    return np.asarray(table[["start_ns", "end_ns"]].to_numpy(np.int64))


def _labels(findings: pd.DataFrame) -> str:
    return ", ".join(cause_of(cause).label.lower() for cause in findings["cause"].unique())
