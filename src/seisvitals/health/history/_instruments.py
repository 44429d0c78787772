"""A sensor keeps its past while its codes change, but a new instrument needs a new baseline."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import nan_median
from seisvitals.health.history._digest import Digest

# Half of the least decline that the history reports. A needless new baseline costs little.
_STEPS_DB = {"gain_db": 1.5, "noise_db": 3.0}


class _Recording(NamedTuple):
    """How a sensor recorded on one day."""

    types: list[str]
    axes: list[str]
    codes: list[str]
    channels: list[str]
    levels_db: list[float]


def with_instruments_numbered(
    digests: Sequence[Digest], replacements: Iterable[tuple[str, str]] = ()
) -> list[Digest]:
    """Copies of the digests, in which a sensor's `installation` changes with its instrument.

    Their `new_instruments` give, by sensor, the channels before and after such a change.
    `replacements` are those in the maintenance log, each a day and a sensor.
    """
    latest: dict[str, _Recording] = {}
    numbers: dict[str, int] = defaultdict(int)
    numbered, waiting = [], sorted(replacements, reverse=True)
    for digest in digests:
        while waiting and waiting[-1][0] <= digest["day"]:
            numbers[waiting.pop()[1]] += 1
        new_instruments = {}
        for sensor, today in _recordings(digest).items():
            before = latest.setdefault(sensor, today)
            is_new = _is_new_instrument(before, today)
            numbers[sensor] += is_new
            if is_new and (new_channels := sorted({*today.channels} - {*before.channels})):
                new_instruments[sensor] = before.channels, new_channels
            # The day of a change is a mix of both, so the next is compared with the one before it.
            is_mixed = set(before.codes) < set(today.codes)
            if is_new or not is_mixed:
                latest[sensor] = today
        table = digest["sensors"]
        installations = [
            f"{installation} #{numbers[sensor]}" if numbers[sensor] else installation
            for sensor, installation in zip(table["sensor"], table["installation"], strict=True)
        ]
        table = table | {"installation": installations}
        numbered.append(digest | {"sensors": table, "new_instruments": new_instruments})
    return numbered


def _is_new_instrument(before: _Recording, today: _Recording) -> bool:
    old_axes, new_axes = set(before.axes), set(today.axes)
    if before.types != today.types or (old_axes - new_axes and new_axes - old_axes):
        return True
    # Other codes may be just new names. Levels that step on the same day show that they are not.
    steps = zip(before.levels_db, today.levels_db, _STEPS_DB.values(), strict=True)
    return before.codes != today.codes and any(abs(new - old) >= limit for old, new, limit in steps)


def _recordings(digest: Digest) -> dict[str, _Recording]:
    axes, rows_of = digest["axes"], defaultdict(list)
    for row, sensor in enumerate(axes["sensor"]):
        rows_of[sensor].append(row)
    # Sensors by axes by kinds of level, with NaN beyond a sensor's last axis.
    table = np.array([[*axes[name], None] for name in _STEPS_DB], float).T
    width = max(map(len, rows_of.values()), default=0)
    places = np.array([rows + [-1] * (width - len(rows)) for rows in rows_of.values()], int)
    levels_db = nan_median(table[places], 1).tolist() if rows_of else []
    return {
        sensor: _Recording(**stream, axes=[axes["axis"][k] for k in rows], levels_db=level)
        for (sensor, rows), level in zip(rows_of.items(), levels_db, strict=True)
        if (stream := digest["streams"].get(sensor))
    }
