"""One check: judge the silences, remember them, and alert about those that began or ended.

All that it writes is in the results' `status/`, which the daily run never touches.
"""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import HOUR_S
from seisvitals.health.history._silence import Recent, Watch, watch_all
from seisvitals.health.history.episodes import iso_time
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.pipeline._alerts.message import Message
from seisvitals.pipeline._alerts.outbox import Alert, deliver
from seisvitals.pipeline._status.survey import survey_newest
from seisvitals.pipeline.summary import read_summary
from seisvitals.report.wording import moment
from seisvitals.results.stores.atomic import read_note, write_json
from seisvitals.results.stores.lock import _take

_NETWORK = ""


class Status(NamedTuple):
    lines: list[str]
    complaints: list[str]


def check_status(settings: Settings, now_ns: int) -> Status:
    archive, sensors = _inputs(settings)
    epochs = read_sensor_table(sensors, settings.sensor_table).epochs
    folder = settings.out / "status"
    with _alone_in(folder):
        facts, before = _recall(folder / "watches.json", archive)
        recent = survey_newest(settings, archive, epochs, now_ns, facts.get("files_grow", False))
        if not recent and not before:
            raise InputError(f"{archive}: there are no waveforms here. Check the path.")
        recent = recent or _nothing_new(now_ns, before, facts["is_triggered"])
        if facts.get("is_triggered") != recent.is_triggered:  # silences are in other units now
            before = {name: replace(w, silence=0, limit=0, past=[]) for name, w in before.items()}
        shortest_s = settings.notify.min_silence_h * HOUR_S
        network, watches = watch_all(recent, before.get(_NETWORK, Watch()), before, shortest_s)
        watches = {_NETWORK: network} | watches
        changes, accepted = _changes(before, watches, recent), _accepted_as_silent(settings.out)
        alerts = [change for change in changes if change["sensor"] not in accepted]

        def compose(waiting: list[Alert]) -> Message:
            data = {"checked": iso_time(now_ns), "alerts": waiting}
            title = f"Seismic sensors at {_minute(now_ns)}"
            return Message(title, [alert["text"] for alert in waiting], data)

        complaints = deliver(folder / "notified.json", settings.notify, alerts, compose)
        has_moved = bool(before) and network.last_ns != before[_NETWORK].last_ns
        facts = {
            "archive": str(archive),
            "is_triggered": recent.is_triggered,
            "files_grow": facts.get("files_grow", False) or (has_moved and not recent.file_s),
        }
        write_json(folder / "watches.json", facts | {"watches": _as_records(watches)})
    lines = [c["text"] + " Accepted in the log." * (c["sensor"] in accepted) for c in changes]
    if not any(watch.silent_from_ns for watch in watches.values()):
        lines.append(f"No sensor of {len(watches) - 1:,} is silent for longer than usual.")
    return Status(lines, complaints)


def _inputs(settings: Settings) -> tuple[Path, Path]:
    """A missing archive is not refused here: once it has been seen, its loss is worth an alert."""
    archive, sensors = settings.archive, settings.sensors
    if archive is None or sensors is None:
        missing = "archive" if archive is None else "sensors"
        raise InputError(f"`{missing}` is not set. Run: seisvitals status ARCHIVE --sensors FILE")
    if (settings.out / "status").resolve().is_relative_to(archive):
        raise InputError(
            f"{settings.out}: the results would lie inside the archive, which is never written to."
            " Choose another folder with --out."
        )
    return archive, sensors


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("ab") as lock:
        if not _take(lock, fcntl.LOCK_EX, patience_s=0):
            raise InputError(f"{folder}: an earlier `seisvitals status` is still running.")
        yield


def _recall(file: Path, archive: Path) -> tuple[dict[str, Any], dict[str, Watch]]:
    """What the last check stored. Empty if the file is damaged or is about another archive."""
    note = read_note(file)
    try:
        watches = {name: Watch(**record) for name, record in note["watches"].items()}
    except (KeyError, TypeError, AttributeError):
        return {}, {}
    return (note, watches) if note.get("archive") == str(archive) else ({}, {})


def _as_records(watches: dict[str, Watch]) -> dict[str, Any]:
    return {name: asdict(watch) for name, watch in watches.items()}


def _nothing_new(now_ns: int, before: dict[str, Watch], is_triggered: bool) -> Recent:
    """Stands in for the survey when the archive is empty or unmounted."""
    names, no_spans = before.keys() - {_NETWORK}, np.empty((0, 2), np.int64)
    recorded, installed_ns = dict.fromkeys(sorted(names), no_spans), dict.fromkeys(names, now_ns)
    return Recent(now_ns, recorded, installed_ns, is_triggered, 0.0, no_spans[:, 0])


def _changes(before: dict[str, Watch], watches: dict[str, Watch], recent: Recent) -> list[Alert]:
    """Each silence that goes on, and each that has just ended."""
    changes = []
    for name, watch in watches.items():
        if from_ns := watch.silent_from_ns:
            kind, text = "silent", _silence_text(name, watch, recent.is_triggered)
        elif from_ns := before.get(name, Watch()).silent_from_ns:
            kind, text = "back", f"Recording again: {name or 'the network'}."
        else:
            continue
        last_data = iso_time(watch.last_ns) if watch.last_ns else None
        facts = {"kind": kind, "sensor": name, "last_data": last_data, "text": text}
        changes.append({"id": f"{iso_time(from_ns)} {kind} {name}".strip()} | facts)
    return changes


def _silence_text(name: str, watch: Watch, is_triggered: bool) -> str:
    since = f"since {_minute(watch.last_ns)}" if watch.last_ns else "in all the newest files"
    if name == _NETWORK:
        return (
            f"The whole network is silent {since}, for {duration(watch.silence)}:"
            " it is down, or its data do not reach the archive."
        )
    missed = count_of(round(watch.silence), "event") if is_triggered else duration(watch.silence)
    return f"Silent: {name}, {since}. The network has recorded {missed} without it."


def _minute(time_ns: int) -> str:
    return moment(time_ns, "%Y-%m-%d %H:%M UTC")


def _accepted_as_silent(out: Path) -> set[str]:
    return {
        fault["sensor"]
        for fault in read_summary(out).get("accepted_faults", ())
        if fault["accepted"]["action"] == "lost"
        or (fault["cause"], fault["axes"]) == ("no_data", [])
    }
