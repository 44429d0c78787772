"""Do one job of the workflow: run_rule.py RULE RESULTS_FOLDER [DAY [SHARD]]"""

import os
import sys
from contextlib import suppress
from pathlib import Path


def run_job(arguments: list[str]) -> None:
    from seisvitals.pipeline.stages._rules import run_rule

    rule, out, *wildcards = arguments
    with suppress(OSError):  # on Linux, `top` then shows the rule
        Path("/proc/self/comm").write_text(rule)
    run_rule(rule, Path(out).resolve(), wildcards)


def run_forked_job(arguments: list[str]) -> None:
    from seisvitals.pipeline.workflow._compile_news import announce_compiling

    rule, _, *wildcards = arguments
    announce_compiling(" ".join([*wildcards[:1], rule]))
    run_job(arguments)


def prepare_process() -> None:
    from seisvitals._core.collector import collect_seldom_from_now

    collect_seldom_from_now()
    # A job has one core, and Zarr's threads would only hold more chunks in memory.
    os.environ.update(ZARR_THREADING__MAX_WORKERS="1", ZARR_ASYNC__CONCURRENCY="1")


def import_libraries() -> None:
    import gc

    import numba.core.registry

    from seisvitals.pipeline.stages._rules import import_day_rules

    import_day_rules()
    __import__("seisvitals.pipeline.stages.context")
    numba.core.registry.cpu_target.target_context.refresh()  # the slow part of a loop's first call
    gc.freeze()


if __name__ == "__main__":
    # A conda environment has the libraries alone. The package is in the checkout, or the wheel.
    root = Path(__file__).resolve().parents[1]
    sys.path.append(str(root.parents[1] if root.name == "_workflow" else root / "src"))
    from seisvitals.pipeline.workflow._starter import hand_over, serve

    if sys.argv[1] == "starter":
        prepare_process()
        serve(int(sys.argv[2]), import_libraries, run_forked_job)
    elif (status := hand_over(sys.argv[1:])) is not None:
        sys.exit(status)
    else:
        prepare_process()
        run_job(sys.argv[1:])
