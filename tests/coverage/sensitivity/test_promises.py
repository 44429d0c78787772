"""What the map promises under each model, in an outage, and for later events."""

import json

import numpy as np
import pytest
import xarray as xr

from seisvitals._core.errors import InputError, TooLittleData
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.branches import plan_branches
from seisvitals.pipeline.stages._later_events import check_stored_map
from seisvitals.pipeline.stages.branch import do_branch
from seisvitals.pipeline.stages.sensitivity import map_sensitivity
from seisvitals.results.stores.arrays import TIME_UNITS, writing_store
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.sensitivity import _read_model
from seisvitals.results.stores.tables import read_table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.fixture
def desk(tmp_path):
    """desk(events, epochs, "key=value", ...) writes the inputs, and gives the settings."""

    def prepare(events, epochs, *assignments):
        events.drop(columns="distance_m", errors="ignore").to_csv(tmp_path / "e.csv", index=False)
        epochs.to_csv(tmp_path / "s.csv", index=False)
        paths = {"catalogue": tmp_path / "e.csv", "sensors": tmp_path / "s.csv"}
        changes = ["sensitivity.spacing_m=100", "sensitivity.resamples=30", *assignments]
        return load_settings(None, changes, out=tmp_path / "results", **paths)

    return prepare


def make_map(settings):
    """What was said, or None if the planner finds the map up to date."""
    if not plan_branches(settings, ["sensitivity"]):
        return None
    do_branch(paths := BranchPaths(settings.out, "sensitivity"), map_sensitivity)
    return "\n".join(json.loads(paths.provenance.read_text())["summary"])


def test_a_constant_gives_its_spread_and_promises_no_volume_and_no_what_if(run, simulated):
    events = simulated.events[:4000]
    is_late = np.arange(len(events)) >= 2000
    above = np.random.default_rng(0).exponential(0.434, len(events))
    folder, said = run("without=[S20]", events=events.assign(magnitude=above + 0.3 * is_late))
    model, facts = _read_model(folder.parent), summary(folder)
    assert model.kind == "constant" and model.high - model.low == pytest.approx(0.45, abs=0.12)
    assert model.low < model.value < model.high
    assert (facts["what_if"], facts["at_target"]["volume_m3"], facts["without"]) == (None, None, [])
    assert read_table(folder / "importance.csv")["active_m_min_rise"].isna().all()
    assert "m_min_change" not in xr.open_zarr(folder / "map.zarr")
    for text in (said, (folder / "report.html").read_text()):
        assert "what-if is withheld" in text and "every event" not in text


def test_nothing_is_promised_within_an_outage(run, simulated):
    events = simulated.events[:5000]
    events = events[~events["time"].between("2022-06-10", "2022-06-20")]
    folder, said = run("on_day=2022-06-15", "without=[S20]", events=events)
    assert len(read_table(folder / "outages.csv")) == 1
    assert set(summary(folder)["at_target"].values()) == {None}
    assert xr.open_zarr(folder / "map.zarr")["m_min"].isnull().all()
    for text in (said, (folder / "report.html").read_text()):
        assert "Nothing can be promised on 2022-06-15" in text and "every event" not in text
    assert "also uses later events" in run("on_day=2022-07-15", events=events)[1]
    said = run("on_day=2024-06-25", events=events)[1]
    assert "every event" in said and "cannot show that the system was recording on 2024" in said


def test_picks_give_a_map_and_a_what_if_by_the_sensors_of_that_day(desk, picked, tmp_path):
    picked.picks.to_csv(tmp_path / "picks.csv", index=False)
    given = picked.events, picked.epochs, f"picks={tmp_path / 'picks.csv'}"
    folder, rises = tmp_path / "results" / "sensitivity", []
    for day in ("2024-05-03", "2024-05-10"):
        said = make_map(desk(*given, "sensitivity.without=[S11]", f"sensitivity.on_day={day}"))
        facts = summary(folder)
        rises.append(
            facts["at_target"]["active_m_min"] - facts["what_if"]["before"]["active_m_min"]
        )
    assert rises[0] > 0.01 and rises[1] < 0.002
    assert "count for less: S11, S03, S07" in said and _read_model(folder.parent).kind == "sensors"
    assert read_table(folder / "models.csv").set_index("model")["gain"].idxmax() == "sensors"
    (tmp_path / "picks.csv").write_text("no,picks\n1,2\n")
    assert "made without the picks" in make_map(desk(*given))
    with pytest.raises(TooLittleData, match="needs 150 events with picks"):
        make_map(desk(*given, "sensitivity.model=sensors"))


def test_finished_days_serve_for_picks_and_a_new_one_makes_the_map_stale(desk, picked):
    settings = desk(picked.events[:600], picked.epochs)

    def finish(day):
        picks = picked.picks[picked.picks["time"].dt.strftime("%F") == day]
        (paths := DayPaths(settings.out, day)).provenance.parent.mkdir(parents=True)
        columns = {
            "event": (picks["event"], "1", ""),
            "sensor": (picks["sensor"].to_numpy(object), "", ""),
            "time": (picks["time"].to_numpy("datetime64[ns]").astype(int), TIME_UNITS, ""),
        }
        with writing_store(paths / "activations.zarr", {}) as store:
            store.columns("seismogram", columns)
        paths.provenance.write_text(day)
        return picks["event"].nunique()

    assert "Finished days" not in make_map(settings)
    events = finish("2024-05-01")
    assert f"which sensors recorded {events} events" in make_map(settings)
    assert _read_model(settings.out).kind == "sensors" and make_map(settings) is None


def test_a_stored_map_is_tested_on_later_events(desk, simulated):
    events, epochs = simulated.events, simulated.epochs
    with pytest.raises(InputError, match="has no sensitivity map"):
        check_stored_map(desk(events[:300], epochs))
    make_map(settings := desk(events[:8000], epochs))
    with pytest.raises(TooLittleData, match="0 usable events are later"):
        check_stored_map(settings)
    assert "holds. It was tested on 4,000 later" in check_stored_map(desk(events, epochs))[0]
    table = read_table(settings.out / "sensitivity_test.csv")
    assert len(table) == 5 and (table["seen"] - table["m_min"]).abs().max() < 0.2

    # A map of the release names no model, and gives only the day of its last event.
    facts = summary(folder := settings.out / "sensitivity")
    del facts["model"], facts["basis"]["last_event"]
    (folder / "summary.json").write_text(json.dumps(facts))
    noisier = events.assign(magnitude=events["magnitude"] + 0.5)
    assert "too much for 5 of 5 groups" in check_stored_map(desk(noisier, epochs))[0]
