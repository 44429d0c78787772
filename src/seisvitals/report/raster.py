"""Grids of values as small PNG pictures, written into the page."""

import base64
import io

import numpy as np
from PIL import Image

from seisvitals._core.arrays import Floats, Integers

_LEVELS = 15
# Light to dark, so that it reads in grey. `.ramp` in `style.css` is its key.
_RAMP = np.array([(255, 247, 214), (153, 214, 185), (52, 167, 194), (35, 81, 163), (8, 22, 70)])


def picture(shares: Floats, ramp: Integers = _RAMP, colours: int = _LEVELS) -> str:
    """The address of a picture whose first row is on top. 0 is light, 1 dark and NaN clear."""
    levels = np.where(np.isnan(shares), colours, np.rint(shares.clip(0, 1) * (colours - 1)))
    image = Image.fromarray(levels.astype(np.uint8))
    places = np.linspace(0, len(ramp) - 1, colours)
    palette = np.column_stack([np.interp(places, range(len(ramp)), channel) for channel in ramp.T])
    image.putpalette(palette.round().astype(np.uint8).tobytes() + b"\xff\xff\xff")
    file = io.BytesIO()
    image.save(file, "PNG", transparency=colours)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
