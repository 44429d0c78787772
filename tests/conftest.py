import os
import shutil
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


@pytest.fixture(scope="module")
def chromium(needs):
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    needs(executable, "Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def browse(chromium):
    """browse(path) opens a report. The test fails on any error, dialog or request beyond files."""
    context, complaints = chromium.new_context(offline=True), []

    def open_page(path, width=1280, fragment=""):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda each: complaints.append(each))
        page.on("request", lambda r: r.is_navigation_request() or complaints.append(r.url))
        page.goto(path.as_uri() + fragment)
        return page

    yield open_page
    context.close()
    assert not complaints
