import numpy as np
import pandas as pd
import pytest

from seisvitals.coverage._incident import Estimate, Incident
from seisvitals.report._incident import headline


@pytest.mark.parametrize("model", ["constant", "d5", "sensors"])
def test_a_constant_is_not_called_sure_at_one_place(model):
    time, estimate = pd.Timestamp("2024-03-01"), Estimate(0.5, 0.1, 0.9, model, "", np.nan)
    said = headline(
        Incident(time, "UTC", np.zeros(3), "", time, "sensor_dates", pd.DataFrame(), estimate, None)
    )
    assert "magnitude 0.5 (0.1 to 0.9" in said
    assert ("sure" in said) == (model != "constant")
    assert ("mine as a whole" in said) == (model == "constant")
