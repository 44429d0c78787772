"""From a results folder, a time and a place, to an incident's verdict."""

from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.coverage._incident import (
    SENSOR_COLUMNS,
    CannotVouch,
    Estimate,
    Incident,
    check_place,
    smallest_recorded,
)
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity.distance import event_distance_m, positions_m
from seisvitals.inputs.network.identity import places_of
from seisvitals.inputs.settings.repairs import Repairs
from seisvitals.inputs.settings.section import fixed
from seisvitals.pipeline._incident.network import Network, network_at
from seisvitals.pipeline._incident.sources import (
    CHANGED,
    FinishedDay,
    day_holding,
    input_checksums,
    users_conventions,
)
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.stages._as_of import PastFits
from seisvitals.pipeline.stages._coverage_fit import CoverageFit
from seisvitals.pipeline.stages.stored_map import StoredMap
from seisvitals.results.stores._mapped_inputs import MappedInputs, read_mapped_inputs
from seisvitals.results.stores._velocity import day_velocity_m_s
from seisvitals.results.stores.context import read_context

_OLDEST_EVENTS = pd.Timedelta(days=365)
_NOISIER_DB = 3.0
_OF_THE_PICKS = ("velocity_m_s", "pick_sd_s", "velocity_error")


def assess(out: Path, at: str, where: str) -> tuple[Incident, pd.DataFrame]:
    """The incident, and the checksums of its inputs."""
    inputs = read_mapped_inputs(out)
    conventions = users_conventions(out, inputs)
    time, (point_m, place) = conventions.time(at), conventions.place(where)
    day = day_holding(out, time)
    calendar = day.calendar if day else Calendar(conventions.zone)
    _, end_ns = calendar.interval_ns(calendar.day_of(time.value))
    until, checksums = pd.Timestamp(end_ns), input_checksums(out, day)
    past = inputs.before(until) if inputs else None
    if len(changed := checksums["file"][checksums["state"] == CHANGED]):
        refusal = (
            f"Results have changed since they were written: {some_of(changed, 2)}. Delete their"
            " folder and run again."
        )
        network = Network("nothing", pd.DataFrame(columns=SENSOR_COLUMNS), refusal)
    else:
        network = network_at(out, time, until, day, past)
    distance_m = np.linalg.norm(positions_m(network.sensors) - point_m, axis=1).round(1)
    sensors = network.sensors.assign(distance_m=distance_m).reindex(columns=SENSOR_COLUMNS)
    sensors = sensors.astype({"recording": bool, "counted": bool})
    sensors = sensors.sort_values(["distance_m", "sensor"], ignore_index=True)
    estimate, reason, limits = None, network.reason, list(network.limits)
    if not reason:
        try:
            stored = StoredMap(out)
            fit = _fit(stored, past, sensors, calendar, until)
            assert past
            estimate = _estimate(fit, past, day, sensors, time, point_m)
            limits += _doubts(fit, sensors, point_m, stored.basis.get("filters", []))
        except CannotVouch as error:
            reason = str(error)
    incident = Incident(
        *(time, conventions.zone, point_m, place, until, network.basis, sensors),
        *(estimate, reason, limits, _events_around(past, time)),
    )
    return incident, checksums


def _fit(
    stored: StoredMap,
    past: MappedInputs | None,
    sensors: pd.DataFrame,
    calendar: Calendar,
    until: pd.Timestamp,
) -> CoverageFit:
    settings = stored._made_with()
    if not past:
        _check_enough(sensors, settings.sensitivity.rank)
        raise CannotVouch(
            "The results hold no catalogue, so nothing can be said of magnitudes. Run `seisvitals"
            " sensitivity` with the same --out."
        )
    if len(sensors) and (why := stored.why_not_of(places_of(sensors))):
        raise CannotVouch(f"The sensitivity map cannot be used for that day. {why}")
    try:
        fit = PastFits(past, settings, calendar).fit_before(until)
    except InputError as error:
        _check_enough(sensors, settings.sensitivity.rank)
        cause = str(error).removeprefix(f"{settings.catalogue}: ")
        raise CannotVouch(f"The catalogue up to that day gives no model: {cause}") from None
    _check_enough(sensors, fit.model.rank)
    return fit


