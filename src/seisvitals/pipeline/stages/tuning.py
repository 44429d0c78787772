"""The first step of the activations stage: the trigger levels, and the records that reach them."""

from typing import Any

import numpy as np
import pandas as pd

from seisvitals.events.tuning import selection
from seisvitals.events.tuning.advice import Raised, advise, driven_up
from seisvitals.events.tuning.continuous import tune_day
from seisvitals.events.tuning.rules import TuningRules
from seisvitals.events.tuning.triggered import advise_triggered
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.section import fixed
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import write_table
from seisvitals.results.stores.trigger_levels import write_levels
from seisvitals.waveforms.trigger.design import TriggerDesign, design_trigger


def tune_triggers(
    paths: DayPaths,
    records: ScannedDay,
    seismograms: pd.DataFrame,
    sensors: pd.DataFrame,
    settings: Settings,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Write the levels. Gives each seismogram's `selection`, and the day's choices."""
    trigger, names = settings.trigger, list(sensors["sensor"])
    rules, designs = rules_of(settings), _designs(records, names, settings)
    if not records.continuous:
        advice, raised = advise_triggered(seismograms, sensors, rules, designs)
        write_table(paths / "trigger_levels.csv", advice)
        write_levels(paths, pd.DataFrame())
        as_cut = {"trigger_level": np.nan, "triggered": True, "kept": True}
        choices = (
            {"driven_up": _to_raise(raised, names, seismograms)} if trigger.self_tuning else {}
        )
        return pd.DataFrame(as_cut, seismograms.index), choices
    day = tune_day(records, sensors, rules)
    write_table(paths / "trigger_levels.csv", advise(day, names, designs))
    write_levels(paths, day.through_the_day.set_axis(names, axis="columns"))
    if not trigger.self_tuning:
        return selection.at_fixed_level(seismograms, day, trigger.level, trigger.scan_level), {}
    return selection.at_tuned_levels(seismograms, day, trigger.scan_level), {
        "trigger_level": selection.judging_level(day, trigger.scan_level),
        "driven_up": {names[sensor]: rise._asdict() for sensor, rise in driven_up(day).items()},
    }


def _to_raise(
    raised: dict[int, str], names: list[str], seismograms: pd.DataFrame
) -> dict[str, Any]:
    by_name = {}
    for sensor, evidence in raised.items():
        times_ns = seismograms["time_ns"][seismograms["sensor"] == sensor]
        by_name[names[sensor]] = Raised(
            int(times_ns.min()), int(times_ns.max()), evidence
        )._asdict()
    return by_name


def rules_of(settings: Settings) -> TuningRules:
    trigger = settings.trigger
    return TuningRules(
        level=trigger.level,
        step_db=trigger.step_db,
        neighbourhood=trigger.neighbourhood,
        neighbour_count=trigger.neighbour_count,
        neighbour_radius_m=fixed(trigger.neighbour_radius_m),
        neighbours=trigger.neighbours,
        slowest_m_s=settings.events.slowest_m_s,
    )


def _designs(
    records: ScannedDay, names: list[str], settings: Settings
) -> list[TriggerDesign | None]:
    given = {name: v for name, v in settings.trigger.for_scan().items() if v != "auto"}
    rates_hz = {axis["sensor"]: axis["rate_hz"] for axis in records.facts["axes"]}
    return [design_trigger(rates_hz[name], **given) if name in rates_hz else None for name in names]
