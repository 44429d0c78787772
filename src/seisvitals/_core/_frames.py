"""Choosing rows of large tables without needless copies."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def rows_where(table: pd.DataFrame, chosen: ArrayLike) -> pd.DataFrame:
    """`table[chosen]`, which shares the table's columns if all rows are chosen."""
    flags = np.asarray(chosen, bool)
    return table.copy(deep=False) if flags.all() else table[flags]
