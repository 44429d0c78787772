"""Sensors that are not where the table has them, and cables that are on each other's inputs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.events.location._refit import CLOCK
from seisvitals.events.location._trial import Misplacement
from seisvitals.health.diagnosis._unchecked import POSITION, Unchecked
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, severity

_MOST_PLOTTED = 150


def wrong_positions(day: Day) -> Iterator[Finding | Unchecked]:
    survey, names = day.timing.survey, day.sensors["sensor"]
    for misplaced in survey.misplaced:
        if not len(spans := day.mistimed_spans[misplaced.sensor]):
            continue
        name, advice = names[misplaced.sensor], ""
        if misplaced.has_cable_of is not None:
            advice = (
                f"Trace the cables of {name} and {names[misplaced.has_cable_of]}, and put each on"
                " its own input. If they are right, the two rows of the sensor table are swapped."
            )
        verdict = (severity(misplaced.is_sure), spans, _evidence(day, misplaced))
        details = _details(day, misplaced)
        yield Finding(name, "", "wrong_position", *verdict, advice=advice, details=details)
    recorded = set(day.sensor_of_axis.tolist())
    unchecked = {k: needs for k, needs in survey.unchecked.items() if k in recorded}
    is_all_alike = len(unchecked) == len(recorded) and len(set(unchecked.values())) == 1
    for sensor, needs in unchecked.items():
        yield Unchecked(POSITION, "" if is_all_alike else names[sensor], needs)


def _evidence(day: Day, misplaced: Misplacement) -> str:
    moved_m = np.linalg.norm(misplaced.place_m - day.positions_m[misplaced.sensor])
    if misplaced.has_cable_of is None:
        x, y, z = misplaced.place_m
        place = f"x {x:.0f}, y {y:.0f}, z {z:.0f} (± {2 * misplaced.sd_m:.0f} m)"
    else:
        other = day.sensors["sensor"][misplaced.has_cable_of]
        place = f"the place of {other}, whose cable it seems to have"
    listed, fitted, clock = (
        f"{1000 * np.median(np.abs(residuals_s)):.1f} ms"
        for residuals_s in (
            misplaced.listed_residuals_s,
            misplaced.fitted.residuals_s,
            misplaced.clock.residuals_s,
        )
    )
    source = "The mine's picks" if misplaced.from_picks else "Its onsets"
    return (
        f"{source} in {misplaced.paths.event_count} events put it {moved_m:.0f} m from its listed"
        f" place, at {place}. They miss by {listed} at the listed place, and by {fitted} at this"
        f" one. A wrong clock would leave {clock}."
    ) + ("" if misplaced.is_sure else " Its times are wrong, but the place is not certain.")


def _details(day: Day, misplaced: Misplacement) -> dict[str, Any]:
    listed_m, sources_m = day.positions_m[misplaced.sensor], misplaced.paths.sources_m
    move_m = misplaced.place_m - listed_m
    shown = np.unique(np.linspace(0, len(sources_m) - 1, _MOST_PLOTTED).astype(int))
    # Seen from halfway, the difference between the two paths follows this angle most closely.
    rays_m = sources_m[shown] - move_m / 2
    cosines = rays_m @ move_m / np.linalg.norm(rays_m, axis=1) / np.linalg.norm(move_m)

    def rounded(values: Floats) -> list[Any]:
        return list(np.round(values, 1).tolist())

    owner = misplaced.has_cable_of
    return {
        **({"position_m": rounded(misplaced.place_m)} if misplaced.is_sure else {}),
        "listed_m": rounded(listed_m),
        "move_m": rounded(move_m),
        "sd_m": round(misplaced.sd_m, 1),
        "has_cable_of": None if owner is None else day.sensors["sensor"][owner],
        "clock_ms": round(1000 * float(misplaced.clock.unknowns[CLOCK][0]), 1),
        "events_m": np.unique(np.rint(listed_m + sources_m[shown]), axis=0).astype(int).tolist(),
        "angle_deg": rounded(np.degrees(np.arccos(cosines.clip(-1, 1)))),
        "is_s": misplaced.fitted.is_s[shown].tolist(),
        "listed_ms": rounded(1000 * misplaced.listed_residuals_s[shown]),
        "fitted_ms": rounded(1000 * misplaced.fitted.residuals_s[shown]),
    }
