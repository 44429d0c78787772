"""The incident report, which prints on one page, and its summary for the terminal."""

from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals import __version__
from seisvitals._core.phrases import some_of
from seisvitals.coverage._incident import Incident
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.report.maps import _view
from seisvitals.report.page import render
from seisvitals.report.plot import Plot
from seisvitals.report.wording import Row, number

_MOST_ROWS, _MOST_NAMED, _MOST_INPUTS = 72, 10, 14
# Heights as Chromium lays them out: A4 within its margins, and the page's parts before scaling.
_USUAL_ZOOM, _PAGE_PX = 0.68, 1000
_FIXED_PX, _ROW_PX, _LINE_PX, _LINE_LETTERS = 760, 18, 21, 80


def incident_page(incident: Incident, checksums: pd.DataFrame, listing_checksum: str) -> str:
    """`listing_checksum` is that of inputs.csv, which stands for the files that do not fit."""
    texts = dict.fromkeys(("note", "faults", "warnings"), "")
    rows = incident.sensors.astype(dict.fromkeys(texts, object)).fillna(texts).to_dict("records")
    rows = [row | {"health": _health(row, incident)} for row in rows]
    shown, half = rows[:_MOST_ROWS], -(-min(len(rows), _MOST_ROWS) // 2)
    users = checksums[checksums["state"] == "as read"]
    stored = checksums.drop(users.index)
    room = max(_MOST_INPUTS - len(stored), 2)
    if len(users) > room:  # a catalogue in many files comes after the single tables
        folders = users["file"].map(lambda file: Path(file).parent)
        users = users.loc[folders.map(folders.value_counts()).sort_values(kind="stable").index]
    files = [(Path(row.file).name, row.checksum) for row in users[:room].itertuples()]
    return render(
        "incident.html",
        incident=incident,
        headline=headline(incident),
        when=_when(incident),
        count=_count(incident),
        columns=[column for column in (shown[:half], shown[half:]) if column],
        farther=rows[_MOST_ROWS:],
        has_waveforms=incident.basis in ("continuous", "triggered"),
        plan=_plan(incident, rows) if rows else None,
        files=[*files, *zip(stored["file"], stored["checksum"], strict=True)],
        more_files=len(users[room:]),
        listing_checksum=listing_checksum,
        version=__version__,
        zoom=_print_zoom(half, incident),
    )


def incident_lines(incident: Incident) -> list[str]:
    down = incident.sensors["sensor"][~incident.sensors["recording"]]
    lines = [
        f"{_when(incident)}, at {incident.place}.",
        f"{headline(incident)}.",
        incident.reason,
        _count(incident),
        f"Not recording: {some_of(down, 12)}." * (0 < len(down) < len(incident.sensors)),
        *incident.limits,
    ]
    return [line for line in lines if line]


def headline(incident: Incident) -> str:
    if not (estimate := incident.estimate):
        return "This report cannot vouch for that time and place"
    m_min, low, high = (number(m, ".1f") for m in (estimate.m_min, estimate.low, estimate.high))
    if estimate.model == "constant":
        return (
            f"For the mine as a whole, events were recorded from about magnitude {m_min} ({low} to"
            f" {high}, by place and time)"
        )
    return f"The smallest event sure to be recorded was about magnitude {m_min} ({low} to {high})"


def _print_zoom(rows: int, incident: Incident) -> float:
    """The reports' usual scale, or a smaller one if the page would overflow."""
    texts = [
        *incident.limits,
        incident.reason or "",
        incident.estimate.about if incident.estimate else "",
    ]
    lines = sum(-(-len(text) // _LINE_LETTERS) for text in texts)
    return round(min(_USUAL_ZOOM, _PAGE_PX / (_FIXED_PX + _ROW_PX * rows + _LINE_PX * lines)), 2)


def _when(incident: Incident) -> str:
    utc = f"{incident.time:%F %T} UTC"
    if incident.zone == "UTC":
        return utc
    local = incident.time.tz_localize("UTC").tz_convert(incident.zone)
    return f"{local:%F %T} in {incident.zone} ({utc})"


def _count(incident: Incident) -> str:
    total = len(incident.sensors)
    recording, counted = incident.sensors[["recording", "counted"]].sum()
    if not total:
        return ""
    if incident.basis == "sensor_dates":
        return f"By their dates, {total} sensors were installed."
    but = f", {counted} of them without a fault or unusual noise" * bool(counted < recording)
    return f"{recording} of {total} sensors were recording{but}."


def _health(row: Row, incident: Incident) -> str:
    if not row["recording"]:
        return "silent"
    if not row["counted"]:
        return "fault"
    return "unknown" if incident.basis == "sensor_dates" else "ok"


def _plan(incident: Incident, rows: list[Row]) -> Plot:
    points_m = np.vstack([positions_m(incident.sensors), incident.point_m])
    plot = _view(points_m, 0, 1, "Plan", (0.62, 0.62))
    for place, row in reversed(list(enumerate(rows))):
        label = row["sensor"] * (place < _MOST_NAMED)
        plot.marker(row["x"], row["y"], row["health"], label=label, tip=row["sensor"])
    plot.marker(incident.point_m[0], incident.point_m[1], "place", tip="The place asked for")
    return plot
