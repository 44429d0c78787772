"""How far the Weibull fit's error is from the Cramér-Rao bound (Neira et al. 2018, Algorithm 2)."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from numpy.typing import NDArray

from seisvitals.health.reliability.distribution import relative_cramer_rao
from seisvitals.health.reliability.likelihood import maximise_likelihood
from seisvitals.health.reliability.weibull import fit_weibull

TRUE_SHAPE = 0.687
TRUE_SCALE = 0.120
SAMPLE_SIZES = (5, *range(10, 101, 10))


def measure_errors(
    sample_sizes: Iterable[int] = SAMPLE_SIZES, *, trials: int = 1000, seed: int = 0
) -> pd.DataFrame:
    """Fit `trials` Weibull samples of each size. Return a row for each size and parameter.

    `ratio` is MSE/CRLB, and `ratio_se` its standard error over the trials. `plain_ratio` is the
    same for one maximum likelihood fit of each whole sample. `coverage` is the share of 90%
    intervals that hold the truth, and `accepted` the share of fits that pass the KS test.
    """
    if trials < 2:
        raise ValueError(f"the study needs at least 2 trials, got {trials}")
    tables = []
    for n in sample_sizes:
        # A stream for each size, so that a row does not depend on which other sizes are run.
        generator = np.random.default_rng([seed, n])
        tables.append(_errors_of(TRUE_SCALE * generator.weibull(TRUE_SHAPE, (trials, n))))
    return pd.concat(tables, ignore_index=True)


def _errors_of(samples: NDArray[np.float64]) -> pd.DataFrame:
    n = samples.shape[1]
    fitted = [fit_weibull(sample, min_points=n) for sample in samples]
    fits = pd.DataFrame([vars(fit) for fit in fitted if fit is not None])
    if len(fits) < len(samples):
        raise ValueError(f"samples of {n} intervals are too small to fit")
    plain_shapes, plain_log_scales = maximise_likelihood(np.log(samples), n)
    shape_bound, scale_bound = relative_cramer_rao(TRUE_SHAPE, n)

    rows = []
    for parameter, truth, relative_bound, plain in (
        ("shape", TRUE_SHAPE, shape_bound, plain_shapes),
        ("scale", TRUE_SCALE, scale_bound, np.exp(plain_log_scales)),
    ):
        errors = fits[parameter] - truth
        squared = errors**2
        bound = relative_bound * truth**2
        covered = (fits[f"{parameter}_low"] <= truth) & (truth <= fits[f"{parameter}_high"])
        rows.append(
            {
                "n": n,
                "parameter": parameter,
                "bias": errors.mean(),
                "mse": squared.mean(),
                "crlb": bound,
                "ratio": squared.mean() / bound,
                "ratio_se": squared.sem() / bound,
                "plain_ratio": np.mean((plain - truth) ** 2) / bound,
                "coverage": covered.mean(),
                "accepted": fits["accepted"].mean(),
            }
        )
    return pd.DataFrame(rows)


def draw_errors(errors: pd.DataFrame) -> Figure:
    """Draw each parameter's MSE beside its bound, and below that their ratio."""
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    figure.suptitle("Error of the Weibull fit against the Cramér-Rao lower bound")
    panels = figure.subplots(2, 2, sharex=True)
    panels[1, 1].sharey(panels[1, 0])
    titles = {"shape": f"Shape, β = {TRUE_SHAPE:.3f}", "scale": f"Scale, η = {TRUE_SCALE:.3f}"}
    for (upper, lower), (parameter, title) in zip(panels.T, titles.items(), strict=True):
        rows = errors[errors["parameter"] == parameter]
        upper.plot(rows["n"], rows["mse"], "o-", label="Leave-one-out mode")
        upper.plot(rows["n"], rows["crlb"], "k--", label="Cramér-Rao bound")
        upper.set(title=title, ylabel="Mean squared error", yscale="log")

        lower.errorbar(
            rows["n"],
            rows["ratio"],
            yerr=rows["ratio_se"],
            fmt="o-",
            label="Leave-one-out mode ± standard error",
        )
        lower.plot(rows["n"], rows["plain_ratio"], "s:", ms=4, label="Plain maximum likelihood")
        lower.axhline(1, color="black", linestyle="--")
        lower.set(xlabel="Intervals in the sample, n", ylabel="MSE / bound")
        lower.set_yscale("log", base=2)
        lower.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        lower.yaxis.set_minor_formatter(NullFormatter())
        for panel in (upper, lower):
            panel.grid(alpha=0.3)
            panel.legend()
    return figure
