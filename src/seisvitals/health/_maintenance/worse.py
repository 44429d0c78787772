"""Whether an accepted fault has become clearly worse than it was when it was accepted."""

from collections.abc import Sequence

import numpy as np

from seisvitals._core.arrays import nan_median
from seisvitals.health._status import doubt_in
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.history._digest import Digest

# How far each figure must pass its worst day before, and what is then said. Higher is worse.
_LIMITS = {
    "noise_db": (6.0, "its noise is {:.0f} dB higher"),
    "gain_db": (6.0, "its gain is {:.0f} dB further off"),
    "lost_pct": (20.0, "a further {:.0f}% of the day has no data"),
    "lost_s": (0.3, "its s is {:.2f} lower"),
}

Harm = dict[str, float]


def harm_on(digest: Digest, sensor: str, cause: str) -> Harm:
    """The figures that this cause can spoil. NaN where the day could not measure one."""
    sensors, axes, record = digest["sensors"], digest["axes"], cause_of(cause)
    row = sensors["sensor"].index(sensor)
    harm = {"lost_s": np.nan if doubt_in(sensors["note"][row]) else 1 - sensors["s"][row]}
    if record.loses_data:
        available_pct = np.array(sensors["availability_pct"], float)
        harm["lost_pct"] = np.fmax.reduce(available_pct) - available_pct[row]
    elif (is_mine := np.array(axes["sensor"], object) == sensor).any():
        noise_db, gain_db = (np.array(axes[name], float) for name in ("noise_db", "gain_db"))
        if record.noise or "noise" in cause:
            # Against the network, since a busy day is noisy everywhere.
            harm["noise_db"] = np.fmax.reduce(noise_db[is_mine]) - nan_median(noise_db[None], 1)[0]
        if "gain" in cause:
            harm["gain_db"] = np.fmax.reduce(np.abs(gain_db[is_mine]))
    return harm


def how_worse(now: Harm, accepted: Sequence[Harm]) -> str:
    """Empty if it is not."""
    for name, (limit, words) in _LIMITS.items():
        worst = np.fmax.reduce([harm.get(name, np.nan) for harm in accepted])
        if (rise := now.get(name, np.nan) - worst) >= limit:
            return words.format(rise)
    return ""
