"""Columns of dates and times, as UTC."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seisvitals.inputs.tables._day_order import choose_days
from seisvitals.inputs.tables._odd_rows import set_aside
from seisvitals.inputs.tables.headers import names_local_time, names_utc
from seisvitals.inputs.tables.table import Table

_OPEN_WORDS = ("open", "present", "current", "ongoing", "active", "now", "0000-00-00")
_DATE_AND_CLOCK = (
    r"(?i)^(?P<date>.*?)(?:(?:T|,? +(?:at |- )?|_)(?P<hour>\d{1,2}):(?P<minute>\d\d?)"
    r"(?:: ?(?P<minus>-)?(?P<second>\d\d?)(?:[.,](?P<fraction>\d+))?)? ?(?P<half>[ap]\.?m\.?)?)?"
    r" ?(?P<utc>Z|UTC|GMT)?$"
)
_OFFSET = r"(?i)(:\d\d(?:[.,]\d+)?(?: ?[ap]m)?) ?(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?$"
_EARLIEST, _LATEST = pd.Timestamp("1800-01-01"), pd.Timestamp("2200-01-01")
_EXAMPLE = "Write it like 2024-01-31 or 2024-01-31 14:05:00."


@dataclass(frozen=True)
class DateColumn:
    """With `is_end`, a bare date means the end of that day. `clock` holds the time of day.

    An end after 2200, and with `is_start` a date before 1800, are databases' ways to write none.
    """

    header: str
    clock: str | None = None
    is_end: bool = False
    is_start: bool = False

    def __str__(self) -> str:
        return f"'{self.header}'" + (f" + '{self.clock}'" if self.clock else "")

    def label(self, table: Table) -> str:
        return " ".join(table.label(header) for header in (self.header, self.clock) if header)

    def zone(self, table: Table) -> str:
        """The zone of those values that carry no offset of their own."""
        return "UTC" if names_utc(self.label(table)) else table.options.time_zone or "UTC"


def read_dates(table: Table, columns: Sequence[DateColumn]) -> list[pd.Series]:
    """Naive UTC datetime64[ns], NaT where missing. The columns share one order of day and month."""
    table.used.update(header for c in columns for header in (c.header, c.clock) if header)
    ready = {column: _without_parsing(table, column) for column in columns}
    parts = {column: _split(table, column) for column in columns if ready[column] is None}
    days = choose_days(table, {column.header: part["date"] for column, part in parts.items()})
    ready |= {column: _from_parts(table, column, part, days) for column, part in parts.items()}
    return list(ready.values())


def _without_parsing(table: Table, column: DateColumn) -> pd.Series | None:
    """The quick ways: a typed column, or full ISO 8601 times that all or none carry an offset."""
    if column.clock:
        return None
    if pd.api.types.is_datetime64_any_dtype(table.cells[column.header]):
        return _from_typed(table, column)
    text = table.text(column.header)
    if not text.str.contains(":", regex=False).all():
        return None
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            # A failing cast is slow, so the first cell is tried alone.
            for part in (text.head(1), text):
                stamps = pa.array(part).cast(pa.timestamp("us", zone)).cast(pa.timestamp("us"))
            times = pd.Series(stamps.to_numpy(zero_copy_only=False), text.index)
            offset_s = pd.Series(0.0 if zone else np.nan, text.index)
            return _to_utc(table, column, times, pd.Series(False, text.index), offset_s)
    return None


def _from_typed(table: Table, column: DateColumn) -> pd.Series:
    times = table.cells[column.header].dt.as_unit("us")
    if times.dt.tz is not None:
        return _in_range(table, column, times.dt.tz_convert(None))
    bare = pd.Series((times.dropna() == times.dropna().dt.normalize()).all(), times.index)
    return _to_utc(table, column, times, bare, pd.Series(np.nan, times.index))


def _split(table: Table, column: DateColumn) -> pd.DataFrame:
    """For each filled cell: the date's text, seconds into the day, and any offset from UTC."""
    text = table.filled_text(column.header)
    text = text[(text != "") & ~text.str.lower().isin(_OPEN_WORDS)]
    if text.str.contains("[^ -~]|  ").any():
        text = text.str.replace("[\\s\u00a0\u202f]+", " ", regex=True)
    text = _spell_out_numbers(table, column, text)
    if column.clock:
        clock = table.filled_text(column.clock)[text.index]
        bad = (clock != "") & ~clock.str.match(r"\d{1,2}:\d")
        set_aside(table, column.clock, bad, "is not a time of day. Write it like 14:05.")
        text = text.str.replace(r"[ T]0?0:00(?::00(?:\.0+)?)?$", "", regex=True) + " " + clock
        text = text.str.strip()
    offset_s = pd.Series(np.nan, text.index)
    if (signed := text.str.contains(_OFFSET.replace("(:", "(?::", 1))).any():
        zone = _extract(text[signed], r"(?P<sign>[+-])(?P<hour>\d\d?):?(?P<minute>\d\d)?$")
        size_s = _number(zone["hour"]) * 3600 + _number(zone["minute"]) * 60
        offset_s = offset_s.fillna(size_s.where(zone["sign"] == "+", -size_s))
        text = text.str.replace(_OFFSET, r"\1", regex=True)
    fields = _extract(text.str.replace("\n", " ", regex=False), _DATE_AND_CLOCK)
    hour, minute, second = (_number(fields[name]) for name in ("hour", "minute", "second"))
    half = fields["half"].str.lower().str[:1]
    bad = (minute > 59) | (second > 60) | (hour * 60 + minute > 1440) | ((half != "") & (hour > 12))
    set_aside(table, column.clock or column.header, bad, f"is not a time. {_EXAMPLE}")
    # Locators count from a whole minute, and so write -0.12 s for a time just before it.
    second = (second + _number("0." + fields["fraction"])) * np.where(fields["minus"] == "", 1, -1)
    hour = hour.where(half == "", hour % 12 + 12 * (half == "p").astype(int))
    return pd.DataFrame(
        {
            "date": fields["date"],
            "clock_s": hour * 3600 + minute * 60 + second,
            "bare": (fields["hour"] == "").astype(bool),
            "offset_s": offset_s.mask(fields["utc"] != "", 0.0),
        }
    )


