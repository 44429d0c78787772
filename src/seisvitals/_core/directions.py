"""The directions in which the error counts, and how their variances combine."""

import math
import re
from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.phrases import all_of

_NAMED = {"both": "x,y", "average": "x:1,y:1", "all": "x,y,z", "average3": "x:1,y:1,z:1"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_ITEM = re.compile(rf"([xyz]|{_NUMBER},{_NUMBER},{_NUMBER})(?::({_NUMBER}))?(?:[,;]|$)")
_HELP = (
    "give x, y, z, both, average, all or average3; a list such as x,z or 1,1,0;-1,1,0 for the worst"
    " of several; or a weight after each, such as x:1,y:1,z:2, for their mean"
)


@dataclass(frozen=True)
class Directions:
    """Unit vectors in rows. With `weights`, which sum to 1, the mean counts; else the worst."""

    units: Floats
    weights: Floats | None
    names: tuple[str, ...]

    def combine(self, variances: Floats) -> Floats:
        """Over the last axis."""
        return np.asarray(variances.max(-1) if self.weights is None else variances @ self.weights)

    def __str__(self) -> str:
        listed = all_of(self.names)
        if len(self.names) == 1:
            return f"along {listed}"
        if self.weights is None:
            return f"along the {'worse' if len(self.names) == 2 else 'worst'} of {listed}"
        shares = ", ".join(f"{weight:.0%}" for weight in self.weights)
        return f"averaged over {listed}" + f" (weights {shares})" * bool(np.ptp(self.weights))


def parse_directions(text: str) -> Directions:
    """Raises ValueError, which says what to write instead."""
    text = "".join(text.lower().split())
    text = _NAMED.get(text, text)
    items = list(_ITEM.finditer(text))
    if not items or "".join(item[0] for item in items) != text:
        raise ValueError(_HELP)
    weights = [float(item[2]) for item in items if item[2]]
    if weights and (len(weights) < len(items) or not all(0 < w < math.inf for w in weights)):
        raise ValueError("give every direction a weight above 0, such as x:1,y:2, or none of them")
    names = [item[1] for item in items]
    vectors = np.array(
        [np.eye(3)["xyz".index(n)] if n in "xyz" else n.split(",") for n in names], float
    )
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    if not (np.isfinite(lengths) & (lengths > 0)).all():
        raise ValueError("a direction needs a length, as 1,1,0 has")
    return Directions(
        vectors / lengths,
        np.divide(weights, sum(weights)) if weights else None,
        tuple(name if name in "xyz" else f"({name.replace(',', ', ')})" for name in names),
    )
