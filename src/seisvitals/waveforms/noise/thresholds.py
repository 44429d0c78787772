"""Thresholds from the day's own events.

Each is set just outside what a typical sensor shows while it records a real event, and is held
within bounds that mean something physically. So a healthy network condemns nobody, and neither
does a sick minority shift the threshold.
"""

import numpy as np
import pandas as pd

ENM_BOUNDS_PCT = (20.0, 50.0)
HIGHEST_HFNR_DB = 0.0  # as much power above the cut-off as below it
SNR_BOUNDS_DB = (0.5, 3.0)  # from hardly more than noise to as much signal as noise
_MARGIN_DB = 3.0


def enm_threshold(values: pd.Series, sensors: pd.Series) -> float:
    """`values` are of seismograms in events that several sensors saw, `sensors` whose they are."""
    usual = _typical_quantile(values, sensors, 0.95)
    return round(float(np.clip(np.nan_to_num(2 * usual), *ENM_BOUNDS_PCT)), 1)


def hfnr_threshold(values: pd.Series, sensors: pd.Series, background_db: float = np.nan) -> float:
    """`background_db` is the HFNR of the typical axis's noise, which a weak event reads too."""
    usual = np.fmin(_typical_quantile(values, sensors, 0.02), background_db)
    return round(float(np.fmin(usual - _MARGIN_DB, HIGHEST_HFNR_DB)), 1)


def snr_threshold(values: pd.Series, sensors: pd.Series) -> float:
    """Here `values` hold only the best axis of each activation."""
    usual = _typical_quantile(values, sensors, 0.05)
    return round(float(np.clip(np.nan_to_num(usual / 2), *SNR_BOUNDS_DB)), 1)


def _typical_quantile(values: pd.Series, sensors: pd.Series, share: float) -> float:
    by_sensor = values.groupby(sensors).quantile(share).dropna()
    return float(by_sensor.median()) if len(by_sensor) else np.nan
