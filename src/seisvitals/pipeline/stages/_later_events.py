"""`seisvitals sensitivity --test`: the stored map against the events that came after it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError, TooLittleData
from seisvitals.coverage.sensitivity._later import compare_with_events
from seisvitals.coverage.sensitivity._outages import find_outages
from seisvitals.coverage.sensitivity.estimates import FEWEST_EVENTS
from seisvitals.coverage.sensitivity.filters import select_events
from seisvitals.inputs.network.identity import places_of
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.sensitivity import Sensitivity
from seisvitals.pipeline.planning.branches import check_branch
from seisvitals.pipeline.stages._coverage_fit import _choices, _filters
from seisvitals.pipeline.stages.branch_inputs import naming, read_events, read_installed_sensors
from seisvitals.pipeline.stages.stored_map import StoredMap
from seisvitals.report.wording import number
from seisvitals.results.stores.tables import write_table

_RESULT = "sensitivity_test.csv"


def check_stored_map(settings: Settings) -> list[str]:
    """Write the table, and return what to tell the user. The map's own filters are used."""
    check_branch(settings, "sensitivity")
    stored = StoredMap(settings.out)
    if not stored.model:
        raise InputError(f"{settings.out}: has no sensitivity map. Make one first, without --test.")
    sensors, _ = read_installed_sensors(settings)
    if why := stored.why_not_of(places_of(sensors.epochs)):
        raise InputError(f"{settings.out}: its map cannot be tested with {settings.sensors}. {why}")
    made = Sensitivity.model_validate(stored.record.get("settings", {}).get("sensitivity", {}))
    # A map of an earlier release gives only the day of its last event.
    last = pd.Timestamp(stored.basis.get("last_event") or f"{stored.basis['recent'][1]} 23:59:59.9")
    catalogue, chosen = read_events(settings, sensors).events, settings.sensitivity
    filters = replace(_filters(made, find_outages(catalogue["time"])), start=None, end=None)
    if (chosen.start, chosen.end) != (made.start, made.end):
        filters = replace(filters, start=chosen.start, end=chosen.end)
    later = catalogue[catalogue["time"] > last]
    with naming(settings.catalogue):
        if len(later) >= FEWEST_EVENTS:
            later, _ = select_events(later, sensors.epochs, stored.model.rank, filters)
        table = compare_with_events(stored.model, later, sensors.epochs, _choices(made))
        if table is None:
            raise TooLittleData(
                f"{len(later):,} usable events are later than the map's last, of {last:%F %R}. The"
                f" test needs {FEWEST_EVENTS}, with magnitudes that fill several bins."
            )
    write_table(settings.out / _RESULT, table)
    return [*_findings(table, stored.model.supports_what_ifs), f"Test: {settings.out / _RESULT}"]


def _findings(table: pd.DataFrame, is_by_place: bool) -> list[str]:
    failed, events = int((~table["holds"]).sum()), table["events"].sum()
    verdict = "The stored map holds"
    if failed:
        verdict = f"The stored map promises too much for {failed} of {len(table)} groups of events"
    error = np.average(table["seen"] - table["m_min"], weights=table["events"])
    lines = [
        f"{verdict}. It was tested on {events:,} later events, from {table['start'].min():%F} to "
        f"{table['end'].max():%F}. On average, the m_min that they show is {abs(error):.2f} "
        f"{'above' if error > 0 else 'below'} the map's.",
        "From the best covered places to the worst:" if is_by_place else "Period by period:",
    ]
    return lines + [
        f"  {'' if is_by_place else f'{row.start:%F} to {row.end:%F}: '}"
        f"mapped {number(row.m_min)} ({number(row.m_min_low)} to {number(row.m_min_high)}), "
        f"seen {number(row.seen)} ({number(row.seen_low)} to {number(row.seen_high)})"
        + ("" if row.holds else ", which is worse")
        for row in table.itertuples()
    ]
