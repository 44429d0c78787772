"""Sensors that self-tuning had to quieten, so that a higher level hides no trouble."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from seisvitals.health.diagnosis._resolve import unless_reported
from seisvitals.health.diagnosis.finding import NO_ROWS, Finding

_ADVICE = (
    "Check the site for loose rock, drips or traffic, and the cable for a loose contact. Until then"
    " its higher level keeps false triggers out, but weak events too."
)


def raised_levels(
    driven_up: Mapping[str, Mapping[str, Any]], findings: list[Finding]
) -> Iterator[Finding]:
    """Each has `start_ns`, `end_ns` and `evidence`. One with a fault is reported already."""
    hints = []
    for sensor, raised in driven_up.items():
        spans, text = np.array([[raised["start_ns"], raised["end_ns"]]]), raised["evidence"]
        hints.append(
            Finding(sensor, "", "false_triggers", "warning", spans, text, NO_ROWS, _ADVICE)
        )
    return iter(unless_reported(hints, findings))
