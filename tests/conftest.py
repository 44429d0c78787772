import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def field_data():
    """The folder of public recordings. Once it is named, a missing file is a failure."""
    folder = os.environ.get("SEISVITALS_FIELD_DATA")
    if not folder:
        pytest.skip("set SEISVITALS_FIELD_DATA to the folder of field recordings")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def rank(tmp_path_factory):
    """Run the stages in this process: rank(archive, sensors, "key=value", ...) gives the days."""
    from seisvitals.settings.loading import load_settings
    from seisvitals.stages.direct import rank_days

    def run(archive, sensors, *assignments):
        out = tmp_path_factory.mktemp("results")
        return rank_days(
            load_settings(None, assignments, archive=archive, sensors=sensors, out=out)
        )

    return run


@pytest.fixture(scope="session")
def needs():
    """needs(condition, reason) skips a test, or fails it where the full suite is required."""

    def check(condition, reason):
        if not condition:
            (pytest.fail if os.environ.get("SEISVITALS_FULL_TESTS") else pytest.skip)(reason)

    return check
