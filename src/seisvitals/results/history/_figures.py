"""`sensor_days.csv`: every sensor's figures for all days, as one tidy table."""

import pandas as pd

from seisvitals.results.history.digest import _COPIED_COLUMNS
from seisvitals.results.history.record import History

_FROM_HISTORY = (
    *("status", "s", "s_daily", "s_daily_low", "s_daily_high", "reliability", "activation_ratio"),
    *("availability_pct", "uptime_pct", "enm_pct"),
)


def sensor_days(history: History) -> pd.DataFrame:
    """A row for each day with results, and each sensor that was installed then."""
    dataset = history.dataset
    figures = dataset[list(_FROM_HISTORY)].to_dataframe(dim_order=["day", "sensor"])
    for name in ("gain_db", "noise_db"):
        by_axis = dataset[name].to_series().astype(float)
        figures[name] = by_axis.groupby(["day", "sensor"]).mean()
    figures = figures[figures["status"] != ""].reset_index()
    figures["day"] = figures["day"].dt.strftime("%Y-%m-%d")
    rankings = pd.concat(
        pd.DataFrame(digest["sensors"] | {"day": digest["day"]}) for digest in history.digests
    )
    rankings = rankings.reindex(columns=["day", "sensor", *_COPIED_COLUMNS])
    return figures.merge(rankings, how="left", on=["day", "sensor"]).round(4)
