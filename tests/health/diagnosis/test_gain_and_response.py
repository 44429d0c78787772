"""Gains, resonances and responses, planted with SciPy's filters in a simulated working mine."""

import numpy as np
import obspy
import pandas as pd
import pytest
from scipy import signal

from seisvitals.health.diagnosis import _colour, _high_gain
from seisvitals.health.diagnosis._listed import geophone_db, list_instruments, natural_hz_in
from seisvitals.health.diagnosis._measure.colourings import (
    Peak,
    fit_corner,
    highest_peak,
    without_majority,
)
from seisvitals.health.diagnosis._measure.excesses import Excess
from seisvitals.health.diagnosis._measure.site_spectra import BANDS_HZ, polish
from seisvitals.health.diagnosis.references import ITSELF, PEERS, SIBLINGS, Reference
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.report._installation import installation_plots
from seisvitals.report.results import DayResults
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

RATE_HZ = 1000
MINE = Mine(
    seed=11,
    working=True,
    layout="triggered",
    sensors=16,
    rates_hz=(RATE_HZ,),
    uniaxial_share=0,
    duration_s=7200,
    events_per_h=60,
    record_s=1.2,
    noise_counts=200,
)


def spring(natural_hz, damping):
    omega = 2 * np.pi * natural_hz
    return [1, 2 * damping * omega, omega**2]


def filtered(numerator, denominator):
    return lambda samples: signal.lfilter(
        *signal.bilinear(numerator, denominator, RATE_HZ), samples
    )


PLANTS = {
    "resonance": filtered(spring(90, 0)[2:], spring(90, 0.04)),
    "stuck coil": filtered(spring(14, 0.7), spring(80, 0.7)),
    "gain up": lambda samples: 5 * samples,
    "gain down": lambda samples: samples / 5,
    "one axis": lambda samples: 10 * samples,
    "listed gain": lambda samples: 30 * samples,
}


@pytest.fixture(scope="module")
def planted(rank, tmp_path_factory):
    simulate(MINE, folder := tmp_path_factory.mktemp("responses"))
    table = pd.read_csv(folder / "sensors.csv")
    geophones = table.query("kind == 'geophone_14hz'")["sensor"]
    names = dict(zip(PLANTS, geophones, strict=False))
    table["sensitivity"] = np.where(table["sensor"] == names["listed gain"], 30e8, 1e8)
    table["natural_frequency_hz"] = table["kind"].map(natural_hz_in)
    table.to_csv(folder / "sensors.csv", index=False)
    files = sorted(path for path in (folder / "waveforms").rglob("*") if path.is_file())
    for number, file in enumerate(files):
        stream = obspy.read(file)
        for plant, sensor in names.items():
            if plant.startswith("gain") and number < len(files) / 2:
                continue
            for trace in stream.select(station=sensor, channel="*1" if "axis" in plant else "*"):
                trace.data = np.rint(PLANTS[plant](trace.data - trace.data[:99].mean())).astype(
                    "i4"
                )
        stream.write(file, "MSEED", encoding="INT32")
    (paths,) = rank(folder / "waveforms", folder / "sensors.csv")
    findings = read_table(paths / "findings.csv").astype({"axis": str})
    return names, findings.query("severity == 'fault'"), paths


def test_each_gets_its_own_cause_and_a_listed_gain_none(planted):
    names, faults, _ = planted
    assert set(zip(faults["sensor"], faults["cause"], strict=True)) == {
        (names["resonance"], "resonance"),
        (names["stuck coil"], "wrong_response"),
        (names["gain up"], "high_gain"),
        (names["gain down"], "low_gain"),
        (names["one axis"], "high_gain"),
    }
    assert faults["axis"][faults["sensor"] == names["one axis"]].tolist() == ["1"]


def test_the_evidence_has_the_planted_frequencies_and_times(planted):
    names, faults, _ = planted
    rings_hz = faults["evidence"].str.extract(r"rings at (\d+) Hz")[0].dropna().astype(float)
    natural_hz = faults["evidence"].str.extract(r"about (\d+) Hz, not")[0].dropna().astype(float)
    assert rings_hz.tolist() == pytest.approx([88] * 3, rel=0.08)
    assert natural_hz.median() == pytest.approx(80, rel=0.35)  # its site has a bump too
    steps = faults[faults["sensor"].isin([names["gain up"], names["gain down"]])]
    assert (steps["end"] - steps["start"]).dt.total_seconds().between(1800, 5400).all()


def test_each_fault_has_its_plot(planted):
    _, faults, paths = planted
    day = DayResults(paths)
    for sensor, rows in faults.groupby("sensor"):
        plots = [plot.__html__() for plot in installation_plots(day, sensor)]
        assert len(plots) >= len(rows)
        assert all("series-0" in plot for plot in plots)


def test_the_polish_gives_back_planted_site_terms():
    rng, bands = np.random.default_rng(0), 20
    sites_db, loss_db = rng.normal(0, 4, (30, bands)), rng.uniform(0, 30, (60, 30))
    levels_db = rng.normal(60, 8, (60, 1, bands)) + rng.normal(0, 9, (60, 30, 1)) + sites_db
    levels_db += rng.normal(0, 2, levels_db.shape) - loss_db[..., None] * np.linspace(0, 1, bands)
    errors_db = polish(levels_db, np.zeros((30, bands)), loss_db).site_db - sites_db
    errors_db -= errors_db.mean(axis=0)
    assert (errors_db - errors_db.mean(axis=1, keepdims=True)).std() < 0.6


