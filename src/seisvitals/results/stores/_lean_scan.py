"""A scanned day as the rules read it, so that two million seismograms fit in a process."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from seisvitals.results.stores.scanned import ScannedDay

_UNREAD = ("baseline", "psd_first", "signal_end")
# Lengths, counts and places within one record. Take care not to multiply them past 32 bits.
_SMALL = (
    *("samples_size", "psd_size", "psd_length"),
    *("onset", "pulse", "clipped", "spikes", "wrapped"),
)


class LeanScannedDay(ScannedDay):
    """Its seismograms lack the columns that no rule reads, and small numbers take 32 bits."""

    def forget_recorded_spans(self) -> None:
        """Once the coverage is known. There is such a span for each triggered seismogram."""
        self.spans = self.spans[self.spans["kind"] != "recorded"].reset_index(drop=True)

    def _columns(self, table: str, file: pq.ParquetFile) -> dict[str, Any]:
        if table != "seismograms":
            return super()._columns(table, file)
        names = [name for name in file.schema.names if name not in _UNREAD]
        return {name: self._narrowed(name, self._column(file, name)) for name in names}

    @staticmethod
    def _narrowed(name: str, column: pd.Series) -> pd.Series:
        return column.astype(np.int32) if name in _SMALL else column
