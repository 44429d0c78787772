"""The two steps after the history: a day's repairs and work orders, and its page, drawn whole."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags
from seisvitals._core.errors import InputError
from seisvitals.coverage.repairs.blind import blind_spots
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.plan import repairs_table
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.health.history.decline import DECLINES
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning._last_steps import repairs_recipe
from seisvitals.pipeline.stages._areas import day_areas, read_areas
from seisvitals.pipeline.stages._workings import read_workings
from seisvitals.pipeline.stages.region import read_region
from seisvitals.pipeline.stages.volume import _with_verdicts, day_network, read_event_places_m
from seisvitals.report._jobs import day_jobs
from seisvitals.report._work_orders import work_orders_page
from seisvitals.report.context import DayContext, slot_texts
from seisvitals.report.daily import _daily_page
from seisvitals.report.past import Past, own_past
from seisvitals.results.stores._cache import keep, recall
from seisvitals.results.stores._page import PAGE, is_vouched_by_provenance, write_page
from seisvitals.results.stores._velocity import day_velocity_m_s
from seisvitals.results.stores.atomic import read_json, write_text
from seisvitals.results.stores.backgrounds import read_backgrounds
from seisvitals.results.stores.context import REPAIRS, read_page, value_checksum, write_context
from seisvitals.results.stores.paths import _AREAS, WORK_ORDERS, DayPaths
from seisvitals.results.stores.provenance import read_provenance
from seisvitals.results.stores.receipts import flush_to_disk
from seisvitals.results.stores.slots import fillings
from seisvitals.results.stores.tables import read_table, write_table

_log = logging.getLogger(__name__)
_DAMAGE = (FileNotFoundError, ValueError, LookupError)


@dataclass(frozen=True)
class _Day:
    recipe: dict[str, Any]
    settings: Settings
    ranking: pd.DataFrame
    findings: pd.DataFrame
    network: InstalledNetwork
    volume_source: str

    @property
    def digest(self) -> str:
        return str(self.recipe["context"]["inputs"])

    @property
    def working(self) -> Flags:
        return ~self.ranking["status"].isin(FAULTY_STATUSES).to_numpy(bool)

    @property
    def findings_for_jobs(self) -> pd.DataFrame:
        """The day's own, after those that the history adds from other days."""
        if not (rows := self.recipe["work"]["findings"]):
            return self.findings
        added = pd.DataFrame(rows).astype(dict.fromkeys(("start", "end"), "datetime64[ns]"))
        return pd.DataFrame([*added.to_dict("records"), *self.findings.to_dict("records")])

    def judge_areas(self) -> pd.DataFrame:
        catalogued = self.recipe["context"]["catalogue"]
        return day_areas(self.settings, catalogued, self.ranking[self.working], self.findings)

    def order_repairs(self) -> pd.DataFrame:
        faults = [
            fault
            for fault in self.recipe["faults"]
            if fault["state"] != "recovered" and fault["cause"] not in DECLINES
        ]
        work, network, ranking = self.recipe["work"], self.network, self.ranking
        working = self.working
        # A lost sensor that has left the table is put back, to find what its loss costs.
        if removed := [row for row in work["accepted"] if "position_m" in row]:
            names = [*ranking["sensor"], *(row["sensor"] for row in removed)]
            sensors_m = np.vstack([network.sensors_m, [row["position_m"] for row in removed]])
            lost = frozenset(names[len(ranking) :])
            network = replace(network, sensors_m=sensors_m, names=tuple(names))
            network = replace(
                network, deafened=network.deafened | lost, silent=network.silent | lost
            )
            ranking = ranking.set_index("sensor").reindex(names).reset_index()
            working = np.append(working, np.zeros(len(removed), bool))
        accepted = {row["sensor"]: row["action"] for row in work["accepted"]}
        return repairs_table(
            network, ranking, working, self.findings_for_jobs, faults, work["jobs"], accepted
        )

    def work_orders(self, paths: DayPaths, repairs: pd.DataFrame) -> str:
        recipe = self.recipe
        jobs = day_jobs(
            *(
                repairs.to_dict("records"),
                self.findings_for_jobs.to_dict("records"),
                recipe["faults"],
            ),
            *(recipe["work"], self.network.rank, bool(recipe["previous_day"])),
        )
        return work_orders_page(paths.day, jobs, self.ranking.to_dict("records"), recipe["work"])


def finish_pages(stale: Mapping[DayPaths, Sequence[str]]) -> None:
    """Do these days' steps. One day's failure costs no other: it is raised at the end."""
    failures = []
    for paths, steps in stale.items():
        try:
            for step in steps:
                {"repairs": write_repairs, "report": draw_page}[step](paths)
        except Exception as error:
            failures.append(error)
    if failures:
        raise failures[0]


