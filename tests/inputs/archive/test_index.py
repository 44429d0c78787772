import gzip
import os
import pickle
import zipfile
from contextlib import closing

import numpy as np
import pytest

from seisvitals.inputs.archive import index as indexing
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.index import ArchiveIndex
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.runs import Located, join_runs


@pytest.fixture
def archive(tmp_path):
    (tmp_path / "archive").mkdir()
    return tmp_path / "archive"


@pytest.fixture
def day(records, noise):
    return b"".join(records(noise))


def listing(archive):
    with closing(ArchiveIndex(archive, archive.parent / "index")) as index:
        files = index.refresh()
        return {file.path: file.status for file in files}, index.pieces(files)


def test_every_kind_of_file_gets_its_status(archive, day):
    junk = np.random.default_rng(0).bytes(9000)
    files = {
        "good.txt": (day, "waveforms"),
        os.fsdecode(b"caf\xe9 [1] {a}"): (gzip.compress(day), "waveforms"),
        "truncated": (day[:-100], "damaged"),
        "first record lost": (bytes(512) + day[512:], "damaged"),
        "half a record": (day[:300], "unreadable"),
        "empty.mseed": (b"", "unreadable"),
        "XX.S1..GPZ.D.2024.061": (b"<html>Not found</html>", "unreadable"),
        "junk.sac": (junk, "unreadable"),
        "corrupt.gz": (b"\x1f\x8b\x08" + junk, "unreadable"),
        ".keep": (b"", "skipped"),
        "._day.mseed": (b"\0\5\x16\7" + bytes(4092), "skipped"),
        "plot.m": (b"plot(x)\n", "skipped"),
        "photo.jpg": (junk, "skipped"),
        "zeros": (bytes(9000), "skipped"),
        "sensors.csv": (b"sensor,x,y,z\n" + b"S1,1,2,3\n" * 900, "skipped"),
    }
    for name, (content, _) in files.items():
        (archive / name).write_bytes(content)
    (archive / "link").symlink_to("nowhere")
    (archive / "loop").symlink_to("loop")
    (archive / "circle").symlink_to(".")
    os.mkfifo(archive / "pipe")
    expected = {name: status for name, (_, status) in files.items()}
    assert listing(archive)[0] == expected | {"link": "unreadable", "loop": "unreadable"}
    assert read_headers(archive / "link").reason == "a broken link"


def test_a_pickle_is_never_loaded(archive):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(archive / "loaded"),)

    (archive / "stream").write_bytes(pickle.dumps(["obspy.core.stream", Marker()], 0))
    assert read_headers(archive / "stream").status == "skipped"
    assert not (archive / "loaded").exists()


def test_a_zip_reports_its_damaged_member_and_writes_nothing(archive, day, noise, read):
    with zipfile.ZipFile(archive / "day.zip", "w") as bundle:
        bundle.writestr("../outside", day + day[:99])
        bundle.writestr("notes.txt", "Night shift")
    assert read_headers(archive / "day.zip").status == "damaged"
    np.testing.assert_array_equal(read(archive / "day.zip")[0][".S1..GPZ"][0][1], noise)
    assert [path.name for path in archive.parent.rglob("*")] == ["archive", "day.zip"]


def test_only_changed_files_are_read_again(archive, day, monkeypatch):
    for name in ("still", "growing", "removed"):
        (archive / name).write_bytes(day[:5000] if name == "growing" else day)
    assert listing(archive)[0]["growing"] == "damaged"
    with (archive / "growing").open("ab") as file:
        file.write(day[5000:])
    (archive / "removed").unlink()
    opened = []
    monkeypatch.setattr(indexing, "read_headers", lambda p: opened.append(p) or read_headers(p))
    statuses, pieces = listing(archive)
    assert opened == [archive / "growing"]
    assert statuses == {"growing": "waveforms", "still": "waveforms"}
    assert pieces["samples"].tolist() == [6000, 6000]


def test_a_damaged_cache_is_made_again(archive, day):
    (archive / "day").write_bytes(day)
    (archive.parent / "index").write_bytes(b"not a database" * 99)
    assert listing(archive)[0] == {"day": "waveforms"}


@pytest.mark.parametrize("change", ["grown", "shrunk", "replaced", "removed"])
def test_a_file_that_changes_after_it_was_indexed(archive, day, records, noise, change):
    (path := archive / "day").write_bytes(day[:5000])
    pieces = listing(archive)[1][list(Located._fields)]
    (run,), _ = join_runs(Located(*row) for row in pieces.itertuples(index=False))
    other = b"".join(records(noise, station="S2"))
    path.write_bytes({"grown": day, "shrunk": day[:2048]}.get(change, other))
    if change == "removed":
        path.unlink()
    with closing(SampleReader({0: (path, "miniseed")}, [".S1..GPZ"])) as reader:
        samples = reader.read(run, 0, len(run))
    good = ~np.isnan(samples)
    np.testing.assert_array_equal(samples[good], noise[: len(run)][good])
    assert good.any() == (change in ("grown", "shrunk"))
    assert good.all() == (change == "grown") == (not reader.problems)
