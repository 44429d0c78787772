"""A day's repairs as a table, with the coverage that they would restore."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags
from seisvitals._core.name_lists import join_names
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.priority import _job_order, lost_share, restored
from seisvitals.health._maintenance.rows import family_of

_AFTER_A_LOSS = "Run a placement study to find the best site for a new sensor."


def repairs_table(
    network: InstalledNetwork,
    ranking: pd.DataFrame,
    working: Flags,
    findings: pd.DataFrame,
    open_faults: Sequence[Mapping[str, Any]],
    jobs: Sequence[Mapping[str, Any]] | None = None,
    logged: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """A row for each faulty sensor. `ranking` has the network's sensors, in its order.

    An open fault has a `sensor`, a `cause`, a `first_day` and its `days_open`. A job has its name
    as `job`, its `sensors` and their shared `cause`; by default each faulty sensor is one.
    One that `is_done`, but not yet verified, comes after the others. Last, with no priority, come
    the sensors that are `logged` as accepted or lost.
    """
    logged = logged or {}
    names, s = ranking["sensor"].tolist(), ranking["s"].to_numpy(float)
    numbers = {name: number for number, name in enumerate(names)}
    if jobs is None:
        faulty = (names[number] for number in np.flatnonzero(~working))
        jobs = [{"job": name, "sensors": [name]} for name in faulty if name not in logged]
    to_do = [job for job in jobs if not job.get("is_done")]
    members = [[numbers[name] for name in job["sensors"]] for job in to_do]
    groups = [[to_do[k] for k in g] for g in _job_order(network, working, lost_share(s), members)]
    groups += [[job] for job in jobs if job.get("is_done")]
    rows = []
    for priority, (job, group) in enumerate(((job, g) for g in groups for job in g), start=1):
        shared = {
            "priority": priority,
            "job": job["job"],
            "together_with": join_names(n for j in group if j is not job for n in j["sensors"]),
            "logged": "repaired" if job.get("is_done") else "",
        }
        cause = job.get("cause", "")
        rows += [shared | _fault_of(name, findings, open_faults, cause) for name in job["sensors"]]
    for name, action in logged.items():
        row = {"cause": "no_data", "logged": action} | _fault_of(name, findings, open_faults)
        rows.append(row | ({"action": _AFTER_A_LOSS} if action == "lost" else {}))
    first = ["priority", "sensor", "cause", "action", "days_open", "first_day"]
    texts = dict.fromkeys(("together_with", "job", "logged"), "")
    table = pd.DataFrame([texts | row for row in rows], columns=[*first, *texts])
    table = table.astype({"days_open": "Int64", "priority": "Int64" if logged else int})
    order = [numbers[name] for name in table["sensor"]]
    return (
        table[first]
        .join(restored(network, working, order))
        .assign(together_with=table["together_with"], s=s[order])
        .join(table[["job", "logged"]])
    )


def _fault_of(
    sensor: str, findings: pd.DataFrame, open_faults: Sequence[Mapping[str, Any]], shared: str = ""
) -> dict[str, Any]:
    """The finding to work on, and the age of that fault. Failing that, of the sensor's oldest.

    That is the one which its job shares, or else the gravest that the log has not accepted.
    """
    faults = [fault for fault in open_faults if fault["sensor"] == sensor]
    to_mend = [fault for fault in faults if "accepted" not in fault] or faults
    accepted = {fault["cause"] for fault in faults} - {fault["cause"] for fault in to_mend}
    listed = findings[findings["sensor"] == sensor][["cause", "action"]].to_dict("records")
    listed.sort(key=lambda f: (family_of(f["cause"]) != shared, f["cause"] in accepted))
    row = {"sensor": sensor} | (listed[0] if listed else {})
    if to_mend:
        fault = max(to_mend, key=lambda f: (f["cause"] == row.get("cause"), f["days_open"]))
        row |= {name: fault[name] for name in ("days_open", "first_day")}
    return row
