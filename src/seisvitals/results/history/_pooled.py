"""The days' digests with the faults of orientation that only several days show."""

import datetime as dt
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from seisvitals.health._orientation.pooling import NOTHING_STORED, POOLED_DAYS, pool_day
from seisvitals.health._orientation.sensor import CAUSES_OF_DIRECTION, MISORIENTED
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.history._digest import Digest
from seisvitals.results.stores.atomic import read_note, write_text
from seisvitals.results.stores.paths import DayPaths

# The repair of any of these may change the wiring.
_RESTARTS = {*CAUSES_OF_DIRECTION, *(n for n, c in CAUSES.items() if MISORIENTED in c.explains)}


def with_pooled_findings(
    digests: Sequence[Digest], days: Iterable[DayPaths], repairs: Iterable[tuple[str, str]] = ()
) -> list[Digest]:
    """Copies, whose `passed` also says who passed each check. `repairs` are days and sensors.

    A day rests only on those before it, so its answer is kept until one of them changes.
    """
    paths_of, repairs = {paths.day: paths for paths in days}, sorted(repairs)
    stored_on = lru_cache(POOLED_DAYS)(lambda day: stored_orientation(paths_of[day]))
    answer: dict[str, Any] = {}
    pooled, chain, last_day = [], hashlib.sha256(), ""
    for place, digest in enumerate(digests):
        day, table = digest["day"], digest["sensors"]
        installations = dict(zip(table["sensor"], table["installation"], strict=True))
        touched = {sensor for date, sensor in repairs if last_day < date <= day}
        touched |= {
            finding["sensor"]
            for finding in digest["findings"]
            if finding["cause"] in _RESTARTS and finding["severity"] == "fault"
        }
        chain.update(repr((day, digest["stamp"], installations, sorted(touched))).encode())
        cache = paths_of[day].out / "work" / "history" / f"{day}.pooled.json"
        if (kept := read_note(cache)).get("chain") != chain.hexdigest():
            first = str(dt.date.fromisoformat(day) - dt.timedelta(POOLED_DAYS - 1))
            recent = [one["day"] for one in digests[max(place + 1 - POOLED_DAYS, 0) : place + 1]]
            stored = {earlier: stored_on(earlier) for earlier in recent if earlier >= first}
            kept = pool_day(answer, stored, installations, touched) | {"chain": chain.hexdigest()}
            write_text(cache, json.dumps(kept))
        answer, last_day = kept, day
        findings = [row | {"action": CAUSES[row["cause"]].action} for row in answer["findings"]]
        pooled.append(
            digest | {"findings": digest["findings"] + findings, "passed": answer["passed"]}
        )
    return pooled


def stored_orientation(paths: DayPaths) -> Mapping[str, Any]:
    """The day's measures of orientation. A day of an earlier release has none."""
    return dict(read_note(paths / "assessment.json").get("orientation", NOTHING_STORED))
