"""Putting the history together from the days in a results folder."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from seisvitals._core.errors import InputError
from seisvitals.health._maintenance.record import Maintenance
from seisvitals.health._maintenance.rows import rows_by_sensor
from seisvitals.health.history._instruments import with_instruments_numbered
from seisvitals.health.history._long_fits import DayFailures, long_series, recent_digests
from seisvitals.health.history._steps import with_gain_steps
from seisvitals.health.history.decline import find_declines
from seisvitals.health.history.episodes import Episode, follow_faults
from seisvitals.health.history.outages import Outage, join_outages, outage_episodes
from seisvitals.inputs.tables._log import LogRow
from seisvitals.inputs.tables._sites import Site
from seisvitals.results.history._failures import day_failures
from seisvitals.results.history._pooled import with_pooled_findings
from seisvitals.results.history.dataset import _with_fits, _with_repairs, daily_dataset, with_faults
from seisvitals.results.history.digest import Digest, day_digest, reliability_at
from seisvitals.results.stores.arrays import TIME_UNITS, quietly_consolidating
from seisvitals.results.stores.atomic import replacing
from seisvitals.results.stores.paths import HISTORY_STORE, DayPaths
from seisvitals.results.stores.version import check_format

_DAMAGE = (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError, InputError)


@dataclass(frozen=True)
class History:
    dataset: xr.Dataset
    digests: list[Digest]
    episodes: list[Episode]
    outages: list[Outage]
    left_out: dict[str, str]
    """Days that have a folder but no place here, and why."""
    empty: Mapping[str, tuple[int, int]]
    """The interval of each day for which the archive holds nothing."""
    unprocessed: list[str]
    maintenance: Maintenance = field(default_factory=Maintenance)

    @property
    def latest_day(self) -> str:
        return str(self.digests[-1]["day"])

    @property
    def ongoing_outage(self) -> Episode | None:
        """The outage that lasts through the last day known, if that is after the latest results."""
        outages = (episode for episode in self.episodes if episode.cause == "network_outage")
        return next((e for e in outages if not e.closed_day and e.last_day > self.latest_day), None)

    def days_open(self, episode: Episode) -> int:
        """An outage can outlast the latest day with results."""
        return episode.days_open(max(self.latest_day, episode.closed_day or episode.last_day))


def build_history(
    days: Iterable[DayPaths],
    unfinished: Iterable[str] = (),
    empty: Mapping[str, tuple[int, int]] | None = None,
    unprocessed: Iterable[str] = (),
    log: Iterable[LogRow] = (),
    sites: Sequence[Site] = (),
) -> History | None:
    """None if no day can be read. The common horizon is the one that most days chose."""
    left_out = dict.fromkeys(unfinished, "it is not finished")
    read = {}
    for paths in sorted(days, key=lambda paths: paths.day):
        try:
            read[paths] = day_digest(paths)
        except _DAMAGE:
            left_out[paths.day] = _unreadable(paths)
    horizons = Counter(digest["horizon_h"] for digest in read.values())
    horizon_h = min(horizons, key=lambda hours: (-horizons[hours], hours), default=0.0)
    digests, reliabilities = [], []
    for paths, digest in read.items():
        try:
            reliabilities.append(reliability_at(paths, digest, horizon_h))
            digests.append(digest)
        except _DAMAGE:
            left_out[paths.day] = _unreadable(paths)
    if not digests:
        return None
    sensors = {sensor for digest in digests for sensor in digest["sensors"]["sensor"]}
    rows, problems = rows_by_sensor(log, sensors, sites)
    replacements = [(row.date, row.sensor) for row in rows if row.action == "replaced"]
    repairs = [(row.date, row.sensor) for row in rows if row.action == "repaired"]
    digests = with_instruments_numbered(digests, replacements)
    dataset = daily_dataset(digests, reliabilities, horizon_h)
    empty, unprocessed = empty or {}, sorted(unprocessed)
    unseen = [*unprocessed, *left_out]
    outages = join_outages(digests, empty, unseen)
    stepped = with_gain_steps(dataset, digests, repairs)
    episodes = [
        *outage_episodes(outages, [digest["day"] for digest in digests], unseen),
        *follow_faults(with_pooled_findings(stepped, read, repairs)),
        *find_declines(dataset, stepped),
    ]
    episodes.sort(key=lambda episode: (episode.first_day, episode.sensor))
    recent, paths_of = recent_digests(digests), {paths.day: paths for paths in read}
    failures = [_failures_if_readable(paths_of[digest["day"]], digest) for digest in recent]
    dataset = _with_fits(dataset, long_series(recent, failures))
    dataset, left_out = with_faults(dataset, episodes), dict(sorted(left_out.items()))
    maintenance = Maintenance(digests, episodes, rows, sites, problems, empty)
    dataset = _with_repairs(dataset, episodes, maintenance)
    return History(dataset, digests, episodes, outages, left_out, empty, unprocessed, maintenance)


def store_history(dataset: xr.Dataset, out: Path) -> None:
    times = {
        name: {"units": TIME_UNITS, "dtype": "int64"}
        for name, variable in dataset.variables.items()
        if variable.dtype.kind == "M"
    }
    with replacing(out / HISTORY_STORE) as partial, quietly_consolidating():
        dataset.to_zarr(partial, encoding=times)


def open_history(out: Path | str) -> xr.Dataset:
    """The history of a results folder, in memory."""
    path = Path(out) / HISTORY_STORE
    try:
        dataset = xr.open_zarr(path, chunks=None)
    except (OSError, ValueError):
        raise InputError(f"{path}: there is no history here. `seisvitals run` writes it.") from None
    check_format(dataset.attrs.get("format_version"), path)
    return dataset.load()


def _failures_if_readable(paths: DayPaths, digest: Digest) -> dict[str, DayFailures]:
    """A day whose failures cannot be read counts as unobserved, and keeps its other results."""
    try:
        return day_failures(paths, digest)
    except _DAMAGE:
        return {}


def _unreadable(paths: DayPaths) -> str:
    return f"its tables cannot be read; try `seisvitals audit {paths.day}`"
