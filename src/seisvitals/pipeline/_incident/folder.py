"""An incident's own folder under `coverage/`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisvitals.coverage._incident import Incident
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.report._incident import incident_page
from seisvitals.results.stores.atomic import replacing, write_json, write_text
from seisvitals.results.stores.tables import write_table
from seisvitals.results.stores.version import VERSIONS


def write_incident(out: Path, incident: Incident, checksums: pd.DataFrame) -> Path:
    """Returns the folder. That of the same second and metre is replaced."""
    place = "_".join(f"{axis}{round(at)}" for axis, at in zip("xyz", incident.point_m, strict=True))
    target = out / "coverage" / f"{incident.time:%Y%m%dT%H%M%SZ}_{place}"
    with replacing(target) as folder:
        write_table(folder / "sensors.csv", incident.sensors)
        write_table(listing := folder / "inputs.csv", checksums)
        write_json(folder / "summary.json", _summary(incident))
        write_text(
            folder / "report.html", incident_page(incident, checksums, file_checksum(listing))
        )
    return target


def _summary(incident: Incident) -> dict[str, Any]:
    sensors, estimate = incident.sensors, incident.estimate
    error_m = estimate.location_error_m if estimate else np.nan
    return {
        **VERSIONS,
        "at": f"{incident.time.isoformat()}Z",
        "where_m": incident.point_m.round(2).tolist(),
        "m_min": estimate and estimate.m_min,
        "m_min_low": estimate and estimate.low,
        "m_min_high": estimate and estimate.high,
        "model": estimate and estimate.model,
        "location_error_m": float(f"{error_m:.2g}") if np.isfinite(error_m) else None,
        "reason": incident.reason,
        "basis": incident.basis,
        "recording": sorted(sensors["sensor"][sensors["recording"]]),
        "not_recording": sorted(sensors["sensor"][~sensors["recording"]]),
        "counted": sorted(sensors["sensor"][sensors["counted"]]),
        "limits": incident.limits,
    }
