"""Reading again the indexed files whose day and month were taken in the wrong order."""

from pathlib import Path
from typing import Literal

from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive._database import HAS_SAMPLES, Database, IndexedFile
from seisvitals.inputs.archive._date_order import date_orders, is_in_doubt, question
from seisvitals.inputs.archive._dates import DateOrder
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.pieces import Contents

_HAS_DATES = "written_dates != ''"


def settle_dates(database: Database, root: Path, setting: DateOrder | Literal["auto"]) -> None:
    """Where nothing settles the order, the file counts as unreadable, and its reason asks."""
    texts = database.execute(f"SELECT DISTINCT written_dates FROM files WHERE {_HAS_DATES}")
    doubts = {text for (text,) in texts if any(map(is_in_doubt, text.splitlines()))}

    def state() -> list[object]:
        return [setting, sum(database.day_versions().values())]

    if not doubts or database.note("dates settled") == state():
        return
    written = database.files(_HAS_DATES)
    asked = {
        file.path
        for file in written
        if file.written_dates in doubts and file.reason == question(file.written_dates)
    }
    one_a_day = database.files(f"{HAS_SAMPLES} AND NOT {_HAS_DATES} GROUP BY start_ns / {DAY_NS}")
    dated = [file._replace(end_ns=1) if file.path in asked else file for file in written]
    orders = date_orders(dated + one_a_day, setting)
    for file in (file for file in written if file.path in orders):
        if (order := orders[file.path]) is None:
            reason = question(file.written_dates)
            contents = Contents("unreadable", reason, written_dates=file.written_dates)
        elif file.path in asked or (order == "month_first") != (file.format == "month_first"):
            contents = read_headers(root / file.path, date_order=order)
        else:
            continue
        database.remember(file.path, file.stamp, file.size, contents)
    database.keep_note("dates settled", state())


def settle_contents(root: Path, contents: dict[str, Contents]) -> None:
    """The same for headers that are in no index, by path. Dates that stay in doubt are kept."""
    files = []
    for path, held in contents.items():
        times = (held.pieces[0].start_ns, held.pieces[0].end_ns) if held.pieces else (0, 0)
        files.append(IndexedFile(path, "", 0, "", "", "", "", *times, held.written_dates))
    for path, order in date_orders(files, "auto").items():
        if order == "month_first":
            contents[path] = read_headers(root / path, date_order=order)
