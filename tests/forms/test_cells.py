import csv

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisvitals.results.stores.tables import read_table, write_table

NAMES = st.text("=+-@'\"\t\r\n,; 01.eAé", min_size=1) | st.sampled_from(["NA", "007", "=1+1"])


@given(st.lists(NAMES, min_size=1, max_size=5))
def test_names_come_back_as_typed_and_no_cell_is_a_formula(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "cells.csv"
    write_table(path, pd.DataFrame({"sensor": names, "channel": names, "s": -0.5}))
    table = read_table(path)
    assert list(table["sensor"]) == list(table["channel"]) == [n.replace("\r", "\n") for n in names]
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            assert row["s"] == "-0.5"
            if row["sensor"].startswith(("=", "+", "-", "@", "\t", "\r")):
                assert set(row["sensor"][1:]) <= set("01.")


@pytest.mark.parametrize(
    "column", ["missed_by", "together_with", "neighbours", "kind", "name", "domain"]
)
@pytest.mark.parametrize("cells", [["007", "", "12"], ["=A", "", "B;C"]])
def test_every_column_of_users_words_stays_text(tmp_path, column, cells):
    write_table(tmp_path / "cells.csv", pd.DataFrame({"s": 1.0, column: cells}))
    assert list(read_table(tmp_path / "cells.csv")[column]) == cells
