"""Snakemake's logger plugin `seisvitals`, through which `seisvitals run` follows the jobs.

Snakemake finds a plugin by its package's name, and imports it in every workflow, so this one
stands apart from the library.
"""

import json
import os
from contextlib import suppress
from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

PIPE_VARIABLE = "SEISVITALS_PROGRESS_PIPE"


class LogHandler(LogHandlerBase):
    """Writes a line of JSON with any of `doing`, `done` and `total`, for each piece of news."""

    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def emit(self, record: LogRecord) -> None:
        if (news := _news(vars(record))) and (pipe := os.environ.get(PIPE_VARIABLE)):
            with suppress(OSError):  # nobody is reading any more
                os.write(int(pipe), f"{json.dumps(news)}\n".encode())


def _news(record: dict) -> dict[str, str | int]:
    match record.get("event"):
        case LogEvent.RUN_INFO:
            return {"total": record["stats"]["total"]} if "total" in record["stats"] else {}
        case LogEvent.PROGRESS:
            return {"done": record["done"], "total": record["total"]}
        case LogEvent.JOB_INFO if record["rule_name"] != "all":
            # A group's jobs are indented, and are all announced when it is submitted.
            step = "submitted" if record["indent"] else record["rule_name"]
            return {"doing": f"{record['wildcards'].get('day', '')} {step}".strip()}
    return {}
