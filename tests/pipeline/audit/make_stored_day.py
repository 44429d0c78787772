"""Write the small simulated day that later versions of seisvitals must still open.

    python tests/pipeline/audit/make_stored_day.py

It replaces the archive of the present format version only. Once a version is released, leave its
archive alone.
"""

import sys
import tarfile
import tempfile
from pathlib import Path

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.results.stores.version import FORMAT_VERSION
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

MOST_BYTES = 300_000
MINE = Mine(
    sensors=4,
    uniaxial_share=0.75,
    duration_s=90,
    rates_hz=(200,),
    events_per_h=400,
    corner_hz=40,
    faults=(Fault("mains_hum", "S02", strength=25.0),),
)


def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def main() -> None:
    target = Path(__file__).with_name("stored") / f"format-{FORMAT_VERSION}.tar.xz"
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        simulate(MINE, folder)
        paths = {"archive": folder / "waveforms", "sensors": folder / "sensors.csv"}
        finish_days(load_settings(**paths, out=folder / "results"))
        write_history(folder / "results")
        with tarfile.open(target, "w:xz") as archive:
            archive.add(folder / "results" / "days", "days", filter=anonymous)
    if (size := target.stat().st_size) > MOST_BYTES:
        sys.exit(f"{target} has {size:,} bytes. Make the mine smaller.")
    print(f"Wrote {target}, {size:,} bytes.")


if __name__ == "__main__":
    main()
