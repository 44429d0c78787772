import io
from contextlib import closing

import numpy as np
import obspy
import pytest

from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.runs import Located, join_runs

START = obspy.UTCDateTime("2024-03-01")


@pytest.fixture(scope="session")
def records():
    """records(samples, ...) gives miniSEED 2 records as ObsPy writes them, from 1 March 2024."""

    def write(samples, at_s=0.0, rate=500.0, length=512, station="S1", **options):
        header = {"station": station, "channel": "GPZ", "sampling_rate": rate}
        trace = obspy.Trace(np.asarray(samples), header | {"starttime": START + at_s})
        trace.write(file := io.BytesIO(), "MSEED", reclen=length, **options)
        data = file.getvalue()
        return [data[at : at + length] for at in range(0, len(data), length)]

    return write


@pytest.fixture(scope="session")
def noise():
    return np.random.default_rng(0).integers(1, 3000, 6000, np.int32)


@pytest.fixture(scope="session")
def read():
    """read(*paths) gives each channel's runs as (run, samples), and the reader's problems."""

    def read_all(*paths):
        found = [read_headers(path) for path in paths]
        pieces = [
            Located(file, piece.offset, piece.size, *piece[:5])
            for file, contents in enumerate(found)
            for piece in contents.pieces
        ]
        channels = {piece.channel: [] for piece in pieces}
        files = {k: (path, found[k].format) for k, path in enumerate(paths)}
        with closing(SampleReader(files, channels)) as reader:
            for channel, its in channels.items():
                runs = join_runs(piece for piece in pieces if piece.channel == channel)[0]
                its += [(run, reader.read(run, 0, len(run))) for run in runs]
        return channels, reader.problems

    return read_all
