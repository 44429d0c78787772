"""Reading settings from a file and from `--set`, with one clear message for any mistake."""

import datetime as dt
import difflib
import json
import logging
import re
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import yaml
from pydantic import BaseModel, ValidationError

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.schema import Day, Settings
from seisvitals.inputs.tables.limits import MIB, Limits
from seisvitals.inputs.tables.text import WESTERN, decode, read_bytes

_FILE_LIMITS = Limits(rows=MIB, unpacked_bytes=MIB)
_DEEPEST = 20
_DAYS_AGO = {"today": 0, "yesterday": 1}
_log = logging.getLogger(__name__)
_PATHS = ("archive", "sensors", "catalogue", "picks", "log", "axes", "out")
_SECRETS = ("notify.webhook", "notify.targets")
_TEXTS = (
    ("day", "start"),
    ("waveforms", "mapping"),
    ("sensor_table", "columns"),
    ("catalogue_table", "columns"),
    ("picks_table", "columns"),
    ("log_table", "columns"),
    ("axes_table", "columns"),
)


class _TextLoader(yaml.BaseLoader):
    """Leaves typing to the schema: plain YAML reads 007 as 7, NO as false and 06:30 as 390."""

    def construct_scalar(self, node: Any) -> Any:
        is_null = not node.style and node.value in ("", "~", "null", "Null", "NULL")
        return None if is_null else node.value

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key.value, str) and key.value in seen:
                raise yaml.MarkedYAMLError(
                    None, None, f"{key.value} is given twice", key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def load_settings(
    file: Path | None = None, assignments: Iterable[str] = (), **given: Any
) -> Settings:
    """The file, then each `section.key=value`, then the arguments that are not None.

    An argument for a section is a dict of its keys, of which those that are None are left out too.
    """
    values = _read_file(file) if file else {}
    if file:
        settings_from(values, str(file), whole=False)
    for assignment in assignments:
        change = _parse_assignment(assignment)
        settings_from(change, _quoted(assignment), whole=False)
        values = _merged(values, change)
    return settings_from(_merged(values, _without_none(given)), "the settings")


def _without_none(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: _without_none(value) if isinstance(value, dict) else value
        for name, value in values.items()
        if value is not None
    }


def settings_from(values: Mapping[str, Any], source: str, *, whole: bool = True) -> Settings:
    """Check a mapping, and make its paths absolute. If not `whole`, keys are checked singly."""
    values = {key: value for key, value in values.items() if value is not None or _unknown(key)}
    _refuse_retyped(values, source)
    try:
        settings = Settings.model_validate(_with_dates_for_words(values))
    except ValidationError as error:
        problems = error.errors()
        if not whole and all(
            isinstance(problem["input"], dict) and problem["type"] == "value_error"
            for problem in problems
        ):
            return Settings()
        raise InputError(f"{source}: {_explain(problems)}") from None
    return _with_absolute_paths(settings)


def _with_dates_for_words(values: dict[str, Any]) -> dict[str, Any]:
    """`yesterday` is the last day that is over, by the days' own zone and starting time."""
    try:
        day = Day.model_validate(values.get("day", {}))
    except ValidationError:
        day = Day()  # the check of the whole will name the mistake
    now = dt.datetime.fromtimestamp(time.time(), ZoneInfo(day.timezone))
    today = now.date() - dt.timedelta(now.time() < day.start)
    return values | {
        key: today - dt.timedelta(_DAYS_AGO[word])
        for key in ("first_day", "last_day")
        if (word := str(values.get(key))) in _DAYS_AGO
    }


def _with_absolute_paths(value: Any) -> Any:
    """Paths must be absolute, since jobs run in the results folder."""
    if isinstance(value, BaseModel):
        return value.model_copy(update={name: _with_absolute_paths(part) for name, part in value})
    if isinstance(value, dict):
        return {name: _with_absolute_paths(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_with_absolute_paths, value))
    return value.expanduser().resolve() if isinstance(value, Path) else value


def setting_names(model: type[BaseModel] = Settings, prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        if isinstance(field.default, BaseModel):
            yield from setting_names(type(field.default), f"{prefix}{name}.")


def _refuse_retyped(values: Mapping[str, Any], source: str) -> None:
    """Snakemake's YAML reads 010 as 8, NO as false and 18:00 as 1080, which cannot be undone."""
    texts = [(name, values.get(name)) for name in _PATHS]
    for section, key in _TEXTS:
        value = keys.get(key) if isinstance(keys := values.get(section), Mapping) else None
        parts = [*value, *value.values()] if isinstance(value, Mapping) else [value]
        texts += [(f"{section}.{key}", part) for part in parts]
    for name, text in texts:
        if isinstance(text, int | float):
            raise InputError(
                f"{source}: YAML read part of `{name}` as {text}, not as text. Put quotes round it."
            )


def _unknown(key: str) -> bool:
    return key not in Settings.model_fields


def _read_file(file: Path) -> dict[str, Any]:
    if not file.is_file():
        raise InputError(f"{file}: there is no such settings file. Check the path.")
    text, guessed = decode(file, read_bytes(file, _FILE_LIMITS))
    # Text copied from a web page has no-break spaces.
    values = _parse_yaml(text.replace("\xa0", " "), str(file)) or {}
    if guessed and not json.dumps(values, ensure_ascii=False).isascii():
        if guessed != WESTERN:
            raise InputError(
                f"{file}: it is not UTF-8, and its code page can only be guessed ({guessed})."
                " Save it as UTF-8."
            )
        _log.warning("%s: read as %s, which is a guess. Save it as UTF-8.", file, guessed)
    if not isinstance(values, dict):
        raise InputError(f"{file}: expected lines of `key: value`, as in config/config.yaml.")
    return values


def _parse_yaml(text: str, source: str) -> Any:
    try:
        _refuse_costly(text, source)
        return yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: this is not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{source}: this is not valid YAML.") from None


def _refuse_costly(text: str, source: str) -> None:
    """A few lines of aliases, or of brackets, can take all the memory or minutes to read."""
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        if isinstance(event, yaml.AliasEvent):
            raise InputError(f"{source}: put quotes round a value that starts with `*`.")
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _DEEPEST:
            raise InputError(f"{source}: it is nested deeper than the limit of {_DEEPEST} levels.")


def _quoted(assignment: str) -> str:
    """For a message, which may end up in a log. An address to alert is a secret."""
    key = re.split(r"[^\w.]", assignment.strip())[0]
    is_secret = key.startswith("notify") or "://" in assignment
    return f"--set {key if is_secret else assignment}"


def _parse_assignment(assignment: str) -> dict[str, Any]:
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{_quoted(assignment)}: write it as section.key=value.")
    text = text.strip()
    is_yaml = text in ("null", "~") or text.startswith(("{", "[", '"', "'"))
    value: Any = _parse_yaml(text, _quoted(assignment)) if is_yaml else text
    # A third part is a key of a mapping, which may hold dots itself.
    for part in reversed(key.strip().split(".", 2)):
        value = {part: value}
    return dict(value)


def _merged(base: dict[str, Any], change: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in change.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both else value
    return merged


def _explain(problems: list[Any]) -> str:
    first, names = problems[0], list(setting_names())
    parts = [str(part) for part in first["loc"]]
    if first["type"] in ("extra_forbidden", "invalid_key"):
        key = ".".join(parts)
        return f"there is no setting `{key}`. Did you mean `{_nearest(key, names)}`?"
    while parts and ".".join(parts) not in names:
        parts.pop()
    key = ".".join(parts)
    wanted = [
        re.sub(r"^Value error, |^Input should be |, unable to parse.*", "", problem["msg"])
        for problem in problems
        if list(problem["loc"][: len(parts)]) == parts
    ]
    if first["type"] == "model_type":
        return f"`{key}` is a section: give its keys, such as `{names[names.index(key) + 1]}`."
    if isinstance(first["input"], dict) and first["type"] == "value_error":
        return f"{key}: {wanted[0]}." if key else f"{wanted[0]}."
    if first["input"] is None:
        return (
            f"`{'.'.join(map(str, first['loc'][:3]))}` has no value: give one, or remove its line."
        )
    if first["type"].startswith("date_"):
        wanted = ["a date as YYYY-MM-DD"]
    verb = "" if first["type"] == "value_error" else "it should be "
    shown = "not valid" if key in _SECRETS else repr(str(first["input"])[:60])
    return f"`{key}` is {shown}; {verb}{', or '.join(dict.fromkeys(wanted))}."


def _nearest(key: str, names: list[str]) -> str:
    def likeness(name: str) -> float:
        pairs = ((key, name), (key.rpartition(".")[2], name.rpartition(".")[2]))
        return sum(difflib.SequenceMatcher(None, a.lower(), b).ratio() for a, b in pairs)

    return max(names, key=likeness)
