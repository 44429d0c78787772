import gzip

import pytest
from pydantic import ValidationError

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.limits import SENSOR_LIMITS
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.text import decode, read_bytes


def read_text(path, encoding=None):
    return decode(path, read_bytes(path, SENSOR_LIMITS), encoding)[0]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(write, encoding):
    path = write("mine: Süd 5°\r\nlevel: 3\r", encoding=encoding)
    assert read_text(path) == "mine: Süd 5°\nlevel: 3\n"


def test_cyrillic_code_page(write):
    text = "# Настройки сейсмической сети рудника, северный участок\nlevel: 3\n"
    assert read_text(write(text, encoding="cp1251")) == text


def test_gzip(write):
    assert read_text(write(gzip.compress(b"a: 1\n"))) == "a: 1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("é\nüö".encode() + b"\xe9\n", "line 2: not valid UTF-8"),
        (b"abcdefghi\0jklmnopq", "binary"),
        (gzip.compress(b"abc" * 100, mtime=0)[:-9], "cannot be read"),
    ],
)
def test_unreadable_text(write, content, message):
    with pytest.raises(InputError, match=message):
        read_text(write(content))


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"gone\.yaml: no such file"):
        read_text(tmp_path / "gone.yaml")


@pytest.mark.parametrize(
    "bad", [{"time_zone": "Mars"}, {"encoding": "hex"}, {"columns": {"east": "E"}}, {"units": "m"}]
)
def test_bad_options(bad):
    with pytest.raises(ValidationError):
        TableOptions(**bad)
