"""Epochs that were left open, or that overlap, as lists of channels often have them."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace

from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.epochs import FOR_EVER, Epoch, join_repeats, name_apart

_SAME_PLACE_M = 1.0


def close_open_epochs(epochs: list[Epoch]) -> list[Epoch]:
    """End an open epoch when its channel's next one begins or, with no channel, when it moves.

    The result names no channels, so that the axes of one sensor can be joined.
    """
    series = defaultdict(list)
    for epoch in sorted(epochs, key=lambda epoch: epoch.start_ns):
        series[_series(epoch)].append(epoch)
    starts = {key: [epoch.start_ns for epoch in group] for key, group in series.items()}
    closed = []
    for epoch in epochs:
        end_ns, key = epoch.end_ns, _series(epoch)
        if end_ns == FOR_EVER:
            later = series[key][bisect_right(starts[key], epoch.start_ns) :]
            ending = (e.start_ns for e in later if epoch.channel or e.position != epoch.position)
            end_ns = next(ending, FOR_EVER)
        closed.append(replace(epoch, end_ns=end_ns, channel=""))
    return closed


def sensors_of_channels(epochs: list[Epoch]) -> tuple[list[Epoch], list[str]]:
    """Each sensor in one place at a time, and notes. The epoch that began later holds.

    A data centre's list cannot be corrected by its user, so no overlap in it is an error.
    """
    lasting = [epoch for epoch in epochs if epoch.end_ns > epoch.start_ns]
    by_sensor = defaultdict(list)
    for epoch in join_repeats(name_apart(close_open_epochs(lasting))):
        by_sensor[epoch.sensor].append(epoch)
    settled, doubtful = [], []
    for sensor, group in by_sensor.items():
        holding: list[Epoch] = []
        for epoch in sorted(group, key=lambda epoch: (epoch.start_ns, -epoch.row)):
            if any(_contradict(epoch, other) for other in holding):
                doubtful.append(sensor)
            holding = [part for other in holding for part in _outside(other, epoch)] + [epoch]
        settled += sorted(holding, key=lambda epoch: epoch.start_ns)
    names = some_of(dict.fromkeys(doubtful))
    note = f"Listed in two places from the same time, of which the first is used: {names}."
    return settled, [note] if doubtful else []


def _series(epoch: Epoch) -> tuple[str, ...]:
    return epoch.sensor, epoch.network, epoch.location, epoch.instrument, epoch.kind, epoch.channel


def _contradict(first: Epoch, second: Epoch) -> bool:
    apart_m = max(abs(a - b) for a, b in zip(first.position, second.position, strict=True))
    return first.start_ns == second.start_ns and apart_m > _SAME_PLACE_M


def _outside(epoch: Epoch, other: Epoch) -> list[Epoch]:
    before = replace(epoch, end_ns=min(epoch.end_ns, other.start_ns))
    after = replace(epoch, start_ns=max(epoch.start_ns, other.end_ns))
    return [part for part in (before, after) if part.end_ns > part.start_ns]
