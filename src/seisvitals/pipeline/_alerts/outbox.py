"""Giving each alert to each target once. What a target could not take waits for it alone."""

import hashlib
import os
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

from seisvitals.inputs.settings.schema import Notify
from seisvitals.pipeline._alerts.message import Message
from seisvitals.pipeline._alerts.services import NotDelivered, send
from seisvitals.results.stores.atomic import read_note, write_json

Alert = dict[str, Any]
"""Plain values, with an `id` that stays the same from run to run."""

_MOST_WAITING = 500
_MAIL_PASSWORD = re.compile(r":(?!//)[^/?]*(?=@)|(?<=[?&]pass=)[^&]*")


def deliver(
    file: Path,
    settings: Notify,
    alerts: Sequence[Alert],
    compose: Callable[[list[Alert]], Message],
    old_news: Callable[[str], Collection[str]] = lambda address: (),
) -> list[str]:
    """A complaint for each target that failed. `file` remembers what each has had.

    `old_news` gives the ids that a target which is new to `file` should not get.
    """
    stored, complaints = read_note(file).get("targets", {}), []
    addresses = dict.fromkeys(filter(None, [settings.webhook, *settings.targets]))
    for address in addresses:
        before = stored.get(key := _key(address)) or {"known": old_news(address), "waiting": []}
        known = {*before["known"], *(alert["id"] for alert in before["waiting"])}
        waiting = before["waiting"] + [alert for alert in alerts if alert["id"] not in known]
        try:
            if waiting:
                send(_resolved(address), compose(waiting), settings.timeout_s)
            waiting = []
        except NotDelivered as cause:
            complaints.append(
                f"{_name(address, settings)} was not delivered ({cause}). The next run tries again."
            )
        now = {"known": [alert["id"] for alert in alerts], "waiting": waiting[-_MOST_WAITING:]}
        if now != stored.get(key):
            stored[key] = now
            write_json(file, {"targets": stored})
    return complaints


def _key(address: str) -> str:
    """A hash of the address, without an e-mail password.

    A weak password could be guessed from the hash, and a corrected one should get what is waiting.
    """
    if address.startswith("mailto"):
        address = _MAIL_PASSWORD.sub("", address)
    return hashlib.sha256(address.encode(errors="replace")).hexdigest()


def _resolved(address: str) -> str:
    if not address.startswith("env:"):
        return address
    if not (value := os.environ.get(address.removeprefix("env:"), "").strip()):
        raise NotDelivered("that variable is not set")
    return value


def _name(address: str, settings: Notify) -> str:
    """The target, for a message. Only a web address shows its host: another's may be a secret."""
    host = re.match(r"https?://([\w.-]+|\[[\da-f:]+\])(?=(:\d+)?([/?]|$))", address)
    place = address if address.startswith("env:") else host[1] if host else address.split(":")[0]
    if address == settings.webhook:
        return f"The webhook at {place}"
    return f"The alert to target {settings.targets.index(address) + 1} ({place})"
