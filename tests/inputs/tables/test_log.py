"""The maintenance log as people keep it, and the sensor table's columns for the repairs."""

import datetime as dt

import openpyxl
import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._log import HEADER, read_log
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.sensors import read_sensor_table

ROWS = [
    ("2024-03-02", "S01", "repaired", "", "", ""),
    ("2024-03-13", "S02", "accepted", "hum", "2024-06-30", "fan, west"),
]


def read(path, text=None, zone="UTC", start=dt.time(), **options):
    if text is not None:
        path.write_text(text, encoding="utf-8")
    rows, problems = read_log(path, TableOptions(**options), zone, start)
    return [(r.date, r.sensor, r.action, r.cause, r.until, r.note) for r in rows], problems


@pytest.mark.parametrize("zone", ["UTC", "Australia/Perth", "America/Santiago"])
@pytest.mark.parametrize(
    "text",
    [
        f'{HEADER}\n2024-03-13,S02,accepted,hum,2024-06-30,"fan, west"\n2024-03-02,S01,repaired\n',
        "Log of shaft 2\n\nDate;Station;Action taken;Root cause;Valid until;Comments;By\n"
        "02.03.2024;S01;Fixed;-;never;;JM\n13.03.2024;S02;ACCEPTED;hum;30.06.2024;fan, west;JM\n",
        "Sensor ID\tAction\tDate\tTime\tCause\tUntil\tNotes\n"
        "S01\trepair\t3/2/2024\t11:40 PM\t\t\t\n"
        "S02\taccept\t3/13/2024\t0:10\thum\t6/30/2024\tfan, west\n",
    ],
)
def test_a_date_is_the_day_that_was_written_in_any_form(tmp_path, text, zone):
    assert read(tmp_path / "log.csv", text, zone) == (ROWS, [])


def test_a_workbook_with_its_own_headers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Datum", "Sensor", "Aktion", "Cause", "Bis", "Note"])
    for date, *cells, until, note in ROWS:
        dates = [day and dt.datetime.fromisoformat(day) for day in (date, until)]
        book.active.append([dates[0], *cells, dates[1], note])
    book.save(tmp_path / "log.xlsx")
    columns = {"date": "Datum", "action": "Aktion", "until": "Bis"}
    assert read(tmp_path / "log.xlsx", columns=columns) == (ROWS, [])


def test_a_time_belongs_to_the_mines_day_that_holds_it(tmp_path):
    times = ("2024-03-02 05:00", "2024-03-02T23:00Z", "2024-03-04")
    text = "date,sensor,action\n" + "".join(f"{time},S01,lost\n" for time in times)
    rows, _ = read(tmp_path / "log.csv", text, "Australia/Perth", dt.time(6))
    assert [row[0] for row in rows] == ["2024-03-01", "2024-03-03", "2024-03-04"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2024-03-05,S03,painted,,,", "'painted' is not an action. Write one of repaired,"),
        ("last week,S03,lost,,,", "'last week' is not a date"),
        (",S03,lost,,,", "it has no date"),
        ("2024-03-05,,lost,,,", "it names no sensor"),
        ("2024-03-05,S03,accepted,,soon,", "'soon' is not a date"),
        ("2024-03-05,S03,accepted,,2023-03-05,", "is before the row's date"),
        ("2024-03-05,S03,lost,,,rock fall, 2 m", "has 7 cells but the header has 6"),
    ],
)
def test_a_bad_row_costs_only_itself(tmp_path, row, words):
    rows, problems = read(tmp_path / "log.csv", f"{HEADER}\n{row}\n2024-03-02,S01,repaired,,,\n")
    assert rows == ROWS[:1]
    assert len(problems) == 1 and "log.csv, line 2" in problems[0] and words in problems[0]


def test_each_bad_date_is_named_by_its_own_line(tmp_path):
    _, problems = read(tmp_path / "log.csv", f"{HEADER}\nMonday,S01,lost\ntoday,S02,lost\n")
    assert "line 2, column 'date': 'Monday'" in problems[0]
    assert "line 3, column 'date': 'today'" in problems[1]


@pytest.mark.parametrize("until", ["for ever", "2999-01-01", "31.12.9999"])
def test_an_acceptance_may_have_no_end(tmp_path, until):
    rows, problems = read(tmp_path / "log.csv", f"{HEADER}\n2024-03-02,S01,accepted,,{until},\n")
    assert (rows, problems) == ([("2024-03-02", "S01", "accepted", "", "", "")], [])


def test_a_new_log_is_empty_and_another_table_is_refused(tmp_path):
    assert read(tmp_path / "log.csv", HEADER + "\n") == ([], [])
    with pytest.raises(InputError, match=r"no action column .* log_table\.columns\.action"):
        read(tmp_path / "log.csv", "date,sensor,x\n2024-03-02,S01,5\n")


def test_the_hardware_is_read_beside_the_epochs_with_the_tables_own_coordinates(tmp_path):
    rows = ("A,100,200,-300", "B,400,200,-300")
    (plain := tmp_path / "a.csv").write_text(
        "\n".join(["sensor,East (ft),North (ft),RL (ft)", *rows])
    )
    (full := tmp_path / "b.csv").write_text(
        "sensor,East (ft),North (ft),RL (ft),Digitizer ID,Cable length,Cable,Level,Location\n"
        f"{rows[0]},7,120,C1,0950,Pump station\n{rows[1]},7,80,-,0950,Ore pass\n"
    )
    table = read_sensor_table(full)
    assert table.epochs.equals(read_sensor_table(plain).epochs)
    assert [(s.digitiser, s.cable, s.level, s.place) for s in table.sites] == [
        ("7", "C1", "0950", "Pump station"),
        ("7", "", "0950", "Ore pass"),
    ]
    assert table.sites[0].coordinates == "East (ft) 100, North (ft) 200, RL (ft) -300"
