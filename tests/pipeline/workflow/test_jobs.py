from pathlib import Path
from types import SimpleNamespace

from seisvitals.inputs.settings.schema import Cluster
from seisvitals.pipeline.workflow.jobs import Jobs


def jobs(**cluster):
    def day(layout, shards, samples):
        return {"layout": layout, "shards": [{"samples": samples, "sensors": 2}] * shards}

    days = {
        "small": day("continuous", 1, 10**6),
        "large": day("continuous", 72, 2 * 10**9),
        "triggered": day("triggered", 72, 2 * 10**9),
    }
    return Jobs(Path(), days, Cluster(**cluster).model_dump())


def ask(resources, day, attempt=1):
    wildcards = SimpleNamespace(day=day, shard="0")
    return {name: resources[name](wildcards, attempt) for name in ("mem_mb", "runtime")}


def test_a_scan_asks_for_well_over_what_was_measured():
    resources = jobs().scan_resources()
    assert ask(resources, "small")["mem_mb"] >= 2 * 700
    assert ask(resources, "large")["runtime"] * 60 >= 10 * 2e9 / 50e6
    assert ask(resources, "triggered")["runtime"] * 60 >= 10 * 2e9 / 5e6


def test_larger_days_retries_and_factors_ask_for_more():
    resources = jobs().later_resources()
    scaled = jobs(time_factor=3, memory_factor=3).later_resources()
    for name, first in ask(resources, "large").items():
        assert first > 2 * ask(resources, "small")[name]
        assert 4 * first - 4 < ask(resources, "large", attempt=3)[name] <= 4 * first
        assert 3 * first - 3 < ask(scaled, "large")[name] <= 3 * first


def test_the_partition_and_the_account_are_passed_on_only_if_set():
    assert jobs().scan_resources().keys() == {"mem_mb", "runtime"}
    resources = jobs(partition="long", account="rock").later_resources()
    assert (resources["slurm_partition"], resources["slurm_account"]) == ("long", "rock")
