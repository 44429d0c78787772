"""A sensitivity study's findings in words, for the report and the terminal alike."""

import json
import shlex

from seisvitals._core.phrases import count_of, some_of
from seisvitals.coverage.sensitivity._models import ConstantModel
from seisvitals.coverage.sensitivity.estimates import Gridless
from seisvitals.coverage.sensitivity.held_out import CLEAR_GAIN, HeldOut
from seisvitals.coverage.sensitivity.study import SensitivityStudy
from seisvitals.report import _sensitivity_cautions as cautions
from seisvitals.report.wording import number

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


def _answer(study: SensitivityStudy) -> str:
    """How small an event the network records."""
    if study.outage is not None:
        return f"Nothing can be promised on {study.scenario.day}: the system was not recording"
    if isinstance(study.model, ConstantModel):
        return f"The network records events from about magnitude {number(study.model.value, '.1f')}"
    verb = "records" if study.chosen.is_tested else "may record"
    if study.scenario.is_what_if:
        verb = "would record" if study.chosen.is_tested else "might record"
    m_min = number(study.coverage.reach.active_m_min, ".1f")
    return f"Where the mine is active, the network {verb} events from about magnitude {m_min}"


def _trust(study: SensitivityStudy) -> str:
    """How far to trust the answer, without the test's figures."""
    model, test = study.model, study.estimates.gridless.held_out
    if isinstance(model, ConstantModel):
        return (
            f"That varies from {number(model.low, '.1f')} to {number(model.high, '.1f')} by place"
            f" and time, in a way that cannot be mapped. {advice(study) or ''}"
        )
    if not study.chosen.is_tested:
        return f"No test supports this map, so read it as a rough guide. {advice(study) or ''}"
    passed = "The map passed a test on events that it was not made from"
    if error := getattr(model, "error", None) or (test and test.relation_rms):
        return f"{passed}: expect an error of about {max(error, 0.1):.1f} in magnitude."
    return f"{passed}."


def _title(study: SensitivityStudy) -> str:
    """Which model the map rests on."""
    model = study.model
    if isinstance(model, ConstantModel):
        return f"m_min is about {number(model.value, '.1f')}, and cannot be mapped place by place"
    if not study.chosen.is_tested and study.estimates.gridless.held_out:
        return "The test on held-out time did not choose this map: read it as a rough guide"
    if model.kind == "sensors":
        return "This map counts each sensor for what it really records"
    if study.chosen.is_tested:
        return f"Distance to the sensors (D{model.rank}) predicts what this network records"
    return headline(study.estimates.gridless)


def _evidence(study: SensitivityStudy) -> str:
    """Why this model."""
    fit, chosen = study.estimates.gridless, study.chosen
    if chosen.contest or (fit.held_out and not chosen.is_tested):
        return chosen.reason
    if study.model.kind == "constant":
        return f"D{study.model.rank} explains little here. {held_out_result(fit)}"
    if chosen.is_tested and not fit.relation.is_informative:
        return "On held-out time, a domain's own relation clearly beats one constant m_min."
    return held_out_result(fit)


def held_out_result(fit: Gridless) -> str:
    if (test := fit.held_out) is None:
        return "The relation could not be tested on held-out time against one constant m_min."
    return (
        f"On held-out time the relation {_verdict(test)} one constant m_min: it is off by "
        f"{test.relation_rms:.2f} magnitude units (RMS) against the constant's "
        f"{test.constant_rms:.2f}, and wins {test.wins} of {len(test.periods)} periods."
    )


def advice(study: SensitivityStudy) -> str | None:
    """What to make of a map that no test supports."""
    model, fit = study.model, study.estimates.gridless
    if study.outage is not None or fit.held_out is None:
        return None
    if not isinstance(model, ConstantModel):
        warning = "Do not move or buy sensors on the strength of this map alone."
        return None if study.chosen.is_tested else warning
    cure = "" if study.chosen.contest else " Your picks (--picks) may make a map possible."
    return f"So there are no figures for volumes, single sensors or what-ifs.{cure}"


