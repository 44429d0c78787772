"""Noise as ground motion, against a closed form and against ObsPy."""

import datetime as dt

import numpy as np
import obspy
import pytest
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

import seisvitals as sv
from seisvitals.health.quality._noise import ARCHIVE_UNIT, GROUND_UNIT
from seisvitals.pipeline.stages.direct import finish_days

RATE_HZ, SIGMA_M_S2 = 250, 1e-5
LEVEL_DB = 10 * np.log10(SIGMA_M_S2**2 / (RATE_HZ / 2))
GEOPHONES = {"A": (3e9, 4.5, 0.6), "B": (8e8, 14, 0.3)}
TABLE = """sensor,x,y,z,kind,Sensitivity,Natural frequency (Hz),Damping
A,0,0,0,geophone,3e9,4.5,0.6
B,100,0,0,geophone,8e8,14,30
C,0,100,0,accelerometer,5e7,,
D,0,0,-100,geophone,,,
"""


def poles(natural_hz, damping):
    return np.roots([1, 4 * np.pi * damping * natural_hz, (2 * np.pi * natural_hz) ** 2])


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    """One white ground acceleration, through two geophones and an accelerometer, on two days."""
    folder, rng = tmp_path_factory.mktemp("ground"), np.random.default_rng(0)
    (folder / "waveforms").mkdir()
    (folder / "sensors.csv").write_text(TABLE)
    s = 2j * np.pi * np.fft.rfftfreq(count := 600 * RATE_HZ, 1 / RATE_HZ)
    gains = {
        n: g * s / np.prod(s[:, None] - poles(*rest), 1) for n, (g, *rest) in GEOPHONES.items()
    }
    for day in ("2024-03-01", "2024-03-02"):
        for name, gain in (gains | {"C": 5e7, "D": 1e7}).items():
            samples = np.fft.irfft(np.fft.rfft(rng.normal(0, SIGMA_M_S2, count)) * gain)
            codes = {"network": "XX", "station": name, "channel": "DPZ"}
            trace = obspy.Trace(samples.astype("f4"), codes | {"sampling_rate": RATE_HZ})
            trace.stats.starttime = obspy.UTCDateTime(f"{day}T12:00")
            trace.write(folder / "waveforms" / f"{name}-{day}.mseed", "MSEED")
    return folder


def settings(mine, table="sensors.csv", out="results", **values):
    return sv.load_settings(
        archive=mine / "waveforms", sensors=mine / table, out=mine / out, **values
    )


@pytest.fixture(scope="module")
def results(mine):
    finish_days(settings(mine))
    return mine / "results"


def test_unlike_instruments_give_the_same_ground_motion(results):
    noise = sv.read_table(results / "days" / "2024-03-01" / "noise.csv")
    units = noise.groupby("sensor")["unit"].first().to_dict()
    assert units == dict.fromkeys("ABC", GROUND_UNIT) | {"D": ARCHIVE_UNIT}
    ground, counts = noise[noise["sensor"] != "D"], noise[noise["sensor"] == "D"]
    assert ground["frequency_hz"].min() < 4.5 < 14 < ground["frequency_hz"].max()
    assert np.abs(ground[["median_db", "network_db"]] - LEVEL_DB).max(axis=None) < 1
    assert np.abs(counts["median_db"] - LEVEL_DB - 140).max() < 1
    assert counts[["network_db", "peterson_low_db"]].isna().all(axis=None)
    # Peterson's tables at a period of 0.1 s
    at_10_hz = ground[ground["frequency_hz"] == 10][["peterson_low_db", "peterson_high_db"]]
    assert at_10_hz.iloc[0].tolist() == pytest.approx([-168.0, -91.5], abs=0.2)
    assert "Noise as ground acceleration" in (results / "days/2024-03-01/report.html").read_text()
    assert not sv.audit_day(results, dt.date(2024, 3, 1), recompute=True).differences


def test_stationxml_gives_what_the_table_gives(mine, results):
    gain, natural_hz, damping = GEOPHONES["A"]
    response = Response.from_paz([0j, 0j], list(poles(natural_hz, damping)), gain, 100)
    response.response_stages[0].normalization_frequency = 100
    response.response_stages[0].output_units = "COUNTS"
    stations = [
        Station(name, k / 1000, 0, 0, [Channel("DPZ", "", k / 1000, 0, 0, 0, sample_rate=RATE_HZ)])
        for k, name in enumerate("ABCD")
    ]
    stations[0][0].response = response
    Inventory([Network("XX", stations)]).write(mine / "stations.xml", "STATIONXML")
    (day,) = sv.rank_days(settings(mine, "stations.xml", "from-xml", last_day="2024-03-01"))
    xml, table = (
        sv.read_table(folder / "noise.csv").query("sensor == 'A'")["median_db"].to_numpy()
        for folder in (day, results / "days" / "2024-03-01")
    )
    assert xml == pytest.approx(table, abs=0.2)


def test_one_call_opens_a_sensors_spectra_over_days(results):
    spectra = sv.open_spectra(results, "B")
    assert (spectra.dims, spectra.units) == (("axis", "time", "frequency"), GROUND_UNIT)
    assert set(spectra["time"].dt.day.to_numpy()) == {1, 2}
    assert float(spectra.sel(frequency=slice(5, 90)).mean()) == pytest.approx(LEVEL_DB, abs=0.3)
    second = sv.open_spectra(results, "D", "2024-03-02", axis="Z")
    assert (second.dims, second.units) == (("time", "frequency"), ARCHIVE_UNIT)
    assert set(second["time"].dt.day.to_numpy()) == {2}
    with pytest.raises(sv.InputError, match="'E' has no spectrum on 2 stored days"):
        sv.open_spectra(results, "E")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [("Sensitivity", "Sensitivity (V/m/s)", "Give it in those units"), ("8e8", "high", "line 3")],
)
def test_a_sensitivity_that_cannot_be_used_costs_only_the_unit(tmp_path, old, new, said):
    (tmp_path / "sensors.csv").write_text(TABLE.replace(old, new))
    table = sv.read_sensor_table(tmp_path / "sensors.csv")
    assert len(table.epochs) == 4
    assert all(response["is_relative"] for response in table.responses)
    assert any("was not used" in note and said in note for note in table.notes)


def test_anmo_agrees_with_obspys_ppsd(field_data, rank):
    from obspy.signal import PPSD

    folder = field_data / "anmo"
    inventory = folder / "IU.ANMO.00.BH.xml"
    noise = sv.read_table(rank(folder / "sds", inventory, "last_day=2025-05-01")[-1] / "noise.csv")
    stream = obspy.read(next(folder.rglob("*.121")))
    options = {"period_smoothing_width_octaves": 1 / 3, "period_limits": (0.05, 2), "overlap": 0}
    ppsd = PPSD(stream[0].stats, obspy.read_inventory(inventory), ppsd_length=600, **options)
    ppsd.add(stream)
    medians_db = np.median(ppsd.psd_values, axis=0)
    expected = np.interp(
        -np.log(noise["frequency_hz"]), np.log(ppsd.period_bin_centers), medians_db
    )
    assert len(noise) >= 10
    assert noise["median_db"].to_numpy() == pytest.approx(expected, abs=1)
