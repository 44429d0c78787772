"""What each rule of the workflow does. A job imports only its own rule's code."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from seisvitals.pipeline.stages.job import _run_step, as_job
from seisvitals.results.stores._steps import STEPS
from seisvitals.results.stores.branches import BRANCHES, BranchPaths
from seisvitals.results.stores.paths import DayPaths

_WORK = {
    "scan": "scan:scan_shard",
    "gather": "gather:gather_day",
    "activations": "activations:flag_activations",
    "noise": "_noise:write_noise",
    "events": "rank:_Steps.events",
    "diagnose": "rank:_Steps.diagnose",
    "weibull": "rank:_Steps.weibull",
    "activation_ratio": "rank:_Steps.activation_ratio",
    "rank": "rank:_Steps.rank",
    "provenance": "report:_provenance_step",
    "sensitivity": "sensitivity:map_sensitivity",
    "placement": "placement.study:plan_placement",
    "history": "history:_history_job",
    "repairs": "_pages:write_repairs",
    "report": "_pages:draw_page",
}


def run_rule(rule: str, out: Path, wildcards: Sequence[str]) -> None:
    """The wildcards are the day, if the rule has one, and then the shard."""
    with as_job(out):
        if rule in BRANCHES:
            _load("branch:do_branch")(BranchPaths(out, rule), _load(_WORK[rule]))
        elif not wildcards:
            _load(_WORK[rule])(out)
        elif rule in STEPS:
            _run_step(DayPaths(out, wildcards[0]), rule, day_work(rule))
        else:
            _load(_WORK[rule])(DayPaths(out, wildcards[0]), *map(int, wildcards[1:]))


def day_work(step: str) -> Callable[[DayPaths], None]:
    owner, dot, method = _WORK[step].partition(".")
    return partial(_call_method, _load(owner), method) if dot else _load(owner)


def import_day_rules() -> None:
    for rule in _WORK.keys() - set(BRANCHES):
        _load(_WORK[rule])


def _call_method(owner: Any, method: str, paths: DayPaths) -> None:
    getattr(owner(paths), method)()


def _load(name: str) -> Any:
    return resolve_name(f"{__package__}.{name}")