def automatic_locations(study: SensitivityStudy) -> str | None:
    if (reviewed := study.reviewed) is None:
        return None
    fit, others = study.estimates.gridless, reviewed.fit
    setting = f"sensitivity.drop={json.dumps({reviewed.column: reviewed.values})}"
    tested = ""
    if test := others.held_out:
        tested = (
            f", and the relation {_verdict(test)} a constant "
            f"({test.relation_rms:.2f} against {test.constant_rms:.2f})"
        )
    return (
        f"{1 - others.events / fit.events:.0%} of the events were located automatically, and a "
        f"poor location gives an event the wrong D{fit.relation.rank}. Without them m_min is about "
        f"{number(others.constant, '.1f')}{tested}. To map that, use --set {shlex.quote(setting)}."
    )


def _verdict(test: HeldOut) -> str:
    if test.is_informative:
        return "clearly beats"
    if test.gain >= CLEAR_GAIN:
        return "does not reliably beat"
    return "does only a little better than" if test.gain > 0.05 else "does no better than"


def reach(study: SensitivityStudy) -> str:
    coverage, model, scenario = study.coverage, study.model, study.scenario
    if study.outage is not None:
        return ""
    if isinstance(model, ConstantModel):
        return (
            f"Where this catalogue's events were, m_min was about {number(model.value, '.1f')}: "
            f"from {number(model.low, '.1f')} to {number(model.high, '.1f')}, by place and time."
        )
    share = coverage.reach.volume_m3 / (coverage.grid.size * coverage.grid.cube_m3)
    promise = "record nearly every event" if study.chosen.is_tested else "may record the events"
    return (
        f"The {len(scenario.sensors)} sensors of {scenario.day}"
        f"{' (the what-if)' * scenario.is_what_if} {promise} "
        f"of magnitude {number(coverage.target, 'g')} or more in "
        f"{volume(coverage.reach.volume_m3)} ({share:.0%} of the map), which holds "
        f"{coverage.reach.active_share:.0%} of the recent events."
    )


def what_if(study: SensitivityStudy) -> str | None:
    scenario, change, now = study.scenario, study.coverage.change, study.coverage.reach
    if scenario.is_what_if and not study.has_volumes:
        why = "one constant cannot tell what a sensor adds"
        why = why if study.outage is None else "nothing was recording"
        return f"The what-if is withheld: {why}."
    if change is None:
        return None
    if not scenario.is_what_if:
        return "That day's run found none of these sensors faulty, so nothing is lost."
    parts = [f"without {some_of(scenario.lost['sensor'], 12)}"] * (not scenario.lost.empty)
    if added := len(scenario.added):
        parts.append(f"with {count_of(added, 'new sensor')}")
    return (
        f"What if, {' and '.join(parts)}: at magnitude {number(study.coverage.target, 'g')}, "
        f"{volume(change.lost_m3)} is lost and {volume(change.gained_m3)} gained, from "
        f"{volume(change.before.volume_m3)}. Where the recent events are, the mean m_min goes from "
        f"{number(change.before.active_m_min)} to {number(now.active_m_min)}."
    )


def summary_lines(study: SensitivityStudy) -> list[str]:
    fit, removed = study.estimates.gridless, study.filters[study.filters["removed"] > 0]
    counts = ", ".join(f"{row.removed:,} ({row.filter})" for row in removed.itertuples())
    nearest, farthest = fit.relation.fitted_range_m
    low, high = fit.relation.m_min([nearest, farthest])
    lines = [
        f"{_answer(study)}.",
        f"Used {fit.events:,} events." + f" Left out: {counts}." * bool(counts),
        f"m_min goes from {number(low)} to {number(high)} as D{fit.relation.rank} goes from "
        f"{nearest:,.0f} to {farthest:,.0f} m." * (study.model.kind == "d5"),
        f"{_title(study)}. {_evidence(study)}",
        reach(study),
        advice(study),
        cautions.weak_sensors(study),
        cautions.outages(study),
        cautions.beyond_the_catalogue(study),
        automatic_locations(study),
        *(
            f"Domain {name}: "
            + (held_out_result(part) if part else "too few events, so the mine's relation serves.")
            for name, part in study.estimates.by_domain.items()
        ),
        what_if(study),
    ]
    if study.outage is not None:
        lines = [f"{_answer(study)}.", cautions.outages(study), what_if(study)]
    return [line for line in lines if line]
