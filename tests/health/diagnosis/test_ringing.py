"""What the noise alone shows of a response, on noise that SciPy has filtered."""

from itertools import product

import numpy as np
import obspy
import pytest
from scipy import signal

from seisvitals.health.diagnosis import _colour
from seisvitals.health.diagnosis._measure.colourings import Colouring
from seisvitals.health.diagnosis._measure.ringing import fit_hump
from seisvitals.health.diagnosis._measure.site_spectra import BANDS_HZ
from seisvitals.results.stores.tables import read_table

RATE_HZ = 200
OCTAVES = np.log2(BANDS_HZ / 14)
SITE_DB = 3 * OCTAVES - 0.4 * OCTAVES**2


def spring(natural_hz, damping):
    omega = 2 * np.pi * natural_hz
    return [1, 2 * damping * omega, omega**2]


def change_db(natural_hz, damping):
    response = signal.freqs(spring(14, 0.7), spring(natural_hz, damping), 2 * np.pi * BANDS_HZ)[1]
    return 20 * np.log10(abs(response))


def grade_of(noise_db, events_db):
    hump = fit_hump(noise_db, 14.0, 0.7)
    row = Colouring(0, 30, events_db, [], 14.0, None, None, np.isfinite(events_db), noise_db, hump)
    return hump and _colour._grade_hump(hump, row)


def test_lost_damping_is_a_fault_only_if_the_events_have_it_too():
    undamped_db = change_db(14, 0.2)
    assert fit_hump(SITE_DB + undamped_db, 14.0, 0.7).damping == pytest.approx(0.2, rel=0.3)
    assert grade_of(SITE_DB + undamped_db, undamped_db) == "fault"
    assert grade_of(SITE_DB + undamped_db, np.where(BANDS_HZ > 30, 0, np.nan)) == "warning"
    assert grade_of(SITE_DB + undamped_db, 0 * undamped_db) is None


@pytest.mark.parametrize(
    "added_db",
    [
        0 * BANDS_HZ,
        change_db(14, 0.5),
        change_db(25, 0.2),
        15 * (np.abs(OCTAVES) < 0.2),
        10 * np.log10(1 + (14 / BANDS_HZ) ** 4),
    ],
    ids=["nothing", "a little less damping", "a soil", "a machine's line", "hiss"],
)
def test_other_shapes_of_noise_are_no_lost_damping(added_db):
    assert grade_of(SITE_DB + added_db, BANDS_HZ * np.nan) is None


def write_stations(folder, changes, starts_s, length_s):
    """Five stations of white noise. `changes` has a function for some of them."""
    rng, names = np.random.default_rng(0), [*changes, *"ABCD"][:5]
    (folder / "waveforms").mkdir()
    for name, axis, start_s in product(names, "ENZ", starts_s):
        samples = changes.get(name, np.array)(rng.normal(0, 100, length_s * RATE_HZ))
        header = {"station": name, "channel": f"HH{axis}", "sampling_rate": RATE_HZ}
        header["starttime"] = obspy.UTCDateTime(2024, 3, 1) + start_s
        trace = obspy.Trace(np.rint(samples).astype("i4"), header)
        trace.write(folder / "waveforms" / f"{name}{axis}{start_s}.mseed", "MSEED")
    rows = [f"{name},{100 * k},{30 * k * k},0" for k, name in enumerate(names)]
    (folder / "sensors.csv").write_text("\n".join(["sensor,x,y,z", *rows]))
    return folder / "waveforms", folder / "sensors.csv"


def verdicts(paths):
    findings = read_table(paths / "findings.csv")
    return set(map(tuple, findings[["sensor", "cause", "severity"]].to_numpy()))


@pytest.mark.slow
def test_without_events_a_mount_that_rings_is_told_from_a_machine(rank, tmp_path):
    mount = signal.bilinear(spring(30, 0)[2:], spring(30, 0.01), RATE_HZ)
    changes = {
        "RING": lambda noise: signal.lfilter(*mount, noise),
        "PUMP": lambda noise: noise + 400 * np.sin(0.28 * np.pi * np.arange(len(noise))),
    }
    (paths,) = rank(*write_stations(tmp_path, changes, [0], 1200))
    assert verdicts(paths) == {("RING", "resonance", "warning"), ("PUMP", "machine_noise", "fault")}


@pytest.mark.slow
def test_a_few_cuts_cannot_tell_loud_noise_from_a_high_gain(rank, tmp_path):
    files = write_stations(tmp_path, {"LOUD": lambda noise: 30 * noise}, [0, 9000, 20000], 90)
    (paths,) = rank(*files, "waveforms.layout=triggered")
    assert verdicts(paths) == {("LOUD", "high_noise_floor", "warning")}
