"""The columns that say which sensor a row is: its name, its codes and its kind."""

import re

import pandas as pd

from seisvitals.inputs.network.channels import ChannelCode, parse_channel_code
from seisvitals.inputs.tables.columns import candidates, chosen_by_user, missing_column, standing
from seisvitals.inputs.tables.headers import words
from seisvitals.inputs.tables.table import Table

_STATION_RANK = 1
_MAX_NAME_LENGTH = 200


def read_identities(table: Table, dated: bool) -> pd.DataFrame:
    """Columns sensor, station, network, location, channel, instrument, kind and aliases."""
    headers = candidates(table, "sensor")
    headers = [header for header in headers if (table.text(header) != "").any()] or headers
    station = chosen_by_user(table, "station") or next(
        (header for header in headers if standing(header)[1] == _STATION_RANK), None
    )
    codes = {role: _code_column(table, role) for role in ("network", "location", "channel")}
    repeats_expected = dated or any(codes.values())
    name = (
        chosen_by_user(table, "sensor") or _name_column(table, headers, repeats_expected) or station
    )
    if name is None:
        raise missing_column(table, "sensor")
    names = _names(table, name)
    if (bad := names == "").any():
        raise table.cell_error(name, bad, "is empty. Name the sensor, or delete the row.")
    if (bad := (names.str.len() > _MAX_NAME_LENGTH) | names.str.contains(r"[\x00-\x1f]")).any():
        raise table.cell_error(name, bad, "is too long, or has a tab or line break. Retype it.")
    if table.doubtful_encoding and (bad := names.str.contains("[^ -~]")).any():
        raise table.cell_error(
            name,
            bad,
            f"may be garbled: the file is not UTF-8, and {table.doubtful_encoding} is a guess. "
            f"Save it as UTF-8, or use {table.source.setting('encoding', 'NAME')}.",
        )
    kind = _kind_column(table)
    frame = pd.DataFrame({"sensor": names, "station": names})
    if station:
        frame["station"] = _names(table, station).where(table.text(station) != "", names)
    for role, header in codes.items():
        frame[role] = table.text(header).str.strip("-") if header else ""
    # XX and xx are one network, and must not make two sensors of one.
    frame["network"] = frame["network"].groupby(frame["network"].str.upper()).transform("first")
    parsed = [_parse(code) for code in frame["channel"]]
    frame["kind"] = table.filled_text(kind) if kind else [code.kind for code in parsed]
    frame["instrument"] = [code.instrument for code in parsed]
    headers += [header for header in table.cells.columns if re.fullmatch(r"alias_\d+", header)]
    others = [header for header in [name, *headers] if header != (station or name)]
    aliases = [_names(table, header).tolist() for header in dict.fromkeys(others)]
    frame["aliases"] = list(zip(*aliases, strict=True)) if aliases else [()] * len(frame)
    used = {"sensor": name, "station": station if station != name else None, **codes, "kind": kind}
    choices = [f"{role} = '{header}'" for role, header in used.items() if header]
    choices += [f"other name = '{header}'" for header in dict.fromkeys(others) if header != name]
    table.notes.append(", ".join(choices) + ".")
    table.used.update(header for header in (*used.values(), *others) if header)
    return frame


def _names(table: Table, header: str) -> pd.Series:
    # Spreadsheets protect 007 as ="007", and pasted text brings invisible characters.
    text = table.text(header).str.replace(r'^="(.*)"$', r"\1", regex=True)
    return text.str.replace("[\ufeff\u200b]", "", regex=True).str.normalize("NFC")


def _name_column(table: Table, headers: list[str], repeats_expected: bool) -> str | None:
    """The best header, passing over one such as Sensor or Site that holds a model or a mine."""
    for header in headers:
        text = table.text(header)
        distinct = text[text != ""].nunique()
        if distinct > len(table.cells) / 2 or (repeats_expected and distinct > 1):
            return header
    return headers[0] if headers else None


def _code_column(table: Table, role: str) -> str | None:
    """A column of waveform codes. "Location" often describes a place instead."""
    if role in table.options.columns:
        return chosen_by_user(table, role)
    pattern = r"[A-Za-z][A-Za-z][A-Za-z0-9?*]?|" if role == "channel" else r"[A-Za-z0-9]{0,2}|--?"
    for header in candidates(table, role):
        if "code" in words(header) or table.text(header).str.fullmatch(f"(?:{pattern})").all():
            return header
    return None


def _kind_column(table: Table) -> str | None:
    if "kind" in table.options.columns:
        return chosen_by_user(table, "kind")
    # A column of type numbers says nothing to a reader, so words are preferred.
    headers = candidates(table, "kind")
    worded = [header for header in headers if table.text(header).str.contains("[^0-9.]").any()]
    return next(iter(worded or headers), None)


def _whole_code(channel: str) -> str:
    """GP, GP? and GP* stand for all the axes of an instrument."""
    return channel[:2] + "Z" if re.fullmatch(r"[A-Za-z]{2}[?*]?", channel) else channel


def _parse(channel: str) -> ChannelCode:
    """Only a SEED code says which instrument a row is. KiK-net's tell its two apart as well."""
    parsed = parse_channel_code(_whole_code(channel))
    is_kiknet = re.fullmatch(r"(UD|NS|EW)\d", channel.upper())
    return parsed if parsed.band or is_kiknet else ChannelCode("", "")
