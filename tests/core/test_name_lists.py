from hypothesis import given
from hypothesis import strategies as st

from seisvitals._core.name_lists import join_names, split_names


@given(st.lists(st.text('a1 ;",\\', min_size=1, max_size=5), max_size=4))
def test_any_names_come_back_as_they_were(names):
    assert split_names(join_names(names)) == split_names(join_names(names), names) == names


def test_plain_names_are_not_quoted():
    assert join_names(["S01", 'Pipe 6"', "L5;A"]) == 'S01;Pipe 6";"L5;A"'
