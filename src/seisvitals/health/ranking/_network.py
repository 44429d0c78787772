"""Letting each series of failures learn from the others in the network."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from seisvitals.health.ranking.series import Series
from seisvitals.health.reliability._pooling import network_shape


def with_network_shape(series: Sequence[Series], sensors: Sequence[Hashable]) -> list[Series]:
    """The network's series of one kind of noise, each told the shape that they have in common."""
    failing = [k for k, one in enumerate(series) if len(one.times_s)]
    network = network_shape([series[k].intervals_h for k in failing], [sensors[k] for k in failing])
    return [
        replace(one, network_shape=network.shape, network_spread=network.spread) for one in series
    ]
