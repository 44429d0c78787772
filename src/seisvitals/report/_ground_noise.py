"""The network's noise as ground motion, beside the quietest and the noisiest sites on Earth."""

import numpy as np
import pandas as pd

from seisvitals.health.quality._noise import GROUND_UNIT
from seisvitals.report import scales
from seisvitals.report.plot import Plot

_MOST_SINGLED_OUT = 3


def ground_noise_plot(noise: pd.DataFrame) -> Plot | None:
    """From `noise.csv`, with the noisiest axes by name. None if no response is known."""
    noise = noise[noise["unit"] == GROUND_UNIT]
    if noise["frequency_hz"].nunique() < 2:
        return None
    bands = noise.groupby("frequency_hz")
    usual = bands["median_db"].quantile(np.array([0.1, 0.5, 0.9])).unstack()
    models = bands[["peterson_low_db", "peterson_high_db"]].first()
    excess_db = noise["median_db"] - bands["median_db"].transform("median")
    noisiest = (
        excess_db.groupby([noise["sensor"], noise["axis"]]).mean().nlargest(_MOST_SINGLED_OUT)
    )
    has_models = bool(models.notna().any(axis=None))
    key = [(f"series-{k}", " ".join(axis)) for k, axis in enumerate(noisiest.index)]
    key += [("usual", "80% of all axes")] + [
        ("past", "Peterson's low and high models")
    ] * has_models
    shown_db = np.concatenate([noise["median_db"], models.to_numpy().ravel()])
    plot = Plot(
        scales.logarithmic(usual.index[0], usual.index[-1], "Frequency (Hz)"),
        scales.linear(shown_db, "PSD (dB re 1 (m/s²)²/Hz)", 0.08),
        "Noise as ground acceleration, with the noisiest axes",
        height_px=240,
        key=key,
        zooms=True,
    )
    plot.band(usual.index, usual[0.1], usual[0.9], "usual")
    plot.line(usual.index, usual[0.5], "median")
    for name in models:
        plot.line(models.index, models[name], "past")
    for k, (sensor, axis) in enumerate(noisiest.index):
        rows = noise[(noise["sensor"] == sensor) & (noise["axis"] == axis)]
        plot.line(rows["frequency_hz"], rows["median_db"], f"series-{k}")
    return plot
