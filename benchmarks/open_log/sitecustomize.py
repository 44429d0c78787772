"""With this folder on PYTHONPATH, every process notes the files it opens under a folder."""

import os
import sys

_WATCHED = os.environ["OPEN_LOG_UNDER"]
_LOG = os.open(os.environ["OPEN_LOG"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)


def _note(event: str, arguments: tuple) -> None:
    if event == "open" and _WATCHED in str(arguments[0]):
        os.write(_LOG, f"{arguments[0]}\n".encode())


sys.addaudithook(_note)
