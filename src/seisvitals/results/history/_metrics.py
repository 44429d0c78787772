"""`metrics.prom`: the latest day, in Prometheus's text format.

Samples carry no timestamps, since node_exporter's textfile collector refuses a file that has any.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from seisvitals._core.spans import NS
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.results.history.record import History

_Sample = tuple[Mapping[str, str], float]

# Each metric's column, the divisor that gives Prometheus's base unit, and its meaning.
_BY_SENSOR = {
    "health_index": ("s", 1, "The index s at the history's common horizon, from 0 to 1."),
    "reliability_ratio": ("reliability", 1, "The chance of a common horizon without a failure."),
    "activation_ratio": ("activation_ratio", 1, "The share of due events that it recorded well."),
    "availability_ratio": ("availability_pct", 100, "The share of the whole day with data."),
    "uptime_ratio": ("uptime_pct", 100, "The share of the network's time in which it recorded."),
    "mains_noise_ratio": ("enm_pct", 100, "The share of mains noise, on its worst axis."),
}


def metrics_text(history: History, figures: pd.DataFrame) -> str:
    """`figures` is the table of all sensors and days. What is not measurable has no sample."""
    digest = history.digests[-1]
    sensors = figures[figures["day"] == history.latest_day].to_dict("records")
    open_faults = Counter((f.sensor, f.cause) for f in history.episodes if not f.closed_day)
    lines = [
        *_gauge(
            "day_end_timestamp_seconds",
            "When the latest day with results ended. These metrics are of that day.",
            [({}, digest["interval_ns"][1] / NS)],
        ),
        *_gauge(
            "network_recorded_seconds",
            "For how long the network recorded.",
            [({}, digest["recorded_s"])],
        ),
        *_gauge(
            "open_faults",
            "The open faults of one cause. The network's own have an empty sensor.",
            (({"sensor": s, "cause": c}, count) for (s, c), count in sorted(open_faults.items())),
        ),
        *_gauge(
            "sensor_status",
            "Always 1. The label gives the sensor's status, as in ranking.csv.",
            (({"sensor": row["sensor"], "status": row["status"]}, 1) for row in sensors),
        ),
        *_gauge(
            "sensor_faulty",
            "1 if the sensor has a fault or no data, and otherwise 0.",
            (({"sensor": row["sensor"]}, row["status"] in FAULTY_STATUSES) for row in sensors),
        ),
    ]
    for name, (column, divisor, meaning) in _BY_SENSOR.items():
        samples = (({"sensor": row["sensor"]}, row[column] / divisor) for row in sensors)
        lines += _gauge(f"sensor_{name}", meaning, samples)
    return "".join(f"{line}\n" for line in lines)


def _gauge(name: str, meaning: str, samples: Iterable[_Sample]) -> Iterator[str]:
    yield f"# HELP seisvitals_{name} {meaning}"
    yield f"# TYPE seisvitals_{name} gauge"
    for labels, value in samples:
        if pd.notna(value):
            pairs = ",".join(f'{key}="{_escaped(text)}"' for key, text in labels.items())
            yield f"seisvitals_{name}{f'{{{pairs}}}' if pairs else ''} {float(value):.12g}"


def _escaped(text: str) -> str:
    text = text.encode(errors="backslashreplace").decode()
    return text.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n")
