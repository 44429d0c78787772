"""A sensor's example records: its clearest, one that shows its trouble, and a neighbour's."""

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.ranking.index import NOISES
from seisvitals.report import scales
from seisvitals.report._neighbour import beside_neighbour
from seisvitals.report.plot import Plot, axis_style
from seisvitals.report.results import DayResults
from seisvitals.report.verdict import Trouble
from seisvitals.report.wording import NOISE_NAMES, cause_name, moment

_COLUMNS = 220
_OF_STRENGTH = ("low_gain", "high_gain", "missed_events")
"""One record alone cannot show these: it fills its plot however weak it is."""


def example_plots(day: DayResults, sensor: str, troubles: list[Trouble]) -> list[Plot]:
    rows = np.concatenate([np.empty(0, int), *map(day.rows, day.axes[sensor].values())])
    if not len(rows):
        return []
    activation = day.column["activation"]
    bad = _troubled_record(day, sensor, rows, troubles)
    others = rows[activation[rows] != activation[bad[0]]] if bad else rows
    examples = [_clearest_record(day, others, troubles)] if len(others) else []
    names = {number: name for name, number in day.axes[sensor].items()}
    plots = [
        _record_plot(day, names, rows[activation[rows] == activation[row]], title)
        for row, title in examples + ([bad] if bad else [])
    ]
    is_compared = [
        _during(day, rows, trouble) for trouble in troubles if trouble.cause in _OF_STRENGTH
    ]
    if is_compared and (pair := beside_neighbour(day, sensor, rows[np.any(is_compared, axis=0)])):
        names = {
            number: f"{owner} {name}"
            for owner in (sensor, pair.neighbour)
            for name, number in day.axes[owner].items()
        }
        title = f"One event on {sensor} and on its neighbour {pair.neighbour}"
        plots.insert(0, _record_plot(day, names, pair.rows, title, pair.caption))
    return plots


def _clearest_record(day: DayResults, rows: Integers, troubles: list[Trouble]) -> tuple[int, str]:
    column = day.column
    spoiled = (column["clipped"][rows] > 0) | column["peak_is_spike"][rows]
    spoiled |= column["noisy_enm"][rows] | column["noisy_hfnr"][rows]
    spoiled = np.isin(column["activation"][rows], column["activation"][rows[spoiled]])
    in_trouble = np.reshape(
        [_during(day, rows, trouble) for trouble in troubles], (-1, len(rows))
    ).sum(0)
    is_event = column["event"][rows] >= 0
    best = np.lexsort((_clarity_db(day, rows), -in_trouble, ~spoiled, is_event))[-1]
    return rows[best], "Clearest record of an event" if is_event[best] else "Clearest record"


def _troubled_record(
    day: DayResults, sensor: str, rows: Integers, troubles: list[Trouble]
) -> tuple[int, str] | None:
    times_s = day.seconds(day.column["time_ns"][rows])
    failed = {}
    for noise in NOISES:
        if len(failures_s := day.failure_times_s(sensor, noise)):
            failed[noise] = rows[np.argmin(abs(times_s - failures_s[len(failures_s) // 2]))]
    for trouble in troubles:
        title = f"Record with a finding: {cause_name(trouble.cause).lower()}"
        cause = cause_of(trouble.cause)
        # A record of measurement noise is any weak one, which shows nothing of the cause.
        if cause.noise in failed and cause.noise != "measurement":
            return failed[cause.noise], title
        during = rows[_during(day, rows, trouble)]
        if cause.counted_in:
            counts = day.column[cause.counted_in][during]
            if counts.any():
                return during[np.argmax(counts)], title
        elif cause.shows_in_spectrum and len(during):
            return during[np.argsort(_clarity_db(day, during))[len(during) // 2]], title
    for noise, row in failed.items():
        return row, f"Noisy record: {NOISE_NAMES[noise].lower()}"
    return None


def _during(day: DayResults, rows: Integers, trouble: Trouble) -> Flags:
    column = day.column
    return (column["end_ns"][rows] >= trouble.start.value) & (
        column["time_ns"][rows] <= trouble.end.value
    )


def _clarity_db(day: DayResults, rows: Integers) -> Floats:
    return np.nan_to_num(day.column["peak_db"][rows] - day.column["noise_db"][rows], nan=-999.0)


def _record_plot(
    day: DayResults, names: dict[int, str], rows: Integers, title: str, caption: str = ""
) -> Plot:
    """`names` are by axis number. The axes share one scale, so that a weak one looks weak."""
    column = day.column
    numbers = list(names)
    start_ns = column["start_ns"][rows].min()
    traces = []
    for row, samples in zip(rows, day.records.samples(rows), strict=True):
        if np.isfinite(samples).any():
            places, values = _extremes(samples - np.nanmedian(samples))
            times_s = (column["start_ns"][row] - start_ns) / NS + places / column["rate_hz"][row]
            traces.append((numbers.index(column["axis"][row]), times_s, values))
    peak = max((float(np.nanmax(abs(values))) for *_, values in traces), default=0.0)
    plot = Plot(
        scales.linear(
            [0, *(times_s[-1] for _, times_s, _ in traces)],
            f"Seconds from {moment(start_ns)} UTC",
        ),
        scales._traces(list(names.values()), peak, "Amplitude (the archive's units)"),
        title,
        height_px=max(64 * len(names), 110),
        caption=caption,
    )
    for place, times_s, values in traces:
        plot.line(times_s, place - values / plot.y.row_span, f"thin {axis_style(place)}")
    return plot


def _extremes(samples: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest sample of each column, so that a spike survives thinning."""
    if len(samples) <= 2 * _COLUMNS:
        return np.arange(len(samples), dtype=float), samples
    firsts = np.linspace(0, len(samples), _COLUMNS, endpoint=False).astype(int)
    pairs = np.column_stack([np.fmin.reduceat(samples, firsts), np.fmax.reduceat(samples, firsts)])
    return np.repeat(firsts, 2).astype(float), pairs.ravel()
