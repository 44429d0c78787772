"""What steps keep for each other comes back exactly, or is worked out again."""

import numpy as np
import pandas as pd
import pytest

from seisvitals.events.location.descent import Model
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.results.stores._cache import keep, recall


def test_values_come_back_with_their_types(tmp_path):
    table = pd.DataFrame(
        {"name": ["a", "b"], "count": pd.array([1, None], "Int64"), "s": [0.1, np.nan]}
    )
    finding = Finding("S1", "Z", "gaps", "fault", np.array([[2**62, 2**62 + 1]]), "Ünïcode")
    model = Model(*np.arange(len(Model._fields), dtype=np.float32))
    keep(
        tmp_path / "kept.npz",
        "digest",
        {"table": table, (1, 2): [finding, model, np.empty((0, 2))]},
    )

    value = recall(tmp_path / "kept.npz", "digest", pytest.fail)

    pd.testing.assert_frame_equal(value["table"], table)
    new_finding, new_model, empty = value[1, 2]
    assert (new_finding.evidence, new_finding.spans.tolist()) == ("Ünïcode", [[2**62, 2**62 + 1]])
    assert (new_model, type(new_model), type(new_model[0])) == (model, Model, np.float32)
    assert empty.shape == (0, 2)


def test_any_damage_and_any_other_digest_cost_only_time(tmp_path):
    path = tmp_path / "kept.npz"
    keep(path, "digest", values := np.arange(500.0))
    assert recall(path, "another", lambda: "anew") == "anew"
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for place in rng.integers(len(whole), size=40):
        for damaged in (whole[:place], whole[:place] + b"\xff" + whole[place + 1 :]):
            path.write_bytes(damaged)
            assert np.array_equal(recall(path, "digest", values.copy), values)
