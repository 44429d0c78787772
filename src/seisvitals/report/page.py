"""Filling the templates. Every report extends `base.html`, and is one file that works offline."""

import base64
import re
import zlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup

from seisvitals._core.phrases import count_of, duration, percent
from seisvitals.report import wording

_MOST_UNPACKED = 80
"""How many sensors' folds a page writes out in full."""
_PYCACHE = Path(__file__).with_name("__pycache__")


class _TemplateCache(FileSystemBytecodeCache):
    """Compiling the templates costs more than filling them. A read-only install does without."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def render(template: str, **values: Any) -> str:
    return _unindented(
        _environment().get_template(template).render(values, most_unpacked=_MOST_UNPACKED)
    )


def call_macro(template: str, name: str, *values: Any) -> str:
    return _unindented(str(getattr(_environment().get_template(template).module, name)(*values)))


def anchor(sensor: str) -> str:
    """A sensor's id in every report. Different names never share one."""
    return wording._element_id("sensor", sensor)


def _unindented(html: str) -> str:
    return re.sub(r"\n\s+", "\n", html)


def _packed(html: str, is_wanted: bool = True) -> Markup:
    """Compressed, until `page.js` sees its fold open: the browser has that much less to load."""
    if not is_wanted:
        return Markup(html)
    data = base64.b64encode(zlib.compress(_unindented(html).encode(errors="backslashreplace"), 5))
    return Markup(
        '<div data-packed="{}"><noscript>This part needs JavaScript.</noscript></div>'
    ).format(data.decode())


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("seisvitals.report"),
        autoescape=True,
        bytecode_cache=_TemplateCache(str(_PYCACHE), f"%s.jinja-{version('jinja2')}"),
        undefined=StrictUndefined,
    )
    environment.filters.update(
        anchor=anchor,
        job_anchor=wording._job_anchor,
        packed=_packed,
        count_of=count_of,
        duration=duration,
        percent=percent,
        number=wording.number,
        error_metres=wording._error_metres,
        known=wording.is_known,
        cause=wording.cause_name,
        status=wording.status_name,
        health=wording.health,
        noise=wording.NOISE_NAMES.get,
        moment=wording.moment,
        until=wording.period,
    )
    return environment
