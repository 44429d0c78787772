"""What an archive holds, from its headers: all of a small one, and a sample of a large one."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive._doubtful_dates import settle_contents
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.pieces import Piece, nominal_rate
from seisvitals.inputs.archive.walk import walk
from seisvitals.inputs.network.channels import (
    parse_channel_code,
    split_channel_id,
    why_not_ground_motion,
)
from seisvitals.pipeline.planning.days import date_in_name
from seisvitals.pipeline.planning.layout import Layout, detect_layout

_WHOLE_BYTES = 2 << 30
_MOST_FILES = 5000
_FIRST_BYTES = 1 << 20


@dataclass(frozen=True)
class Survey:
    files: int
    size_bytes: int
    is_sample: bool
    waveforms: list[str]
    """The files with samples, among those that were read. Paths count from the archive."""
    others: list[str]
    troubles: dict[str, str]
    pieces: pd.DataFrame
    """The pieces of ground motion, at their nominal rates."""
    ignored: dict[str, str]

    @property
    def layout(self) -> Layout:
        """The layout of the day with the most pieces."""
        days = self.pieces["start_ns"] // DAY_NS
        return detect_layout(self.pieces[days == days.mode()[0]])

    @property
    def channels(self) -> pd.DataFrame:
        rates = self.pieces.groupby("channel")["rate"].max()
        rows = [
            (*(codes := split_channel_id(name)), *parse_channel_code(codes[3])[1:3])
            for name in rates.index
        ]
        columns = ["network", "station", "location", "code", "axis", "kind"]
        return pd.DataFrame(rows, columns=columns).assign(rate_hz=rates.to_numpy())


def survey_archive(
    archive: Path, on_progress: Callable[[int, int], None] = lambda done, total: None
) -> Survey:
    root = archive if archive.is_dir() else archive.parent
    sizes = {path: size for path, (_, size) in walk(archive)}
    is_sample = len(sizes) > _MOST_FILES or sum(sizes.values()) > _WHOLE_BYTES
    newest = sorted(sizes, key=lambda path: (date_in_name(path) or dt.date.min, path))
    chosen = sorted(newest[-_MOST_FILES:])
    waveforms: list[str] = []
    others: list[str] = []
    pieces, troubles = [], {}
    cut = {path for path in chosen if is_sample and sizes[path] > _FIRST_BYTES}
    headers = {}
    for done, path in enumerate(chosen):
        on_progress(done, len(chosen))
        headers[path] = read_headers(root / path, _FIRST_BYTES if path in cut else None)
    settle_contents(root, headers)
    for path, contents in headers.items():
        pieces += contents.pieces
        (waveforms if contents.pieces else others).append(path)
        if contents.status == "unreadable" or (contents.status == "damaged" and path not in cut):
            troubles[path] = contents.reason
    table = pd.DataFrame(pieces, columns=list(Piece._fields))
    reasons = {
        channel: why_not_ground_motion(split_channel_id(str(channel))[3], rate)
        for channel, rate in table.groupby("channel")["rate"].max().items()
    }
    ignored = {str(channel): reason for channel, reason in reasons.items() if reason}
    table = table[~table["channel"].isin(ignored)]
    table = table.assign(rate=table["rate"].map(nominal_rate))
    return Survey(
        len(sizes), sum(sizes.values()), is_sample, waveforms, others, troubles, table, ignored
    )
