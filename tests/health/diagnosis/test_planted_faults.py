"""Each cause, planted in a simulated mine, is named and lowers s; nothing else is blamed."""

from dataclasses import replace

import pandas as pd
import pytest

from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

MINE = Mine(
    seed=77,
    sensors=20,
    rates_hz=(500,),
    corner_hz=100,
    duration_s=600,
    events_per_h=480,
    uniaxial_share=0,
    outlying_sensor=True,
    record_s=1.5,
    mains_hz=60,
)
FAULTS = (
    Fault("no_data", "S01"),
    Fault("gaps", "S02", strength=0.3, period_s=1.0),
    Fault("dead_axis", "S03", ("E",), variant="digitiser_noise", start_s=240),
    Fault("mains_hum", "S04", ("Z",), strength=12, variant="steady_harmonics"),
    Fault("machine_noise", "S05", variant="bursts", period_s=12),
    Fault("high_noise_floor", "S06", ("N",)),
    Fault("low_gain", "S07", ("Z",), variant="coupling"),
    Fault("clipping", "S08"),
    Fault("spikes", "S09", ("N",), period_s=12),
    Fault("missed_events", "S10", strength=0.7),
)


@pytest.fixture(scope="module")
def run(tmp_path_factory, rank):
    def ranked(mine):
        folder = tmp_path_factory.mktemp("mine")
        simulate(mine, folder)
        (day,) = rank(folder / "waveforms", folder / "sensors.csv")
        return read_table(day / "ranking.csv"), read_table(day / "findings.csv")

    return ranked


@pytest.fixture(scope="module", params=["continuous", "triggered"])
def sick(request, run):
    return run(replace(MINE, layout=request.param, faults=FAULTS))


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.cause)
def test_the_root_cause_alone_is_named_on_its_axes(sick, fault):
    named = sick[1].query("sensor == @fault.sensor and severity == 'fault'")
    assert set(named["cause"]) == {fault.cause}
    assert set(named["axis"]) in ([set(fault.axes)] if fault.axes else [{""}, set("ENZ")])
    start = pd.Timestamp("2024-03-01") + pd.Timedelta(seconds=fault.start_s)
    assert (named["start"] - start).abs().max() <= pd.Timedelta(seconds=90)
    assert named["evidence"].str.contains(r"\d").all()
    assert (named["action"] != "").all()


def test_the_faulty_sensors_come_last_and_the_far_one_is_not_blamed(sick):
    ranking, findings = sick
    planted = {fault.sensor for fault in FAULTS}
    assert set(findings["sensor"][findings["severity"] == "fault"]) == planted
    ranked = ranking.dropna(subset="s")
    assert set(ranked["sensor"][-len(planted) :]) == planted
    assert ranking["rank"].tolist() == list(range(1, 21))
    assert ranked["s"].tolist() == pytest.approx(ranked["reliability"] * ranked["activation_ratio"])
    assert ((ranked["s_low"] <= ranked["s"]) & (ranked["s"] <= ranked["s_high"])).all()
    assert ranked["inspect"].tolist()[-4:] == [False, True, True, True]


@pytest.mark.parametrize("layout", ["continuous", "triggered"])
def test_an_outage_and_shared_noise_are_the_networks_and_two_kinds_are_no_fault(run, layout):
    shared = (
        Fault("network_outage", start_s=120, end_s=300),
        Fault("network_noise", start_s=420, end_s=540, strength=12),
    )
    mine = replace(MINE, sensors=12, second_kind_share=0.35, kind_in_table=False, faults=shared)
    ranking, findings = run(replace(mine, layout=layout, events_per_h=720))
    assert findings[["sensor", "cause"]].to_numpy().tolist() == [
        ["", "network_outage"],
        ["", "network_noise"],
    ]
    assert abs(findings["start"][0] - pd.Timestamp("2024-03-01 00:02")) < pd.Timedelta(seconds=30)
    assert ranking["s"].min() > 0.8


def test_hum_on_every_sensor_is_one_finding(run):
    hum = tuple(Fault("mains_hum", f"S0{k}", strength=3) for k in range(1, 7))
    _, findings = run(replace(MINE, sensors=6, outlying_sensor=False, duration_s=240, faults=hum))
    assert findings[["sensor", "cause"]].to_numpy().tolist() == [["", "network_noise"]]
    assert "Mains hum is on 6 of 6" in findings["evidence"][0]
