import obspy
import pytest

from seisvitals.simulation.writing import simulate


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """Simulate a mine once; give its folder and, as ObsPy reads them, a stream for each file."""
    done = {}

    def write(mine):
        if mine not in done:
            folder = tmp_path_factory.mktemp("mine")
            simulate(mine, folder)
            paths = sorted(path for path in (folder / "waveforms").rglob("*") if path.is_file())
            done[mine] = folder, [obspy.read(path, format="MSEED") for path in paths]
        return done[mine]

    return write
