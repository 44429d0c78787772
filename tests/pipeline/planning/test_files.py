import datetime as dt

import pandas as pd

from seisvitals.inputs.archive.index import IndexedFile
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.planning.files import files_by_day

START = pd.Timestamp("2024-03-01").value
DAY = 86_400


def file(path, first_s=None, end_s=None):
    times = (0, 0) if first_s is None else (START + round(s * 1e9) for s in (first_s, end_s))
    return IndexedFile(path, "", 0, "", "", "", "", *times)


def sort(*files, index=None):
    """By day of March, for the days that get a report: the paths without samples."""
    days = files_by_day(list(files), index, Calendar())
    return {day.day: [f.path for f in its.others] for day, its in days.items() if its.has_own}


def test_a_day_file_that_overhangs_makes_no_day_but_leads_into_the_next():
    overhanging = file("a", -3, DAY + 5)
    assert sort(overhanging) == {1: []}
    assert files_by_day([overhanging], None, Calendar())[dt.date(2024, 3, 2)].waveforms


def test_an_event_file_belongs_to_the_day_in_which_it_begins():
    assert 1 in sort(file("a", DAY - 0.01, DAY + 2))


def test_a_wild_date_or_rate_does_not_fill_the_years_between():
    class Index:
        def pieces(self, files):
            starts = [START, START, START + 20 * DAY * 10**9]
            ends = [START + 600 * 10**9, 4 * 10**18, starts[2] + 10**9]
            return pd.DataFrame({"start_ns": starts, "end_ns": ends, "rate": [500, 1e-7, 500]})

    assert sort(file("a", 0, 2e9), index=Index()) == {1: [], 21: []}


def test_a_bad_file_goes_to_the_day_of_its_name_or_its_neighbours():
    good = file("a/S1.2024.061", 0, DAY), file("export 2025-06-01/x", DAY, 2 * DAY)
    bad = ["b/S2.2024.062", "export 2025-06-01/y", "a/broken", "c/broken", "a/S1.2024.070"]
    assert sort(*good, *map(file, bad)) == {
        1: ["a/broken", "c/broken"],
        2: ["b/S2.2024.062", "export 2025-06-01/y", "c/broken"],
    }
