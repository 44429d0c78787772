"""Where three more sensors should have gone at Elk Creek at the end of 2011.

Run it with `python benchmarks/placement_elk_creek.py FIELD_DATA/elkcreek OUT`.
"""

import subprocess
import sys
from pathlib import Path

import pandas as pd

from seisvitals.coverage.placement.regions import in_zones
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.dxf import read_outlines

DAY = "2011-12-31"
# A longwall leaves over 12,000 events in its panel, and its neighbours under 3,000.
MINED_EVENTS = 5000


def mined_out(data: Path) -> pd.DataFrame:
    """The panels that the catalogue shows to have been mined before the last half year."""
    events = read_catalogue(data / "catalogue").events
    zones = []
    for number, (corners, _) in enumerate(read_outlines(data / "placeholder_workings.dxf")):
        times = events["time"][in_zones(positions_m(events), [corners])]
        if len(times) > MINED_EVENTS and times.median() < pd.Timestamp(DAY) - pd.Timedelta(
            days=183
        ):
            zones.append(pd.DataFrame(corners, columns=list("xyz")).assign(zone=number))
    return pd.concat(zones)


def main(data: Path, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    mined_out(data).to_csv(zones := out / "mined_out.csv", index=False)
    shared = ["--sensors", data / "station_list.csv", "--catalogue", data / "catalogue"]
    shared += ["--on", DAY, "--out", out]
    place = ["--candidates", data / "placeholder_workings.dxf", "--exclude", zones, "--count", "3"]
    place += ["--directions", "all", "--set", "placement.velocity=3048"]
    for command in (["sensitivity", *shared], ["place", *shared, *place]):
        subprocess.run([sys.executable, "-m", "seisvitals", *map(str, command)], check=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
