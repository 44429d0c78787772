"""`index.html`: what changed, and the sensors against the days."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import xarray as xr

from seisvitals._core.arrays import nan_median
from seisvitals._core.spans import HOUR_S
from seisvitals.health.history._long_fits import FITTED_DAYS
from seisvitals.health.history.decline import DECLINES
from seisvitals.health.history.episodes import Episode
from seisvitals.report._orientation_plots import motion_plots
from seisvitals.report.history_plots import status_grids, trend_plots
from seisvitals.report.page import render
from seisvitals.report.wording import Row, is_faulty
from seisvitals.results.history.absences import day_ranges
from seisvitals.results.history.record import History

_USUAL_DAYS = 30


def history_page(
    history: History,
    by_state: Mapping[str, list[Episode]],
    studies: Sequence[str] = (),
    log: Row | None = None,
    reports: Mapping[str, Mapping[str, str]] | None = None,
) -> str:
    """`studies` are the branches that have a report to link to. `log` is the maintenance log's.

    `reports` are further pages: for each kind, their addresses by name.
    """
    dataset, day = history.dataset, history.latest_day
    by_sensor = defaultdict(list)
    for episode in reversed(history.episodes):
        by_sensor[episode.sensor].append(episode)
    s, status = dataset["s"].to_numpy(), dataset["status"].to_numpy()
    usual = nan_median(s[:, -_USUAL_DAYS - 1 : -1], 1) if s.shape[1] > 1 else s[:, 0] * np.nan
    means = dataset[["availability_pct", "uptime_pct"]].to_dataframe().groupby("sensor").mean()
    plots, fits = trend_plots(dataset), _fits_by_sensor(dataset)
    sensors = [
        {
            "sensor": name,
            "status": _shown_status(status[row, -1], by_sensor[name]),
            "s": s[row, -1],
            "usual_s": usual[row],
            **means.loc[name].to_dict(),
            "faulty_days": sum(map(is_faulty, filter(None, status[row]))),
            "episodes": by_sensor[name],
            "open": [episode for episode in by_sensor[name] if not episode.closed_day],
            "plots": plots[row],
            "fits": fits[name],
        }
        for row, name in enumerate(dataset["sensor"].to_numpy())
    ]
    sensors.sort(key=lambda row: (not row["open"], not row["status"], -row["faulty_days"]))
    opened = Counter(episode.first_day for episode in history.episodes)
    recovered = Counter(
        episode.closed_day for episode in history.episodes if not episode.is_retired
    )
    ways = defaultdict(list)  # the anchors that a day's links to the previous and the next use
    for earlier, later in pairwise(digest["day"] for digest in history.digests):
        ways[earlier].append(f"before-{later}")
        ways[later].append(f"after-{earlier}")
    days = [
        digest
        | {
            "faulty": sum(map(is_faulty, digest["sensors"]["status"])),
            "opened": opened[digest["day"]],
            "recovered": recovered[digest["day"]],
            "median_s": median_s,
            "ways_here": ways[digest["day"]],
        }
        for digest, median_s in zip(history.digests, nan_median(s, 0), strict=True)
    ]
    return render(
        "history.html",
        day=day,
        studies=studies,
        days=days[::-1],
        faults=by_state,
        log=log,
        reports=reports or {},
        motion_plots=motion_plots,
        days_open=history.days_open,
        ongoing=history.ongoing_outage,
        empty=history.empty,
        empty_ranges=day_ranges(history.empty)[::-1],
        silent_since=day_ranges(empty for empty in history.empty if empty > day),
        unprocessed_ranges=day_ranges(history.unprocessed)[::-1],
        closed=[episode for episode in reversed(history.episodes) if episode.closed_day],
        outages=history.outages[::-1],
        left_out=history.left_out,
        statuses=Counter(row["status"] for row in sensors),
        sensors=sensors,
        grids=status_grids(dataset, history.episodes, [row["sensor"] for row in sensors]),
        horizon_s=dataset.attrs["common_horizon_h"] * HOUR_S,
        usual_days=_USUAL_DAYS,
        fitted_days=FITTED_DAYS,
    )


def _fits_by_sensor(dataset: xr.Dataset) -> defaultdict[str, list[Row]]:
    fits: defaultdict[str, list[Row]] = defaultdict(list)
    if names := [name for name in map(str, dataset) if name.startswith("weibull_")]:
        table = dataset[names].to_dataframe().rename(columns=lambda n: n.removeprefix("weibull_"))
        for row in table.dropna(subset="shape").reset_index().to_dict("records"):
            fits[row["sensor"]].append(row)
    return fits


def _shown_status(status: str, episodes: list[Episode]) -> str:
    """A day alone cannot see a decline, and would call the sensor healthy."""
    is_declining = any(episode.cause in DECLINES and not episode.closed_day for episode in episodes)
    return "declining" if is_declining and status in ("ok", "warning") else status
