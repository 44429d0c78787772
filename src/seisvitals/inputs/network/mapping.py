"""The user's own mapping from waveform codes to the table's sensors."""

from collections.abc import Mapping
from fnmatch import fnmatchcase

from seisvitals._core.errors import InputError
from seisvitals.inputs.network.roster import Roster
from seisvitals.inputs.network.streams import Stream


class ChannelMapping:
    """Keys are channel ids, globs of them, or station codes, and are tried in that order."""

    def __init__(self, mapping: Mapping[str, str], roster: Roster) -> None:
        names = {entry.sensor for entry in roster.entries} if mapping else set()
        self._targets = {key: _target(key, text, names, roster) for key, text in mapping.items()}
        self._folded = {key.casefold(): target for key, target in self._targets.items()}
        self._globs = [key for key in self._folded if any(sign in key for sign in "*?[")]

    def find(self, stream: Stream) -> tuple[str, str | None] | None:
        """The sensor, and the axis if the mapping gives one."""
        if not self._targets:
            return None
        if target := self._lookup(stream.channel):
            return target
        channel, station = stream.channel.casefold(), stream.station.casefold()
        for glob in self._globs:
            if fnmatchcase(channel, glob) or fnmatchcase(station, glob):
                return self._folded[glob]
        prefix = f"{stream.network}.{stream.station}"
        keys = (f"{prefix}.{stream.location}", prefix, stream.station)
        return next(filter(None, map(self._lookup, keys)), None)

    def _lookup(self, key: str) -> tuple[str, str | None] | None:
        return self._targets.get(key) or self._folded.get(key.casefold())


def _target(key: str, text: str, names: set[str], roster: Roster) -> tuple[str, str | None]:
    name, _, axis = (part.strip() for part in text.rpartition(":"))
    readings = [(text, None), (name, axis.upper())] if axis.isalnum() else [(text, None)]
    for sensor, named_axis in readings:
        if sensor in names:
            return sensor, named_axis
    for sensor, named_axis in readings:
        if spelled := roster.name_like(sensor):
            return spelled, named_axis
    raise InputError(
        f"waveforms.mapping sends '{key}' to '{text}', which is not in the sensor table. "
        "Use the table's name for the sensor, followed by :AXIS if needed."
    )
