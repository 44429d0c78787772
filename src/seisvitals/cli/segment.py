"""`seisvitals segment`."""

import csv
import sys
from enum import StrEnum
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of

if TYPE_CHECKING:
    from seisvitals.inputs.archive.recordings import Recording

_PICTURES = (".png", ".svg", ".pdf")
_MOST_PANELS = 60


class MethodOption(StrEnum):
    gaussian = "gaussian"
    markov = "markov"
    stalta = "stalta"


def segment(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A waveform file, in any format.")],
    method: Annotated[
        MethodOption, typer.Option(help="How events are found.")
    ] = MethodOption.gaussian,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw them, as .png, .svg or .pdf.")
    ] = None,
    channel: Annotated[
        str, typer.Option(metavar="PATTERN", help="Only these channels, such as '*Z'.")
    ] = "*",
    split: Annotated[bool, typer.Option(help="Split close events, and refine onsets.")] = True,
    separation: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", min=0.01, max=600, help="The least time between two events."
        ),
    ] = 0.225,
    shortest: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="Drop segments shorter than this.")
    ] = 0.01,
    gap: Annotated[
        int,
        typer.Option(metavar="SAMPLES", min=0, max=10**6, help="Join segments closer than this."),
    ] = 5,
) -> None:
    """Print each event's start and end as CSV, in seconds from its channel's first sample."""
    from seisvitals.inputs.archive.recordings import open_waveforms
    from seisvitals.waveforms.segmentation.segments import Rules, segment_in_parts

    if plot and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {plot}: end the name in {', '.join(_PICTURES)}.")
    rules = Rules(gap, shortest, split, separation)
    with open_waveforms(file) as waveforms:
        chosen = {k: v for k, v in waveforms.channels.items() if fnmatchcase(k, channel)}
        if not chosen:
            some = ", ".join(list(waveforms.channels)[:6])
            raise InputError(f"{file}: no channel matches --channel {channel}. Try one of {some}.")
        if plot and len(chosen) > _MOST_PANELS:
            raise InputError(
                f"{file}: a plot holds {_MOST_PANELS} channels, not {len(chosen)}."
                " Choose some with --channel."
            )
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(["channel", "start_s", "end_s"])
        spans_s = {}
        for name, recordings in chosen.items():
            spans_s[name] = [
                (recording.time_s(first), recording.time_s(stop))
                for recording in recordings
                for first, stop in segment_in_parts(
                    recording.read, recording.size, recording.rate_hz, method.value, rules
                ).tolist()
            ]
            writer.writerows([name, round(start, 6), round(end, 6)] for start, end in spans_s[name])
        if silent := [name for name, spans in spans_s.items() if not spans]:
            share = f"{len(silent):,} of {count_of(len(chosen), 'channel')}"
            print(f"No event was found on {share}: {', '.join(silent)}.", file=sys.stderr)
        if plot:
            _draw(plot, f"{file.name}: {method}", chosen, spans_s)
        for problem in waveforms.problems.values():
            print(f"Warning: {file}: {problem}. The rest was read.", file=sys.stderr)


def _draw(
    path: Path,
    title: str,
    channels: "dict[str, list[Recording]]",
    spans_s: dict[str, list[tuple[float, float]]],
) -> None:
    import numpy as np
    from matplotlib.figure import Figure

    from seisvitals.results.stores.atomic import replacing
    from seisvitals.waveforms.segmentation.drawing import draw_record, draw_segments

    figure = Figure(figsize=(12, 1.2 + 1.4 * len(channels)), layout="constrained")
    figure.suptitle(title, parse_math=False)
    panels = figure.subplots(len(channels), squeeze=False)[:, 0]
    for panel, (name, recordings) in zip(panels, channels.items(), strict=True):
        for recording in recordings:
            draw_record(panel, recording.read, recording.size, recording.time_s)
        draw_segments(panel, np.array(spans_s[name]).reshape(-1, 2))
        panel.set_ylabel(name, fontsize="small", parse_math=False)
    panels[-1].set_xlabel("Seconds from the channel's first sample")
    try:
        if path.is_dir():
            raise InputError(f"--plot {path}: this is a folder. Name a file.")
        with replacing(path) as partial:
            figure.savefig(partial, format=path.suffix[1:].lower(), dpi=100)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Give --plot a place that you can write to."
        ) from error
