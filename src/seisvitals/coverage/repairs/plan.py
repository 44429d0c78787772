"""A day's repairs as a table, with the coverage that they would restore."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags
from seisvitals._core.name_lists import join_names
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.priority import lost_share, repair_order, restored


def repairs_table(
    network: InstalledNetwork,
    ranking: pd.DataFrame,
    working: Flags,
    findings: pd.DataFrame,
    open_faults: Sequence[Mapping[str, Any]],
) -> pd.DataFrame:
    """A row for each faulty sensor. `ranking` has the network's sensors, in its order.

    An open fault has a `sensor`, a `cause`, a `first_day` and its `days_open`.
    """
    names, s = ranking["sensor"].tolist(), ranking["s"].to_numpy(float)
    groups = repair_order(network, working, lost_share(s))
    order = [sensor for group in groups for sensor in group]
    partners = {
        k: [names[other] for other in group if other != k] for group in groups for k in group
    }
    rows = [_job(names[k], findings, open_faults) for k in order]
    jobs = pd.DataFrame(rows, columns=["sensor", "cause", "action", "days_open", "first_day"])
    jobs.insert(0, "priority", np.arange(1, len(order) + 1))
    return (
        jobs.astype({"days_open": "Int64"})
        .join(restored(network, working, order))
        .assign(together_with=[join_names(partners[k]) for k in order], s=s[order])
    )


def _job(
    sensor: str, findings: pd.DataFrame, open_faults: Sequence[Mapping[str, Any]]
) -> dict[str, Any]:
    """Its gravest finding, and the age of that fault. Failing that, of its oldest."""
    its = findings[findings["sensor"] == sensor]
    job = {"sensor": sensor} | (dict(its.iloc[0][["cause", "action"]]) if len(its) else {})
    faults = [each for each in open_faults if each["sensor"] == sensor]
    if faults:
        fault = max(faults, key=lambda f: (f["cause"] == job.get("cause"), f["days_open"]))
        job |= {name: fault[name] for name in ("days_open", "first_day")}
    return job
