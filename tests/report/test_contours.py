import base64
import io
import re

import numpy as np
from PIL import Image

from seisvitals.report.contours import FieldMap, contour_levels

ACROSS_M, UP_M = np.linspace(0, 1000, 21), np.linspace(0, 1000, 11)


def drawn(values, **options):
    return str(FieldMap(ACROSS_M, UP_M, values, "xz", "Section", "Size (m)", **options).__html__())


def pixels(page):
    data = base64.b64decode(re.search(r'base64,([^"]*)', page)[1])
    return np.asarray(Image.open(io.BytesIO(data)).convert("LA"), float)


def test_colours_and_contours_lie_where_the_values_do():
    page = drawn(ACROSS_M[:, None] + 2 * UP_M, levels=[500])
    lightness = pixels(page)[..., 0]
    is_light = lightness == lightness.max()
    assert is_light[-1, 0] and abs(is_light.mean() - 500 * 250 / 2 / 1000**2) < 0.005
    outline = re.search(r'series-2 thin" d="([^"]*)', page)[1]
    x, down = np.array(re.findall(r"-?\d+", outline), float).reshape(-1, 2).cumsum(axis=0).T
    np.testing.assert_allclose(x + 2 * (1000 - down), 500, atol=2)


def test_stripes_mark_only_the_hatched_part_and_nan_is_clear():
    values = np.where(UP_M > 800, np.nan, np.ones((21, 11)))
    hatched = np.broadcast_to(ACROSS_M[:, None] > 500, values.shape)
    is_clear = pixels(drawn(values, levels=[0], hatched=hatched))[..., 1] == 0
    assert is_clear[:90].all() and not is_clear[120:, :260].any()
    assert 0.1 < is_clear[120:, 290:].mean() < 0.2


def test_levels_of_a_flat_or_endless_field():
    assert contour_levels([0.3, 0.3, np.inf]).tolist() == [0.3]
    assert "nan" not in re.sub(r'base64,[^"]*', "", drawn(np.full((21, 11), np.inf)))
