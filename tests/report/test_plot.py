import base64
import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from seisvitals.report import scales
from seisvitals.report.labels import place_labels
from seisvitals.report.page import anchor
from seisvitals.report.plot import Plot
from seisvitals.report.raster import picture
from seisvitals.report.weibull import plotting_positions
from seisvitals.report.wording import number, period


def test_a_line_lands_on_its_values_and_breaks_at_nan():
    plot = Plot(scales.linear([0, 10], "x"), scales.logarithmic(1, 100, "y"), "<&>")
    plot.line([0, 5, 7, 10], [1, 10, np.nan, 100], "series-0")
    figure = ElementTree.fromstring(plot.__html__())
    assert figure.find("figcaption").text == "<&>"
    outline = figure.find(".//path[@class='line series-0']").get("d")
    assert " ".join(re.findall(r"M|-?\d+", outline)) == "M 0 1000 500 -500 M 1000 0 0 0"


@given(st.floats(-1e7, 1e7), st.just(0.0) | st.floats(1e-3, 1e6))
def test_a_scale_has_a_few_distinct_ticks_inside_it(low, extent):
    scale = scales.linear([low, np.nan, low + extent], "m")
    values, texts = zip(*scale.ticks, strict=True)
    assert 2 <= len(set(texts)) == len(texts) <= 7
    assert np.all(abs(scale.share(values) - 0.5) <= 0.501)


def test_names_keep_off_each_other():
    sides = place_labels(np.full((5, 2), 100.0), list("ABCDE"), 300)
    assert sides[0] is None
    assert len(set(sides[1:]) - {None}) == 4


def test_a_picture_darkens_with_the_value_and_is_clear_without_one():
    data = base64.b64decode(picture(np.array([[0, 0.5, 1, np.nan]])).split(",")[1])
    grey, alpha = np.array(Image.open(io.BytesIO(data)).convert("RGBA").convert("LA"))[0].T
    assert grey[0] > grey[1] > grey[2]
    assert alpha.tolist() == [255, 255, 255, 0]


def test_plotting_positions_allow_for_censoring():
    # Worked by hand: 4/5 survive the first failure, then 2/3 and 1/2 of those.
    lengths, hazards = plotting_positions(np.array([3.0, 1.0, 4.0, 0.0]), np.array([2.0]))
    assert lengths.tolist() == [1, 3, 4]
    assert np.exp(-hazards) == pytest.approx([4 / 5, 8 / 15, 4 / 15])


@given(st.text(), st.text())
def test_anchors_are_plain_and_distinct(first, second):
    assert re.fullmatch(r"[\w-]+", anchor(first), re.ASCII)
    assert (anchor(first) == anchor(second)) == (first == second)


def test_numbers_and_periods():
    assert [number(x, ".1f") for x in (-0.01, -1.5, np.nan, None)] == ["0.0", "−1.5", "–", "–"]
    assert period("2024-03-01 03:27:02", "2024-03-02") == "03:27 to 24:00 UTC"
    assert period("2024-03-01 00:00:00.2", "2024-03-01 00:00:00.7") == "00:00:00 to 00:00:00 UTC"
