import numpy as np
import pytest

from seisvitals._core.box import Box
from seisvitals.coverage._areas import box_area
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report._mine_levels import mine_levels

BOX = Box(np.array([0.0, 0, -1500]), np.array([1000.0, 1000, -500]))


def drive(z_m, layer="0", end_z_m=None):
    end_z_m = z_m if end_z_m is None else end_z_m
    return Outline(np.array([(100.0, 500, z_m), (900, 500, end_z_m)]), layer)


def heights_drawn(level):
    return {z for line in level.workings for z in line.points_m[:, 2].tolist()}


def test_each_level_has_only_its_own_workings_and_the_nearest_comes_first():
    workings = [drive(-840, "Upper"), drive(-1120, "Lower"), drive(-1122, "Lower")]
    first, *others = mine_levels(BOX, workings, np.array([-1128.0, -845]), -1128)
    assert first.name.endswith("Lower") and heights_drawn(first) == {-1120, -1122}
    assert {level.name: heights_drawn(level) for level in others} == {
        "z = −1,000 m, no workings": set(),
        "z = −840 m, Upper": {-840},
    }


def test_a_ramp_is_cut_where_it_leaves_a_level_and_makes_no_level_of_its_own():
    workings = [drive(-800), drive(-800), drive(-1000), drive(-800, end_z_m=-1000)]
    levels = mine_levels(BOX, workings, np.array([-800.0]), -800)
    assert [level.z_m for level in levels] == [-800, -1000]
    np.testing.assert_allclose(
        levels[0].workings[-1].points_m, [(100, 500, -800), (140, 500, -810)]
    )


def test_a_drawing_without_heights_is_on_every_level():
    levels = mine_levels(BOX, [drive(0)], np.linspace(-1200, -800, 50), -1000)
    assert len(levels) > 2 and all(len(level.workings) == 1 for level in levels)


def test_an_asked_height_is_kept_and_an_area_gets_a_level():
    area = box_area("Stope", -1, Box(np.array([0.0, 0, -720]), np.array([99.0, 99, -680])))
    levels = mine_levels(
        BOX, [drive(-1000)], np.array([-1000.0]), -1004, is_first_exact=True, areas=[area]
    )
    assert [level.meets(area.points_m) for level in levels] == [False, False, True]
    assert levels[0].z_m == -1004 and heights_drawn(levels[0]) == {-1000}


@pytest.mark.parametrize("seed", range(5))
def test_any_mine_gets_few_levels_and_each_event_lies_on_one(seed):
    rng = np.random.default_rng(seed)
    heights_m, events_m = rng.uniform(-1500, -500, (2, 10 + 10 * seed))
    levels = mine_levels(BOX, [drive(z) for z in heights_m], events_m, events_m[0], most=8)
    assert len(levels) <= 8 + 7 and levels[0].stands_for(events_m[0])
    assert (sum(level.is_nearest(events_m) for level in levels) == 1).all()
    assert set().union(*map(heights_drawn, levels)) == set(heights_m)
    for level in levels:
        assert all(abs(z - level.z_m) <= level.reach_m for z in heights_drawn(level))