IS_CLEAR, ERROR_DB = (BANDS_HZ > 6) & (BANDS_HZ < 1200), np.full(len(BANDS_HZ), 1.5)


def over_db(numerator, denominator):
    response = signal.freqs(numerator, denominator, 2 * np.pi * BANDS_HZ)[1]
    return np.where(IS_CLEAR, 20 * np.log10(abs(response)), np.nan)


@pytest.mark.parametrize(
    ("numerator", "denominator", "listed_hz", "grade"),
    [
        (spring(14, 0.7), spring(150, 0.7), 14, "fault"),
        (spring(14, 0.7), spring(150, 0.7), np.nan, "fault"),
        (spring(14, 0.7), spring(28, 0.7), 14, "fault"),
        (spring(14, 0.7), spring(28, 0.7), np.nan, None),  # it may be of another kind
        (spring(14, 0.7), spring(14, 0.2), 14, "fault"),
        (spring(14, 0.7), spring(14, 0.08), np.nan, "fault"),  # no kind has so little damping
        (spring(14, 0.7), spring(16, 0.6), 14, None),
        ([1, 0], [1], 14, None),  # an accelerometer
        ([1], [1, 2 * np.pi * 300], 14, None),  # a site that absorbs
    ],
)
def test_wrong_response(numerator, denominator, listed_hz, grade):
    corner = fit_corner(over_db(numerator, denominator), ERROR_DB, IS_CLEAR, listed_hz, 0.7)
    others_db = np.ones((9, len(BANDS_HZ)))
    assert _colour._grade_corner(corner, listed_hz, others_db) == grade
    assert _colour._grade_corner(corner, listed_hz, 12 * others_db) is None


def test_one_sensors_three_axes_do_not_outvote_two_other_sensors():
    sensor_of_axis = np.array([0, 0, 0, 1, 2, 3, 3, 3])
    assert without_majority(np.arange(5), sensor_of_axis).tolist() == [0, 3, 4]
    assert without_majority(np.arange(8), sensor_of_axis).tolist() == list(range(8))


def test_a_peak_is_a_fault_only_where_the_other_sites_have_none():
    ringing_db = over_db([1], spring(200, 0.05))
    peak = highest_peak(ringing_db, ERROR_DB, IS_CLEAR, np.tile(ringing_db, (6, 1)))
    shared_by_half = np.outer([0, 0, 0, 1, 1, 1], ringing_db)
    assert highest_peak(ringing_db, ERROR_DB, IS_CLEAR, shared_by_half).height_db < 2
    assert (peak.frequency_hz, peak.height_db) == pytest.approx((200, 17.5), rel=0.03)
    assert _colour._grade_peak(peak, np.linspace(0, 4, 30)) == "fault"
    assert _colour._grade_peak(peak, np.linspace(2, 14, 30)) is None
    assert _colour._grade_peak(Peak(200, 7, 1), np.linspace(0, 4, 30)) is None
    assert _colour._grade_peak(Peak(32, 14, 1), np.linspace(0, 4, 30)) == "fault"
    assert _colour._grade_peak(Peak(12, 14, 1), np.linspace(0, 4, 30)) is None  # it may be a soil


@pytest.mark.parametrize(
    ("name", "scatter_db", "levels_db", "changes", "grade"),
    [
        (PEERS, 3, (14, 14), {}, "fault"),
        (PEERS, 7, (14, 14), {}, None),  # an unlisted preamplifier
        (PEERS, 7, (20, 20), {}, "fault"),
        (PEERS, 3, (30, 2), {}, None),  # a near source
        (PEERS, 3, (13, 30), {}, None),  # noise lets only strong events show
        (SIBLINGS, 0, (20, 20), {"over_peers_db": 18}, "fault"),
        (SIBLINGS, 0, (20, 20), {"over_peers_db": 1}, None),  # the other two are weak
        (ITSELF, 1, (10, 10), {}, "fault"),
        (ITSELF, 1, (13, 0), {}, None),  # the sources moved
    ],
)
def test_high_gain(name, scatter_db, levels_db, changes, grade):
    reference = Reference(name, 0, np.ones(1), np.ones(1), 12, 15, scatter_db)
    excess = Excess(0, reference, None, 30, *levels_db, **changes)
    assert _high_gain._gravity(excess, 12).severity == grade


def test_the_listed_instrument_comes_from_a_column_or_from_the_kind(tmp_path):
    rows = "sensor,x,y,z,kind,natural_frequency_hz,damping\nA,0,0,0,geo,14,0.4\nB,9,0,0,G 4.5Hz,,"
    (tmp_path / "sensors.csv").write_text(rows)
    axes = pd.DataFrame({"sensor": ["A", "B"], "channels": [["X.A..GPZ"], ["X.B..GPZ"]]})
    responses = read_sensor_table(tmp_path / "sensors.csv").responses
    listed = list_instruments(axes, ["geo", "G 4.5Hz"], responses)
    assert listed.natural_hz == pytest.approx([14, 4.5], rel=0.06)
    assert listed.damping[0] == pytest.approx(0.4, rel=0.05)
    assert np.isnan(listed.gain_db).all()
    expected_db = over_db([1, 0, 0], spring(14, 0.4))[IS_CLEAR]
    assert geophone_db(BANDS_HZ[IS_CLEAR], 14, 0.4) == pytest.approx(expected_db)
