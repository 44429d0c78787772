"""A sensitivity study's findings in words, for the report and the terminal alike."""

import json

from seisvitals.report.wording import number
from seisvitals.sensitivity.estimates import Gridless
from seisvitals.sensitivity.study import Study
from seisvitals.tables.table import some_of

METHOD_NAMES = {
    "max_curvature": "Maximum curvature",
    "goodness_of_fit": "Goodness of fit",
    "b_stability": "b-value stability",
}


def volume(cubic_m: float) -> str:
    for size, unit in ((1e9, "km³"), (1e6, "million m³")):
        if cubic_m >= size:
            return f"{cubic_m / size:,.{2 if cubic_m < 10 * size else 0}f} {unit}"
    return f"{cubic_m:,.0f} m³"


def headline(fit: Gridless) -> str:
    name = f"D{fit.relation.rank}"
    if fit.held_out is None:
        return "The map is untested: the events are too few to hold any out"
    if fit.held_out.is_informative:
        return f"Distance to the sensors ({name}) predicts what this network records"
    return f"Distance to the sensors ({name}) explains little here: read the map as a rough guide"


def held_out_result(fit: Gridless) -> str:
    if (test := fit.held_out) is None:
        return "The relation could not be tested on held-out time against one constant m_min."
    if test.is_informative:
        verdict = "clearly beats"
    else:
        verdict = "does only a little better than" if test.gain > 0.05 else "does no better than"
        verdict = "does not reliably beat" if test.gain > 0.25 else verdict
    return (
        f"On held-out time the relation {verdict} one constant m_min: it is off by "
        f"{test.relation_rms:.2f} magnitude units (RMS) against the constant's "
        f"{test.constant_rms:.2f}, and wins {test.wins} of {len(test.periods)} periods."
    )


def advice(study: Study) -> list[str]:
    """What to do about a relation that explains little."""
    fit, lines = study.estimates.gridless, []
    if fit.relation.is_informative:
        return lines
    lines.append(
        f"One value, m_min = {number(fit.constant, '.1f')}, serves about as well across the mine. "
        "Do not move or buy sensors on the strength of this map alone."
    )
    if reviewed := study.reviewed:
        share = 1 - reviewed.fit.events / fit.events
        setting = f"sensitivity.drop={json.dumps({reviewed.column: reviewed.values})}"
        result = held_out_result(reviewed.fit)
        lines.append(
            f"{share:.0%} of the events were located automatically, and a poor location gives an "
            f"event the wrong D{fit.relation.rank}. Without them m_min is about "
            f"{number(reviewed.fit.constant, '.1f')}, and {result[0].lower()}{result[1:]} "
            f"To map that, use --set '{setting}'."
        )
    return lines


def reach(study: Study) -> str:
    coverage = study.coverage
    share = coverage.reach.volume_m3 / (coverage.grid.size * coverage.grid.cube_m3)
    return (
        f"By the relation, {len(study.scenario.sensors)} sensors on {study.scenario.day}"
        f"{' (the what-if)' * study.scenario.is_what_if} record "
        f"every event of magnitude {number(coverage.target, 'g')} or more in "
        f"{volume(coverage.reach.volume_m3)} ({share:.0%} of the map), which holds "
        f"{coverage.reach.active_share:.0%} of the recent events."
    )


def what_if(study: Study) -> str | None:
    scenario, change, now = study.scenario, study.coverage.change, study.coverage.reach
    if change is None:
        return None
    if not scenario.is_what_if:
        return "That day's run found none of these sensors faulty, so nothing is lost."
    parts = [f"without {some_of(scenario.lost['sensor'], 12)}"] * (not scenario.lost.empty)
    if added := len(scenario.added):
        parts.append(f"with {added} new sensor{'s' * (added > 1)}")
    return (
        f"What if, {' and '.join(parts)}: at magnitude {number(study.coverage.target, 'g')}, "
        f"{volume(change.lost_m3)} is lost and {volume(change.gained_m3)} gained, from "
        f"{volume(change.before.volume_m3)}. Where the recent events are, the mean m_min goes from "
        f"{number(change.before.active_m_min)} to {number(now.active_m_min)}."
    )


def summary_lines(study: Study) -> list[str]:
    fit, removed = study.estimates.gridless, study.filters[study.filters["removed"] > 0]
    counts = ", ".join(f"{row.removed:,} ({row.filter})" for row in removed.itertuples())
    nearest, farthest = fit.relation.fitted_range_m
    low, high = fit.relation.m_min([nearest, farthest])
    lines = [
        f"Used {fit.events:,} events." + f" Left out: {counts}." * bool(counts),
        f"m_min goes from {number(low)} to {number(high)} as D{fit.relation.rank} goes from "
        f"{nearest:,.0f} to {farthest:,.0f} m.",
        f"{headline(fit)}. {held_out_result(fit)}",
        *advice(study),
        *(
            f"Domain {name}: "
            + (held_out_result(each) if each else "too few events, so the mine's relation serves.")
            for name, each in study.estimates.by_domain.items()
        ),
        reach(study),
        what_if(study),
    ]
    return [line for line in lines if line]
