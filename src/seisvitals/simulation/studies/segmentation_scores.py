"""Each segmentation method's precision, recall and errors, beside ObsPy's STA/LTA at its best."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from obspy.signal.trigger import classic_sta_lta, recursive_sta_lta, trigger_onset

from seisvitals._core.arrays import Floats
from seisvitals._core.spans import NS
from seisvitals.simulation.studies.segmentation_records import (
    RATE_HZ,
    KnownRecord,
    close_events,
    separate_events,
)
from seisvitals.waveforms.scan.segmenter import Segmenter, Segments
from seisvitals.waveforms.scan.seismogram import describe
from seisvitals.waveforms.segmentation.segments import METHODS, PAPER_RULES, Rules, segment
from seisvitals.waveforms.trigger.design import design_trigger

TOLERANCE_S = 0.1
Case = tuple[str, float]
CASES: tuple[Case, ...] = (
    *(("separate", snr) for snr in (2, 3, 5, 10, 30, 100)),
    *((name, 10) for name in ("close", "close with S", "close with S and codas")),
)
_MAKERS: dict[str, Callable[[np.random.Generator, float], KnownRecord]] = {
    "separate": separate_events,
    "close": close_events,
    "close with S": partial(close_events, phases=True),
    "close with S and codas": partial(close_events, phases=True, codas=True),
}
_PEERS = {"ObsPy classic": classic_sta_lta, "ObsPy recursive": recursive_sta_lta}
_STAS_S, _LTAS_S = (0.025, 0.05, 0.1, 0.3), (0.15, 0.25, 0.5, 1.0, 1.5, 2.0)
_ONS, _OFFS = (1.05, 1.2, 1.4, 1.7, 2.0, 2.5, 3.0, 4.0, 6.0), (0.5, 0.8, 1.0, 1.2, 1.5, 2.0)
_TUNING_TRIALS = 25

Finder = Callable[[Floats], Floats]


def measure_case(case: Case, *, trials: int = 500, seed: int = 0) -> pd.DataFrame:
    """A row for each method. ObsPy's settings are the best for this case, on its first trials."""
    name, snr = case
    rng = np.random.default_rng([seed, list(_MAKERS).index(name), round(100 * snr)])
    records = [_MAKERS[name](rng, snr) for _ in range(trials)]
    rows = [
        {"case": name, "snr": snr, "method": method}
        | score([find(record.samples) for record in records], records)
        | {"settings": settings}
        for method, find, settings in _finders(records[:_TUNING_TRIALS])
    ]
    return pd.DataFrame(rows)


def score(found: list[Floats], records: list[KnownRecord]) -> dict[str, float]:
    """An event is found if a segment starts within `TOLERANCE_S` of it. Errors are medians."""
    errors = np.concatenate(
        [_errors_s(spans, record.spans_s) for spans, record in zip(found, records, strict=True)]
    )
    segments, events = sum(map(len, found)), sum(len(record.spans_s) for record in records)
    onset_ms, end_ms = 1e3 * np.median(np.abs(errors), axis=0) if len(errors) else (np.nan, np.nan)
    return {
        "precision": len(errors) / segments if segments else np.nan,
        "recall": len(errors) / events,
        "f1": 2 * len(errors) / (segments + events),
        "onset_error_ms": onset_ms,
        "end_error_ms": end_ms,
    }


def _errors_s(found: Floats, truth: Floats) -> Floats:
    """Events are over twice the tolerance apart, so no segment can count for two."""
    if not len(found):
        return np.empty((0, 2))
    errors = found[np.abs(found[:, :1] - truth[:, 0]).argmin(axis=0)] - truth
    return np.asarray(errors[np.abs(errors[:, 0]) <= TOLERANCE_S])


def as_the_scan_does(samples: Floats, segments: Segments | None = None) -> Floats:
    """The pipeline's activations, were this a record that the mine's system had cut."""
    seismogram, _ = describe(0, 0, samples, design_trigger(RATE_HZ))
    if seismogram is None or seismogram.features.onset < 0:
        return np.empty((0, 2))
    activations = Segmenter(design_trigger, segments).of_record([seismogram])
    return np.reshape([activation[:2] for activation in activations], (-1, 2)) / NS


def _by_gaussian(samples: Floats, rate_hz: float, separation_s: float) -> Floats:
    return segment(samples, rate_hz, "gaussian", Rules(separation_s=separation_s))


def _finders(records: list[KnownRecord]) -> Iterator[tuple[str, Finder, str]]:
    for method in METHODS:
        yield method, partial(segment, rate_hz=RATE_HZ, method=method), ""
    yield "scan", as_the_scan_does, ""
    yield "scan with gaussian", partial(as_the_scan_does, segments=_by_gaussian), ""
    for method in METHODS[:2]:
        find = partial(segment, rate_hz=RATE_HZ, method=method, rules=PAPER_RULES)
        yield f"{method}, paper's rules", find, ""
    for name, function in _PEERS.items():
        best = _best_settings(function, records)
        words = "STA {:g} s, LTA {:g} s, on {:g}, off {:g}".format(*best)
        yield name, partial(_by_obspy, function, best), words


def _by_obspy(function: Any, settings: tuple[float, ...], samples: Floats) -> Floats:
    return _triggers_s(_ratio(function, samples, *settings[:2]), *settings[2:])


def _ratio(function: Any, samples: Floats, sta_s: float, lta_s: float) -> Floats:
    return np.asarray(function(samples, round(sta_s * RATE_HZ), round(lta_s * RATE_HZ)))


def _triggers_s(ratio: Floats, on: float, off: float) -> Floats:
    return np.reshape(trigger_onset(ratio, on, off), (-1, 2)) / RATE_HZ


def _best_settings(function: Any, records: list[KnownRecord]) -> tuple[float, ...]:
    """By F1, and then by the errors. The ratios are joined, to be triggered in one call."""
    starts_s = np.arange(len(records)) * len(records[0].samples) / RATE_HZ
    truth = np.concatenate([r.spans_s + start for r, start in zip(records, starts_s, strict=True)])
    joined, merits = [KnownRecord(np.empty(0), truth)], {}
    for sta_s, lta_s in product(_STAS_S, _LTAS_S):
        if lta_s < 2 * sta_s:
            continue
        ratio = np.concatenate([_ratio(function, r.samples, sta_s, lta_s) for r in records])
        for on, off in product(_ONS, _OFFS):
            if off < on < lta_s / sta_s:
                scores = score([_triggers_s(ratio, on, off)], joined)
                error_ms = np.nan_to_num(10 * scores["onset_error_ms"] + scores["end_error_ms"])
                merits[sta_s, lta_s, on, off] = scores["f1"], -error_ms
    return max(merits, key=merits.__getitem__)
