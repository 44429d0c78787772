"""Programs written against the release keep working. interface.py writes the lists."""

import importlib
import inspect
import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from seisvitals.inputs.settings.loading import settings_from

INTERFACE = runpy.run_path(str(Path(__file__).with_name("interface.py")))
RUN = ("run", "waveforms", "--sensors", "sensors.csv")


def released(name):
    return (INTERFACE["RELEASED"] / f"{name}.txt").read_text().splitlines()


def released_names():
    for line in released("python"):
        if not line.startswith(" "):
            module = importlib.import_module(f"seisvitals.{line}")
            continue
        name, has_parameters, parameters = line.strip().rstrip(")").partition("(")
        yield line.strip(), module, name, parameters if has_parameters else None


def look_up(module, name):
    owner, _, last = name.rpartition(".")
    owner = getattr(module, owner) if owner else module
    fields = (field for each in getattr(owner, "__mro__", ()) for field in annotations(each))
    return getattr(owner, last, None) if last in fields else getattr(owner, last)


def annotations(kind):
    return vars(kind).get("__annotations__", ())


def takes(function, old):
    """Whether the longest and the shortest of the old calls still fit, with the same meaning."""
    signature, words = inspect.signature(function), old.split()
    if any(word.startswith("*") and word != "*" for word in words):
        return True if "**" in old else INTERFACE["parameters"](function).startswith(old)
    by_place = [word.rstrip("=") for word in old.partition("*")[0].split()]
    everything = {word.rstrip("="): None for word in words if word != "*"}
    try:
        signature.bind(**everything)
        signature.bind(**{name: None for name in everything if f"{name}=" not in words})
        return list(signature.bind_partial(*by_place).arguments) == by_place
    except TypeError:
        return False


def test_every_public_name_is_there_and_takes_its_arguments():
    broken = []
    for line, module, name, parameters in released_names():
        try:
            value = look_up(module, name)
        except AttributeError:
            broken.append(f"{module.__name__}: {name} is gone")
            continue
        if parameters is not None and not takes(value, parameters):
            broken.append(f"{module.__name__}: {line} is now ({INTERFACE['parameters'](value)})")
    assert broken == []


@pytest.mark.parametrize(
    "changed", [lambda a: 0, lambda b, a=0: 0, lambda a, b: 0, lambda a, b=0, *, c: 0]
)
def test_a_changed_signature_is_noticed(changed):
    assert takes(lambda a, b=0, c=0: 0, "a b=")
    assert not takes(changed, "a b=")


def test_every_flag_is_there_and_no_new_one_is_required():
    now, then = (
        [line.partition(": ")[::2] for line in lines]
        for lines in (INTERFACE["flags"](), released("flags"))
    )
    for command, flag in then:
        assert (command, flag) in now or (command, flag.removesuffix(" (required)")) in now
    required = {each for each in now if each[1].endswith("(required)") and each[0] in dict(then)}
    assert required <= set(then)


def test_the_released_settings_file_still_loads():
    values = {}
    for line in released("settings"):
        key, _, default = line.partition("=")
        *sections, name = key.split(".")
        section = values
        for each in sections:
            section = section.setdefault(each, {})
        section[name] = json.loads(default)
    assert settings_from(values, "the release").trigger.level == values["trigger"]["level"]


def seisvitals(folder, *arguments):
    command = [sys.executable, "-m", "seisvitals", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.slow
def test_the_demo_writes_every_released_file_and_column(tmp_path):
    run = seisvitals(tmp_path, "demo")
    assert run.returncode == 0, run.stderr
    now = {name: its for name, *its in map(str.split, INTERFACE["outputs"](tmp_path / "results"))}
    for name, *inside in map(str.split, released("outputs")):
        assert [each for each in now[name] if each in inside] == inside, name


@pytest.mark.slow
def test_exit_codes(moved_mine):
    """130, for Ctrl-C, is tested with the terminal."""
    assert seisvitals(moved_mine, *RUN).returncode == 0
    assert seisvitals(moved_mine, "audit", "2024-03-01").returncode == 0
    assert seisvitals(moved_mine, *RUN, "--day", "1 March").returncode == 2

    table = moved_mine / "sensors.csv"
    rows = table.read_text().splitlines()
    shutil.rmtree(moved_mine / "results")
    table.write_text("\n".join([*rows, rows[-1].replace("S04", "SILENT")]))
    assert seisvitals(moved_mine, *RUN, "--day=2024-03-02", "--fail-on-new-faults").returncode == 3

    day = moved_mine / "results" / "days" / "2024-03-02"
    (day / "psd.zarr" / "psd" / "c.0").unlink()
    assert seisvitals(moved_mine, "audit", day.name).returncode == 1
    shutil.rmtree(day / "activations.zarr")
    assert seisvitals(moved_mine, *RUN, "--day=2024-03-02").returncode == 1
