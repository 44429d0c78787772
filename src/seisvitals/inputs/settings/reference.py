"""The default settings file and the reference page, written from the schema."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from seisvitals.inputs.settings.schema import Settings

_PAGE_HEAD = """\
# Settings

Give settings in a YAML file (`--config FILE`) or one at a time (`--set ranking.horizon_h=0.25`).
`--set` overrides the file, and a command's own arguments override both. Relative paths count from
the folder that the command runs in. Everything is checked before any job starts.

`auto` leaves a value to the data. The meaning then says how it is chosen, and the report and
`provenance.json` say what was chosen. [config/config.yaml](../config/config.yaml) holds every
default. `make reference` writes both from `inputs/settings/schema.py`.
"""
_LIKE_SENSOR_TABLE = ("catalogue_table", "log_table")


def default_file() -> str:
    head = "Every setting of seisvitals, at its default. `auto` leaves a value to the data."
    return _settings_file(head, lambda key, name, default: f"{name}: {default}")


def starter_file(given: Mapping[str, Path]) -> str:
    """The others are comments, so that they follow a later release's defaults."""

    def entry(key: str, name: str, default: str) -> str:
        if key in given:
            return f"{name}: {json.dumps(str(given[key]), ensure_ascii=False)}"
        return f"# {name}: {default}"

    head = "Settings for seisvitals. To change a default, take the `# ` from before its name."
    return _settings_file(head, entry)


def _settings_file(head: str, entry: Callable[[str, str, str], str]) -> str:
    lines = [f"# {head}"]
    for section, title, entries in _sections():
        indent = "  " if section else ""
        lines += ["", f"# {title}", f"{section}:"] if section else [""]
        for name, default, meaning in entries:
            comment = f"{indent}# "
            lines += textwrap.wrap(meaning, 100, initial_indent=comment, subsequent_indent=comment)
            lines.append(indent + entry(f"{section}.{name}" if section else name, name, default))
    return "\n".join(lines) + "\n"


def reference_page() -> str:
    lines = [_PAGE_HEAD.rstrip()]
    for section, title, entries in _sections():
        if section in _LIKE_SENSOR_TABLE:
            lines += ["", f"## {title}", "", f"`{section}` has the same keys as `sensor_table`."]
            continue
        lines += ["", f"## {title}", "", "| Setting | Default | Meaning |", "| --- | --- | --- |"]
        for name, default, meaning in entries:
            key = f"{section}.{name}" if section else name
            lines.append(f"| `{key}` | `{default}` | {meaning.replace('|', '&#124;')} |")
    return "\n".join(lines) + "\n"


def _sections() -> Iterator[tuple[str, str, list[tuple[str, str, str]]]]:
    sections = [n for n, f in Settings.model_fields.items() if isinstance(f.default, BaseModel)]
    for name in ("picks_table", "axes_table"):  # their keys are those of the first two tables
        sections.remove(name)
    yield "", "Inputs and outputs", [e for e in _entries(Settings()) if e[0] not in sections]
    for name, field in Settings.model_fields.items():
        if name in sections:
            yield name, str(field.description), _entries(field.default)


def _entries(defaults: BaseModel) -> list[tuple[str, str, str]]:
    """A group of keys within a section is one entry, whose meaning says which they are."""
    values = defaults.model_dump(mode="json")
    return [
        (
            name,
            _as_yaml({} if isinstance(f.default, BaseModel) else values[name]),
            str(f.description),
        )
        for name, f in type(defaults).model_fields.items()
    ]


def _as_yaml(value: Any) -> str:
    return value if isinstance(value, str) and value.isidentifier() else json.dumps(value)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(default_file(), encoding="utf-8")
    Path(sys.argv[2]).write_text(reference_page(), encoding="utf-8")
