"""Daily health reports for a mine's seismic sensor network.

Running days:     load_settings, run_days, rank_days, audit_day
Opening results:  read_table, open_history, open_spectra, read_summary
Reading inputs:   read_sensor_table, read_catalogue, parse_directions; bad input is an InputError
Estimators:       periodogram, enm, hfnr, snr_db, segment, geiger, simplex, fit_weibull,
                  clean_chance, estimate, make_study

Each is imported when it is first used, so `import seisvitals` takes no time. See docs/python.md.
"""

import sys
from importlib import import_module
from typing import Any

from seisvitals import _moved

__version__ = "0.1.0"

_HOMES = {
    "load_settings": "inputs.settings.loading",
    "run_days": "cli.session",
    "rank_days": "pipeline.stages.direct",
    "audit_day": "pipeline.audit.day",
    "read_table": "results.stores.tables",
    "open_history": "results.history.record",
    "open_spectra": "results._spectra",
    "read_summary": "pipeline.summary",
    "read_sensor_table": "inputs.tables.sensors",
    "read_catalogue": "inputs.tables.catalogue",
    "periodogram": "waveforms.spectra.psd",
    "enm": "waveforms.noise.enm",
    "hfnr": "waveforms.noise.hfnr",
    "snr_db": "waveforms.noise.snr",
    "segment": "waveforms.segmentation.segments",
    "geiger": "events.location.geiger",
    "simplex": "events.location.geiger",
    "fit_weibull": "health.reliability.weibull",
    "clean_chance": "health.reliability.distribution",
    "estimate": "coverage.sensitivity.estimates",
    "make_study": "coverage.placement.study",
    "parse_directions": "_core.directions",
    "InputError": "_core.errors",
}
__all__ = [*_HOMES]

sys.meta_path.append(_moved.OldPaths())


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return _moved.old_module(__name__, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
