"""Numbering a day's activations, and giving each its event."""

import numpy as np
import pandas as pd

from seisvitals._core.spans import NS
from seisvitals.events._glitches import shared_glitches
from seisvitals.events.association import associate
from seisvitals.waveforms.trigger.design import design_trigger

SEEN_DB = 6.0
"""A peak this far above the noise before it is a signal that the axis saw."""


def shows_signal(seismograms: pd.DataFrame) -> pd.Series:
    is_clear = seismograms["peak_db"] - seismograms["noise_db"] >= SEEN_DB
    return is_clear & (seismograms["onset"] >= 0) & ~seismograms["peak_is_spike"]


def onset_slack_s(rate_hz: float, sta_s: float | None = None) -> float:
    """How late a weak onset may be marked. `sta_s` is the short window, if the user set one."""
    return 3 * design_trigger(rate_hz, sta_s=sta_s).sta_s


def group_activations(
    seismograms: pd.DataFrame,
    sensors: pd.DataFrame,
    owned_from_ns: int,
    *,
    continuous: bool,
    min_sensors: int,
    slowest_m_s: float,
    sta_s: float | None = None,
) -> pd.DataFrame:
    """For each seismogram: its activation, event (or -1), `corroborated` and `counted`.

    An event belongs to the day in which it had reached `min_sensors` sensors, so that one at
    midnight counts once. What belongs to the time before `owned_from_ns` is not `counted`.
    """
    shows, positions_m = shows_signal(seismograms), sensors[["x", "y", "z"]].to_numpy(float)
    shows &= ~shared_glitches(seismograms, shows.to_numpy(), positions_m, min_sensors, slowest_m_s)
    by_activation = seismograms.assign(shows=shows).groupby(["time_ns", "sensor"])
    each = by_activation.agg(
        start_ns=("start_ns", "min"), end_ns=("end_ns", "max"), shows=("shows", "any")
    ).reset_index()
    rates = seismograms.groupby("sensor")["rate_hz"].min().reindex(sensors.index)
    origin_ns = each["time_ns"].min() if len(each) else 0
    event, corroborated = associate(
        (each["time_ns"].to_numpy() - origin_ns) / NS,
        (each[["time_ns" if continuous else "start_ns", "end_ns"]].to_numpy() - origin_ns) / NS,
        each["sensor"].to_numpy(),
        each["shows"].to_numpy(bool),
        positions_m,
        slack_s=np.array([onset_slack_s(rate, sta_s) if rate > 0 else 0.0 for rate in rates]),
        slowest_m_s=slowest_m_s,
        min_sensors=min_sensors,
    )
    each["event"] = event
    firsts = each[(event >= 0) & each["shows"]].drop_duplicates(["event", "sensor"])
    reached = firsts.groupby("event").head(min_sensors).groupby("event")["time_ns"].max()
    if not continuous:  # the planner has given each triggered record its day
        owned_from_ns = origin_ns
    owned = reached.index[reached >= owned_from_ns]
    counted = np.where(event >= 0, np.isin(event, owned), each["time_ns"] >= owned_from_ns)
    number = by_activation.ngroup().to_numpy()
    return pd.DataFrame(
        {
            "activation": number,
            "event": owned.get_indexer(event)[number],
            "corroborated": corroborated[number],
            "counted": counted[number],
        }
    )
