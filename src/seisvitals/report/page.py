"""Filling the templates. Every report extends `base.html`, and is one file that works offline."""

import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from seisvitals.diagnosis.finding import count_of, duration
from seisvitals.report import wording


def render(template: str, **values: Any) -> str:
    return re.sub(r"\n\s+", "\n", _environment().get_template(template).render(values))


def anchor(sensor: str) -> str:
    """A sensor's id in every report. Different names never share one."""
    return "sensor-" + re.sub(r"[^A-Za-z0-9]", lambda found: f"_{ord(found[0]):x}_", sensor)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("seisvitals.report"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.filters.update(
        anchor=anchor,
        count_of=count_of,
        duration=duration,
        number=wording.number,
        known=wording.is_known,
        cause=wording.cause_name,
        status=wording.status_name,
        health=wording.health,
        noise=wording.NOISE_NAMES.get,
        moment=wording.moment,
        until=wording.period,
    )
    return environment
