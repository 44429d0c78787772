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
