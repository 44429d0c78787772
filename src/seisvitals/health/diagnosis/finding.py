"""A finding, and what to do about each cause."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Integers
from seisvitals._core.spans import Spans

Severity = Literal["warning", "fault"]
NO_ROWS: Integers = np.empty(0, np.int64)
SHORTEST_S = 30.0
"""Less data than this, such as one event, proves no steady fault."""
SERIOUS_OUTAGE_S = 600.0

# In the order in which one cause explains another.
ACTIONS = {
    "network_outage": "Check the power, the network link and the recording server for that time.",
    "network_noise": "Compare with the blasting and production log. No single sensor is at fault.",
    "unreadable_file": "Restore or export the file again, then rerun the day.",
    "no_data": "Check the power, the cable and the digitiser's link, and that the sensor is still"
    " installed.",
    "dead_axis": "Measure the coil's resistance at the junction box, then check the connector and"
    " the digitiser's input.",
    "gaps": "Check the data link, the digitiser's power and its buffer.",
    "clock_offset": "Check the digitiser's time source (GPS, PTP or NTP) and its cable. If those"
    " are sound, check that the table has the sensor in the right place.",
    "clipping": "Lower the gain, or fit a sensor with a larger range. If it clips on one side only,"
    " check its tilt and offset.",
    "mains_hum": "Check the cable's shield and earthing, look for water in the junction box, and"
    " keep the cable away from power lines.",
    "machine_noise": "Look for a fan, pump, drill or logger nearby that ran at those times, and"
    " isolate it or move the sensor.",
    "spikes": "Check the connectors and the digitiser's supply, and look for switching gear near"
    " the cable.",
    "high_noise_floor": "Check the cable and connectors for damage or moisture, the amplifier, and"
    " running water or air at the site.",
    "low_gain": "Check the gain setting, then the sensor's grouting and orientation.",
    "missed_events": "Check the trigger settings, the clock and the data link, and that the table"
    " has the sensor in the right place.",
    "false_triggers": "Raise the trigger level, after checking the site for loose rock, drips or"
    " traffic.",
    "unknown_sensor": "Add it to the sensor table, correct its dates there, or name it in"
    " waveforms.mapping.",
}


@dataclass(frozen=True)
class Finding:
    """`sensor` is empty for the network, and `axis` for the sensor as a whole."""

    sensor: str
    axis: str
    cause: str
    severity: Severity
    spans: Spans
    evidence: str
    seismograms: Integers | None = field(default=None, compare=False)
    """The rows spoiled by a fault that comes and goes; None if it spoils its whole spans."""
    advice: str = ""

    @property
    def action(self) -> str:
        return self.advice or ACTIONS[self.cause]

    @property
    def is_steady_fault(self) -> bool:
        return self.severity == "fault" and self.seismograms is None

    @property
    def drowns_the_network(self) -> bool:
        return self.cause == "network_noise" and self.seismograms is None

    def share_within(self, others: Spans) -> float:
        return sp.total_s(sp.intersection(self.spans, others)) / max(sp.total_s(self.spans), 1e-9)


def severity(is_fault: bool | np.bool_) -> Severity:
    return "fault" if is_fault else "warning"
