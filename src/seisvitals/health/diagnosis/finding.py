"""A finding: one cause on one axis, on a sensor or on the network."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Integers
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis.causes import CAUSES

Severity = Literal["warning", "fault"]
NO_ROWS: Integers = np.empty(0, np.int64)
SHORTEST_S = 30.0
"""Less data than this, such as one event, proves no steady fault."""
SERIOUS_OUTAGE_S = 600.0

ACTIONS = {name: cause.action for name, cause in CAUSES.items()}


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
    details: dict[str, Any] = field(default_factory=dict, compare=False)
    """Plain values that are stored with the day, for its plot and its correction."""
    inferred_from: str = ""
    """The symptom that it rests on. Whatever explains that symptom explains it too."""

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