def write_repairs(paths: DayPaths) -> None:
    """The record vouches for nothing until the end, so a crash may fall anywhere."""
    if not (day := _read_day(paths)):
        return
    repairs = keep(paths.work / "repairs.npz", day.digest, day.order_repairs())
    write_context(paths, context := day.recipe["context"])
    table = repairs.round(3)
    table.insert(table.columns.get_loc("job"), "volume", day.volume_source)
    write_table(paths / REPAIRS, table)
    write_text(paths / WORK_ORDERS, day.work_orders(paths, repairs))
    names = [REPAIRS, WORK_ORDERS]
    if len(areas := day.judge_areas()):
        write_table(paths / _AREAS, areas)
        names.append(_AREAS)
    else:
        (paths / _AREAS).unlink(missing_ok=True)
    flush_to_disk([paths / name for name in names])
    outputs = {name: file_checksum(paths / name) for name in names}
    if (record := read_provenance(paths)) and is_vouched_by_provenance(record):
        with suppress(FileNotFoundError):
            outputs["slots"] = value_checksum(fillings(read_page(paths)))
    write_context(paths, context | {"volume": day.volume_source, "outputs": outputs})


def draw_page(paths: DayPaths) -> None:
    record = read_provenance(paths)
    if not record or is_vouched_by_provenance(record) or not (day := _read_day(paths)):
        return
    recipe, catalogued = day.recipe, day.recipe["context"]["catalogue"] or {}
    repairs = recall(paths.work / "repairs.npz", day.digest, day.order_repairs)
    context = DayContext(
        day=paths.day,
        previous_day=recipe["previous_day"],
        faults=recipe["faults"],
        ranking=day.ranking.to_dict("records"),
        findings=day.findings_for_jobs.to_dict("records"),
        repairs=repairs.to_dict("records"),
        network=day.network,
        working=day.working,
        volume_source=day.volume_source,
        spots=blind_spots(day.network, day.working, day.settings.repairs.blind_ratio),
        pasts=_pasts(paths, recipe["past_days"]),
        map_notes=recipe["context"]["map_notes"],
        map_filters=catalogued.get("filters", ()),
        recent_days=catalogued.get("recent", ()),
        work=recipe["work"],
        areas=day.judge_areas().to_dict("records"),
        area_shapes=read_areas(day.settings),
        workings=read_workings(day.settings),
    )
    try:
        html = _daily_page(paths, record.recipes, slot_texts(context))
    except (*_DAMAGE, InputError):
        if not (paths / PAGE).is_file():
            raise
        _warn(paths, "keeps its old page: its stores cannot be read")
        return
    write_page(paths, html, record, day.digest)
    flush_to_disk([paths / PAGE])


def _read_day(paths: DayPaths) -> _Day | None:
    recipe = read_json(repairs_recipe(paths))
    settings = Settings.model_validate(recipe["settings"] | {"out": paths.out})
    try:
        ranking, findings = (read_table(paths / f"{name}.csv") for name in ("ranking", "findings"))
        events_m = read_event_places_m(paths)
    except _DAMAGE:
        _warn(paths, "has no repairs.csv: its tables cannot be read")
        return None
    network, source = day_network(
        ranking[["x", "y", "z"]].to_numpy(float),
        *(events_m, read_region(settings), recipe["context"]["catalogue"], settings),
        day_velocity_m_s(paths),
    )
    return _Day(recipe, settings, ranking, findings, _with_verdicts(network, ranking), source)


def _warn(paths: DayPaths, trouble: str) -> None:
    _log.warning("%s %s. Try `seisvitals audit %s`.", paths.day, trouble, paths.day)


def _pasts(paths: DayPaths, past_days: Mapping[str, str]) -> dict[str, Past]:
    today = read_backgrounds(paths)
    earlier: dict[str, dict[str, Any]] = {sensor: {} for sensor in today if sensor in past_days}
    sensors_by_day = defaultdict(list)
    for sensor in earlier:
        for day in past_days[sensor].split():
            sensors_by_day[day].append(sensor)
    # A day at a time: long-standing faults each look back to days of their own.
    for day, sensors in sorted(sensors_by_day.items()):
        backgrounds = read_backgrounds(DayPaths(paths.out, day))
        for sensor in filter(backgrounds.__contains__, sensors):
            earlier[sensor][day] = backgrounds[sensor]
    return {sensor: own_past(sensor, today[sensor], days) for sensor, days in earlier.items()}
