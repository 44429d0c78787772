"""A new instrument gets a new baseline. New names alone keep the old one."""

import pandas as pd
import pytest

from seisvitals.pipeline.stages.history import write_history


@pytest.fixture
def days(write_day):
    """20 days of six sensors. A's channel changes on day 10, and its gain falls from `fall_on`."""

    def write(new_channel, fall_on, is_during_the_day):
        written = []
        for day in range(20):
            paths = write_day(day, sensors="ABCDEF", gains={"A": -9.0 * (day >= fall_on)})
            quality = pd.read_csv(paths / "quality.csv")
            quality["channel"], quality["rate_hz"] = "XX." + quality["sensor"] + ".20.EHZ", 100
            if day >= 10:
                is_mixed = is_during_the_day and day == 10
                quality.loc[0, "channel"] = "XX.A.20.EHZ " * is_mixed + new_channel
            quality.to_csv(paths / "quality.csv", index=False)
            written.append(paths)
        return written

    return write


@pytest.mark.parametrize(
    ("new_channel", "fall_on", "is_during_the_day", "declines"),
    [
        ("XX.A.20.EHZ", 10, False, True),
        ("XX.A.20.HHZ", 10, False, False),
        ("XX.A.20.EPZ", 11, True, False),
        ("XX.A.21.EHZ", 10, False, False),
        ("XX.A.21.EHZ", 11, True, False),
        ("YY.A.21.EHZ", 12, False, True),
        ("YY.A.21.EHZ", 12, True, True),
    ],
)
def test_baselines(days, story, new_channel, fall_on, is_during_the_day, declines):
    causes = [episode[:2] for episode in story(days(new_channel, fall_on, is_during_the_day))]
    assert causes == [("A", "gain_decline")] * declines


def test_the_page_names_a_new_instrument_once(days, tmp_path):
    days("XX.A.20.HHZ", 11, True)
    write_history(tmp_path)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert page.count("went from") == page.count("from XX.A.20.EHZ to XX.A.20.HHZ.") == 1
