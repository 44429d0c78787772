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


def repairs_table(
    network: InstalledNetwork,
    ranking: pd.DataFrame,
    working: Flags,
    findings: pd.DataFrame,
    open_faults: Sequence[Mapping[str, Any]],
    jobs: Sequence[Mapping[str, Any]] | None = None,
    accepted: Sequence[str] = (),
) -> pd.DataFrame:
    """A row for each faulty sensor. `ranking` has the network's sensors, in its order.

    An open fault has a `sensor`, a `cause`, a `first_day` and its `days_open`. A job has its name
    as `job`, its `sensors` and their shared `cause`; by default each faulty sensor is one.
    The `accepted` sensors come last and have no priority.
    """
    names, s = ranking["sensor"].tolist(), ranking["s"].to_numpy(float)
    numbers = {name: number for number, name in enumerate(names)}
    if jobs is None:
        faulty = (names[number] for number in np.flatnonzero(~working))
        jobs = [{"job": name, "sensors": [name]} for name in faulty if name not in accepted]
    members = [[numbers[name] for name in job["sensors"]] for job in jobs]
    rows, priority = [], 0
    for group in _job_order(network, working, lost_share(s), members):
        for number in group:
            job, priority = jobs[number], priority + 1
            partners = join_names(n for k in group if k != number for n in jobs[k]["sensors"])
            shared = {"priority": priority, "job": job["job"], "together_with": partners}
            rows += [
                shared | _fault_of(name, findings, open_faults, job.get("cause", ""))
                for name in job["sensors"]
            ]
    unqueued = {"job": "", "together_with": ""}
    rows += [unqueued | _fault_of(name, findings, open_faults) for name in accepted]
    first = ["priority", "sensor", "cause", "action", "days_open", "first_day"]
    table = pd.DataFrame(rows, columns=[*first, *unqueued])
    table = table.astype({"days_open": "Int64", "priority": "Int64" if accepted else int})
    order = [numbers[name] for name in table["sensor"]]
    return (
        table[first]
        .join(restored(network, working, order))
        .assign(together_with=table["together_with"], s=s[order], job=table["job"])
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
