"""The time t* that reliability looks ahead."""

from collections.abc import Callable

# Round values, so that like days get the same one.
LADDER_S = (1800.0, 900.0, 600.0, 300.0, 120.0, 60.0, 30.0, 15.0, 10.0, 5.0, 2.0, 1.0)
FEWEST_HORIZONS = 20
TYPICAL_RELIABILITY = 0.95


def choose_horizon_s(recorded_s: float, typical_reliability: Callable[[float], float]) -> float:
    """The paper's half hour, unless the recording is short or a typical sensor fails sooner.

    On a busy day every sensor's chance of a clean half hour is 0, and nothing is told apart.
    """
    for horizon_s in LADDER_S:
        fits = FEWEST_HORIZONS * horizon_s <= recorded_s * 1.02
        if fits and not typical_reliability(horizon_s) < TYPICAL_RELIABILITY:
            return horizon_s
    return LADDER_S[-1]
