"""A network small enough to work out on paper, through the whole pipeline.

Five uniaxial sensors stand on a line, at x = 0, 100, 200, 300 and 400 m. Amplitudes are 1000 times
the numbers below, and "-" is a sensor that left no record.

    events     A  B  C  D  E   centre (eq. 33)          distances of the detectors   radius
    6 times    1  2  4  2  1   2000 / 10 = 200          0, 100, 100, 200, 200        100
    2 times    1  -  4  2  1   1800 / 8  = 225          25, 75, 175, 225             125
    2 times    4  2  -  1  -   500 / 7   = 71.4         28.6, 71.4, 228.6            71.4
    2 times    2  1  -  -  -   under three detectors, so no sphere

B is 125 m from the second centre, so it is missed twice. C is 128.6 m from the third, so it is not.
B has 6 + 2 = 8 satisfactory activations, so r_act = 8 / (8 + 2) = 0.8. For the others it is 1.

B also records 60 bursts of pure hum. They are noisy by ENM and, with the hum taken out, by SNR.
Both kinds have the same times and so the same fit, and there is none for machine noise. With one
axis, eq. 34-36 give s_published = exp(-(0.5 / η)^β) × 0.8.
"""

import numpy as np
import obspy
import pytest
from scipy import stats

from seisvitals.health.ranking.index import sensor_reliability
from seisvitals.results.stores.tables import read_table

RATE, START = 1000.0, obspy.UTCDateTime("2024-03-01")
PATTERNS = [(1, 2, 4, 2, 1)] * 6 + [(1, 0, 4, 2, 1), (4, 2, 0, 1, 0), (2, 1, 0, 0, 0)] * 2
# The quantiles of a Weibull with β = 0.8 and η = 0.25 h, in a fixed order.
INTERVALS_H = np.random.default_rng(1).permutation(
    stats.weibull_min.ppf((np.arange(59) + 0.5) / 59, 0.8, scale=0.25)
)


@pytest.fixture(scope="module")
def day(tmp_path_factory, rank):
    folder, rng = tmp_path_factory.mktemp("paper"), np.random.default_rng(0)
    time = np.arange(1000) / RATE
    pulse = np.exp(-(((time - 0.5) / 0.01) ** 2)) * np.cos(2 * np.pi * 75 * (time - 0.5))

    def record(station, start_s, signal):
        header = {"station": station, "channel": "GPZ", "sampling_rate": RATE}
        return obspy.Trace(signal + rng.normal(size=1000), header | {"starttime": START + start_s})

    traces = [
        record(station, 3333.3 + 5000 * k, 1000 * size * pulse)
        for k, pattern in enumerate(PATTERNS)
        for station, size in zip("ABCDE", pattern, strict=True)
        if size
    ]
    hum = 100 * np.sin(2 * np.pi * 50 * time)
    traces += [record("B", 100 + 3600 * hours, hum) for hours in np.cumsum([0, *INTERVALS_H])]
    obspy.Stream(traces).write(folder / "day.mseed", "MSEED")
    rows = [f"{name},{100 * k},0,0\n" for k, name in enumerate("ABCDE")]
    (folder / "sensors.csv").write_text("sensor,x,y,z\n" + "".join(rows))
    thresholds = ("enm_threshold=50", "hfnr_threshold=-10", "snr_threshold=3", "hfnr_cutoff_hz=300")
    settings = [f"noise.{each}" for each in thresholds]
    return rank(folder / "day.mseed", folder / "sensors.csv", *settings)[0]


def test_the_spheres(day):
    events = read_table(day / "events.csv")
    assert events["centre_x"].tolist() == pytest.approx([200] * 6 + [225, 71.4] * 2, abs=0.3)
    assert events["radius_m"].tolist() == pytest.approx([100] * 6 + [125, 71.4] * 2, abs=0.3)


def test_the_index(day):
    ranking = read_table(day / "ranking.csv").set_index("sensor").sort_index()
    assert ranking["activation_ratio_published"].tolist() == [1, 0.8, 1, 1, 1]
    shape, _, scale_h = stats.weibull_min.fit(INTERVALS_H, floc=0)
    assert (shape, scale_h) == pytest.approx((0.8, 0.25), rel=0.02)
    assert ranking["s_published"]["B"] == pytest.approx(0.8 * np.exp(-(2**0.8)), rel=0.04)

    fits = read_table(day / "weibull.csv").dropna(subset="shape_published")
    assert fits[["sensor", "noise"]].to_numpy().tolist() == [["B", "mains"], ["B", "measurement"]]
    survival = np.exp(-((0.5 / fits["scale_h_published"]) ** fits["shape_published"]))
    assert ranking["s_published"]["B"] == pytest.approx(0.8 * survival.mean(), rel=1e-8)


def test_clean_sensors_have_no_published_index_but_lead_ours(day):
    ranking = read_table(day / "ranking.csv")
    assert ranking["sensor"].iloc[-1] == "B"
    assert ranking["s_published"][:4].isna().all()
    assert ranking["s"].notna().all()


def test_rms_over_axes_then_mean_over_kinds():
    axes_by_kinds = np.array([[0.6, 0.3, np.nan], [0.8, np.nan, np.nan]])
    assert sensor_reliability(axes_by_kinds) == pytest.approx((np.sqrt(0.5) + 0.3) / 2)
    assert np.isnan(sensor_reliability(np.full((3, 3), np.nan)))
