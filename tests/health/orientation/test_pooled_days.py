"""Days of five events each, which prove nothing alone."""

import json

import numpy as np
import pytest

from seisvitals.health.history.episodes import follow_faults
from seisvitals.report._orientation_plots import motion_plots
from seisvitals.results.history._pooled import with_pooled_findings
from seisvitals.results.stores.paths import DayPaths

ENU = np.eye(3)
SWAP = ENU[[1, 0, 2]]
SURVEY = [
    {"sensor": "A", "axis": axis, "azimuth": azimuth, "dip": dip}
    for axis, azimuth, dip in (("E", 90, 0), ("N", 0, 0), ("Z", 0, -90))
]


@pytest.fixture
def episodes(sensor, tmp_path):
    def follow(mixings, moved_on=99, repairs=(), events=5, check="Orientation", turned_days=0):
        days, digests = [], []
        for k, mixing in enumerate(mixings):
            days.append(paths := DayPaths(tmp_path, f"2024-03-{k + 1:02}"))
            motions = sensor(mixing, axes=ENU, events=events, seed=k, blasts=check == "Polarity")[1]
            stored = {
                "directions": SURVEY,
                "has_own_grid": False,
                "passed": {"Orientation": ["B", "C"]},
            }
            stored["waiting"] = {check: {"A": motions.as_record()}}
            if turned_days:  # only on those had the others enough events to be judged
                stored["has_own_grid"] = k < turned_days
                stored["passed"] = stored["passed"] if k < turned_days else {}
            paths.folder.mkdir(parents=True, exist_ok=True)
            (paths / "assessment.json").write_text(json.dumps({"orientation": stored}))
            table = {"sensor": ["A"], "note": [""], "installation": [str(k >= moved_on)]}
            digest = {"day": paths.day, "sensors": table, "findings": [], "recorded_ns": [0, 1]}
            digests.append(digest | {"stamp": mixing.tolist(), "recorded_s": 86400})
        return follow_faults(with_pooled_findings(digests, days, repairs))

    return follow


def test_a_fault_opens_with_enough_events_and_closes_only_once_it_is_shown_gone(episodes):
    (fault,) = episodes([SWAP] * 3 + [ENU] * 2)
    assert (fault.cause, fault.axes, fault.first_day) == ("swapped_axes", {"E", "N"}, "2024-03-03")
    assert "pools 3 days" in fault.evidence and fault.closed_day is None
    assert len(list(motion_plots(fault.pooled_details))) == 2
    assert episodes([SWAP] * 3 + [ENU] * 3)[0].closed_day == "2024-03-06"


def test_a_change_or_a_repair_starts_the_pool_anew(episodes):
    assert episodes([SWAP] * 5, moved_on=2)[0].first_day == "2024-03-05"
    assert episodes([SWAP] * 5, repairs=[("2024-03-02", "A")])[0].first_day == "2024-03-05"


def test_a_day_that_is_redone_changes_what_was_kept(episodes):
    assert episodes([SWAP] * 3)
    assert not episodes([ENU] * 3)


def test_blasts_are_pooled_for_polarity(episodes):
    (fault,) = episodes([-ENU] * 3, events=1, check="Polarity")
    assert (fault.cause, fault.axes, fault.first_day) == ("reversed_polarity", {""}, "2024-03-02")


def test_sensors_that_fit_a_turned_grid_do_not_vouch_for_days_that_cannot_show_it(episodes):
    grid = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    assert episodes([grid] * 5)[0].cause == "misoriented"
    assert not episodes([ENU, *[grid] * 5], turned_days=1)
