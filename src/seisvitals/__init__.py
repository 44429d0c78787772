"""Daily health reports for a mine's seismic sensor network."""

import sys
from typing import Any

from seisvitals import _moved

__version__ = "0.1.0"

sys.meta_path.append(_moved.OldPaths())


def __getattr__(name: str) -> Any:
    return _moved.old_module(__name__, name)
