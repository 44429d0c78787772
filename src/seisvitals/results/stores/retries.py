"""The files that a day's scan lost to a trouble that may pass, such as a mount that dropped."""

from seisvitals.results.stores.atomic import read_note, write_json
from seisvitals.results.stores.paths import DayPaths

_NOTE = "retries.json"


def note_retries(paths: DayPaths, files: list[str]) -> None:
    write_json(paths.work / _NOTE, {"files": sorted(files)})


def files_to_retry(paths: DayPaths) -> list[str]:
    files = read_note(paths.work / _NOTE).get("files")
    return [file for file in files if isinstance(file, str)] if isinstance(files, list) else []
