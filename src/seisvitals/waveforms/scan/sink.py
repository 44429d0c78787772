"""What a scan hands on. The scanners do not know where it goes."""

from typing import Protocol

from seisvitals._core.arrays import Floats, Integers
from seisvitals.waveforms.scan.batch import Batch
from seisvitals.waveforms.scan.seismogram import Seismogram
from seisvitals.waveforms.scan.tally import Tally


class Sink(Protocol):
    def activation(self, time_ns: int, end_ns: int, seismograms: list[Seismogram]) -> None: ...

    def activations(self, times_ns: Integers, ends_ns: Integers, batch: Batch) -> None:
        """Each row comes with its activation's time and end."""

    def window(self, tally: Tally) -> None: ...

    def span(
        self, axis: int, kind: str, start_ns: int, end_ns: int, samples: int, value: float = 0.0
    ) -> None:
        """A stretch that was `recorded`, or within that `missing`, `zeros` or `stuck`.

        The records' headers add `calibration` and `poor_timing`.
        """

    def recorded(
        self, axes: Integers, starts_ns: Integers, ends_ns: Integers, samples: Integers
    ) -> None:
        """Many spans of that kind."""

    def envelope(
        self, axis: int, variant: int, start_ns: int, tick_ns: float, peaks: Floats, noise: Floats
    ) -> None:
        """`variant` is a place in `TriggerDesign.variants`."""
