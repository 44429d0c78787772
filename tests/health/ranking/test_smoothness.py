"""s falls gradually with what a sensor loses, whatever the findings call it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seisvitals.health.diagnosis.finding import NO_ROWS, Finding
from seisvitals.health.ranking._clarity import kept_share
from seisvitals.health.ranking.assessment import assess
from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

MINE = Mine(
    seed=5,
    sensors=12,
    rates_hz=(500,),
    corner_hz=100,
    duration_s=420,
    events_per_h=600,
    uniaxial_share=0,
    smallest_event_snr_db=22,
)
LADDERS = {"S02": "high_noise_floor", "S05": "mains_hum", "S08": "low_gain"}
STRENGTHS_DB = range(2, 27, 4)
SENSOR = 2


@pytest.fixture(scope="module")
def run(tmp_path_factory, rank):
    def ranked(*faults):
        folder = tmp_path_factory.mktemp("mine")
        simulate(replace(MINE, faults=faults), folder)
        return rank(folder / "waveforms", folder / "sensors.csv")[0]

    return ranked


@pytest.fixture(scope="module")
def ladder(run):
    """The rankings by strength and sensor, from the whole pipeline."""
    days = {
        db: run(*(Fault(cause, sensor, strength=db) for sensor, cause in LADDERS.items()))
        for db in STRENGTHS_DB
    }
    return pd.concat(
        {db: read_table(day / "ranking.csv").set_index("sensor") for db, day in days.items()}
    )


@pytest.mark.slow
@pytest.mark.parametrize("sensor", LADDERS, ids=LADDERS.values())
def test_a_growing_fault_lowers_s_by_little_more_than_the_events_it_loses(ladder, sensor):
    rows = ladder.xs(sensor, level="sensor")
    steps, lost = np.diff(rows["s"]), np.diff(rows["events_missed"] / rows["events_due"])
    assert steps.max() < 0.03
    # A wrong gain loses no event. Its worth falls in the few dB between a warning and a fault.
    largest_step = 0.3 if LADDERS[sensor] == "low_gain" else 0.2
    assert (-steps < np.maximum(lost, 0) + largest_step).all()
    assert rows["s"].iloc[0] > 0.85
    healthy = ladder.loc[STRENGTHS_DB[-1]].drop(list(LADDERS))
    assert 0 < rows["s"].iloc[-1] < healthy["s"].min() - 0.1


@pytest.fixture(scope="module")
def day(run):
    paths = run()
    return load_day(paths, DayRecipes(paths, "rank"), ScannedDay(paths))[0]


def changed(day, **measured):
    """A copy of the day in which these cached measurements are replaced."""
    copy = replace(day)
    vars(copy).update({"expectation": day.expectation} | vars(day) | measured)
    return copy


def row_of(day, *findings):
    ranking = assess(day, list(findings), horizon_h=0.004).ranking.set_index("sensor")
    return ranking.loc[day.sensors["sensor"][SENSOR]]


def finding(day, cause, severity, rows=None, axis=""):
    return Finding(day.sensors["sensor"][SENSOR], axis, cause, severity, day.interval, "", rows)


def noisier(day, db):
    noise_db = day.responses.noise_db + db * (day.sensor_of_axis == SENSOR)
    return changed(day, responses=replace(day.responses, noise_db=noise_db))


def test_each_missed_event_costs_one_event_even_as_a_fault(day):
    sound, seen = row_of(day), day.expectation.seen.copy()
    due = np.flatnonzero(day.expectation.expected()[:, SENSOR] & seen[:, SENSOR])
    for missed, event in enumerate(np.random.default_rng(0).permutation(due)[:5], 1):
        seen[event, SENSOR] = False
        deaf = changed(day, expectation=replace(day.expectation, seen=seen.copy()))
        row = row_of(deaf, finding(day, "missed_events", "fault", NO_ROWS))
        assert row["s"] == pytest.approx(sound["s"] - missed / sound["events_due"], abs=0.01)


def test_each_decibel_of_noise_lowers_s_a_little(day):
    s = [row_of(noisier(day, db))["s"] for db in range(0, 30, 2)]
    assert -0.12 < np.diff(s).min() <= np.diff(s).max() < 0.005
    assert 0 < s[-1] < 0.5


@pytest.mark.parametrize(
    ("cause", "db", "step"),
    [
        *((cause, db, 0.1) for cause in ("mains_hum", "machine_noise") for db in (0, 12, 20)),
        # A floor's finding adds what a strong site hid, which is more the later it is found.
        *(("high_noise_floor", db, step) for db, step in ((0, 0.1), (12, 0.2), (20, 0.3))),
    ],
)
def test_calling_a_noise_a_fault_makes_no_cliff(day, cause, step, db):
    noisy = noisier(day, db)
    assert row_of(noisy, finding(day, cause, "fault"))["s"] == pytest.approx(
        row_of(noisy)["s"], abs=step
    )


def test_mining_noise_costs_only_what_it_hides(day):
    """A third of the sensor's records become lone and noisy, as beside an ore pass."""
    rows = np.flatnonzero((day.column["sensor"] == SENSOR) & (day.column["activation"] % 3 == 0))
    is_rattle = np.isin(np.arange(len(day.seismograms)), rows)
    flags = {name: day.column[name] | is_rattle for name in ("lone", "noisy_hfnr")}
    rattled = changed(day, column=day.column | flags)
    warning = finding(day, "mining_noise", "warning", rows, axis="Z")
    sound = row_of(day)["s"]
    assert row_of(rattled)["s"] < sound - 0.1
    assert row_of(rattled, warning)["s"] == pytest.approx(sound, abs=0.01)
    assert row_of(noisier(rattled, 15), warning)["s"] == pytest.approx(
        row_of(noisier(day, 15))["s"], abs=0.01
    )


def test_a_raised_floor_costs_even_where_a_strong_site_makes_up_for_it(day):
    louder_db = 20.0 * (day.sensor_of_axis == SENSOR)
    levels = {name: getattr(day.responses, name) + louder_db for name in ("peak_db", "noise_db")}
    masked = changed(day, responses=replace(day.responses, **levels))
    assert row_of(masked)["s"] > 0.95
    assert 0.3 < row_of(masked, finding(day, "high_noise_floor", "fault"))["s"] < 0.8


def test_failures_under_a_steady_hum_are_called_steady(day):
    humming = changed(day, column=day.column | {"noisy_enm": day.column["sensor"] == SENSOR})
    fits = assess(humming, [finding(day, "mains_hum", "warning")]).weibull
    fits = fits[(fits["sensor"] == day.sensors["sensor"][SENSOR]) & (fits["noise"] == "mains")]
    assert fits["pattern"].tolist() == ["steady"] * 3


def test_a_fault_of_the_installation_halves_s(day):
    mistimed = row_of(day, finding(day, "clock_offset", "fault"))
    assert mistimed["s"] == pytest.approx(row_of(day)["s"] / 2, abs=0.02)


def test_a_loss_costs_a_strong_record_less_than_a_weak_one():
    snr_db, lost_db = np.meshgrid(np.arange(0.0, 80), np.arange(0.0, 60))
    kept = kept_share(snr_db, lost_db)
    assert kept[0] == pytest.approx(1)
    assert (np.diff(kept, axis=0) < 0).all()
    assert (np.diff(kept[1:], axis=1) > 0).all()
    assert kept.min() > 0
