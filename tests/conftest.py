import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The libraries and the tests stay to the end, so the collector need not search them."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def without_waiting_for_the_disk():
    """No test here cuts the power. Commands that run as processes still flush their files."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield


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
    from seisvitals.inputs.settings.loading import load_settings
    from seisvitals.pipeline.stages.direct import rank_days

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


@pytest.fixture(scope="session")
def midnight_mine(tmp_path_factory):
    """Two simulated minutes on either side of a midnight. Read-only: copy it to change it.

    Each day has a folder under waveforms/, and the first day's files run a second into the next.
    """
    import obspy

    from seisvitals.simulation.mine import Mine
    from seisvitals.simulation.writing import simulate

    source, folder = tmp_path_factory.mktemp("simulated"), tmp_path_factory.mktemp("midnight")
    simulate(
        Mine(sensors=4, duration_s=240, rates_hz=(250,), events_per_h=600, corner_hz=50), source
    )
    stream = obspy.read(source / "waveforms" / "*" / "*" / "*" / "*" / "*")
    for trace in stream:
        trace.stats.starttime += 86_400 - 120
    cut = obspy.UTCDateTime("2024-03-02T00:00:01")
    for day, span in (("2024-03-01", (None, cut - 0.004)), ("2024-03-02", (cut, None))):
        (folder / "waveforms" / day).mkdir(parents=True)
        for station in {trace.stats.station for trace in stream}:
            part = stream.select(station=station).slice(*span)
            part.write(folder / "waveforms" / day / f"{station}.mseed", "MSEED", reclen=512)
    for name in ("sensors.csv", "catalogue.csv"):
        (source / name).rename(folder / name)
    return folder


@pytest.fixture(scope="session")
def finished_mine(midnight_mine, tmp_path_factory):
    """A copy of `midnight_mine` with both days finished in results/, in this process."""
    from seisvitals.inputs.settings.loading import load_settings
    from seisvitals.pipeline.stages.direct import finish_days

    folder = shutil.copytree(midnight_mine, tmp_path_factory.mktemp("finished") / "mine")
    names = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
    finish_days(load_settings(**{key: folder / name for key, name in names.items()}))
    return folder


@pytest.fixture
def moved_mine(finished_mine, tmp_path):
    """A copy of `finished_mine` to change. Every file has a new path and new dates."""
    return shutil.copytree(finished_mine, tmp_path / "mine", copy_function=shutil.copyfile)


@pytest.fixture(scope="session")
def contents():
    """contents(folder, *left_out) gives each file's bytes by its path, but for the names given."""

    def read(folder, *left_out):
        files = (path for path in folder.rglob("*") if path.is_file())
        named = {path.relative_to(folder): path for path in files}
        return {
            name.as_posix(): path.read_bytes()
            for name, path in named.items()
            if not set(name.parts) & set(left_out)
        }

    return read
