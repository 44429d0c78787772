"""A fault of installation does to the waveforms what the truth beside them says."""

from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.signal.invsim import corn_freq_2_paz
from obspy.signal.rotate import rotate2zne
from scipy import signal

from seisvitals._core.errors import InputError
from seisvitals.simulation._working.installation import grade, with_installation_faults
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.planting import plant
from seisvitals.simulation.writing import simulate

SOUND = Mine(working=True, sensors=14, uniaxial_share=0, duration_s=40, events_per_h=900)
SOUND = replace(SOUND, noise_counts=2000)
STATIONS = {station.name: station for station in build_network(SOUND).sensors}
A, B, STIFF, UNDAMPED = [name for name in STATIONS if STATIONS[name].kind == "geophone_14hz"][:4]
REST = [name for name in STATIONS if name not in (A, B, STIFF, UNDAMPED)]
FAULTS = (
    Fault("reversed_polarity", REST[0], STATIONS[REST[0]].axes[1:2]),
    Fault("swapped_axes", REST[1], STATIONS[REST[1]].axes[::2]),
    Fault("misoriented", REST[2], strength=60),
    Fault("crosstalk", REST[3], STATIONS[REST[3]].axes[:2], strength=1),
    Fault("high_gain", REST[4], strength=20, start_s=20, variant="step"),
    Fault("low_gain", REST[5], strength=20, start_s=20, variant="step"),
    Fault("resonance", REST[6], strength=18),
    Fault("wrong_position", REST[7], strength=150),
    Fault("wrong_position", A, partner=B),
    Fault("wrong_position", B, partner=A),
    Fault("wrong_response", STIFF, strength=2),
    Fault("wrong_response", UNDAMPED, strength=2, variant="undamped"),
)
FAULTY = replace(SOUND, faults=FAULTS)


def table(folder, name, sensor):
    rows = pd.read_csv(folder / f"{name}.csv", dtype={"axis": str})
    return rows[rows["sensor"] == sensor]


def samples(streams, sensor):
    recorded = obspy.Stream([trace for stream in streams for trace in stream])
    station = STATIONS[sensor]
    data = [recorded.select(station=sensor, component=axis)[0].data for axis in station.axes]
    return np.array(data) - station.offset_counts[:, None]


def ground_motion(streams, sensor, angles):
    given = zip(samples(streams, sensor), angles["azimuth"], angles["dip"], strict=True)
    return np.array(rotate2zne(*(value for axis in given for value in axis)))


def gain_by_frequency(written, sensor, segment=2000):
    sound, faulty = (samples(written(mine)[1], sensor)[0] for mine in (SOUND, FAULTY))
    hz, power = signal.welch(np.array([sound, faulty]), 1000, nperseg=segment)
    return hz, np.sqrt(power[1] / power[0])


@pytest.mark.parametrize("sensor", REST[:3])
def test_the_true_axes_give_the_ground_motion_back_and_the_listed_ones_do_not(written, sensor):
    folder, streams = written(FAULTY)
    listed = table(folder, "axes", sensor)
    ground = ground_motion(written(SOUND)[1], sensor, listed)
    by_truth = ground_motion(streams, sensor, table(folder, "installation", sensor))
    assert np.std(by_truth - ground) < 0.01 * np.std(ground)
    assert np.std(ground_motion(streams, sensor, listed) - ground) > 0.3 * np.std(ground)


def test_a_copied_channel_and_steps_of_gain(written):
    sound, faulty = written(SOUND)[1], written(FAULTY)[1]
    assert 0.999 < np.corrcoef(samples(faulty, REST[3]))[0, 1] < 1
    for sensor, gain in ((REST[4], 10), (REST[5], 0.1)):
        before, after = samples(sound, sensor), samples(faulty, sensor)
        assert np.array_equal(before[:, :20_000], after[:, :20_000])
        assert after[:, 20_000:].std() / before[:, 20_000:].std() == pytest.approx(gain, rel=0.05)


def test_a_resonance_has_its_height_and_frequency(written):
    hz, gain = gain_by_frequency(written, REST[6], 250)
    peak_hz = table(written(FAULTY)[0], "installation", REST[6])["resonance_hz"].iloc[0]
    assert np.median(hz[gain > 0.7 * gain.max()]) == pytest.approx(peak_hz, rel=0.03)
    assert 20 * np.log10(gain.max()) == pytest.approx(18, abs=1)


