import numpy as np
import pandas as pd
import pytest

from seisvitals.coverage.sensitivity._outages import find_outages, in_outage, outage_at
from seisvitals.inputs.tables.catalogue import read_catalogue

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
MONDAY = pd.Timestamp("2024-01-01")


def at(day):
    return MONDAY + pd.Timedelta(days=day)


def working_mine(seed, per_day, idle_share, days=140):
    """One shift on five days, in a zone with summer time, with slow days and aftershocks."""
    rng = np.random.default_rng(seed)
    day = rng.uniform(0, days, 3 * per_day * days)
    local = day + (7.5 + (day > 85)) / 24
    is_working = (local % 7 < 5) & (local % 1 > 0.3) & (local % 1 < 0.7)
    output = np.exp(rng.normal(0, 0.4, days)).clip(max=2)[day.astype(int)] / 2
    day = day[rng.random(len(day)) < np.where(is_working, output, idle_share)]
    bursts = [start + 1e-4 * 300 ** rng.random(per_day) for start in rng.choice(day, 12)]
    return pd.Series(MONDAY + pd.to_timedelta(np.sort(np.concatenate([day, *bursts])), unit="D"))


def without(times, first_day, last_day, kept_every=None):
    is_lost = times.between(at(first_day), at(last_day)).to_numpy().copy()
    if kept_every:
        is_lost[::kept_every] = False
    return times[~is_lost]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("per_day", [10, 100, 1000])
@pytest.mark.parametrize("idle_share", [0, 0.03])
def test_shifts_weekends_and_bursts_are_no_outage(seed, per_day, idle_share):
    assert find_outages(working_mine(seed, per_day, idle_share)).empty


def test_a_holiday_in_which_the_rock_still_cracks_is_no_outage():
    assert find_outages(without(working_mine(0, 1000, 0.03), 56, 66, kept_every=20)).empty


@pytest.mark.parametrize("seed", range(3))
def test_outages_are_found_to_the_hour_with_or_without_stray_events(seed):
    whole = working_mine(seed, 400, 0.1)
    planted = [(30.1, 39.1, 300), (71.05, 71.35, None), (100.1, 101.1, None), (101.3, 102.2, None)]
    times = whole
    for outage in planted:
        times = without(times, *outage)
    outages = find_outages(times)
    assert len(outages) == len(planted)
    for (first, last, _), row in zip(planted, outages.itertuples(), strict=True):
        assert max(abs(row.start - at(first)), abs(row.end - at(last))) < pd.Timedelta(hours=2)
    inside = whole.between(at(30.1), at(39.1)).sum()
    assert outages["expected_events"][0] == pytest.approx(inside, rel=0.6)
    assert in_outage(outages, times).sum() == outages["events"].sum() > 0
    assert outage_at(outages, at(35))["start"] == outages["start"][0]
    assert outage_at(outages, at(71)) is None and outage_at(outages, at(71), at(72)) is not None


def test_a_long_outage_does_not_reach_back_to_a_quiet_spell_before_it():
    times = pd.Series(at(0) + pd.to_timedelta(np.arange(0, 200, 0.01), unit="D"))
    times = without(without(times, 59.2, 59.3), 60, 150)
    assert find_outages(times)["start"].tolist() == [times[times < at(60)].iloc[-1]]


def test_an_outage_that_has_not_ended_is_found_without_later_events():
    times = without(working_mine(1, 300, 0.1), 50.1, 60)
    outages = find_outages(times, until=at(52))
    assert outages["end"].tolist() == [at(52)]
    assert outages.equals(find_outages(times[times < at(52)], until=at(52)))
    assert find_outages(times, until=at(48)).empty


@pytest.mark.parametrize(
    "change",
    [
        lambda times: times[:0],
        lambda times: times[:30],
        lambda times: times.dt.floor("D"),
        lambda times: times.clip(upper=times.iloc[0]),
        lambda times: pd.concat([pd.Series([pd.Timestamp("1970-01-01")]), times]),
    ],
    ids=["none", "few", "dates alone", "one instant", "a wild date"],
)
def test_odd_times_give_no_outage(change):
    outages = find_outages(change(working_mine(2, 100, 0.1)))
    assert outages.empty and list(outages) == ["start", "end", "events", "expected_events"]


def test_the_two_outages_in_elk_creeks_station_list(field_data):
    outages = find_outages(read_catalogue(field_data / "elkcreek" / "catalogue").events["time"])
    days = {(f"{row.start:%F}", f"{row.end:%F}") for row in outages.itertuples()}
    assert {("2010-06-30", "2010-07-05"), ("2011-06-16", "2011-06-25")} <= days
    # About ten events a day went on through this idle Christmas, against 700 before it.
    assert outage_at(outages, pd.Timestamp("2010-12-20"), pd.Timestamp("2010-12-29")) is None
