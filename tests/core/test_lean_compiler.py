import sys

import numba
import numpy as np
import pytest

from seisvitals._core import _lean_compiler
from seisvitals._core.compiled import compiled

LOOPS = """
@compiled
def tail(values, count):
    if count > len(values):
        raise ValueError("too few")
    return values[len(values) - count :]

@compiled
def last_ones(values, count):
    return tail(values, 1)[0] + tail(values, 2)[0] + tail(values, count)[0]
"""


@pytest.fixture
def loops(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def load():
        (file := tmp_path / "loops.py").write_text(LOOPS)
        names = {"compiled": compiled, "__name__": "builtins"}
        exec(compile(LOOPS, file, "exec"), names)
        return names["tail"], names["last_ones"]

    return load


@pytest.mark.parametrize("is_tested", [True, False])
def test_a_loop_serves_python_and_other_loops_on_any_release(loops, monkeypatch, is_tested):
    if not is_tested:
        monkeypatch.setattr(_lean_compiler, "_TESTED_RELEASES", ())
    (tail, last_ones), values = loops(), np.array([1.0, 20.0, 300.0])
    references = sys.getrefcount(values)
    assert last_ones(values, 3) == 321
    assert tail(values, 2).tolist() == [20, 300]
    assert sys.getrefcount(values) == references
    with pytest.raises(ValueError, match="too few"):
        last_ones(values, 4)


def test_an_inner_loop_is_compiled_once_and_only_into_its_caller(loops, tmp_path, needs):
    needs(_lean_compiler.is_tested_release(), "this release of Numba compiles in its own way")
    tail, last_ones = loops()
    last_ones(np.ones(3), 3)
    assert len(tail._inner_dispatcher.signatures) == 1
    assert ["last_ones" in file.name for file in tmp_path.rglob("*.nbc")] == [True]
