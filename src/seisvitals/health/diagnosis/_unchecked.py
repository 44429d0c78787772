"""Installation checks that could not be made. A detector yields these beside its findings."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

POSITION, CROSSTALK = "Position", "Crosstalk"
COLOUR, RESPONSE = "Resonance and response", "Response"
CHECKS_OF_CAUSES = {
    "wrong_position": (POSITION,),
    "crosstalk": (CROSSTALK,),
    "resonance": (COLOUR,),
    "wrong_response": (COLOUR, RESPONSE),
}
"""A day that could not make one of these checks cannot show that the fault is gone."""


class Unchecked(NamedTuple):
    check: str
    """What was not checked, as a heading: "Orientation"."""
    sensor: str
    """Empty for all of them."""
    needs: str
    """It completes "It needs ...". Sensors with the same words are listed together."""


def grouped(unchecked: Iterable[Unchecked]) -> list[dict[str, Any]]:
    """As they are stored. No sensors means all of them."""
    sensors = defaultdict(set)
    for check, sensor, needs in unchecked:
        sensors[check, needs].add(sensor)
    return [
        {"check": check, "needs": needs, "sensors": [] if "" in names else sorted(names)}
        for (check, needs), names in sorted(sensors.items())
    ]
