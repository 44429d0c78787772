"""The sensitivity branch: from a catalogue and a sensor table to the map and its report."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core.box import Box
from seisvitals._core.errors import InputError
from seisvitals.coverage.sensitivity import extent, labels
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity._outages import outage_at
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.estimates import Choices, estimate_gridless
from seisvitals.coverage.sensitivity.maps import _map_by, _without_promises
from seisvitals.coverage.sensitivity.scenario import build_scenario
from seisvitals.coverage.sensitivity.space import Grid
from seisvitals.coverage.sensitivity.study import Reviewed, SensitivityStudy
from seisvitals.inputs.settings.ranges import Ranges
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.section import fixed
from seisvitals.inputs.tables.dxf import read_outlines
from seisvitals.inputs.tables.headers import METRES_PER_UNIT
from seisvitals.pipeline.stages._areas import area_lines, mapped_areas, read_areas, read_ground
from seisvitals.pipeline.stages._coverage_fit import fit_coverage
from seisvitals.pipeline.stages._keep_inputs import keep_inputs
from seisvitals.pipeline.stages._links import has_days
from seisvitals.pipeline.stages._recorded import read_recorded
from seisvitals.pipeline.stages.branch_inputs import naming, read_events, read_installed_sensors
from seisvitals.report.sensitivity import sensitivity_report
from seisvitals.report.sensitivity_words import summary_lines
from seisvitals.results.stores.atomic import write_text
from seisvitals.results.stores.paths import _AREAS
from seisvitals.results.stores.sensitivity_maps import write_study
from seisvitals.results.stores.tables import write_table
from seisvitals.results.stores.verdicts import faulty_sensors, finished_day

_AUTOMATIC_SHARE = 0.05


def map_sensitivity(settings: Settings, folder: Path) -> list[str]:
    """Write every result into `folder`, and return what to tell the user."""
    chosen = settings.sensitivity
    assert settings.sensors and settings.catalogue
    unit_m = METRES_PER_UNIT[chosen.drawing_unit]
    outlines = read_outlines(chosen.outlines, unit_m) if chosen.outlines else []
    sensors, doubts = read_installed_sensors(settings)
    catalogue = read_events(settings, sensors)
    recorded = read_recorded(settings, catalogue, sensors)
    doubts += recorded.doubts
    areas, ground = read_areas(settings), read_ground(chosen, sensors.origin)
    study = study_sensitivity(catalogue.events, sensors.epochs, settings, recorded.table, ground)
    for place_m in chosen.add:
        option = "--add " + ",".join(f"{value:.10g}" for value in place_m)
        # Each alone, or a good one would hide a mistyped one.
        points_m = np.array([place_m]), positions_m(sensors.epochs)
        if doubt := extent.frame_doubt(*points_m, "given coordinates", option):
            doubts.append(doubt)
    corners = np.array([[axis[0], axis[-1]] for axis in study.coverage.grid.axes]).T
    if outlines and not any(Box(*corners[:, :2]).holds(p[:, :2]).any() for p, _ in outlines):
        doubts.append(
            f"No outline of {chosen.outlines} lies on the map. Check its coordinates, and "
            "sensitivity.drawing_unit."
        )
    inputs = {
        f"Catalogue ({settings.catalogue.name})": catalogue.notes,
        f"Sensors ({settings.sensors.name})": sensors.notes,
        **recorded.notes,
    }
    write_study(folder, study)
    picked = recorded.table if recorded.is_from_picks else None
    keep_inputs(folder, catalogue, sensors, picked, ground, chosen)
    if len(verdicts := mapped_areas(areas, study)):
        write_table(folder / _AREAS, verdicts)
    page = sensitivity_report(
        study, inputs, doubts, outlines, chosen.slice_at, areas, verdicts, has_days(settings)
    )
    write_text(folder / "report.html", page)
    read = [f"{name}: {' '.join(notes)}" for name, notes in inputs.items()]
    return [*read, *doubts, *summary_lines(study), *area_lines(verdicts)]


def study_sensitivity(
    catalogue: pd.DataFrame,
    epochs: pd.DataFrame,
    settings: Settings,
    recorded: pd.DataFrame | None = None,
    ground: Ground | None = None,
) -> SensitivityStudy:
    """The whole computation. It reads no input and writes nothing."""
    chosen, fit = settings.sensitivity, fit_coverage(catalogue, epochs, settings, None, recorded)
    events, day, faulty = fit.events, chosen.on_day, []
    if chosen.without_faulty:
        faulty = faulty_sensors(settings.out, chosen.without_faulty)
        day = day or dt.date.fromisoformat(finished_day(settings.out, chosen.without_faulty).day)
    # Midday lies within the day whichever zone the table's dates were written in.
    time = pd.Timestamp(day) + pd.Timedelta(hours=12) if day else events["time"].iloc[-1]
    choice = fit.choice_until(time.normalize() + pd.Timedelta(days=1), epochs, recorded)
    model = choice.model
    with naming(settings.sensors):
        scenario = build_scenario(epochs, time, model.rank, chosen.without, chosen.add, faulty)
        for network in (scenario.before, scenario.sensors):
            if np.isinf(model.m_min(positions_m(events.tail(1)), network)):
                raise InputError(
                    f"these {len(network)} sensors on {scenario.day} miss too many events for any"
                    " magnitude to be sure. Leave out fewer, or choose another day with --on."
                )
    box = extent.map_box(positions_m(events), positions_m(epochs))
    grid = Grid.over((chosen.grid or Ranges()).box().closed_by(box), fixed(chosen.spacing_m))
    recent = extent.recent(events, time)
    if ground and not len(recent := recent[ground.is_rock(positions_m(recent))]):
        raise InputError("sensitivity.ground: every recent event lies above it. Give it with z up.")
    ground = ground or Ground.assumed(positions_m(epochs), positions_m(events))
    active, target = extent.active_volume(recent), fixed(chosen.target_magnitude)
    is_down = outage_at(fit.outages, time) is not None
    is_asked = scenario.is_what_if or chosen.without_faulty
    before = scenario.before if is_asked and model.supports_what_ifs and not is_down else None
    sensors = scenario.before if before is None else scenario.sensors
    coverage = _map_by(model, grid, sensors, active, target, before, ground.is_rock)
    return SensitivityStudy(
        *(events, epochs, fit.filters, fit.choices, fit.estimates, _reviewed(events, fit.choices)),
        *(scenario, recent, active, _without_promises(coverage) if is_down else coverage),
        *(fit.outages, fit.choice, choice, ground),
    )


def _reviewed(events: pd.DataFrame, choices: Choices) -> Reviewed | None:
    """Automatic locations are often poor, so say what the others alone would give."""
    is_automatic, columns = labels.marked(events, labels.AUTOMATIC)
    if is_automatic.mean() < _AUTOMATIC_SHARE:
        return None
    fit = estimate_gridless(events.loc[~is_automatic, ["time", "magnitude", "distance_m"]], choices)
    for column in columns if fit else ():
        values = events[column][labels.marked(events[[column]], labels.AUTOMATIC)[0]].unique()
        if fit and len(values):
            return Reviewed(fit, column, [str(value) for value in values])
    return None
