"""How two sets of recipes differ, in words: why a day is redone."""

import json
from collections.abc import Iterator
from typing import Any

from seisvitals._core.phrases import count_of, some_of
from seisvitals.results.stores.provenance import REMARKS, Recipes, settings_of

Input = dict[str, Any]

# Lists in the rank stage's recipe: what each is called, and how a row of it is named.
_LISTS = {
    "bad_files": ("the damaged and unreadable files", "{path}"),
    "directions": ("the directions of axes", "{sensor} {axis}"),
    "responses": ("the responses of sensors", "{sensor}{channel}"),
}


def why_different(old: Recipes, new: Recipes) -> list[str]:
    inputs = input_changes(old["report"]["inputs"], new["report"]["inputs"])
    reasons = [
        *(
            f"the {stage} method went from version {old[stage]['method']} to {recipe['method']}"
            for stage, recipe in new.items()
            if old[stage]["method"] != recipe["method"]
        ),
        *_setting_changes(settings_of(old), settings_of(new)),
        *(f"{kind} input: {some_of(names)}" for kind, names in inputs.items() if names),
        *_sensor_changes(old["activations"]["sensors"], new["activations"]["sensors"]),
        *_catalogue_changes(old["rank"], new["rank"]),
    ]
    for entry, (words, naming) in _LISTS.items():
        before, after = (_by_name(one["rank"].get(entry, []), naming) for one in (old, new))
        if names := differing_keys(before, after):
            reasons.append(f"{words} changed: {some_of(names)}")
    if not reasons:  # what remains follows from the above, so it is named only when alone
        reasons = [
            f"the {stage} stage's {name.replace('_', ' ')} changed"
            for stage in new
            for name in differing_keys(old[stage], new[stage])
            if name not in REMARKS
        ]
    return reasons


def input_changes(old: list[Input], new: list[Input]) -> dict[str, list[str]]:
    """Paths by kind of change. A file is `renamed` if its bytes are found under a new name."""
    before, after = (
        {file["path"]: (file["size"], file["checksum"]) for file in files} for files in (old, new)
    )
    gone = {path: content for path, content in before.items() if path not in after}
    came = {path: content for path, content in after.items() if path not in before}
    new_names, moved = {content: path for path, content in came.items()}, set(gone.values())
    return {
        "changed": [path for path in before if after.get(path, before[path]) != before[path]],
        "missing": [path for path, content in gone.items() if content not in new_names],
        "new": [path for path, content in came.items() if content not in moved],
        "renamed": [
            f"{path} to {new_names[content]}"
            for path, content in gone.items()
            if content in new_names
        ],
    }


def differing_keys(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return sorted(key for key in old | new if old.get(key) != new.get(key))


def _by_name(rows: list[dict[str, Any]], naming: str) -> dict[str, list[dict[str, Any]]]:
    named: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        named.setdefault(naming.format_map(row), []).append(row)
    return named


def _setting_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for section in differing_keys(old, new):
        before, after = old.get(section, {}), new.get(section, {})
        for key in differing_keys(before, after):
            was, now = (json.dumps(values.get(key)).strip('"') for values in (before, after))
            yield f"{section}.{key} went from {was} to {now}"


def _catalogue_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """From two recipes of the rank stage, which have a line for each of the mine's events."""
    before, after = old.get("catalogue"), new.get("catalogue")
    if before is None and after is not None:
        yield f"the mine's catalogue or picks now cover it, with {count_of(len(after), 'event')}"
    elif before is not None and after is None:
        yield f"the mine's {count_of(len(before), 'event')} are no longer given"
    elif before is not None and after is not None and before != after:
        came, gone = len(set(after) - set(before)), len(set(before) - set(after))
        counts = {"new": came - gone, "removed": gone - came, "changed": min(came, gone)}
        summary = ", ".join(f"{count:,} {how}" for how, count in counts.items() if count > 0)
        yield f"the mine's events or picks differ: {summary}"


def _sensor_changes(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> Iterator[str]:
    before, after = ({row["sensor"]: row for row in rows} for rows in (old, new))
    if names := differing_keys(before, after):
        yield f"the sensors' positions, kinds or dates changed: {some_of(names)}"
