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


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("cli.app", HEAVY | {"snakemake", "pydantic"}),
        ("cli.snakefile", HEAVY),
        ("cli.session", {"numba", "obspy", "xarray", "zarr", "matplotlib", "snakemake"}),
        ("stages.scan", {"pandas", "obspy", "xarray", "zarr", "matplotlib", "scipy.signal"}),
        ("stages.gather", {"numba", "scipy", "obspy", "xarray", "matplotlib"}),
        ("stages.report", {"numba", "obspy", "xarray", "scipy.signal", "scipy.stats"}),
    ],
)
def test_imports_stay_lazy(module, unwanted):
    loaded = python(f"import sys, seisvitals.{module}; print(*sys.modules)").split()
    assert not unwanted & set(loaded)


def test_a_compiled_loop_is_not_taken_from_the_cache_once_one_that_it_calls_has_changed(tmp_path):
    head = "from seisvitals.compiled import compiled\n"
    (tmp_path / "outer.py").write_text(
        f"{head}from inner import inner\n@compiled\ndef outer(): return inner() + 1\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for value in (1, 20):
        (tmp_path / "inner.py").write_text(f"{head}@compiled\ndef inner(): return {value}\n")
        found = python("import outer; print(outer.outer())", cwd=tmp_path, env=environment)
        assert int(found) == value + 1
    assert list((tmp_path / "cache").rglob("outer*.nbi"))


def test_imports_between_packages_run_one_way():
    root, needs = Path(seisvitals.__file__).parent, defaultdict(set)
    for file in root.rglob("*.py"):
        package = file.relative_to(root).parts[0].removesuffix(".py")
        imported = re.findall(r"^ *(?:from|import) seisvitals\.(\w+)", file.read_text(), re.M)
        needs[package] |= set(imported) - {package}
    order = list(TopologicalSorter(needs).static_order())  # a cycle is an error, and is named
    assert order.index("scan") < order.index("stores") < order.index("cli")


def test_a_file_that_is_replaced_after_its_import_does_not_poison_the_cache(tmp_path):
    source = "from seisvitals.compiled import compiled\n@compiled\ndef loop(): return {}\n"
    (tmp_path / "loops.py").write_text(source.format(1))
    upgrade = f"open('loops.py', 'w').write({source.format(20)!r})"
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    assert python(f"import loops; {upgrade}; print(loops.loop())", **options) == "1"
    assert python("import loops; print(loops.loop())", **options) == "20"
