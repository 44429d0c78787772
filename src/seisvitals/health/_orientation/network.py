"""All sensors' verdicts. What most of them share is a matter of convention, and no fault."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.health._orientation.fit import turn_deg, unsigned_turn_deg
from seisvitals.health._orientation.motions import Motions
from seisvitals.health._orientation.sensor import (
    ORIENTATION,
    POLARITY,
    SOUND,
    TURNED_DEG,
    Verdict,
    judge_polarity,
    judge_triaxial,
    outward,
)

SOUND_OTHERS = "other sensors that fit their survey, to show that the grid and the events are right"
_FEWEST_SOUND, _FEWEST_SHARING = 2, 3
_FEWEST_VOTERS, _AGREEING = 4, 0.75


class Sensor(NamedTuple):
    axes: Floats
    """The surveyed direction of its one axis, or of its three, as rows of east, north and up."""
    motions: Motions


class Judged(NamedTuple):
    sensors: dict[str, Sensor]
    """With the rays in the survey's frame, and the pushes of blasts filled in."""
    verdicts: dict[str, Verdict]
    frame: Floats | None
    """From the grid to the frame of the survey, if they differ."""


def judge_network(sensors: Mapping[str, Sensor]) -> Judged:
    """For one day."""
    sensors = _with_pushes(sensors)
    verdicts = {name: judge(sensor) for name, sensor in sensors.items()}
    if (frame := _shared_frame(sensors, verdicts)) is not None:
        sensors = _with_pushes(
            {
                name: Sensor(axes, motions._replace(offset_m=motions.offset_m @ frame.T))
                for name, (axes, motions) in sensors.items()
            }
        )
        verdicts = {name: judge(sensor) for name, sensor in sensors.items()}
    return Judged(sensors, confirmed(sensors, verdicts), frame)


def judge(sensor: Sensor) -> Verdict:
    axes, motions = sensor
    return judge_triaxial(motions, axes) if len(axes) == 3 else judge_polarity(motions, axes)


def checks_of(
    sensors: Mapping[str, Sensor], verdicts: Mapping[str, Verdict]
) -> Iterator[tuple[str, str, Verdict]]:
    """Each sensor, check and verdict. Three axes that fit their rays may yet all be reversed."""
    for name, verdict in verdicts.items():
        axes, motions = sensors[name]
        yield name, ORIENTATION if len(axes) == 3 else POLARITY, verdict
        if len(axes) == 3 and verdict.outcome == SOUND:
            yield name, POLARITY, judge_polarity(motions, axes)


def confirmed(
    sensors: Mapping[str, Sensor], verdicts: Mapping[str, Verdict], sound_elsewhere: int = 0
) -> dict[str, Verdict]:
    """A turn is a sensor's own only if enough others have none."""
    fitted = [name for name, verdict in verdicts.items() if verdict.outcome]
    fitted = [name for name in fitted if len(sensors[name].axes) == 3]
    sound = sound_elsewhere + sum(verdicts[name].outcome == SOUND for name in fitted)
    if sound >= max(_FEWEST_SOUND, (len(fitted) + sound_elsewhere) / 3):
        return dict(verdicts)
    doubted = (name for name in fitted if verdicts[name].is_fault)
    return dict(verdicts) | dict.fromkeys(doubted, Verdict(needs=SOUND_OTHERS))


def _shared_frame(sensors: Mapping[str, Sensor], verdicts: Mapping[str, Verdict]) -> Floats | None:
    """A mine's grid may be turned from north, or left-handed. Then most sensors seem so."""
    turns = np.array(
        [
            np.linalg.solve(sensors[name].axes, verdict.turn @ sensors[name].axes)
            for name, verdict in verdicts.items()
            if verdict.turn is not None and len(verdict.turn) == 3
        ]
    ).reshape(-1, 3, 3)
    turns *= np.where(turns[:, 2:, 2:] < 0, -1, 1)
    is_shared = turn_deg(turns[:, None], turns) < TURNED_DEG
    shared = turns[is_shared[is_shared.sum(axis=1).argmax()]] if len(turns) else turns
    if len(shared) < _FEWEST_SHARING or 2 * len(shared) <= len(turns):
        return None
    mean, frame = shared.mean(axis=0), np.eye(3)
    left, _, right = np.linalg.svd(mean[:2, :2])
    frame[:2, :2] = left @ right
    is_level = mean[2, 2] > np.cos(np.radians(TURNED_DEG))
    return frame if is_level and unsigned_turn_deg(frame, np.eye(3)) > TURNED_DEG / 2 else None


def _with_pushes(sensors: Mapping[str, Sensor]) -> dict[str, Sensor]:
    """A blast has a sign only if the sensors agree on it, which an earthquake's lobes prevent.

    The sign is theirs too, since whole networks are wired to either convention.
    """
    votes = defaultdict(list)
    for axes, motions in sensors.values():
        for blast, sign in zip(motions.blast.tolist(), outward(motions, axes), strict=True):
            if blast and sign:
                votes[blast].append(sign)
    signs = {
        blast: int(np.sign(sum(cast)))
        for blast, cast in votes.items()
        if len(cast) >= _FEWEST_VOTERS
        and max(cast.count(1), cast.count(-1)) >= _AGREEING * len(cast)
    }
    usual = 1 if sum(signs.values()) >= 0 else -1
    agreed = [blast for blast, sign in signs.items() if sign == usual]
    return {
        name: Sensor(axes, motions._replace(push=usual * np.isin(motions.blast, agreed)))
        for name, (axes, motions) in sensors.items()
    }
