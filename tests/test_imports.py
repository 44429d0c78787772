"""Every job pays for its imports, so each entry point loads only what it needs."""

import os
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import seisvitals

HEAVY = {"numpy", "pandas", "scipy", "numba", "obspy", "xarray", "zarr", "pyarrow", "matplotlib"}
ROOT = Path(seisvitals.__file__).parent
FLOOR_PLAN = (
    *("_core", "inputs", "waveforms", "events", "health", "coverage"),
    *("results", "report", "pipeline", "simulation", "cli"),
)


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("__init__", HEAVY),
        ("pipeline.workflow._starter", HEAVY | {"pydantic"}),
        ("cli.app", HEAVY | {"snakemake", "pydantic"}),
        ("cli.snakefile", HEAVY),
        ("cli.session", {"numba", "obspy", "xarray", "zarr", "matplotlib", "snakemake"}),
        (
            "pipeline.stages.scan",
            {"pandas", "obspy", "xarray", "zarr", "matplotlib", "scipy.signal"},
        ),
        ("pipeline.stages.gather", {"numba", "scipy", "obspy", "xarray", "matplotlib"}),
        ("pipeline.stages.report", {"numba", "obspy", "xarray", "scipy.signal", "scipy.stats"}),
    ],
)
def test_imports_stay_lazy(module, unwanted):
    loaded = python(f"import sys, seisvitals.{module}; print(*sys.modules)").split()
    assert not unwanted & set(loaded)


def test_importing_changes_no_setting_of_another_library():
    settings = "repr((zarr.config.config, numcodecs.blosc.use_threads, gc.get_threshold()))"
    imports = "import seisvitals.pipeline.stages.direct; from seisvitals import *"
    code = f"import gc, numcodecs, zarr; a = {settings}; {imports}; print(a == {settings})"
    assert python(code) == "True"


def test_a_compiled_loop_is_not_taken_from_the_cache_once_one_that_it_calls_has_changed(tmp_path):
    head = "from seisvitals._core.compiled import compiled\n"
    (tmp_path / "outer.py").write_text(
        f"{head}from inner import inner\n@compiled\ndef outer(): return inner() + 1\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for value in (1, 20):
        (tmp_path / "inner.py").write_text(f"{head}@compiled\ndef inner(): return {value}\n")
        found = python("import outer; print(outer.outer())", cwd=tmp_path, env=environment)
        assert int(found) == value + 1
    assert list((tmp_path / "cache").rglob("outer*.nbi"))


def test_a_package_imports_only_from_those_before_it():
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    assert packages == set(FLOOR_PLAN)
    wrong = [
        f"{file.relative_to(ROOT)} imports {name}"
        for place, package in enumerate(FLOOR_PLAN)
        for file in (ROOT / package).rglob("*.py")
        for name in imported_by(file)
        if name.partition(".")[0] not in FLOOR_PLAN[: place + 1]
    ]
    assert wrong == []


def imported_by(file):
    return re.findall(r"^ *(?:from|import) seisvitals\.([\w.]+)", file.read_text(), re.MULTILINE)


def test_the_parts_of_the_packages_form_no_cycle():
    needs = defaultdict(set)
    for file in ROOT.glob("*/*/**/*.py"):
        part = ".".join(file.relative_to(ROOT).with_suffix("").parts[:2])
        needs[part] |= {".".join(name.split(".")[:2]) for name in imported_by(file)} - {part}
    order = list(TopologicalSorter(needs).static_order())  # a cycle is an error, and is named
    assert order.index("pipeline.planning") < order.index("pipeline.stages")


def test_a_file_that_is_replaced_after_its_import_does_not_poison_the_cache(tmp_path):
    source = "from seisvitals._core.compiled import compiled\n@compiled\ndef loop(): return {}\n"
    (tmp_path / "loops.py").write_text(source.format(1))
    upgrade = f"open('loops.py', 'w').write({source.format(20)!r})"
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    assert python(f"import loops; {upgrade}; print(loops.loop())", **options) == "1"
    assert python("import loops; print(loops.loop())", **options) == "20"