def _extract(text: pd.Series, pattern: str) -> pd.DataFrame:
    # pandas' own `extract` loops in Python, which takes ten times as long.
    groups = pc.extract_regex(pa.chunked_array(pa.array(text)), pattern)
    frame = pa.Table.from_struct_array(groups.combine_chunks()).to_pandas(
        types_mapper=lambda _: pd.StringDtype("pyarrow")
    )
    return frame.set_axis(text.index)


def _number(digits: pd.Series) -> pd.Series:
    return ("0" + digits).astype("float64[pyarrow]").astype(float)


def _spell_out_numbers(table: Table, column: DateColumn, text: pd.Series) -> pd.Series:
    """Rewrite compact times, Excel's day numbers and Unix times as ISO 8601."""
    if text.str.contains(r"^[^:]*$").any():
        compact = r"^((?:19|20)\d{6}|\d{4}-\d\d-\d\d)[T_ ]?(\d\d)(\d\d)(\d\d)([.Z+-].*)?$"
        text = text.str.replace(compact, r"\1 \2:\3:\4\5", regex=True)
    for pattern, unit_s, epoch, zone, name in (
        (r"[2-6][0-9]{4}(?:[.,][0-9]+)?", 86400, table.day_zero, "", "Excel's day numbers"),
        (r"[0-9]{9,10}(?:[.,][0-9]+)?", 1, "1970-01-01", "Z", "Unix seconds"),
        (r"1[0-9]{12}", 1e-3, "1970-01-01", "Z", "Unix milliseconds"),
    ):
        if (rows := text.str.fullmatch(pattern)).any():
            counts = _number(text[rows].str.replace(",", ".", regex=False))
            # A day number is no finer than a millisecond.
            micros = (counts * unit_s * 1e6).round(0 if zone else -3).to_numpy("timedelta64[us]")
            spelled = pd.Series(np.datetime_as_string(np.datetime64(epoch) + micros), counts.index)
            if not zone:
                spelled = spelled.mask(counts % 1 == 0, spelled.str[:10])
            text = text.mask(rows, (spelled + zone).astype(text.dtype))
            table.notes.append(f"'{column.header}' holds {name}.")
    return text


def _from_parts(
    table: Table, column: DateColumn, parts: pd.DataFrame, days: dict[str, dt.date]
) -> pd.Series:
    codes, spellings = pd.factorize(parts["date"])
    midnights = np.array([days.get(text) for text in spellings], "datetime64[us]")[codes]
    clock = (parts["clock_s"] * 1e6).round().to_numpy().astype("timedelta64[us]")
    times = pd.Series(midnights + clock, parts.index)
    return _to_utc(table, column, times, parts["bare"], parts["offset_s"]).reindex(
        table.cells.index
    )


def _to_utc(
    table: Table, column: DateColumn, times: pd.Series, bare: pd.Series, offset_s: pd.Series
) -> pd.Series:
    times = _in_range(table, column, times)
    if column.is_end:
        times = times.mask(bare, times + pd.Timedelta(days=1))
    naive = offset_s.isna() & times.notna()
    times = times - pd.to_timedelta(offset_s.fillna(0).astype("int64"), unit="s")
    label = column.label(table)
    zone = table.options.time_zone
    if not naive.any() or names_utc(label):
        return times
    if zone is None:
        if names_local_time(label):
            raise table.error(
                f"the column {column} is in local time. Name the zone, like "
                f"{table.source.setting('time_zone', 'Australia/Perth')}."
            )
        return times
    return times.mask(naive, _localise(table, column, times[naive], bare[naive], zone))


def _localise(
    table: Table, column: DateColumn, times: pd.Series, bare: pd.Series, zone: str
) -> pd.Series:
    local = times.dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if local.isna().any():
        # Some zones change their clocks at midnight, which must not spoil a bare date.
        summer = np.ones(len(times), bool)
        local = local.mask(
            bare, times.dt.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
        )
    if local.isna().any():
        try:
            # Rows in time order show where the clock went back.
            if (times.diff() < pd.Timedelta(hours=-1)).any():
                raise ValueError
            local = times.dt.tz_localize(zone, ambiguous="infer")
        except Exception:  # pandas 2 raises pytz's errors, and pandas 3 ValueError.
            set_aside(
                table,
                column.clock or column.header,
                local.isna(),
                f"happens twice or never in {zone}, as the clocks change. "
                "Add its offset from UTC, like +02:00.",
            )
    return local.dt.tz_convert(None)


def _in_range(table: Table, column: DateColumn, times: pd.Series) -> pd.Series:
    late, early = times >= _LATEST, times < _EARLIEST
    bad = (late & (not column.is_end)) | (early & (not column.is_start))
    set_aside(table, column.header, bad, f"is not between 1800 and 2200. {_EXAMPLE}")
    return times.mask(late | early).dt.as_unit("ns")
