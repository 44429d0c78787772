"""Incident reports at Elk Creek, which has a catalogue and sensor dates but no waveforms."""

import pytest

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline._incident.assess import assess
from seisvitals.pipeline.planning.branches import plan_branches
from seisvitals.pipeline.stages.branch import do_branch
from seisvitals.pipeline.stages.sensitivity import map_sensitivity
from seisvitals.results.stores.branches import BranchPaths

pytestmark = pytest.mark.slow


def test_only_the_days_of_the_june_outage_are_refused(field_data, tmp_path):
    data = field_data / "elkcreek"
    (months := tmp_path / "catalogue").mkdir()
    for file in (data / "catalogue").glob("2011-0[56]*"):
        (months / file.name).symlink_to(file)
    quick = ["sensitivity.spacing_m=500", "sensitivity.resamples=20"]
    paths = {"sensors": data / "station_list.csv", "catalogue": months, "out": tmp_path / "results"}
    settings = load_settings(None, quick, **paths)
    plan_branches(settings, ["sensitivity"])
    do_branch(BranchPaths(settings.out, "sensitivity"), map_sensitivity)
    reasons = {
        day: assess(settings.out, f"2011-06-{day:02}T12:00", "10816,5333,1811")[0].reason
        for day in range(1, 31)
    }
    refused = {day: reason for day, reason in reasons.items() if reason}
    assert list(refused) == list(range(16, 26))
    assert all("outage" in reason for reason in refused.values())