def _check_enough(sensors: pd.DataFrame, rank: int) -> None:
    if (counted := sensors["counted"].sum()) < rank:
        raise CannotVouch(
            f"Too few sensors: an event needs {rank}, and {counted} of the {len(sensors)}"
            " installed were recording without a fault."
        )


def _estimate(
    fit: CoverageFit,
    past: MappedInputs,
    day: FinishedDay | None,
    sensors: pd.DataFrame,
    time: pd.Timestamp,
    point_m: Floats,
) -> Estimate:
    counted = sensors[sensors["counted"]]
    first, last = fit.events["time"].iloc[[0, -1]]
    if time - last > _OLDEST_EVENTS:
        raise CannotVouch(f"The model's last event, on {last:%F}, is over a year old.")
    ground = Ground.assumed(positions_m(past.epochs), positions_m(fit.events))
    check_place(point_m, ground if past.ground is None else Ground(positions_m(past.ground)))
    seen_m = event_distance_m(fit.events, past.epochs, fit.model.rank)
    test = fit.estimates.gridless.held_out
    rms = test.relation_rms if test and fit.model.kind == "d5" else 0.0
    figures = smallest_recorded(point_m, counted, fit.model, seen_m, rms)
    about = f"Fitted on {len(fit.events):,} events from {first:%F} to {last:%F}. {fit.reason}"
    return Estimate(*figures, fit.model.kind, about, _location_error_m(day, sensors, point_m))


def _doubts(
    fit: CoverageFit, sensors: pd.DataFrame, point_m: Floats, filters: list[str]
) -> list[str]:
    doubts, counted = [], sensors[sensors["counted"]]
    if not fit.model.supports_what_ifs:
        doubts.append(
            "The figure is one constant for the whole mine, and its range is how far it differs"
            " between places and times. It does not depend on this place or these sensors."
        )
        now_m, whole_m = (fit.model.distance_m(point_m[None], s)[0] for s in (counted, sensors))
        if now_m >= Repairs().blind_ratio * whole_m:
            doubts.append(
                f"The true figure is probably higher: the nearest {fit.model.rank} working sensors"
                f" were up to {now_m:,.0f} m away, against {whole_m:,.0f} m with no fault."
            )
    if fit.model.extrapolates(point_m[None], counted)[0]:
        doubts.append(
            "The magnitude is extrapolated: few of the catalogue's events had the sensors as near,"
            " or as far, as this place has."
        )
    if (rise_db := counted["noise_change_db"].head(fit.model.rank).median()) >= _NOISIER_DB:
        doubts.append(
            f"The nearest sensors were {rise_db:.0f} dB noisier than on the rest of that day. The"
            " model does not allow for that, so the true figure may be higher."
        )
    if filters:
        doubts.append(f"The model leaves out events: {some_of(filters, 3)}.")
    return doubts


def _location_error_m(day: FinishedDay | None, sensors: pd.DataFrame, point_m: Floats) -> float:
    """With the velocity and the pick errors that the day's report used."""
    chosen = read_context(day.paths).get("settings", {}) if day else {}
    given = Repairs(**{key: chosen[key] for key in _OF_THE_PICKS if key in chosen})
    velocity_m_s = fixed(given.velocity_m_s) or (day_velocity_m_s(day.paths) if day else None)
    network = InstalledNetwork(
        positions_m(sensors),
        Volume.of_points(point_m),
        velocity_m_s=velocity_m_s or InstalledNetwork.velocity_m_s,
        pick_sd_s=given.pick_sd_s,
        velocity_error=given.velocity_error,
    )
    return float(network.coverage(sensors["counted"].to_numpy()).location_error_m[0])


def _events_around(
    past: MappedInputs | None, time: pd.Timestamp
) -> tuple[pd.Timestamp | None, pd.Timestamp | None]:
    if not past:
        return None, None
    times = past.events["time"]
    after = int(times.searchsorted(time, "right"))
    previous = times.iloc[after - 1] if after else None
    return previous, times.iloc[after] if after < len(times) else None
