"""A tiny day's whole run, beside another checkout's: the cost that every day pays.

python benchmarks/fixed_cost.py OTHER_CHECKOUT [--repeats 3]
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from speed_runs import run_seisvitals

from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

MINE = Mine(sensors=12, duration_s=180, rates_hz=(2000,), events_per_h=200)
MOST_RATIO = 1.3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    checkouts = {"this": Path(__file__).resolve().parents[1], "other": options.other.resolve()}
    costs = {name: [] for name in checkouts}
    with tempfile.TemporaryDirectory() as scratch:
        simulate(MINE, mine := Path(scratch, "mine"))
        for repeat in range(options.repeats + 1):
            for name, checkout in checkouts.items():
                out, source = Path(scratch, f"{name}-{repeat}"), {"PYTHONPATH": f"{checkout}/src"}
                costs[name].append(run_seisvitals(mine, out, variables=source, watch=False))
    for measure in ("cpu_s", "wall_s"):
        # The first round may have had to compile.
        this, other = (median(getattr(c, measure) for c in runs[1:]) for runs in costs.values())
        print(f"{measure}: {this:.1f} / {other:.1f} = {this / other:.2f}, target {MOST_RATIO}")


if __name__ == "__main__":
    main()
