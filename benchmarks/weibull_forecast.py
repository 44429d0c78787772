"""The Weibull fits against the observed share, as forecasts of clean windows in held-out time.

    python benchmarks/weibull_forecast.py [--all-noisy] NAME=RESULTS [NAME=RESULTS ...]

RESULTS is a results folder, or a pattern for several. In a folder with several days, each day
forecasts the next. In a folder with one, each half of the day forecasts the other. The error is
the RMS difference from the held-out share of clean windows, so it orders forecasts as Brier's
score does. `--all-noisy` takes every noisy activation as a failure, as `s_published` does.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core.spans import HOUR_S
from seisvitals.health.ranking._network import with_network_shape
from seisvitals.health.ranking.failures import failure_series, published_failures
from seisvitals.health.ranking.index import NOISES
from seisvitals.health.ranking.series import Series
from seisvitals.health.ranking.stored import stored_series
from seisvitals.health.reliability._forecast import fitted_clean_share
from seisvitals.health.reliability.distribution import clean_chance
from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.paths import DayPaths, stored_days
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table

Network = dict[tuple[str, str, str], Series]
"""The observed series, by sensor, axis and kind of noise."""
FORECASTS = ("observed", "in s", "fit alone", "textbook")
WHOLE_DAY = np.array([[0.0, 86_400.0]])


def read_day(paths: DayPaths, all_noisy: bool) -> tuple[Network, float]:
    """The day's series, and its horizon in seconds."""
    assessment = read_json(paths / "assessment.json")
    horizon_s = assessment["choices"]["horizon_h"] * HOUR_S
    if all_noisy:
        day, _ = load_day(paths, DayRecipes(paths, "rank"), ScannedDay(paths))
        by_axis = failure_series(day, published_failures(day), [], 50)
        names = day.records.axes[["sensor", "axis"]].to_numpy()
        return {
            (sensor, axis, noise): series
            for (sensor, axis), of_axis in zip(names, by_axis, strict=True)
            for noise, series in zip(NOISES, of_axis, strict=True)
            if series.total_s
        }, horizon_s
    fits = read_table(paths / "weibull.csv").query("basis != 'not_observed'")
    keys = zip(fits["sensor"], fits["axis"], fits["noise"], strict=True)
    clean = dict.fromkeys(keys, Series(np.empty(0), WHOLE_DAY))
    failing = stored_series(assessment["failures"])
    return clean | {key: Series(s.times_s, s.observed_s) for key, s in failing.items()}, horizon_s


def half_of(series: Series, is_first: bool) -> Series:
    middle_s = (series.observed_s[0, 0] + series.observed_s[-1, 1]) / 2
    spans = (np.minimum if is_first else np.maximum)(series.observed_s, middle_s)
    times_s = series.times_s[(series.times_s < middle_s) == is_first]
    return Series(times_s, spans[spans[:, 1] > spans[:, 0]])


def splits(out: Path, all_noisy: bool) -> Iterator[tuple[Network, Network, float]]:
    """The series to fit, those held out, and the horizon."""
    days = [read_day(DayPaths(out, str(day)), all_noisy) for day in sorted(stored_days(out))]
    for (known, horizon_s), (held_out, _) in pairwise(days):
        yield known, held_out, horizon_s
    if len(days) == 1:
        ((whole, horizon_s),) = days
        halves = [{key: half_of(s, side) for key, s in whole.items()} for side in (True, False)]
        for known, held_out in permutations(halves):
            yield known, held_out, horizon_s


def errors(known: Network, held_out: Network, horizon_s: float) -> Iterator[dict[str, object]]:
    for noise in NOISES:
        keys = [key for key in known if key[2] == noise]
        pooled = with_network_shape([known[key] for key in keys], [key[0] for key in keys])
        for key, series in zip(keys, pooled, strict=True):
            if (fit := series.fit) is None or key not in held_out:
                continue
            forecasts = (
                series.observed_share(horizon_s),
                series.reliability(horizon_s),
                fitted_clean_share(series.times_s, series.observed_s, horizon_s, fit.shape),
                clean_chance(horizon_s / HOUR_S, fit.shape, fit.scale),
            )
            differences = np.subtract(forecasts, held_out[key].observed_share(horizon_s))
            squares = dict(zip(FORECASTS, differences**2, strict=True))
            yield {"sensor": key[0], "uses_fit": series.uses_fit} | squares


def summary(table: pd.DataFrame) -> str:
    """The interval resamples whole sensors, since their axes and days are not independent."""
    sums = table.groupby(["folder", "sensor"])[["in s", "observed"]].sum().to_numpy()
    picks = np.random.default_rng(0).integers(len(sums), size=(2000, len(sums)))
    resampled = np.sqrt(sums[picks].sum(axis=1) / len(table))
    low, high = np.quantile(resampled[:, 0] - resampled[:, 1], [0.05, 0.95])
    scores = ", ".join(f"{name} {np.sqrt(table[name].mean()):.3f}" for name in FORECASTS)
    return (
        f"{len(table)} series of {len(sums)} sensors: {scores};"
        f" in s less observed, 90%: {low:+.3f} to {high:+.3f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sources", nargs="+", metavar="NAME=RESULTS")
    parser.add_argument("--all-noisy", action="store_true")
    arguments = parser.parse_args()
    for name, _, pattern in (source.partition("=") for source in arguments.sources):
        table = pd.DataFrame(
            row | {"folder": folder}
            for folder in sorted(Path("/").glob(str(Path(pattern).absolute().relative_to("/"))))
            for split in splits(folder, arguments.all_noisy)
            for row in errors(*split)
        ).dropna()
        print(name, summary(table) if len(table) else "has no series with five intervals")
        for uses_fit, part in table.groupby("uses_fit") if len(table) else ():
            print("  fit used:    " if uses_fit else "  fit not used:", summary(part))


if __name__ == "__main__":
    main()
