"""Telling the webhook and the other targets about each new result, once."""

import hashlib
import json
from pathlib import Path
from typing import Any

from seisvitals.inputs.settings.schema import Notify
from seisvitals.pipeline._alerts.message import Message
from seisvitals.pipeline._alerts.outbox import Alert, deliver
from seisvitals.pipeline.summary import Summary, change_lines, read_summary, silence_lines
from seisvitals.results.stores.atomic import read_note

_DELIVERED = "notified.json"


def notify(out: Path, settings: Notify) -> str:
    """Why any delivery failed, or nothing. A failed one is tried again by the next run."""
    summary = read_summary(out)
    if not summary:
        return ""
    news, alerts = _news(summary, settings.when), list(summary.get("alerts", ()))
    if settings.when == "new_result" or "alerts" not in summary:
        alerts.append({"id": _digest(news), "day": summary["day"], "text": ""})
    released_digest = read_note(out / _DELIVERED).get("digest")

    def old_news(address: str) -> list[str]:
        was_told = released_digest == _digest([address, news])
        return [alert["id"] for alert in alerts if was_told or alert["day"] < summary["day"]]

    def compose(waiting: list[Alert]) -> Message:
        # The latest day's changes are in its own lines.
        earlier = [alert["text"] for alert in waiting if alert["day"] < summary["day"]]
        lines = [*change_lines(summary), *silence_lines(summary), *filter(None, earlier[::-1])]
        return Message(f"Seismic sensors on {summary['day']}", lines, summary)

    return " ".join(deliver(out / _DELIVERED, settings, alerts, compose, old_news))


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _news(summary: Summary, when: str) -> list[Any]:
    """What must change for another message. An open fault that only grows older is left out."""
    faults = summary["new_faults"] + summary["continuing_faults"]
    # Two outages of the network are two faults, however close together.
    named = sorted([f["sensor"], f["cause"], "" if f["sensor"] else f["start"]] for f in faults)
    if when == "faults_change":
        return named
    return [
        summary["day"],
        named,
        [[row["sensor"], row["status"]] for row in summary["sensors"]],
    ]
