"""Work that is timed inside its own process, without the start: `speed_timed.py WORK MINE...`.

For each mine it prints the samples, if it counts them, and the processor's seconds.
"""

import itertools
import select
import sys
import tempfile
import time
from pathlib import Path

from speed_archives import waveform_files

_PPSD_SEGMENT_S = 3600.0  # its default
_PPSD_SAMPLES = 30_000_000


def read(mine: Path) -> int:
    import obspy

    return sum(len(trace) for path in waveform_files(mine) for trace in obspy.read(path))


def read_until_told(mine: Path) -> tuple[int, float]:
    """Round and round the files, from a line on standard output until standard input closes."""
    import obspy

    paths = list(waveform_files(mine))
    obspy.read(paths[0])
    print("ready", flush=True)
    samples, started = 0, time.process_time()
    for path in itertools.cycle(paths):
        samples += sum(map(len, obspy.read(path)))
        if select.select([sys.stdin], [], [], 0)[0]:
            break
    return samples, time.process_time() - started


def ppsd(mine: Path) -> int:
    """Reading and PPSD, on as many files as make a fair sample."""
    import obspy
    from obspy.signal import PPSD

    flat = {"gain": 1.0, "sensitivity": 1.0, "poles": [], "zeros": []}
    samples = 0
    for path in waveform_files(mine):
        stream = obspy.read(path)
        segment_s = min(_PPSD_SEGMENT_S, len(stream[0]) * stream[0].stats.delta // 2)
        if not PPSD(stream[0].stats, flat, ppsd_length=segment_s).add(stream):
            sys.exit(f"PPSD took nothing from {path}")
        samples += sum(map(len, stream))
        if samples >= _PPSD_SAMPLES:
            break
    return samples


def stages(mine: Path) -> int:
    from seisvitals.inputs.settings.loading import load_settings
    from seisvitals.pipeline.stages.direct import finish_days

    with tempfile.TemporaryDirectory() as out:
        inputs = {"archive": mine / "waveforms", "sensors": mine / "sensors.csv"}
        finish_days(load_settings(**inputs, out=Path(out)))
    return 0


if __name__ == "__main__" and sys.argv[1] == "read_until_told":
    print(*read_until_told(Path(sys.argv[2])))
elif __name__ == "__main__":
    work = {"read": read, "ppsd": ppsd, "stages": stages}[sys.argv[1]]
    for name in sys.argv[2:]:
        started = time.process_time()
        print("timed", work(Path(name)), time.process_time() - started)
