"""A copy of the user's StationXML with fitted directions and places, each marked by a comment."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from seisvitals.inputs.tables._axes import channel_key
from seisvitals.inputs.tables._channel_xml import Channel, channels_of, parse_tree
from seisvitals.inputs.tables.headers import meaning_of
from seisvitals.inputs.tables.projection import Origin, unproject

_SAME_PLACE_M = 0.01


class Correction(NamedTuple):
    """Of one axis. Its `direction` (azimuth and dip) or its `position_m` is empty."""

    sensor: str
    axis: str
    channels: Sequence[str]
    cause: str
    day: str
    time_ns: int
    """Only the channel's epoch that holds this moment is changed."""
    direction: Sequence[float]
    position_m: Sequence[float]
    listed_m: Sequence[float]
    origin: Origin | None


def corrected_xml(
    documents: Sequence[tuple[Path, bytes]], corrections: Iterable[Correction]
) -> str:
    """Several files become one."""
    from lxml import etree

    root, *others = (parse_tree(*document) for document in documents)
    for other in others:
        root.extend(other.findall("{*}Network"))
    channels = [(channel_key(channel.code), channel) for channel in channels_of(root)]
    for correction in corrections:
        keys = {channel_key(code, whole) for code in correction.channels for whole in (True, False)}
        for key, channel in channels:
            if key in keys and channel.start_ns < correction.time_ns <= channel.end_ns:
                _correct(channel, correction)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{etree.tostring(root, encoding="unicode")}\n'


def _correct(channel: Channel, correction: Correction) -> None:
    if correction.direction:
        was = f"azimuth {channel.number('Azimuth'):g} and dip {channel.number('Dip'):g}"
        azimuth, dip = correction.direction
        if channel.is_inverted:
            azimuth, dip = (azimuth + 180) % 360, -dip
        _element(channel, "Azimuth", after=("Depth",)).text = f"{azimuth:g}"
        _element(channel, "Dip", after=("Azimuth",)).text = f"{dip + 0.0:g}"
    else:
        was = "x, y, z = {:.1f}, {:.1f}, {:.1f} m".format(*correction.listed_m)
        was += ", and the fit is {:.1f}, {:.1f}, {:.1f} m".format(*correction.position_m)
        _move(channel, correction)
    comment = _new(channel, "Comment", after=("Description", "Identifier", "Comment"))
    comment.append(value := comment.makeelement(comment.tag.removesuffix("Comment") + "Value"))
    value.text = (
        f"Corrected by seisvitals for {correction.cause} on {correction.day}. It had {was}."
    )


def _move(channel: Channel, correction: Correction) -> None:
    x, y, z = correction.position_m
    if correction.origin:
        latitude, longitude = unproject(x, y, correction.origin)
        channel.child("Latitude").text = f"{latitude:.7f}"
        channel.child("Longitude").text = f"{longitude:.7f}"
        elevation_m = channel.number("Elevation") + z - correction.listed_m[2]
        channel.child("Elevation").text = f"{elevation_m:.1f}"
        return
    # Mine coordinates, which may be the station's. Their values tell which is which.
    for element in (*channel.element.iterfind("*"), *channel.element.getparent().iterfind("*")):
        meaning = meaning_of(element.tag.rpartition("}")[2])
        if meaning and meaning.role in ("x", "y", "z") and "fdsn.org" not in element.tag:
            with suppress(TypeError, ValueError):
                for listed_m, fitted_m in zip(correction.listed_m, (x, y, z), strict=True):
                    if abs(float(element.text) - listed_m) < _SAME_PLACE_M:
                        element.text = f"{fitted_m:.1f}"
                        break


def _element(channel: Channel, name: str, after: Sequence[str]) -> Any:
    return _new(channel, name, after) if channel.child(name) is None else channel.child(name)


def _new(channel: Channel, name: str, after: Sequence[str]) -> Any:
    """The schema fixes the order of a channel's elements."""
    parent, space = channel.element, channel.element.tag.removesuffix("Channel")
    places = [
        k + 1 for k, child in enumerate(parent) if child.tag in [space + one for one in after]
    ]
    parent.insert(max(places, default=0), element := parent.makeelement(space + name))
    return element
