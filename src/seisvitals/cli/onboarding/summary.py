"""What a survey found, in words."""

from collections import Counter

import pandas as pd

from seisvitals._core.phrases import count_of, some_of
from seisvitals.cli.onboarding.survey import Survey

_LAYOUTS = {
    "continuous": "continuous recordings, which seisvitals triggers on",
    "triggered": "short records, as the mine's system cut them",
}


def describe_survey(survey: Survey) -> list[str]:
    channels, pieces = survey.channels, survey.pieces
    first, last = pd.to_datetime([pieces["start_ns"].min(), pieces["end_ns"].max()])
    axes = channels.groupby(["network", "station"])["axis"].nunique()
    kinds = sorted(set(channels["kind"]) - {""})
    lines = [f"{count_of(survey.files, 'file')}, {survey.size_bytes / 1e6:,.1f} MB"]
    if survey.is_sample:
        read = len(survey.waveforms) + len(survey.others)
        lines += [f"What follows is from the start of the newest {count_of(read, 'file')}"]
    lines += [
        f"{count_of(len(survey.waveforms), 'waveform file')}: {_LAYOUTS[survey.layout]}",
        f"From {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S} UTC",
        f"{count_of(len(axes), 'station')}: {some_of(sorted(name for _, name in axes.index))}",
        ", ".join(
            f"{count} with {'1 axis' if number == 1 else f'{number} axes'}"
            for number, count in Counter(axes).most_common()
        ),
        ", ".join(
            f"{count_of(count, 'channel')} at {rate:g} Hz"
            for rate, count in Counter(channels["rate_hz"]).most_common()
        ),
    ]
    lines += [f"By their channel codes: {', '.join(f'{k}s' for k in kinds)}"] if kinds else []
    lines += [f"Not ground motion, so ignored: {some_of(survey.ignored)}"] if survey.ignored else []
    if survey.troubles:
        path, reason = next(iter(survey.troubles.items()))
        lines += [f"{count_of(len(survey.troubles), 'bad file')}, such as {path} ({reason})"]
    if len(axes) < 3:
        lines += ["A ranking needs three sensors. With fewer, only the plainest faults are named"]
    return lines
