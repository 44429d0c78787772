"""What one step works out and a later step needs again, kept in `work/`.

It only saves time: a file that is missing, damaged or out of date is worked out anew. It holds
arrays and JSON, and no pickle, so a results folder from elsewhere cannot run code here.
"""

import json
import sys
from collections.abc import Callable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any, TypeVar, cast
from zipfile import ZipFile

import numpy as np
import pandas as pd

from seisvitals import __version__
from seisvitals.results.stores.atomic import replacing

Value = TypeVar("Value")


class _Arrays:
    """Arrays that will be written end to end. Joining them in memory would double a large day."""

    def __init__(self) -> None:
        self.parts: list[Any] = []
        self.size = 0

    def add(self, array: Any) -> tuple[int, int]:
        """Gives its first byte and its end."""
        self.parts.append(array)
        self.size += array.nbytes
        return self.size - array.nbytes, self.size


def keep(path: Path, digest: str, value: Value) -> Value:
    arrays = _Arrays()
    tree = json.dumps([__version__, digest, _encode(value, arrays)]).encode()
    with replacing(path) as partial, ZipFile(partial, "w") as file:
        _write_bytes(file, "tree", [np.frombuffer(tree, np.uint8)])
        _write_bytes(file, "arrays", arrays.parts)
    return value


def recall(path: Path, digest: str, work_out: Callable[[], Value]) -> Value:
    try:
        with np.load(path) as stored:
            *made_from, tree = json.loads(stored["tree"].tobytes())
            if made_from == [__version__, digest]:
                return cast(Value, _decode(tree, stored["arrays"]))
    except Exception:  # damage shows as any of a dozen errors
        pass
    return work_out()


def _write_bytes(file: ZipFile, name: str, parts: list[Any]) -> None:
    """As `np.savez` would write one array of all their bytes."""
    header = {
        "descr": "|u1",
        "fortran_order": False,
        "shape": (sum(part.nbytes for part in parts),),
    }
    with file.open(f"{name}.npy", "w", force_zip64=True) as member:
        np.lib.format.write_array_header_1_0(member, header)
        for part in parts:
            member.write(part.tobytes())


def _is_record(kind: type) -> bool:
    is_ours = kind.__module__.startswith("seisvitals.")
    return is_ours and (is_dataclass(kind) or hasattr(kind, "_fields"))


def _encode(value: Any, arrays: _Arrays) -> Any:
    """A plain value stands for itself. Any other is a list that starts with its kind."""

    def encoded(values: Any) -> list[Any]:
        return [_encode(item, arrays) for item in values]

    if isinstance(value, np.ndarray) and value.dtype.hasobject:
        return ["objects", value.shape, encoded(value.ravel())]
    if isinstance(value, np.ndarray | np.generic):
        kind = "array" if isinstance(value, np.ndarray) else "number"
        return [kind, value.dtype.str, value.shape, *arrays.add(value)]
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, pd.DataFrame):
        columns = [(name, str(column.dtype), column.to_numpy()) for name, column in value.items()]
        return ["frame", *encoded([value.index.to_numpy(), columns])]
    if _is_record(record_type := type(value)):
        fields = value._asdict() if hasattr(value, "_asdict") else vars(value)
        return ["record", record_type.__module__, record_type.__name__, *encoded([fields])]
    if isinstance(value, dict):
        return ["dict", encoded(value), encoded(value.values())]
    if type(value) in (list, tuple):
        return [type(value).__name__, encoded(value)]
    if value is pd.NA:
        return None
    raise TypeError(f"A {type(value).__name__} cannot be kept between steps.")


def _decode(tree: Any, arrays: np.ndarray) -> Any:
    def decoded(items: list[Any]) -> list[Any]:
        return [_decode(item, arrays) for item in items]

    match tree:
        case ["array" | "number" as kind, dtype, shape, start, end]:
            array = arrays[start:end].copy().view(dtype).reshape(shape)
            return array if kind == "array" else array[()]
        case ["objects", shape, items]:
            return np.fromiter(decoded(items), object).reshape(shape)
        case ["frame", *parts]:
            index, columns = decoded(parts)
            table = {name: pd.Series(values, index, dtype) for name, dtype, values in columns}
            return pd.DataFrame(table, index)
        case ["record", module, name, fields]:
            record_type = getattr(sys.modules[module], name)
            if not _is_record(record_type):
                raise TypeError(name)
            if issubclass(record_type, tuple):
                return record_type(**_decode(fields, arrays))
            record = object.__new__(record_type)
            vars(record).update(_decode(fields, arrays))
            return record
        case ["dict", keys, values]:
            return dict(zip(decoded(keys), decoded(values), strict=True))
        case ["list", items]:
            return decoded(items)
        case ["tuple", items]:
            return tuple(decoded(items))
    return tree
