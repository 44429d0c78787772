"""Finding room for the names beside a plot's markers."""

import numpy as np

from seisvitals._core.arrays import Floats

_LETTER_PX = 6.6
_LINE_PX = 11.0
_MARKER_PX = 5.0
# Right, left, above, below: the offset of a name's middle line, and the share of it that lies left.
_SIDES = ((9, 0, 0.0), (-9, 0, 1.0), (0, -13, 0.5), (0, 13, 0.5))
_ANCHORS = {0.0: "start", 0.5: "middle", 1.0: "end"}


def place_labels(points_px: Floats, labels: list[str], width_px: float) -> list[str | None]:
    """Each label's SVG attributes, or None if it has no room. The last ones choose first."""
    taken = np.hstack([points_px - _MARKER_PX, points_px + _MARKER_PX])
    placed: list[str | None] = [None] * len(labels)
    for k in reversed(range(len(labels))):
        length = _LETTER_PX * len(labels[k])
        for dx, dy, before in _SIDES if labels[k] else ():
            left, top = points_px[k] + (dx - before * length, dy - _LINE_PX / 2)
            box = np.array([left, top, left + length, top + _LINE_PX])
            covers = ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1)
            if left >= 0 and left + length <= width_px and not covers.any():
                placed[k] = f'dx="{dx}" dy="{dy + 4}" text-anchor="{_ANCHORS[before]}"'
                taken = np.vstack([taken, box])
                break
    return placed
