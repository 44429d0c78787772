"""What compiling adds to the first run after an install, beside another checkout's.

python benchmarks/first_use.py OTHER_CHECKOUT
"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from speed_archives import continuous
from speed_runs import run_seisvitals

from seisvitals.simulation.writing import simulate

MINE = continuous(hours=0.048)


def compiling_s(mine: Path, checkout: Path) -> float:
    """The CPU time of a run with an empty cache, less that of the next."""
    with tempfile.TemporaryDirectory() as scratch:
        variables = {"PYTHONPATH": f"{checkout}/src", "NUMBA_CACHE_DIR": f"{scratch}/cache"}
        first, later = (
            run_seisvitals(mine, Path(scratch, name), variables=variables, watch=False).cpu_s
            for name in ("first", "later")
        )
    print(f"{checkout}: compiling adds {first - later:.1f} s to {later:.1f} s")
    return first - later


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    checkouts = Path(__file__).resolve().parents[1], parser.parse_args().other.resolve()
    # Both at once, so that the machine's other work slows them alike.
    with tempfile.TemporaryDirectory() as mine, ThreadPoolExecutor() as pool:
        simulate(MINE, mine)
        this, other = pool.map(partial(compiling_s, Path(mine)), checkouts)
    print(f"ratio: {this / other:.2f}")


if __name__ == "__main__":
    main()
