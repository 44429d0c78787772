"""Verdicts on first motions that are built from known wirings and rotations."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from seisvitals.health._orientation import sensor as verdicts
from seisvitals.health._orientation.motions import unit
from seisvitals.health._orientation.network import SOUND_OTHERS, judge, judge_network
from seisvitals.health._orientation.wording import details_of, evidence_of, faulty_axes
from seisvitals.report._orientation_plots import motion_plots

ENU = np.eye(3)
SWAP = ENU[[1, 0, 2]]


def turned(degrees, about=(0, 0, 1)):
    return Rotation.from_rotvec(degrees * unit(np.array(about, float)), degrees=True).as_matrix()


@pytest.mark.parametrize(
    ("mixing", "blasts", "cause", "axes", "words"),
    [
        (np.diag([1, -1, 1]), 0, "reversed_polarity", ["Y"], "No blast confirms"),
        (np.diag([-1, -1, 1]), 4, "reversed_polarity", ["X", "Y"], "turned by 180°"),
        (-ENU, 4, "reversed_polarity", [""], "all three axes was opposite"),
        (SWAP, 0, "swapped_axes", ["X", "Y"], "X records Y and Y records X"),
        (ENU[[1, 2, 0]], 4, "swapped_axes", [""], "Z records X"),
        (turned(90), 0, "misoriented", [""], "It is turned by"),
        (-turned(70, (1, 1, 0)), 6, "misoriented", [""], "has a reversed axis too"),
    ],
)
def test_the_simplest_fault_is_named(sensor, mixing, blasts, cause, axes, words):
    built = sensor(mixing, blasts=blasts)
    verdict = judge(built)
    assert (verdict.outcome, faulty_axes(verdict, "XYZ")) == (cause, axes)
    assert words in evidence_of(verdict, built, "XYZ")
    assert verdict.turn == pytest.approx(mixing, abs=0.08)


def test_without_blasts_two_reversed_axes_are_one_and_three_are_none(sensor):
    assert faulty_axes(judge(sensor(np.diag([-1, -1, 1]))), "XYZ") == ["Z"]
    assert judge(sensor(-ENU)).outcome == "sound"


@pytest.mark.parametrize("seed", range(12))
def test_a_rotation_is_fitted_and_a_sound_sensor_is_sound(sensor, seed):
    rng = np.random.default_rng(seed)
    built = sensor(mixing := turned(rng.uniform(32, 85), rng.normal(size=3)), seed=seed)
    verdict = judge(built)
    assert verdict.outcome == "misoriented"
    assert Rotation.from_matrix(verdict.turn @ mixing.T).magnitude() < np.radians(5)
    assert judge(sensor(turned(8, rng.normal(size=3)), seed=seed)).outcome == "sound"


def test_fitted_directions_are_as_in_seed(sensor):
    built = sensor(turned(60), axes=ENU, scatter=0.01)  # clockwise, seen from above
    fitted = np.array(details_of(judge(built), built, "ENZ")["fitted"])
    assert fitted[:2] == pytest.approx(np.array([[150, 0], [60, 0]]), abs=1)
    assert fitted[2, 1] == pytest.approx(-90, abs=1)


@pytest.mark.parametrize(
    ("how", "needs"),
    [
        ({"events": 11}, verdicts.MORE_EVENTS),
        ({"around": 1500}, verdicts.MORE_DIRECTIONS),
        ({"scatter": 0.6}, verdicts.BETTER_FIT),
        ({"ground": lambda m: m * [0.2, 0.2, 1], "axes": ENU}, verdicts.STRAIGHT_RAYS),
    ],
)
def test_it_abstains_and_says_what_it_needs(sensor, how, needs):
    verdict = judge(sensor(SWAP, **how))
    assert (verdict.outcome, verdict.needs) == ("", needs)


@pytest.mark.parametrize("seed", range(8))
def test_look_alikes_are_never_misnamed(sensor, seed):
    seen = {"seed": seed, "around": (350, 100, 300)}
    for kept in (0.5, 0.3, 0.1):
        steep = seen | {"axes": ENU, "ground": lambda m, kept=kept: m * [kept, kept, 1]}
        assert not judge(sensor(**steep)).is_fault
        assert judge(sensor(SWAP, **steep)).outcome in ("", "swapped_axes")
        assert judge(sensor(np.diag([-1, 1, 1]), **steep)).outcome in ("", "reversed_polarity")
        assert not judge(sensor(np.diag(np.roll([kept, 1, 1], seed)), **seen)).is_fault
    assert not judge(sensor(ground=lambda m: m - [300, -300, 0], **seen)).is_fault


def test_rays_in_one_plane_cannot_tell_two_level_axes_apart_without_blasts(sensor):
    def in_a_seam(blasts):
        axes, motions = sensor(
            np.diag([-1, 1, 1]), axes=ENU, ground=lambda m: m * [1, 1, 0], blasts=blasts
        )
        return verdicts.judge_triaxial(
            motions._replace(offset_m=motions.offset_m * [1, 1, 0]), axes
        )

    assert in_a_seam(0).needs == verdicts.MORE_DIRECTIONS
    assert faulty_axes(in_a_seam(4), "ENZ") == ["E"]


def faults(judged):
    return {name: verdict.outcome for name, verdict in judged.verdicts.items() if verdict.is_fault}


@pytest.mark.parametrize("grid", [turned(55), SWAP, np.diag([1, 1, -1]), -ENU])
def test_a_grid_or_convention_that_all_share_is_no_fault(sensor, grid):
    network = {
        str(k): sensor(SWAP if k == 0 else ENU, seed=k, blasts=4, ground=lambda m: m @ grid.T)
        for k in range(7)
    }
    assert faults(judge_network(network)) == {"0": "swapped_axes"}


def test_a_turn_needs_other_sensors_that_fit(sensor):
    judged = judge_network({"A": sensor(SWAP), "B": sensor(seed=1)})
    assert judged.verdicts["A"].needs == SOUND_OTHERS


@pytest.mark.parametrize(("agreeing", "expected"), [(6, {"U": "reversed_polarity"}), (3, {})])
def test_one_axis_is_judged_by_blasts_that_the_network_agrees_on(sensor, agreeing, expected):
    network = {
        str(k): sensor(ENU if k < agreeing else -ENU, seed=k, blasts=8, events=11) for k in range(6)
    }
    network["U"] = sensor(-np.eye(1), axes=ENU[2:], blasts=8, events=9)
    judged = judge_network(network)
    assert faults(judged) == expected
    for name in expected:
        details = details_of(judged.verdicts[name], judged.sensors[name], "Z")
        assert details["fitted"] == [[0, 90]] and len(list(motion_plots(details))) == 2
