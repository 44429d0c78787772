"""The catalogue's evidence: magnitude against time and against D5, and its distributions."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity.completeness import at_or_above
from seisvitals.coverage.sensitivity.distance import active_at, network_changes
from seisvitals.coverage.sensitivity.estimates import Gridless
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.coverage.sensitivity.study import SensitivityStudy
from seisvitals.report import scales
from seisvitals.report.plot import Plot
from seisvitals.report.raster import picture
from seisvitals.report.scales import Scale
from seisvitals.report.wording import number

_COLUMNS = 200
_PERIODS, _PERIOD_EVENTS = 60, 300
_MOST_CELLS = 1500
_DAY = np.timedelta64(1, "D")
_DENSITY = ("ramp", "events, few to many")


def against_time(study: SensitivityStudy) -> list[Plot]:
    """Magnitudes with the m_min that was seen and predicted; the count; the active sensors."""
    events, fit = study.events, study.estimates.gridless
    days = _days(events["time"])
    x = scales.calendar(int(np.floor(days[0] + 0.5)), int(np.floor(days[-1] + 0.5)))
    changes = network_changes(study.epochs)
    changes = changes[(_days(changes) > x.low) & (_days(changes) < x.high)]
    changed = ("harmonic", "the network changed")
    key = [
        _DENSITY,
        ("series-1", "m_min seen"),
        ("series-2", f"m_min by D{fit.relation.rank}"),
        changed,
    ]
    y = _magnitude_scale(fit.estimator.bins)
    magnitudes = Plot(x, y, "Magnitude against time", height_px=260, key=key)
    _shade(magnitudes, days, events["magnitude"].to_numpy(), fit.estimator.bins)
    count = int(np.clip(len(events) // _PERIOD_EVENTS, 1, _PERIODS))
    periods = np.arange(len(events)) * count // len(events)
    bins = fit.estimator.bins
    seen = fit.estimator.m_min(bins.counts_by(periods, count, bins.places(events["magnitude"])))
    at_events = study.estimates.domains.m_min(
        events[["x", "y", "z"]].to_numpy(), events["distance_m"].to_numpy()
    )
    predicted = pd.Series(at_events).groupby(periods).median().to_numpy()
    edges = np.append(days[np.searchsorted(periods, np.arange(count))], days[-1])
    magnitudes.line(*_steps(edges, seen), "series-1 bold")
    magnitudes.line(*_steps(edges, predicted), "series-2 bold")

    y = scales.linear([0, 1.05 * len(events)], "Events so far", most=4)
    total = Plot(x, y, "Cumulative count", height_px=110, key=[changed])
    at = np.linspace(days[0], days[-1], 500)
    total.line(at, np.searchsorted(days, at, "right"), "series-0")

    starts = [pd.Timestamp(x.low + 0.5, unit="D"), *changes]
    active = np.array([len(active_at(study.epochs, time)) for time in starts])
    y = scales.linear([0, max(1.1 * active.max(), 5)], "Sensors", most=4)
    sensors = Plot(x, y, "Active sensors", height_px=90)
    sensors.line(*_steps(np.array([x.low, *_days(changes), x.high]), active), "series-0")
    for plot in (magnitudes, total):
        plot.rules(_days(changes), "harmonic")
    return [magnitudes, total, sensors]


def against_distance(study: SensitivityStudy) -> list[Plot]:
    """The relation over the events, and then close up beside the other estimates."""
    estimates, fit = study.estimates, study.estimates.gridless
    name, bins = f"D{fit.relation.rank}", fit.estimator.bins
    distance = study.events["distance_m"].to_numpy()
    ends = np.maximum(np.percentile(distance, [0.02, 99.98]), 0.1)
    x = _distance_scale(ends[0] / 1.15, ends[1] * 1.15, f"{name} (m)")
    key = [_DENSITY, ("series-1", "relation (dashed: extrapolated)")]
    cloud = Plot(x, _magnitude_scale(bins), f"Magnitude against {name}", height_px=300, key=key)
    _shade(cloud, distance, study.events["magnitude"].to_numpy(), bins)
    _draw_relation(cloud, fit, "series-1")

    cells = estimates.cells.iloc[:: len(estimates.cells) // _MOST_CELLS + 1]
    shown = [*fit.relation.band([x.low, x.high]), fit.windows["m_min"]]
    shown.append(cells["m_min"].quantile([0.02, 0.98]))
    y = scales.linear(np.concatenate(shown), "m_min (magnitude)", margin=0.05)
    key = [
        ("series-1", "relation, with its 95% band"),
        ("series-2", f"windows of {name}"),
        ("series-4", f"{study.choices.cell_m:g} m cells"),
        ("series-0", "relation through the cells"),
        ("median", "one constant"),
    ]
    close = Plot(x, y, "The three estimates of m_min", height_px=300, key=key)
    close.dots(cells["distance_m"], cells["m_min"], "series-4 specks")
    close.line([x.low, x.high], [fit.constant] * 2, "median")
    if through := estimates.cell_relation:
        close.line(through.table["distance_m"], through.table["m_min"], "series-0")
    _draw_relation(close, fit, "series-1", has_band=True)
    close.dots(fit.windows["distance_m"], fit.windows["m_min"], "series-2")
    plots = [cloud, close]
    for domain, domain_fit in estimates.by_domain.items():
        if domain_fit:
            values = np.concatenate(
                [*shown, *domain_fit.relation.band(domain_fit.relation.fitted_range_m)]
            )
            y = scales.linear(values, y.label, margin=0.05)
            key = [("series-1", "this domain"), key[1], ("series-0", "the whole mine")]
            plots.append(plot := Plot(x, y, f"Domain {domain}", height_px=220, key=key))
            _draw_relation(plot, fit, "series-0")
            _draw_relation(plot, domain_fit, "series-1", has_band=True)
            plot.dots(domain_fit.windows["distance_m"], domain_fit.windows["m_min"], "series-2")
    return plots


def distributions(study: SensitivityStudy) -> list[Plot]:
    """Of all the events, and of a near, a middle and a far window."""
    fit, methods = study.estimates.gridless, study.estimates.methods.set_index("method")
    bins = fit.estimator.bins
    counts = bins.counts(study.events["magnitude"])
    plots = [_distribution("All events", counts, bins, methods.loc[fit.estimator.method])]
    shares = fit.windows["events"].cumsum() / fit.windows["events"].sum()
    for k in np.unique(shares.searchsorted([0.05, 0.5, 0.95])):
        row = fit.windows.iloc[k]
        title = f"D{fit.relation.rank} near {row['distance_m']:,.0f} m"
        plots.append(_distribution(title, fit.counts[k], bins, row))
    return plots


def _distribution(title: str, counts: Integers, bins: Bins, estimate: pd.Series) -> Plot:
    places, total = np.arange(bins.count), at_or_above(counts)
    caption = "This method accepts no m_min here."
    if np.isfinite(estimate["m_min"]):
        caption = "; ".join(
            f"{name} = {number(estimate[name])} "
            f"({number(estimate[f'{name}_low'])} to {number(estimate[f'{name}_high'])})"
            for name in ("m_min", "b")
        )
    key = [("series-0", "at or above"), ("series-4", "in the bin"), ("series-1", "m_min and b")]
    y = scales.logarithmic(0.7, 2 * total[0], "Events")
    plot = Plot(_magnitude_scale(bins), y, title, caption=caption, key=key)
    centres = (bins.first + places) * bins.width
    plot.dots(centres[counts > 0], counts[counts > 0], "series-4")
    plot.dots(centres[counts > 0], total[counts > 0], "series-0")
    if np.isfinite(estimate["b"]):
        cut = int(np.abs(bins.smallest(places) - estimate["m_min"]).argmin())
        line = total[cut] * 10 ** (-estimate["b"] * (centres[cut:] - centres[cut]))
        plot.line(centres[cut:], line, "series-1")
        plot.rules([estimate["m_min"]], "series-1 dashed")
    return plot


def _draw_relation(plot: Plot, fit: Gridless, style: str, has_band: bool = False) -> None:
    relation = fit.relation
    everywhere = np.union1d(np.geomspace(plot.x.low, plot.x.high, 80), relation.table["distance_m"])
    if has_band:
        plot.band(everywhere, *relation.band(everywhere), f"{style} faint")
    plot.line(everywhere, relation.m_min(everywhere), f"{style} dashed")
    plot.line(relation.table["distance_m"], relation.table["m_min"], f"{style} bold")


def _shade(plot: Plot, across: Floats, magnitudes: Floats, bins: Bins) -> None:
    """Every event counts, however many there are. The shade is the logarithm of their number."""
    columns = np.floor(plot.x.share(across) * _COLUMNS).astype(int)
    is_in = (columns >= 0) & (columns < _COLUMNS)
    counts = bins.counts_by(columns[is_in], _COLUMNS, bins.places(magnitudes[is_in]))
    shares = 0.07 + 0.55 * np.log(np.maximum(counts, 1)) / np.log(max(counts.max(), 2))
    plot.image(picture(np.where(counts > 0, shares, np.nan).T[::-1]))


def _magnitude_scale(bins: Bins) -> Scale:
    edges = (bins.first + np.array([-0.5, bins.count - 0.5])) * bins.width
    return scales.linear(edges, "Magnitude")


def _distance_scale(low: float, high: float, label: str) -> Scale:
    scale = scales.logarithmic(low, high, label)
    if len(scale.ticks) < 3:
        return Scale(low, high, label, scales.linear([low, high], "", most=5).ticks, is_log=True)
    return scale


def _days(times: pd.Series | pd.DatetimeIndex) -> Floats:
    """On the scale of `scales.calendar`, whose whole numbers are middays."""
    return np.asarray((times.to_numpy() - np.datetime64(0, "ns")) / _DAY - 0.5)


def _steps(edges: Floats, values: Floats | Integers) -> tuple[Floats, Floats]:
    return np.repeat(edges, 2)[1:-1], np.repeat(values, 2).astype(float)
