"""Many seismograms as one table over flat arrays. One by one, Python costs more than the sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.waveforms.scan.seismogram import Features, Seismogram

Rows = NDArray[np.void]
ROW = np.dtype(
    [
        *Features.__annotations__.items(),
        *[("axis", int), ("start_ns", int), ("rate_hz", float), ("offset", int), ("size", int)],
        *[("psd_first", int), ("psd_stop", int), ("block", int), ("energies_offset", int)],
    ],
    align=True,
)
"""A seismogram's features, and where its samples and energies lie in the flat arrays."""


@dataclass(frozen=True)
class Batch:
    rows: Rows
    samples: Floats
    energies: Floats

    @classmethod
    def of(cls, seismograms: Sequence[Seismogram]) -> "Batch":
        rows, offset, energies_offset = [], 0, 0
        for axis, start_ns, rate_hz, samples, features, stretch, energies, block in seismograms:
            place = (offset, len(samples), *stretch, block, energies_offset)
            rows.append((*features, axis, start_ns, rate_hz, *place))
            offset, energies_offset = offset + len(samples), energies_offset + len(energies)
        return cls(
            np.array(rows, ROW),
            np.concatenate([seismogram.samples for seismogram in seismograms]),
            np.concatenate([seismogram.energies for seismogram in seismograms]),
        )

    def only(self, chosen: Flags | Integers) -> "Batch":
        return replace(self, rows=self.rows[chosen])

    def seismograms(self, first: int, stop: int) -> list[Seismogram]:
        """With copies of their arrays, so that they do not keep the whole batch alive."""
        seismograms, features = [], len(Features._fields)
        for row in self.rows[first:stop].tolist():
            axis, start_ns, rate_hz, offset, size, psd_first, psd_stop, block, at = row[features:]
            samples = self.samples[offset : offset + size].copy()
            measured = Features._make(row[:features]), (psd_first, psd_stop)
            energies = self.energies[at : at + size // block].copy()
            seismograms.append(
                Seismogram(axis, start_ns, rate_hz, samples, *measured, energies, block)
            )
        return seismograms


def sample_times_ns(rows: Rows, indices: Integers) -> Integers:
    """Of one sample in each row."""
    return np.asarray(rows["start_ns"] + np.rint(indices * NS / rows["rate_hz"]).astype(np.int64))
