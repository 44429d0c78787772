"""Instrument responses: how many of the archive's units an acceleration of 1 m/s² gives."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NotRequired, TypedDict

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.epochs import FOR_EVER, SINCE_EVER, Epoch
from seisvitals.inputs.tables.headers import words
from seisvitals.inputs.tables.numbers import read_numbers
from seisvitals.inputs.tables.table import Table

FREQUENCIES_HZ = 10 ** (np.arange(-40, 101) / 20)

# The anti-alias filter falls too steeply above this share of the sample rate to be interpolated.
_HIGHEST_SHARE = 0.42
USUAL_DAMPING = 0.707
_MOST_DAMPING = 5.0  # a larger number is a percentage
_MOTION_UNITS = ("M", "NM", "MM", "CM")
_HEADERS = {
    "sensitivity": ({"sensitivity"},),
    "natural_frequency_hz": (
        {"natural", "frequency"},
        {"natural", "freq"},
        {"f0"},
        {"eigenfrequency"},
    ),
    "damping": ({"damping"},),
}
# With these units a sensitivity is a data sheet's, which lacks the digitiser's gain.
_OTHER_UNITS = {"v", "vs", "mv", "volt", "volts", "db", "g", "mm", "cm", "in", "nm", "um"}


class Response(TypedDict):
    """Plain values, since it is part of a recipe. It names a sensor, or else a channel."""

    sensor: str
    channel: str
    start_ns: int
    end_ns: int
    gain_db: str
    """At the first of `FREQUENCIES_HZ`, as far up as it is known, with spaces between."""
    is_relative: NotRequired[bool]
    """Only its shape is known, since the table has no sensitivity in the archive's units."""


def gain_db(response: Response, frequencies_hz: Floats) -> Floats:
    """NaN where it is not known."""
    known_db = np.array(response["gain_db"].split(), float)
    known_hz = FREQUENCIES_HZ[: len(known_db)]
    with np.errstate(divide="ignore"):
        return np.interp(np.log(frequencies_hz), np.log(known_hz), known_db, np.nan, np.nan)


def of_table(table: Table, epochs: Iterable[Epoch]) -> list[Response]:
    """From the columns sensitivity, natural_frequency_hz and damping. No fault in them is fatal."""
    headers = {role: header for role in _HEADERS if (header := _header(table, role))}
    lead = "'{}' was not used, so noise is in the archive's own units"
    if "sensitivity" in headers and _OTHER_UNITS & set(words(table.label(headers["sensitivity"]))):
        table.notes.append(
            f"{lead.format(headers.pop('sensitivity'))}. Give it in those units for each m/s, or"
            " m/s² if an accelerometer."
        )
    if not (first := headers.get("sensitivity") or headers.get("natural_frequency_hz")):
        return []
    try:
        numbers = read_numbers(table, list(headers.values()))
    except InputError as error:
        reason = str(error).removeprefix(f"{table.source.path}, ")
        table.notes.append(f"{lead.format(first)}: {reason}")
        return []
    responses, lacking, is_relative = [], [], "sensitivity" not in headers
    for epoch in epochs:
        values = {role: numbers[header][epoch.row] for role, header in headers.items()}
        if (gains := _data_sheet(epoch, **values)) is None:
            lacking.append(epoch.sensor)
            continue
        responses.append(_response(epoch.sensor, "", epoch.start_ns, epoch.end_ns, gains))
        if is_relative:
            responses[-1]["is_relative"] = True
    choices = ", ".join(f"{role} = '{header}'" for role, header in headers.items())
    without = f" No response for {some_of(dict.fromkeys(lacking))}." if lacking else ""
    table.notes.append(f"{choices}.{without}")
    return responses


def of_inventory(inventory: Any) -> Iterator[Response]:
    """Of each channel that measures ground motion, and has more than an overall sensitivity."""
    for network in inventory:
        for station in network:
            for channel in station:
                if (gains := _evaluated(channel)) is not None:
                    codes = (network.code, station.code, channel.location_code, channel.code)
                    start, end = channel.start_date, channel.end_date
                    span = (start.ns if start else SINCE_EVER, end.ns if end else FOR_EVER)
                    yield _response("", ".".join(codes), *span, gains)


def _header(table: Table, role: str) -> str | None:
    for header in table.cells.columns:
        if header not in table.used and any(set(words(header)) >= key for key in _HEADERS[role]):
            return str(header)
    return None


def _data_sheet(
    epoch: Epoch,
    sensitivity: float = 1.0,
    natural_frequency_hz: float = np.nan,
    damping: float = np.nan,
) -> Floats | None:
    """An accelerometer is flat. A geophone is a damped mass on a spring, with a coil."""
    if not abs(sensitivity) > 0:
        return None
    if epoch.instrument == "N" or any(word in epoch.kind.lower() for word in ("acc", "fba")):
        return np.full(len(FREQUENCIES_HZ), abs(sensitivity))
    if not natural_frequency_hz > 0 or damping <= 0:
        return None
    damping = np.nan_to_num(
        damping / 100 if damping > _MOST_DAMPING else damping, nan=USUAL_DAMPING
    )
    s, natural = 2j * np.pi * FREQUENCIES_HZ, 2 * np.pi * natural_frequency_hz
    return np.asarray(abs(sensitivity * s / (s**2 + 2 * damping * natural * s + natural**2)))


def _evaluated(channel: Any) -> Floats | None:
    stages = channel.response.response_stages if channel.response else ()
    if not stages or (stages[0].input_units or "").upper().partition("/")[0] not in _MOTION_UNITS:
        return None
    highest_hz = _HIGHEST_SHARE * (channel.sample_rate or np.inf)
    with suppress(Exception), warnings.catch_warnings():  # a malformed stage fails in many ways
        warnings.simplefilter("ignore")
        gains = abs(
            channel.response.get_evalresp_response_for_frequencies(
                FREQUENCIES_HZ[highest_hz >= FREQUENCIES_HZ],
                "ACC",
                hide_sensitivity_mismatch_warning=True,
            )
        )
        if len(gains) and np.isfinite(gains).all() and gains.all():
            return np.asarray(gains)
    return None


def _response(sensor: str, channel: str, start_ns: int, end_ns: int, gains: Floats) -> Response:
    text = " ".join(f"{level:.2f}" for level in 20 * np.log10(gains))
    return Response(
        sensor=sensor, channel=channel, start_ns=int(start_ns), end_ns=int(end_ns), gain_db=text
    )
