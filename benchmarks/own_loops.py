"""What `_core/lanes.py` and `results/stores/sharded.py` save against the plain libraries.

python benchmarks/own_loops.py
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import zarr
from scipy.signal import butter, sosfilt

from seisvitals.results.stores.arrays import writing_store
from seisvitals.waveforms.trigger.energy import band_pass, block_energies, settled_state
from seisvitals.waveforms.trigger.long_energy import long_block_energies

RATE_HZ, BAND_HZ, BLOCK = 2000, (20, 400), 20


def cost(work, repeats=5):
    """The least CPU time, and the most memory."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        seconds.append(time.process_time() - started)
    tracemalloc.start()
    work()
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return min(seconds), peak_mb


def filtering():
    samples, poles = np.random.default_rng(0).normal(size=2_000_000), band_pass(RATE_HZ, *BAND_HZ)
    high, low = (
        butter(order, hz, kind, fs=RATE_HZ, output="sos")
        for order, hz, kind in zip((4, 2), BAND_HZ, ("highpass", "lowpass"), strict=True)
    )
    ways = {
        "lanes": lambda: long_block_energies(samples, BLOCK, poles, settled_state(samples, 9)),
        "a plain Numba loop": lambda: block_energies(
            samples, BLOCK, poles, settled_state(samples, 9)
        ),
        "SciPy": lambda: (sosfilt(np.r_[high, low], samples) ** 2).reshape(-1, BLOCK).mean(axis=1),
    }
    for name, work in ways.items():
        print(f"The trigger's filter, {name}: {1e9 * cost(work)[0] / len(samples):.1f} ns a sample")


def storing(folder):
    values = np.random.default_rng(0).normal(size=1 << 25).astype(np.float32)

    def direct():
        chunks = iter(np.split(values, 64))
        with writing_store(folder / "store.zarr", {}) as store:
            store.flat("a", np.float32, len(values), lambda to: np.copyto(to, next(chunks)), "", "")

    def plain():
        zarr.open_array(folder / "store.zarr" / "a", mode="r+")[:] = values

    for name, work in {"sharded.py": direct, "Zarr": plain}.items():
        seconds, peak_mb = cost(work, 3)
        print(f"Writing {values.nbytes / 1e6:.0f} MB, {name}: {seconds:.2f} s and {peak_mb:.0f} MB")


if __name__ == "__main__":
    filtering()
    with tempfile.TemporaryDirectory() as scratch:
        storing(Path(scratch))
