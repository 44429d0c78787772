"""A simulation's folder, which may be replaced only if a simulation wrote all that it holds."""

import csv
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from seisvitals._core.errors import InputError
from seisvitals.simulation.faults import Fault

_MANIFEST = ".simulated-files"


class OutputFolder:
    def __init__(self, folder: Path) -> None:
        """Empty the folder of an earlier simulation, or refuse it untouched."""
        self._folder = folder
        self._manifest = folder / _MANIFEST
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._remove_earlier_simulation()
            self._manifest.write_text("")
        except OSError as error:
            raise InputError(
                f"Cannot write into {folder} ({error.strerror}): choose another folder."
            ) from error

    def new_file(self, name: str) -> Path:
        """Listed before it exists, so that an interrupted simulation can be replaced too."""
        with self._manifest.open("a", encoding="utf-8") as manifest:
            manifest.write(name + "\n")
        path = self._folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write_table(self, name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
        with self.new_file(name).open("w", newline="", encoding="utf-8") as file:
            file.write(header + "\n")
            csv.writer(file, lineterminator="\n").writerows(rows)

    def write_truth(self, faults: Iterable[Fault], epoch_s: float, end_s: float) -> None:
        self.write_table(
            "truth.csv",
            "sensor,axis,cause,variant,strength,start,end",
            (
                (
                    fault.sensor,
                    axis,
                    fault.cause,
                    fault.variant,
                    f"{fault.strength:g}",
                    iso_time(epoch_s, fault.start_s),
                    iso_time(epoch_s, min(fault.stop_s, end_s)),
                )
                for fault in faults
                for axis in fault.axes or ("",)
            ),
        )

    def _remove_earlier_simulation(self) -> None:
        listed = self._manifest.read_text("utf-8").splitlines() if self._manifest.is_file() else []
        ours = {Path(name) for name in (*listed, _MANIFEST, "waveforms")}
        ours |= {parent for path in ours for parent in path.parents}
        held = []
        for path in self._folder.rglob("*"):
            name = path.relative_to(self._folder)
            if name not in ours or path.is_symlink() or not self._manifest.is_file():
                raise InputError(
                    f"{self._folder} holds {name}, which no simulation wrote: "
                    "choose a new or empty folder, or move that away."
                )
            held.append(path)
        for path in sorted(held, reverse=True):
            if path.is_dir():
                path.rmdir()
            elif path != self._manifest:
                path.unlink()


def utc_time(epoch_s: float, time_s: float) -> datetime:
    return datetime.fromtimestamp(epoch_s, UTC) + timedelta(seconds=time_s)


def iso_time(epoch_s: float, time_s: float) -> str:
    return f"{utc_time(epoch_s, time_s):%Y-%m-%dT%H:%M:%S.%fZ}"
