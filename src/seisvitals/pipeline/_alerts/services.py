"""Sending one message to one address.

An address is often its own password, and libraries quote it in their errors and logs. So none of
their words are passed on.
"""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import HTTPRedirectHandler, Request, build_opener

from seisvitals.pipeline._alerts.message import Message

# Slack, Google Chat and Teams's Workflows, whose hosts differ between Microsoft's clouds.
_CHAT_ADDRESS = re.compile(
    r"https?://(hooks\.slack(-gov)?\.com/services/|chat\.googleapis\.com/"
    r"|[\w.-]+\.(logic\.azure|powerplatform|appsplatform)\.[^/]+/.*/triggers/manual/)",
    re.IGNORECASE,
)


class NotDelivered(Exception):
    """Its text gives the cause, and is safe to print."""


class _NoRedirects(HTTPRedirectHandler):
    """A redirected POST loses its body, and would pass as delivered."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def send(address: str, message: Message, timeout_s: float) -> None:
    if address.lower().startswith(("http://", "https://")) and not _CHAT_ADDRESS.match(address):
        _post_json(address, message, timeout_s)
    else:
        with _without_logging():
            try:
                cause = _send_with_apprise(address, message, timeout_s)
            except Exception as error:  # whatever one service raises must not stop the others
                cause = f"Apprise failed with {type(error).__name__}"
        if cause:
            raise NotDelivered(cause)


def _post_json(address: str, message: Message, timeout_s: float) -> None:
    text = " ".join([f"{message.title}.", *message.chat_lines()])
    body = json.dumps({**message.data, "text": text}).encode()
    try:
        request = Request(address, body, {"Content-Type": "application/json"})
        build_opener(_NoRedirects).open(request, timeout=timeout_s).close()
    except HTTPError as error:
        error.close()
        raise NotDelivered(f"it answered {error.code}") from None
    except (HTTPException, ValueError):
        raise NotDelivered("no HTTP exchange was possible") from None
    except OSError as error:
        raise NotDelivered(str(getattr(error, "reason", error))) from None


def _send_with_apprise(address: str, message: Message, timeout_s: float) -> str:
    """Why it failed, or nothing."""
    import apprise  # slow to import

    sender = apprise.Apprise(
        asset=apprise.AppriseAsset(
            app_id="seisvitals",
            app_desc="seisvitals",
            image_url_mask="",
            image_url_logo="",
            async_mode=False,
            http_redirects=False,
        )
    )
    service = sender.instantiate(address, sender.asset)
    if service is None:
        return "Apprise does not know an address of this form"
    service.socket_connect_timeout = service.socket_read_timeout = timeout_s
    sender.add(service)
    scheme = service.url().partition(":")[0]
    lines = message.plain_lines() if scheme.startswith("mailto") else message.chat_lines()
    if scheme in ("gchat", "workflow", "workflows"):
        # Apprise would escape plain text with backslashes, which not all their clients hide.
        body, body_format = "\n\n".join(lines), None
    else:
        body, body_format = "\n".join(lines), apprise.NotifyFormat.TEXT
    is_sent = sender.notify(body, message.title, body_format=body_format)
    return "" if is_sent else "it could not be reached, or refused the message"


@contextmanager
def _without_logging() -> Iterator[None]:
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(level)
