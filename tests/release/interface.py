"""Describe what a checkout offers: its Python names, flags, settings, output files and columns.

    PYTHONPATH=RELEASE/src python tests/release/interface.py

This rewrites the lists in released/ from the seisvitals that Python finds. Do that only for a
commit that has been released.
"""

import ast
import csv
import importlib
import inspect
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

import seisvitals

RELEASED = Path(__file__).with_name("released")


def parameters(function):
    """Such as `a b= * c=`: a default is `=`, and what follows `*` is given by name."""
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + "=" * (each.default is not each.empty))
    return " ".join(words)


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names = (each for each in ast.walk(target) if isinstance(each, ast.Name))
                yield from ((each.id, node) for each in names if isinstance(each.ctx, ast.Store))


def _names_within(owner, body, prefix):
    for name, node in dict(_defined(body)).items():
        if name.startswith("_"):
            continue
        value = getattr(owner, name, None)
        try:
            is_callable = isinstance(node, ast.FunctionDef | ast.ClassDef)
            yield f"{prefix}{name}({parameters(value)})" if is_callable else prefix + name
        except (TypeError, ValueError):  # a property, or a class of Python's own
            yield prefix + name
        if isinstance(node, ast.ClassDef):
            yield from _names_within(value, node.body, f"{prefix}{name}.")


def python_names():
    root = Path(seisvitals.__file__).parent
    for file in sorted(root.rglob("*.py")):
        parts = file.relative_to(root).with_suffix("").parts
        parts = parts[:-1] if parts[-1] == "__init__" else parts
        if parts and not any(part.startswith("_") for part in parts):
            yield (name := ".".join(parts))
            module = importlib.import_module(f"seisvitals.{name}")
            yield from _names_within(module, ast.parse(file.read_text()).body, "    ")


def flags(command=None, prefix="seisvitals"):
    from seisvitals.cli.app import app

    command = command or get_command(app)
    for each in command.params:
        takes_value = each.param_type_name == "option" and not each.is_flag
        for name in (*each.opts, *each.secondary_opts):
            yield f"{prefix}: {name}" + " VALUE" * takes_value + " (required)" * each.required
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{prefix} {name}")


def settings(section=None, prefix=""):
    from seisvitals.inputs.settings.schema import Settings

    section = section or Settings()
    for name, default in section.model_dump(mode="json").items():
        if isinstance(inner := getattr(section, name), BaseModel):
            yield from settings(inner, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}={json.dumps(default)}"


def outputs(out):
    """Each file of the last day and of the folder as a whole, with its columns, keys or arrays."""
    day = max((out / "days").iterdir())
    for folder in (out, day, day / "scan", out / "sensitivity", out / "placement"):
        for path in sorted(folder.glob("[!.]*.*")):
            inside = []
            if path.suffix == ".csv":
                inside = next(csv.reader(path.read_text().splitlines()))
            elif path.suffix == ".json":
                inside = sorted(json.loads(path.read_text()))
            elif path.suffix == ".zarr":
                inside = sorted(each.name for each in path.iterdir() if each.is_dir())
            yield " ".join([path.relative_to(out).as_posix().replace(day.name, "DAY"), *inside])


def main():
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([sys.executable, "-m", "seisvitals", "demo", "--out", out], check=True)
        lists = {"python": python_names(), "flags": flags(), "settings": settings()}
        for name, lines in (lists | {"outputs": outputs(Path(out))}).items():
            (RELEASED / f"{name}.txt").write_text("".join(f"{line}\n" for line in lines))


if __name__ == "__main__":
    main()
