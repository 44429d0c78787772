"""The placement branch: from the settings to `placement.csv` and its report."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.directions import parse_directions
from seisvitals._core.errors import InputError
from seisvitals.coverage.placement.geometry import (
    crowding_note,
    flatness_note,
    why_it_cannot_locate,
)
from seisvitals.coverage.placement.models import (
    ErrorModel,
    TravelTimeModel,
    WtseModel,
    mean_distance_m,
    spanned_space,
)
from seisvitals.coverage.placement.sites import NoRoomError
from seisvitals.coverage.placement.study import PlacementStudy, Problem, make_study
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.extent import frame_doubt
from seisvitals.inputs.network.identity import places_of
from seisvitals.inputs.settings.placement import Placement, what_is_missing
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.section import fixed
from seisvitals.pipeline.stages._links import has_days
from seisvitals.pipeline.stages.branch_inputs import read_events, read_installed_sensors
from seisvitals.pipeline.stages.placement._tables import write_tables
from seisvitals.pipeline.stages.placement.catalogue import telling_events
from seisvitals.pipeline.stages.placement.network import (
    _faulty_note,
    asked_moment,
    network_at,
    present_moment,
)
from seisvitals.pipeline.stages.placement.regions import RegionReader
from seisvitals.pipeline.stages.placement.signal import Assumed, assume_signal
from seisvitals.pipeline.stages.stored_map import NOT_USED, StoredMap
from seisvitals.report.placement import PlacementContext, placement_page, terminal_lines
from seisvitals.results.stores.atomic import read_note, write_text
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.verdicts import finished_day

_MOST_PAIRS = 50_000_000
_FEWEST_FOR_A_SIZE = 4


def plan_placement(settings: Settings, folder: Path) -> list[str]:
    """Write the results into `folder`, and return what to tell the user."""
    given, out = settings.placement, settings.out
    if missing := what_is_missing(given, has_catalogue=bool(settings.catalogue)):
        raise InputError(missing)
    assert settings.sensors and given.candidates and given.count
    table, undated = read_installed_sensors(settings)
    reader, moment = RegionReader(given, table.origin), asked_moment(given, out)
    reader.notes += [f"{settings.sensors.name}: {note}" for note in table.notes]
    if not (sources := reader.given_sources()):
        assert settings.catalogue
        catalogue = read_events(settings, table, needs_magnitudes=False)
        reader.notes += [f"{settings.catalogue.name}: {note}" for note in catalogue.notes]
        moment = moment or catalogue.events["time"].iloc[-1]
        sources = reader.sources_at(
            *telling_events(
                catalogue.events, moment, positions_m(table.epochs), given, settings.catalogue
            )
        )
    moment = moment or present_moment(table.epochs)
    network = network_at(table.epochs, moment, given, settings.sensors, out)
    sensors_m = positions_m(network.used)
    candidates = reader.candidates(given.candidates, sensors_m)
    problem = Problem(
        sources.points_m, sources.weights, sensors_m, candidates.points_m, candidates.apart_m
    )
    _check_size(problem, given.count, given.candidates)

    day = finished_day(out, given.from_day) if given.from_day else None
    fitted = read_note(BranchPaths(out, "placement").recipe).get("fitted") or {}
    given_m_s = fixed(settings.location.p_velocity_m_s)
    assumed = assume_signal(given, day, given_m_s, fitted.get("p_velocity_m_s"))
    # With those left out, so that leaving one out does not change the events' energy.
    installed_m = np.vstack([problem.sensors_m, positions_m(network.left_out)])
    wtse = WtseModel(
        assumed.coefficients,
        parse_directions(given.directions),
        _reference_m(given, assumed, problem.sources_m, installed_m),
    )
    points_m = np.vstack([problem.sources_m, problem.sensors_m, problem.candidates_m])
    space = spanned_space(points_m, wtse.directions.units)
    timing = _timing(settings, assumed, space)
    doubts = _frame_doubts(problem, installed_m, settings)
    model = timing if given.algorithm == "doptimal" else wtse
    study = _study(problem, model, given, wtse.directions.units, doubts)
    layout_m = problem.layout_m(study.chosen)
    if model is wtse:
        timing = replace(timing, space=_space(problem, layout_m, wtse.directions.units))

    stored, of_the_map = _usable_map(out, table.epochs)
    notes = (
        *doubts,
        _faulty_note(network.used, table.epochs, settings),
        flatness_note(layout_m),
        crowding_note(problem.sources_m, layout_m, given.count),
        assumed.doubt,
        *undated,
        *of_the_map,
    )
    context = PlacementContext(
        wtse=wtse,
        timing=timing,
        sensors=network.used,
        left_out=network.left_out,
        site_names=candidates.names,
        about={"sensors": network.about, "sources": sources.about, "sites": candidates.about},
        workings=reader.workings(),
        polygons=list(sources.polygons),
        zones=candidates.zones,
        values=assumed.values,
        origins=assumed.origins,
        measured=assumed.measured,
        day=day.day if day else None,
        seed=given.seed,
        relation=stored.relation if stored else None,
        warnings=[note for note in notes if note],
        notes=reader.notes,
        model=stored.model if stored else None,
        has_days=has_days(settings),
    )
    write_tables(folder, study, timing, candidates, table.origin)
    write_text(folder / "report.html", placement_page(study, context))
    return terminal_lines(study, context)


def _check_size(problem: Problem, count: int, path: Path) -> None:
    sources, sites = len(problem.sources_m), len(problem.candidates_m)
    if count > sites:
        raise InputError(
            f"{path}: more sensors are asked for ({count}) than there are candidates ({sites})."
            " Lower --count, or add candidates."
        )
    if sources * sites > _MOST_PAIRS:
        raise InputError(
            f"{sources:,} sources by {sites:,} candidates is more than the limit of"
            f" {_MOST_PAIRS:,} pairs. List fewer, or raise placement.source_spacing_m or"
            " placement.candidate_spacing_m."
        )


def _timing(settings: Settings, assumed: Assumed, space: Floats) -> TravelTimeModel:
    """The daily report's model of pick errors, unless placement's settings give another."""
    given, shared, velocity_m_s = settings.placement, settings.repairs, assumed.values["velocity"]
    return TravelTimeModel(
        InstalledNetwork.velocity_m_s if assumed.origins["velocity"] == "thesis" else velocity_m_s,
        shared.pick_sd_s if given.pick_sd_s == "auto" else given.pick_sd_s,
        shared.velocity_error if given.time_share == "auto" else given.time_share,
        space,
    )


def _space(problem: Problem, layout_m: Floats, units: Floats) -> Floats:
    """Candidates that were not chosen do not make a flat study three-dimensional."""
    return spanned_space(np.vstack([problem.sources_m, layout_m]), units)


def _reference_m(
    given: Placement, assumed: Assumed, sources_m: Floats, sensors_m: Floats
) -> float | None:
    if given.snr_reference == "fixed":
        return assumed.snr_distance_m or mean_distance_m(sources_m, sensors_m)
    return None if given.snr_reference == "per_source" else given.snr_reference


def _usable_map(out: Path, epochs: pd.DataFrame) -> tuple[StoredMap | None, list[str]]:
    """The stored map, if it is of this network, and what to say of it."""
    stored = StoredMap(out)
    if not stored.relation:
        return None, []
    if why := stored.why_not_of(places_of(epochs)):
        return None, [f"{NOT_USED} {why}"]
    notes = [" ".join(failure)] if (failure := stored.failure(is_asked_for=False)) else []
    if filters := stored.basis.get("filters"):
        notes.append(f"m_min is from a map that leaves out events: {'; '.join(filters)}.")
    is_weak = stored.model and stored.model.kind == "d5" and not stored.relation.is_informative
    if is_weak:
        notes.append("The relation is weak or untested, so take the change in m_min as a hint.")
    return stored, notes


def _study(
    problem: Problem, model: ErrorModel, given: Placement, units: Floats, doubts: list[str]
) -> PlacementStudy:
    assert given.count
    try:
        study = make_study(
            problem,
            model,
            given.count,
            by_maxsrc=given.algorithm == "maxsrc",
            seed=given.seed,
            restarts=None if given.restarts == "auto" else given.restarts,
            exact_up_to=given.exact_up_to,
            most_work=given.most_sets,
        )
    except NoRoomError:
        raise InputError(
            f"{given.candidates}: the search found no room for {given.count} sensors that are"
            f" {problem.apart_m:g} m apart. Lower --count or placement.apart_m."
        ) from None
    layout_m = problem.layout_m(study.chosen)
    space = _space(problem, layout_m, units)
    if not (reason := why_it_cannot_locate(model, problem.sources_m, layout_m, space)):
        return study
    if doubts:
        raise InputError(f"{doubts[0]} If they are, the sources cannot be located: {reason}")
    raise InputError(
        f"{given.candidates}: with {given.count} of these candidates added, the network's"
        f" geometry cannot locate the sources: {reason}"
    )


def _frame_doubts(problem: Problem, installed_m: Floats, settings: Settings) -> list[str]:
    given = settings.placement
    origin = given.sources or given.source_polygon or settings.catalogue
    sources = "sources", "--box" if given.source_box else origin, problem.sources_m
    candidates = "candidates", given.candidates, problem.candidates_m
    # A few sensors do not show the mine's size, so the study's other points help.
    is_small = len(installed_m) < _FEWEST_FOR_A_SIZE
    doubts = (
        frame_doubt(points_m, np.vstack([installed_m, *[others_m] * is_small]), what, file)
        for (what, file, points_m), (*_, others_m) in ((sources, candidates), (candidates, sources))
    )
    return [doubt for doubt in doubts if doubt]
