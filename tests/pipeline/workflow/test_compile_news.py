import json
import os
import subprocess
import sys

from seisvitals.pipeline.workflow._starter import NEWS_VARIABLE

JOB = """
from seisvitals._core.compiled import compiled
from seisvitals.pipeline.workflow._compile_news import announce_compiling

@compiled
def doubled(value):
    return 2 * value

announce_compiling("2024-03-01 scan")
doubled(1), doubled(0.5)
"""


def test_a_job_says_once_that_it_compiles_and_nothing_when_the_cache_serves(tmp_path):
    (tmp_path / "job.py").write_text(JOB)
    variables = os.environ | {NEWS_VARIABLE: "/dev/stdout", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, tmp_path / "job.py"]
    first, second = (subprocess.check_output(command, env=variables) for _ in range(2))
    assert json.loads(first) == {"doing": "2024-03-01 scan: compiling, once after an install"}
    assert second == b""
