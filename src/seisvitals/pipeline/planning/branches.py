"""Planning the branches: the sensitivity map and the placement study."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import xxhash
from pydantic import BaseModel

from seisvitals._core.errors import InputError
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.section import fixed
from seisvitals.pipeline.planning._map_days import day_marks, learns_from_days
from seisvitals.pipeline.planning._staleness import is_missing
from seisvitals.results.stores._velocity import latest_velocity
from seisvitals.results.stores.atomic import as_json, read_note, write_json
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.verdicts import _known_faults, finished_day
from seisvitals.results.stores.version import check_format

# Raise a branch's number when a change to the code changes its results.
METHOD_VERSIONS = {"sensitivity": 3, "placement": 3}

_INPUTS = ("sensors", "catalogue", "sensor_table", "catalogue_table")
_DAY_KEYS = (".without_faulty", ".from_day")
_PICK_ERRORS = {"pick_sd_s", "velocity_error"}
_SECTIONS = {
    "sensitivity": (*_INPUTS, "picks", "picks_table", "sensitivity"),
    "placement": (*_INPUTS, "placement"),
}


def asked_branches(settings: Settings) -> list[str]:
    """The branches that the settings ask for, in the order in which they run."""
    asked = {"sensitivity": settings.catalogue, "placement": settings.placement.count}
    return [name for name, given in asked.items() if given]


def uses_a_day(settings: Settings, name: str) -> bool:
    if name == "sensitivity" and learns_from_days(settings):
        return True
    return any(value and key.endswith(_DAY_KEYS) for key, value in _values(settings, name))


def named_files(settings: Settings) -> list[Path]:
    """The inputs of either branch."""
    values = (value for name in _SECTIONS for _, value in _values(settings, name))
    return [value for value in values if isinstance(value, Path)]


def check_branch(settings: Settings, name: str, *, is_daily: bool = False) -> None:
    """Raise for mistakes that show without reading a file.

    With `is_daily`, a missing catalogue or missing picks pass: they must not stop the daily check.
    """
    if settings.sensors is None:
        raise InputError("`sensors` is not set. Give the sensor table with --sensors FILE.")
    if name == "sensitivity" and settings.catalogue is None:
        raise InputError("`catalogue` is not set. Give the events with --catalogue PATH.")
    paths = BranchPaths(settings.out, name)
    for key, value in _values(settings, name):
        if not isinstance(value, Path):
            continue
        if not value.exists() and not (is_daily and key in ("catalogue", "picks")):
            raise InputError(f"{value}: there is no such file. Check the path given for `{key}`.")
        if value.is_relative_to(paths.folder) or settings.out.is_relative_to(value):
            raise InputError(
                f"{value}: the results in {paths.folder} would replace this input or lie inside"
                " it. Choose another folder with --out."
            )
    if record := read_note(paths.provenance):
        check_format(record.get("format_version"), paths.provenance)
    elif paths.folder.exists() and not _is_ours(paths):
        raise InputError(
            f"{paths.folder}: this was not written by seisvitals, and the results would replace"
            " it. Move it, or choose another folder with --out."
        )


def plan_branches(
    settings: Settings, names: list[str], *, days_change: bool = False, dry_run: bool = False
) -> list[str]:
    """Write the recipes, and return the branches whose results do not follow theirs."""
    digests = {"sensitivity": _stored_digest(BranchPaths(settings.out, "sensitivity"))}
    to_do = []
    for name in names:
        recipe: dict[str, Any] = {
            "method": METHOD_VERSIONS[name],
            "settings": settings.model_dump(mode="json", include=set(_SECTIONS[name])),
            "inputs": dict(_checksums(settings, name)),
            "relation": digests["sensitivity"] if name == "placement" else None,
        }
        if name == "placement" and (given_m_s := fixed(settings.location.p_velocity_m_s)):
            recipe["settings"]["location"] = {"p_velocity_m_s": given_m_s}
        if name == "placement":
            recipe["settings"]["repairs"] = settings.repairs.model_dump(include=_PICK_ERRORS)
        if name == "sensitivity" and (mapping := settings.waveforms.mapping):  # names the picks
            recipe["settings"]["waveforms"] = {"mapping": mapping}
        digests[name] = xxhash.xxh3_64_hexdigest(as_json(recipe).encode())
        if name == "placement":  # outside the digest: each day's fit differs a little
            recipe["fitted"] = latest_velocity(settings.out)
        paths = BranchPaths(settings.out, name)
        record = read_note(paths.provenance)
        follows_days = days_change and uses_a_day(settings, name)
        if name == "placement":  # it warns of the faulty sensors that it counts as working
            faulty = _known_faults(settings.out, settings.placement)[1]
            follows_days = days_change or faulty != record.get("faulty", [])
        # A placement that follows a map in this run will find that map on the present days.
        days = day_marks(settings, "sensitivity" if "sensitivity" in names else name)
        follows_days |= days != record.get("days", {})
        if follows_days or digests[name] != _stored_digest(paths):
            to_do.append(name)
            if not dry_run:
                paths.receipt.unlink(missing_ok=True)
                paths.log.unlink(missing_ok=True)
                write_json(paths.recipe, recipe | {"digest": digests[name]})
        elif not dry_run and read_note(paths.recipe).get("digest") not in (None, digests[name]):
            # The inputs are again those of the results, so a failure in between is no news.
            paths.log.unlink(missing_ok=True)
            write_json(paths.recipe, recipe | {"digest": digests[name]})
    return to_do


def _is_ours(paths: BranchPaths) -> bool:
    return paths.folder.is_dir() and (paths.recipe.exists() or not any(paths.folder.iterdir()))


def _stored_digest(paths: BranchPaths) -> str | None:
    """The digest that the branch's results were made from, or None if one of them is missing."""
    record = read_note(paths.provenance)
    outputs = (paths.folder / name for name in record.get("outputs", ()))
    return None if any(map(is_missing, outputs)) else record.get("digest")


def _checksums(settings: Settings, name: str) -> Iterator[tuple[str, str]]:
    """The checksum of each file, and of each finished day, that the branch's settings name."""
    for key, value in _values(settings, name):
        files = []
        if isinstance(value, Path):
            files = [path for path in (value, *sorted(value.rglob("*"))) if path.is_file()]
        elif value and key.endswith(_DAY_KEYS):
            with suppress(InputError):
                files = [finished_day(settings.out, value).provenance]
        for file in files:
            with suppress(OSError):  # the job will say why it cannot be read
                yield str(file), file_checksum(file)


def _values(settings: Settings, name: str) -> Iterator[tuple[str, Any]]:
    def within(key: str, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, BaseModel):
            for part, item in value:
                yield from within(f"{key}.{part}", item)
        elif isinstance(value, list | tuple | dict):
            for item in value.values() if isinstance(value, dict) else value:
                yield from within(key, item)
        else:
            yield key, value

    for section in _SECTIONS[name]:
        yield from within(section, getattr(settings, section))
