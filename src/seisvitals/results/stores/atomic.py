"""Writing under a temporary name, so that nothing half-written passes as done."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write a file or a folder to, which becomes `target` if the block succeeds."""
    partial = _partial(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    remove(partial)
    try:
        yield partial
        if target.is_dir():
            discard(target)
        partial.replace(target)
    finally:
        remove(partial)


def discard(path: Path) -> None:
    """Remove a folder so that a crash cannot leave half of it under its name."""
    if path.is_dir():
        remove(aside := _partial(path, ".old"))
        path = path.rename(aside)
    remove(path)


def remove_partials(out: Path) -> None:
    """Clear what killed jobs were writing. Only while no job runs."""
    for folder in ("", "work/", "work/*/", "days/*/", "days/*/replaced/", "days/*/replaced/*/"):
        for path in list(out.glob(f"{folder}.*.partial")):
            remove(path)


def _partial(target: Path, mark: str = "") -> Path:
    return target.with_name(f".{target.name}{mark}.partial")


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    with replacing(target) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def write_json(target: Path, value: Any) -> None:
    write_text(target, as_json(value))


def as_json(value: Any) -> str:
    return json.dumps(value, indent=1, sort_keys=True, allow_nan=False) + "\n"


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _last_line(log: Path) -> str:
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    return text.strip().rpartition("\n")[2]


def read_note(path: Path) -> dict[str, Any]:
    """A JSON object that can be made again, so a missing or damaged one reads as empty."""
    try:
        note = read_json(path)
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, ValueError):
        return {}
    return note if isinstance(note, dict) else {}
