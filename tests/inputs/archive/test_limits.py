"""Past a limit, a file is refused within a cap on memory and on processor time."""

import gzip
import json
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import obspy
import pymseed
import pytest

MIB = 1 << 20
CAPPED = """
import json, resource, sys
from pathlib import Path
from seisvitals.inputs.archive.headers import read_headers
from seisvitals._core.errors import InputError
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.sensors import read_sensor_table

def plan(path):
    plan_run(load_settings(archive=path, sensors="sensors.csv", out="results"))

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (768 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (90, 90))
readers = {"waveforms": read_headers, "day": plan, "settings": load_settings}
readers |= {"sensors": read_sensor_table, "catalogue": read_catalogue}
said = {}
for path in sorted(Path().glob("*/*")):
    try:
        contents = readers[path.parent.name](path)
        said[str(path)] = f"{contents.status}: {contents.reason}"
    except InputError as error:
        said[str(path)] = str(error)
print(json.dumps(said))
"""
REFUSALS = {
    "waveforms/zeros.gz": "unreadable: it unpacks to more than the limit of 2 GiB",
    "waveforms/record then zeros.gz": "damaged: no record within the limit of 64 MiB",
    "waveforms/records.gz": "unreadable: it has more than the limit of 500,000 separate pieces",
    "waveforms/members.zip": "unreadable: it bundles more than the limit of 10,000 files",
    "waveforms/rate": "unreadable: records with a sample rate above the limit of 200,000 Hz",
    "waveforms/slow": "unreadable: records with an impossible date",
    "waveforms/count": "unreadable: ",
    "waveforms/count.sac": "unreadable: ",
    "waveforms/count.seg2": "unreadable: its SEG2",
    "day/channels": "has 10,001 channels, and the limit is 10,000",
    "sensors/rows.csv": "more than the limit of 100,000 rows",
    "sensors/columns.csv": "more than the limit of 1,000 columns",
    "sensors/large.csv.gz": "larger than the limit of 64 MiB unpacked",
    "sensors/large.xlsx": "larger than the limit of 64 MiB unpacked",
    "catalogue/rows.csv.gz": "more than the limit of 10,000,000 rows",
    "settings/large.yaml.gz": "larger than the limit of 1 MiB unpacked",
    "settings/aliases.yaml": "put quotes round a value that starts with `*`",
}


def version_3(at, layout, value):
    """A record with one field changed, and a CRC that vouches for it."""
    traces = pymseed.MS3TraceList()
    traces.add_data("FDSN:XX_S1__G_P_Z", list(range(99)), "i", 500, starttime=10**18)
    record = bytearray(next(traces.generate(format_version=3)))
    struct.pack_into(layout, record, at, value)
    record[28:32], crc = bytes(4), 0xFFFFFFFF
    for byte in record:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    struct.pack_into("<I", record, 28, crc ^ 0xFFFFFFFF)
    assert pymseed.MS3Record.parse(bytes(record)).reclen == len(record)
    return bytes(record)


@pytest.fixture(scope="module")
def said(tmp_path_factory, records, noise, needs):
    needs(sys.platform == "linux", "the cap on memory needs Linux")
    folder, record = tmp_path_factory.mktemp("limits"), records(noise)[0]
    samples = Path(obspy.__file__).parent / "io"
    sac = bytearray((samples / "sac/tests/data/test.sac").read_bytes())
    struct.pack_into("<i", sac, 316, 2**31 - 1)
    seg2 = bytearray((samples / "seg2/tests/data/20180307_031245000.0.seg2").read_bytes())
    struct.pack_into("<I", seg2, struct.unpack_from("<I", seg2, 32)[0] + 8, 2**31)
    stations = [record[:8] + b"%05d" % number + record[13:] for number in range(10_001)]
    zeros = gzip.compress(bytes(8 * MIB)) * 1000
    event = b"2024-03-01,1,2,3,4\n"
    files = {
        "sensors.csv": b"sensor,x,y,z\nS1,1,2,3\n",
        "waveforms/zeros.gz": zeros,
        "waveforms/record then zeros.gz": gzip.compress(record) + zeros,
        "waveforms/records.gz": gzip.compress(b"".join(stations[:40]) * 100) * 2000,
        "waveforms/rate": version_3(16, "<d", 1e9),
        "waveforms/slow": version_3(16, "<d", 1.5e-8),
        "waveforms/count": version_3(24, "<I", 2**31 - 1),
        "waveforms/count.sac": sac,
        "waveforms/count.seg2": seg2,
        "day/channels": b"".join(stations),
        "sensors/rows.csv": b"sensor,x,y,z\n" + b"S1,1,2,3\n" * 200_000,
        "sensors/columns.csv": b"sensor,x,y,z" + b",a" * 5000 + b"\nS1,1,2,3" + b",1" * 5000,
        "sensors/large.csv.gz": zeros,
        "catalogue/rows.csv.gz": gzip.compress(b"time,x,y,z,magnitude\n")
        + gzip.compress(event * 100_000) * 110,
        "settings/large.yaml.gz": zeros,
        "settings/aliases.yaml": b"a: &a [x, x]\nb: &b [*a, *a]\nc: [*b, *b]\n",
    }
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    with zipfile.ZipFile(folder / "waveforms/members.zip", "w") as bundle:
        for number in range(10_001):
            bundle.writestr(str(number), b"")
    with zipfile.ZipFile(folder / "sensors/large.xlsx", "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr("xl/workbook.xml", bytes(65 * MIB))
    done = subprocess.run([sys.executable, "-c", CAPPED], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", REFUSALS)
def test_refusal(said, name):
    assert REFUSALS[name] in said[name]
