import obspy
import pytest

from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.tables import read_table

OFFSETS_S = {"ST03": 0.7, "ST07": -1.2}


def test_clocks_shifted_in_a_busy_real_recording_are_its_only_faults(field_data, rank, tmp_path):
    (archive := tmp_path / "waveforms").mkdir()
    for path in (field_data / "rutford/waveforms").rglob("*.m"):
        stream = obspy.read(path)
        for trace in stream:
            trace.stats.starttime += OFFSETS_S.get(trace.stats.station, 0)
        stream.write(archive / path.name, "MSEED")
    (day,) = rank(archive, field_data / "rutford/rutford_stations.txt")
    faults = read_table(day / "findings.csv").query("severity == 'fault'")
    assert faults[["sensor", "cause"]].to_numpy().tolist() == [
        [name, "clock_offset"] for name in OFFSETS_S
    ]
    measured_s = read_json(day / "assessment.json")["clock_offsets_s"]
    assert measured_s == pytest.approx(OFFSETS_S, abs=0.1)