@pytest.mark.parametrize(("sensor", "stiffer", "looser"), [(STIFF, 4, 1), (UNDAMPED, 1, 4)])
def test_a_wrong_response_is_that_of_obspys_geophone(written, sensor, stiffer, looser):
    (hz, gain), geophone = gain_by_frequency(written, sensor), STATIONS[sensor].instrument
    band = (hz > 8) & (hz < 200)

    def response(natural_hz, damping):
        paz = corn_freq_2_paz(natural_hz, damping)
        return np.abs(signal.freqs_zpk(paz["zeros"], paz["poles"], 1, 2 * np.pi * hz[band])[1])

    wrong = response(geophone.natural_hz * stiffer, geophone.damping / looser)
    expected = wrong / response(geophone.natural_hz, geophone.damping)
    assert gain[band] == pytest.approx(expected, rel=0.15)


def test_a_misplaced_sensor_is_picked_where_it_truly_is(written):
    sound, faulty = written(SOUND)[0], written(FAULTY)[0]
    assert (sound / "sensors.csv").read_text() == (faulty / "sensors.csv").read_text()
    true_m = table(faulty, "installation", REST[7])[["x", "y", "z"]].iloc[0]
    assert np.linalg.norm(true_m - STATIONS[REST[7]].position_m) == pytest.approx(150, abs=1)
    events = pd.read_csv(faulty / "catalogue.csv").rename(columns={"time": "time0"})
    picks = table(faulty, "picks", REST[7]).query("phase == 'P'").merge(events, on="event")
    travel_s = (pd.to_datetime(picks["time"]) - pd.to_datetime(picks["time0"])).dt.total_seconds()
    straight_s = np.linalg.norm(picks[["x", "y", "z"]] - true_m, axis=1) / SOUND.p_velocity_m_s
    assert np.median(travel_s / straight_s) == pytest.approx(1, abs=0.03)
    both = table(faulty, "picks", A).merge(table(sound, "picks", B), on=["event", "phase"])
    assert len(both) > 5
    assert (both["time_x"] == both["time_y"]).all()


def test_the_other_sensors_are_unchanged(written):
    assert np.array_equal(*(samples(written(mine)[1], REST[-1]) for mine in (SOUND, FAULTY)))


def test_drawn_faults_have_every_cause_and_grade():
    mine = replace(SOUND, sensors=60, uniaxial_share=0.3)
    faults = with_installation_faults(mine, 55, np.random.default_rng(0)).faults
    assert len({fault.sensor for fault in faults}) == len(faults) == 55
    assert {fault.cause for fault in faults} == {fault.cause for fault in FAULTS}
    assert set(map(grade, faults)) == {"harmless", "marginal", "clear"}


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (Fault("resonance", A, start_s=5), "whole days"),
        (Fault("wrong_position", A, partner=B), f"a like fault of {B}"),
    ],
)
def test_a_fault_that_cannot_be_made_is_refused(tmp_path, fault, message):
    with pytest.raises(InputError, match=message):
        simulate(replace(SOUND, faults=(fault,)), tmp_path)


def test_a_recording_gets_the_same_faults(written, tmp_path):
    faults = [fault for fault in FAULTS if fault.sensor in (*REST[:4], REST[6], A, B)]
    plant(written(SOUND)[0] / "waveforms", faults, tmp_path)
    planted = [obspy.read(path) for path in (tmp_path / "waveforms").rglob("XX.*")]
    ringing = samples(planted, REST[6]).std() / samples(written(FAULTY)[1], REST[6]).std()
    assert ringing == pytest.approx(1, abs=0.05)
    for sensor in REST[:4]:
        rows = zip(samples(planted, sensor), samples(written(FAULTY)[1], sensor), strict=True)
        assert all(np.corrcoef(ours, theirs)[0, 1] > 0.97 for ours, theirs in rows)
    assert np.ptp(samples(planted, A) - samples(written(SOUND)[1], B), axis=1).max() == 0


def test_filler_in_a_recording_stays_filler(tmp_path):
    (archive := tmp_path / "archive").mkdir()
    rng = np.random.default_rng(0)
    for start_s, data in ((0, rng.integers(-99, 99, (3, 900))), (60, np.full((3, 500), -(2**31)))):
        header = {"station": "A", "sampling_rate": 100, "starttime": obspy.UTCDateTime(start_s)}
        rows = zip(data.astype(np.int32), "ENZ", strict=True)
        traces = [obspy.Trace(row, header | {"channel": f"EH{axis}"}) for row, axis in rows]
        obspy.Stream(traces).write(archive / f"{start_s}.mseed", "MSEED", encoding="INT32")
    plant(archive, [Fault("swapped_axes", "A", ("N", "Z"))], tmp_path / "planted")
    planted = obspy.read(tmp_path / "planted" / "waveforms" / "60.mseed")
    assert all((trace.data == -(2**31)).all() for trace in planted)
