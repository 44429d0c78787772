"""Leaving out the rows of logs, mass positions and other channels that are no sensors."""

from dataclasses import replace

import pandas as pd

from seisvitals._core.phrases import some_of
from seisvitals.inputs.network.channels import parse_channel_code, why_not_ground_motion
from seisvitals.inputs.tables.headers import words
from seisvitals.inputs.tables.numbers import numbers_if_all_are
from seisvitals.inputs.tables.sensor_names import _code_column, _whole_code
from seisvitals.inputs.tables.table import Table

_RATE_HEADERS = ("samplerate", "samplingrate", "sps")


def seismic_rows(table: Table) -> Table:
    header = _code_column(table, "channel")
    if header is None:
        return table
    codes = table.filled_text(header)
    is_other = pd.Series(
        [
            # As in StationXML, a rate of 0 is often one that was not filled in.
            bool(code and why_not_ground_motion(_whole_code(code), rate_hz or None))
            for code, rate_hz in zip(codes, _rates_hz(table), strict=True)
        ],
        codes.index,
    )
    if is_other.all():
        is_other = ~codes.map(is_slow_axis).astype(bool)
    others = some_of(sorted(set(codes[is_other])), 12)
    if is_other.all():
        raise table.error(
            f"lists no seismic channel, only {others}. Export it with the sensors' channels or, "
            f"if '{header}' holds no SEED codes, use {table.source.setting('columns.channel', '')}."
        )
    if others:
        table.notes.append(f"Rows left out for recording no ground motion: {others}.")
    return replace(table, cells=table.cells[~is_other])


def is_slow_axis(code: str) -> bool:
    """Such as LHZ. In a list that has no faster channel, it still says where its sensor is."""
    parsed = parse_channel_code(code)
    return bool(parsed.band and parsed.kind) and parsed.axis in "ZNE123"


def _rates_hz(table: Table) -> pd.Series:
    for header in table.cells.columns:
        is_rate = "".join(words(header)).removesuffix("hz") in _RATE_HEADERS
        if is_rate and (rates_hz := numbers_if_all_are(table, header)) is not None:
            table.used.add(header)
            return rates_hz.fillna(0)
    return pd.Series(0.0, table.cells.index)
