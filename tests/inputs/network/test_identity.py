import numpy as np

from seisvitals.inputs.network.identity import is_same_network, share_a_sensor

ONE, OTHER = np.random.default_rng(0).uniform(0, 1000, (2, 12, 3))


def named(points_m, prefix="S"):
    return [(f"{prefix}{k}", *place) for k, place in enumerate(points_m.tolist())]


def test_a_network_stays_itself_as_it_grows_moves_and_is_surveyed_again():
    for later in (named(ONE + 8), named(ONE[:4]), named(OTHER) + named(ONE)):
        assert is_same_network(named(ONE), later) and share_a_sensor(named(ONE), later)


def test_neither_names_nor_places_are_enough_alone():
    for other in (named(OTHER), named(ONE, "T"), []):
        assert not is_same_network(named(ONE), other) and not share_a_sensor(named(ONE), other)


def test_a_shifted_origin_or_one_shared_station_shares_sensors_but_no_map():
    for other in (named(ONE + 900), named(ONE[:1]) + named(OTHER, "T")):
        assert share_a_sensor(named(ONE), other) and not is_same_network(named(ONE), other)
