import numpy as np
import pytest

from seisvitals._core.directions import parse_directions


@pytest.mark.parametrize(
    ("text", "combined", "said"),
    [
        ("Z", 9, "along z"),
        ("both", 4, "along the worse of x and y"),
        ("average", 2.5, "averaged over x and y"),
        ("all", 9, "along the worst of x, y and z"),
        ("average3", 14 / 3, "averaged over x, y and z"),
        ("x, z", 9, "along the worse of x and z"),
        ("x:3,z:1", 3, "averaged over x and z (weights 75%, 25%)"),
        ("1,1,0", 2.5, "along (1, 1, 0)"),
        ("1,1,0; 0,-2,2", 6.5, "along the worse of (1, 1, 0) and (0, -2, 2)"),
    ],
)
def test_each_form_combines_the_variances_as_it_says(text, combined, said):
    directions = parse_directions(text)
    assert directions.combine(directions.units**2 @ np.array([1, 4, 9])) == pytest.approx(combined)
    assert str(directions) == said


@pytest.mark.parametrize("text", ["", "up", "xy", "1,1", "0,0,0", "x:1,y", "x:0,y:1", "x:-1", ",x"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match=r"give|needs"):
        parse_directions(text)
