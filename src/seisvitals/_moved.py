"""Import paths of earlier releases. Each gives the same object as today's path."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

# A package takes its modules with it, unless they have a line of their own.
MOVED = {
    "arrays": "_core.arrays",
    "box": "_core.box",
    "collector": "_core.collector",
    "compiled": "_core.compiled",
    "errors": "_core.errors",
    "lanes": "_core.lanes",
    "phrases": "_core.phrases",
    "spans": "_core.spans",
    "placement.directions": "_core.directions",
    "archive": "inputs.archive",
    "network": "inputs.network",
    "settings": "inputs.settings",
    "tables": "inputs.tables",
    "noise": "waveforms.noise",
    "scan": "waveforms.scan",
    "scan.design": "waveforms.trigger.design",
    "scan.energy": "waveforms.trigger.energy",
    "scan.long_energy": "waveforms.trigger.long_energy",
    "scan.trigger": "waveforms.trigger.stalta",
    "segmentation": "waveforms.segmentation",
    "spectra": "waveforms.spectra",
    "activations": "events.activations",
    "activations.association": "events.association",
    "activations.grouping": "events.grouping",
    "location": "events.location",
    "triggers": "events.tuning",
    "diagnosis": "health.diagnosis",
    "history": "health.history",
    "quality": "health.quality",
    "quality.coverage": "health.quality.recording",
    "ranking": "health.ranking",
    "reliability": "health.reliability",
    "placement": "coverage.placement",
    "repairs": "coverage.repairs",
    "repairs.coverage": "coverage.repairs.network",
    "sensitivity": "coverage.sensitivity",
    "sensitivity.coverage": "coverage.sensitivity.maps",
    "changes": "results.changes",
    "history.absences": "results.history.absences",
    "history.dataset": "results.history.dataset",
    "history.digest": "results.history.digest",
    "history.record": "results.history.record",
    "stores": "results.stores",
    "history.page": "report.history",
    "history.plots": "report.history_plots",
    "audit": "pipeline.audit",
    "history.summary": "pipeline.summary",
    "history.webhook": "pipeline.webhook",
    "planning": "pipeline.planning",
    "stages": "pipeline.stages",
    "workflow": "pipeline.workflow",
    "studies": "simulation.studies",
    "onboarding": "cli.onboarding",
    "workflow.demo": "cli.demo_mine",
    "workflow.demo_folder": "cli.demo_folder",
}

_TOP = "seisvitals."


def present_path(old_path: str) -> str | None:
    """None if `old_path` is not in the table, nor within a package that is."""
    parts = old_path.removeprefix(_TOP).split(".")
    for count in (2, 1):
        if old_path.startswith(_TOP) and (moved := MOVED.get(".".join(parts[:count]))):
            return _TOP + ".".join([moved, *parts[count:]])
    return None


class OldPaths:
    """For `sys.meta_path`. An old package is a view, since its modules may have gone apart."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        if (present := present_path(name)) and (found := find_spec(present)):
            is_package = found.submodule_search_locations is not None
            loader: Any = self
            return ModuleSpec(name, loader, loader_state=found, is_package=is_package)
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        present = import_module(module.__spec__.loader_state.name)
        if hasattr(present, "__path__"):
            module.__doc__ = present.__doc__
            module.__getattr__ = lambda name: old_module(module.__name__, name)
        else:
            sys.modules[module.__name__] = present

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        found = self.find_spec(name, None).loader_state
        return found.loader.get_code(found.name)


def old_module(package: str, name: str) -> ModuleType:
    """As an attribute of its package, which it was once anything had imported it."""
    path = f"{package}.{name}"
    if not (name.isidentifier() and present_path(path) and find_spec(path)):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(path)
