"""Days with next to nothing in them end in a report that says so, never in an error."""

import numpy as np
import obspy
import pytest

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.results.stores.tables import read_table

pytestmark = pytest.mark.slow

RATE, START = 500.0, obspy.UTCDateTime("2024-03-01T08:00:00")


def noise(seconds, seed, events=0, peak=3000):
    samples = np.random.default_rng(seed).normal(0, 20, int(seconds * RATE))
    pulse = peak * np.sin(0.8 * np.arange(100)) * np.exp(-np.arange(100) / 25)
    for first in np.linspace(0, len(samples), events + 2)[1:-1].astype(int):
        samples[first : first + 100] += pulse
    return samples.round()


def network(seconds, count=4, events=0, **replaced):
    return {name: noise(seconds, k, events) for k, name in enumerate("ABCD"[:count])} | replaced


LONG = int(200 * RATE)
DAYS = {
    "no activation at all": network(200),
    "one sensor": network(200, 1, events=9),
    "two sensors": network(200, 2, events=9),
    "one event": network(200, events=1),
    "one short record of noise": network(1),
    "a few samples": network(0.02),
    "every sensor constant": dict.fromkeys("ABCD", np.full(LONG, 7.0)),
    "every sensor zero": dict.fromkeys("ABCD", np.zeros(LONG)),
    "every sample NaN": dict.fromkeys("ABCD", np.full(LONG, np.nan)),
    "constant records": dict.fromkeys("ABCD", np.zeros(1000)),
    "pure hum": dict.fromkeys("ABCD", 100 * np.sin(np.pi / 5 * np.arange(LONG))),
}


def finished(folder, samples, spacing_m=100, kinds=None):
    header = {"channel": "GPZ", "sampling_rate": RATE, "starttime": START}
    traces = [obspy.Trace(each, header | {"station": name}) for name, each in samples.items()]
    obspy.Stream(traces).write(folder / "day.mseed", "MSEED")
    # A table with one place for all is refused, so no spacing leaves a millimetre.
    rise_m = 0 if spacing_m else 0.001
    rows = [
        f"{name},{spacing_m * k},0,{rise_m * k},{(kinds or {}).get(name, 'geophone')}\n"
        for k, name in enumerate(samples)
    ]
    (folder / "sensors.csv").write_text("sensor,x,y,z,kind\n" + "".join(rows))
    names = {"archive": "day.mseed", "sensors": "sensors.csv", "out": "results"}
    finish_days(load_settings(**{key: folder / name for key, name in names.items()}))
    day = folder / "results" / "days" / "2024-03-01"
    assert (day / "report.html").stat().st_size > 1000
    return read_table(day / "ranking.csv").set_index("sensor"), read_table(day / "findings.csv")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", DAYS)
def test_no_sensor_is_called_sound_without_evidence(tmp_path, name):
    ranking, _ = finished(tmp_path, DAYS[name])
    assert sorted(ranking.index) == sorted(DAYS[name])
    assert not (ranking["s"] > 0).any()
    assert (ranking["note"][ranking["s"].isna()] != "").all()
    assert "ok" not in set(ranking["status"])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("spacing_m", [0, 100])
@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.full(LONG, np.nan), "no_data"),
        (np.zeros(LONG), "dead_axis"),
        (np.random.default_rng(0).integers(-1, 2, LONG) + 5000.0, "dead_axis"),
        (noise(200, 9), "missed_events"),
        (noise(20, 9), "gaps"),
    ],
    ids=["NaN", "zeros", "flicker", "deaf", "stops"],
)
def test_one_useless_sensor_comes_last_wherever_the_table_puts_them(
    tmp_path, samples, cause, spacing_m
):
    ranking, findings = finished(tmp_path, network(200, events=14, D=samples), spacing_m)
    assert findings[["sensor", "cause", "severity"]].to_numpy().tolist() == [["D", cause, "fault"]]
    assert ranking["s"]["D"] < 0.15
    assert (ranking["s"].drop("D") > 0.9).all()


def test_a_sensor_that_sees_only_the_few_strong_events_is_not_passed_as_a_poor_site(tmp_path):
    def recorded(seed, gain):
        return noise(300, seed, 40, 300 * gain) + noise(300, 0, 4, 3000 * gain) - noise(300, 0)

    samples = {name: recorded(k, 0.25 if name == "E" else 1) for k, name in enumerate("ABCDE")}
    # With no like sensor, nothing can show that its gain is low.
    ranking, findings = finished(tmp_path, samples, 0, {"E": "hydrophone"})
    assert findings[["sensor", "cause"]].to_numpy().tolist() == [["E", "missed_events"]]
    assert "missed 40 of 44 events" in findings["evidence"][0]
    assert ranking["status"]["E"] == "warning"
