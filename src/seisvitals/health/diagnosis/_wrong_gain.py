"""What a gain that is too low and one that is too high have in common: their grade and finding."""

from dataclasses import replace
from typing import NamedTuple

from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.excesses import Excess
from seisvitals.health.diagnosis._measure.losses import Loss
from seisvitals.health.diagnosis._measure.stretches import event_levels
from seisvitals.health.diagnosis.finding import Finding, Severity


class Gravity(NamedTuple):
    """How wrong a gain is, on a scale that the ranking follows without a step."""

    value: float
    """0 where a warning begins, and 1 where a fault does."""
    may_be_fault: bool = True

    @classmethod
    def of(
        cls, share_of_limit: float, warning_share: float, may_be_fault: bool = True
    ) -> "Gravity":
        return cls((share_of_limit - warning_share) / (1 - warning_share), may_be_fault)

    @property
    def severity(self) -> Severity | None:
        if self.value >= 1 and self.may_be_fault:
            return "fault"
        return "warning" if self.value >= 0 else None


SOUND = Gravity(-1.0)


def gain_findings(
    evidence: Evidence, row: Loss | Excess, cause: str, gravity: Gravity, text: str
) -> list[Finding]:
    """One finding, or none if the gain is sound or was wrong only briefly."""
    day = evidence.day
    if not gravity.severity or day.share_of_duty(row.axis, row.spans) < day.criteria.lost_share:
        return []
    finding = day.finding(row.axis, cause, gravity.severity, row.spans, text)
    levels = event_levels(day, evidence.gains, row.axis, row.reference)
    value = gravity.value if gravity.may_be_fault else min(gravity.value, 1)
    return [replace(finding, details=levels | {"gravity": round(float(value), 2)})]
