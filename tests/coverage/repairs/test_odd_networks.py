import re

import numpy as np
import pandas as pd
import pytest

from seisvitals.coverage.repairs.blind import blind_spots
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.plan import repairs_table
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.report.context import DayContext, slot_texts

RELATION = Relation(pd.DataFrame({"distance_m": [100.0], "m_min": [-2.0]}), 5, -3, 2, (2, 2), True)


def words(count, dead, axes):
    """The page's slots for sensors at one point, on a line, in a plane or in a volume."""
    sensors = np.random.default_rng(count).uniform(0, 900, (count, 3)) * (np.arange(3) < axes)
    working = np.arange(count) >= dead
    ranking = pd.DataFrame(sensors, columns=list("xyz")).assign(
        sensor=[f"S{k}" for k in range(count)],
        status=np.where(working, "ok", "no_data"),
        causes=np.where(working, "", "no_data"),
        s=working * 1.0,
        note="",
    )
    findings = ranking.loc[~working, ["sensor"]].assign(
        **{"axis": "", "cause": "no_data", "severity": "fault", "evidence": "", "action": "Mend."},
        **dict.fromkeys(("start", "end"), pd.Timestamp("2024-03-01")),
    )
    volume = Volume.of_box(sensors.min(axis=0), sensors.max(axis=0))
    network = InstalledNetwork(sensors, volume, relation=RELATION)
    tables = ranking, findings, repairs_table(network, ranking, working, findings, [])
    context = DayContext(
        *("2024-03-01", None, [], *(table.to_dict("records") for table in tables)),
        *(network, working, "network", blind_spots(network, working, 1.25), {}),
    )
    return " ".join(re.sub("<[^>]*>", "", "".join(slot_texts(context).values())).split())


@pytest.mark.parametrize("axes", range(4))
@pytest.mark.parametrize(
    ("count", "dead", "said"),
    [
        (1, 1, "Not measurable"),
        (4, 1, "Not measurable"),
        (6, 6, "and the network has 0"),
        (6, 2, "It brings the network back to 5 working sensors"),
        (8, 2, "S0: no data"),
        (8, 0, "No fault opens a blind spot"),
    ],
)
def test_every_network_gets_words_and_no_figure_that_is_not_one(count, dead, said, axes):
    text = words(count, dead, axes)
    assert said in text
    assert not re.search(r"\b(nan|inf|None)\b", text)
