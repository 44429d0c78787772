"""Posting the summary to a webhook, once for each new result."""

import hashlib
import json
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from seisvitals.inputs.settings.schema import Notify
from seisvitals.pipeline.summary import Summary, change_lines, read_summary, silence_lines
from seisvitals.results.stores.atomic import read_note, write_json

_DELIVERED = "notified.json"


class _NoRedirects(HTTPRedirectHandler):
    """A redirected POST loses its body, and would pass as delivered."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def notify(out: Path, settings: Notify) -> str:
    """Why the delivery failed, or nothing. A failed one is tried again by the next run.

    A webhook's address is often its password, so only its host is ever written or shown.
    """
    summary = read_summary(out)
    if not (settings.webhook and summary):
        return ""
    news = json.dumps([settings.webhook, _news(summary, settings.when)], sort_keys=True)
    delivered = {"digest": hashlib.sha256(news.encode()).hexdigest()}
    if read_note(out / _DELIVERED) == delivered:
        return ""
    lines = [*change_lines(summary), *silence_lines(summary)]
    text = " ".join([f"Seismic sensors on {summary['day']}.", *lines])
    body = json.dumps(summary | {"text": text}).encode()
    try:
        request = Request(settings.webhook, body, {"Content-Type": "application/json"})
        build_opener(_NoRedirects).open(request, timeout=settings.timeout_s).close()
    except HTTPError as error:
        error.close()
        cause = f"it answered {error.code}"
    except (HTTPException, ValueError):
        cause = "no HTTP exchange was possible"
    except OSError as error:
        cause = str(getattr(error, "reason", error))
    else:
        write_json(out / _DELIVERED, delivered)
        return ""
    host = urlsplit(settings.webhook).hostname
    return f"The webhook at {host} was not delivered ({cause}). The next run tries again."


def _news(summary: Summary, when: str) -> list[Any]:
    """A backfill that only makes an open fault older is no news."""
    faults = summary["new_faults"] + summary["continuing_faults"]
    # Two outages of the network are two faults, however close together.
    named = sorted([f["sensor"], f["cause"], "" if f["sensor"] else f["start"]] for f in faults)
    if when == "faults_change":
        return named
    return [
        summary["day"],
        named,
        [[each["sensor"], each["status"]] for each in summary["sensors"]],
    ]
