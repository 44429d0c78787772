"""Choosing a day's active volume, and the model that gives m_min in it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.name_lists import split_names
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.volume import Volume, near_the_network
from seisvitals.coverage.sensitivity._models import model_from_record
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.health.diagnosis.causes import _RECORDS
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.section import fixed
from seisvitals.pipeline.stages.catalogued import Catalogued
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table

_FEWEST_EVENTS = 5
_DEAFENING = {
    cause.name
    for cause in _RECORDS
    if cause.loses_data or "missed_events" in (cause.name, *cause.explains)
}


def read_event_places_m(paths: DayPaths) -> Floats:
    """Where the well-recorded events were. The first format had only rough places."""
    events = read_table(paths / "events.csv")
    columns = [name if name in events else f"rough_{name}" for name in "xyz"]
    return np.asarray(events.loc[events["judged"].astype(bool), columns], float)


def day_network(
    sensors_m: Floats,
    events_m: Floats,
    region: Volume | None,
    catalogued: Catalogued | None,
    settings: Settings,
    fitted_m_s: float | None = None,
) -> tuple[InstalledNetwork, str]:
    """The network, and the source of its volume: `region`, `catalogue`, `events` or `network`."""
    repairs, relation, model, active = settings.repairs, None, None, None
    if catalogued:
        rows = np.array([line.split() for line in catalogued["points"]], float)
        if (near := near_the_network(rows[:, :3], sensors_m)).any():
            active = Volume.of_points(rows[near, :3], rows[near, 3])
            fields = catalogued["relation"]
            relation = Relation(**fields | {"table": pd.DataFrame(fields["table"])})
            model = model_from_record(catalogued["model"]) if catalogued.get("model") else None
    basis = model or relation
    offers = {"region": region, "catalogue": active, "events": _of_events(events_m, sensors_m)}
    wanted = [name for name in offers if repairs.volume in ("auto", name)]
    source = next((name for name in (*wanted, "events") if offers[name]), "network")
    given_m_s = fixed(repairs.velocity_m_s) or fixed(settings.location.p_velocity_m_s)
    network = InstalledNetwork(
        sensors_m,
        offers.get(source) or Volume.of_box(sensors_m.min(axis=0), sensors_m.max(axis=0)),
        basis.rank if basis else settings.sensitivity.rank,
        relation,
        given_m_s or fitted_m_s or InstalledNetwork.velocity_m_s,
        repairs.pick_sd_s,
        repairs.velocity_error,
        model,
    )
    return network, source


def _with_verdicts(network: InstalledNetwork, ranking: pd.DataFrame) -> InstalledNetwork:
    """With the sensors' names, and which of them a fault keeps from recording."""
    faulty = ranking[ranking["status"].isin(FAULTY_STATUSES)]
    silent = frozenset(faulty["sensor"][faulty["status"] != "fault"])
    deafened = {
        sensor
        for sensor, causes in zip(faulty["sensor"], faulty["causes"].fillna(""), strict=True)
        if _DEAFENING.intersection(split_names(causes))
    }
    return replace(
        network, names=tuple(ranking["sensor"]), deafened=silent | deafened, silent=silent
    )


def _of_events(events_m: Floats, sensors_m: Floats) -> Volume | None:
    points_m = events_m[near_the_network(events_m, sensors_m)]
    return Volume.of_points(points_m) if len(points_m) >= _FEWEST_EVENTS else None
