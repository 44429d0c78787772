import numpy as np
import pytest
from scipy.spatial import KDTree

from seisvitals._core.errors import InputError
from seisvitals.events.tuning import neighbours
from seisvitals.inputs.settings.loading import load_settings


def lists(voters):
    return [np.flatnonzero(row).tolist() for row in voters]


def test_nearest_and_within_agree_with_a_tree():
    positions_m, alive = np.random.default_rng(0).uniform(0, 900, (25, 3)), np.ones(25, bool)
    tree = KDTree(positions_m)
    nearest = np.sort(tree.query(positions_m, 5)[1][:, 1:]).tolist()
    assert lists(neighbours.nearest(positions_m, 4, alive)) == nearest
    balls = tree.query_ball_point(positions_m, 300)
    within = [sorted(set(ball) - {k}) for k, ball in enumerate(balls)]
    assert lists(neighbours.within(positions_m, 300, alive)) == within
    radius_m = neighbours.radius_holding(positions_m, 4, alive)
    assert np.median(neighbours.within(positions_m, radius_m, alive).sum(axis=1)) == 4


def test_a_sensor_without_data_gives_up_its_place(network):
    net = network(cells=200)
    net.steps[1] = 0
    assert lists(net.tune(neighbour_count=2).voters)[0] == [2, 3]


def test_a_list_is_followed_and_the_unlisted_take_their_nearest(network):
    listed = {"S0": ["S0", "S5", "S6", "retired"]}
    voters = network(cells=200).tune(neighbourhood="list", neighbours=listed, neighbour_count=2)
    assert lists(voters.voters)[:2] == [[5, 6], [0, 2]]


def test_learned_neighbours_are_those_that_fire_together_wherever_they_lie(network):
    net, rng = network(sensors=9), np.random.default_rng(1)
    for group in ([0, 2, 4, 6], [1, 3, 5, 7]):
        net.put(group, rng.choice(14_400, 80), 20)
    learned = lists(net.tune(neighbourhood="learned", neighbour_count=3).voters)
    assert learned[0] == [2, 4, 6]
    assert learned[3] == [1, 5, 7]
    assert learned[8] == [5, 6, 7]  # it fires with nobody


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("trigger.neighbourhood=list", "give each sensor's list"),
        ("trigger.neighbours.A=[B, C]", "set neighbourhood to `list`"),
        ("trigger.neighbour_radius_m=300", "set neighbourhood to `distance`"),
        ("trigger.record_level=6", "must not be above level"),
    ],
)
def test_settings_that_would_do_nothing_are_refused(assignment, message):
    with pytest.raises(InputError, match=message):
        load_settings(None, [assignment])


def test_a_misspelt_neighbour_is_refused():
    assignments = ["trigger.neighbourhood=list", "trigger.neighbours.A=[B, Z]"]
    with pytest.raises(InputError, match="names 'Z'"):
        load_settings(None, assignments).trigger.check_neighbours({"A", "B", "C"})
