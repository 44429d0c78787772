"""A simulated mine with gains, noisy sites, a void, ore passes and drills."""

from dataclasses import replace

import numpy as np
import pytest

from seisvitals.health.diagnosis import dead, floors, gains, high_floor, low_gain, tones, transients
from seisvitals.health.diagnosis.day import spans_by_axis
from seisvitals.health.diagnosis.references import PEERS, references_for
from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.writing import simulate

pytestmark = pytest.mark.slow

MINE = Mine(
    seed=7,
    working=True,
    layout="triggered",
    sensors=16,
    rates_hz=(1000,),
    uniaxial_share=0,
    duration_s=7200,
    events_per_h=60,
    record_s=1.2,
)
AXES = {sensor.name: tuple(sensor.axes) for sensor in build_network(MINE).sensors}
FAULTS = (
    Fault("dead_axis", "S02", AXES["S02"][:2], variant="open_circuit", strength=15),
    Fault("low_gain", "S05", AXES["S05"][:1], strength=20),
    Fault("high_noise_floor", "S08", AXES["S08"][2:], strength=20),
    Fault("mains_hum", "S11", strength=15),
    Fault("clipping", "S14"),
)


@pytest.fixture(scope="module")
def mine(rank, tmp_path_factory):
    simulate(replace(MINE, faults=FAULTS), folder := tmp_path_factory.mktemp("working"))
    (paths,) = rank(folder / "waveforms", folder / "sensors.csv")
    return folder, paths, read_table(paths / "findings.csv").astype({"axis": str})


def test_only_the_planted_faults_are_faults(mine):
    faults = mine[2].query("severity == 'fault'")
    planted = {(f.sensor, f.cause, axis) for f in FAULTS for axis in f.axes or AXES[f.sensor]}
    assert set(zip(faults["sensor"], faults["cause"], faults["axis"], strict=True)) == planted


def test_work_is_a_warning_with_its_hours_on_sensors_that_hear_it(mine):
    folder, _, findings = mine
    mining, heard = findings.query("cause == 'mining_noise'"), read_table(folder / "activity.csv")
    assert len(mining) and set(mining["severity"]) == {"warning"}
    assert set(mining["sensor"]) <= set(heard["sensor"])
    assert mining["evidence"].str.contains(r"% of the time.*Hours: \d\d:\d\d to").all()


def test_a_sensor_that_still_records_one_event_does_not_miss_the_next(mine):
    day, _ = load_day(paths := mine[1], DayRecipes(paths, "rank"), ScannedDay(paths))
    sensor, expected = 0, day.expectation.expected(margin_db=10)
    event = np.flatnonzero(expected[1:, sensor] & day.expectation.seen[:-1, sensor])[0] + 1
    is_own = (day.column["sensor"] == sensor) & (day.column["event"] == event - 1)

    def is_expected(end_ns):
        deaf, seen = replace(day), day.responses.seen.copy()
        seen[event, day.axes_of(sensor)] = False
        column = day.column | {"end_ns": np.where(is_own, end_ns, day.column["end_ns"])}
        vars(deaf).update(vars(day), column=column, responses=replace(day.responses, seen=seen))
        del vars(deaf)["expectation"]
        return deaf.expectation.expected()[event, sensor]

    assert is_expected(day.responses.time_ns[event] - 10**6)
    assert not is_expected(day.responses.time_ns[event] + 10**8)


def test_a_high_gain_must_pass_the_stronger_of_two_like_sensors(mine):
    day, _ = load_day(paths := mine[1], DayRecipes(paths, "rank"), ScannedDay(paths))
    trio = np.flatnonzero(day.sensors["kind"] == "accelerometer")
    gains_db = np.select([day.sensor_of_axis == sensor for sensor in trio], [0, -30, 5], 0.0)
    floor = np.ones((len(gains_db), 4))
    peers = references_for(day, gains_db, floor)[day.axes_of(trio[0])[0]][0]
    assert (peers.name, peers.gain_db, peers.gain_db + peers.gain_range_db) == (PEERS, -30, 5)


def test_the_released_detectors_can_be_called_one_by_one(mine):
    day, _ = load_day(paths := mine[1], DayRecipes(paths, "rank"), ScannedDay(paths))

    def faulty(findings):
        return {finding.sensor for finding in findings if finding.severity == "fault"}

    silent = spans_by_axis(day, dead_axes := list(dead.dead_axes(day)))
    levels = floors.measure_floors(day, silent), gains.measure_gains(day, silent)
    is_deaf = np.zeros(len(silent), bool)
    weak = list(low_gain.low_gains(day, *levels, is_deaf))
    noisy = high_floor.high_floors(day, *levels, spans_by_axis(day, weak), is_deaf)
    assert (faulty(dead_axes), faulty(weak), faulty(noisy)) == ({"S02"}, {"S05"}, {"S08"})
    assert faulty(tones.steady_tones(day, silent)) == {"S11"}
    assert faulty(transients.clipping(day)) == {"S14"}
    assert faulty(transients.bursts(day, silent)) <= {fault.sensor for fault in FAULTS}
