import gzip

import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.tables.catalogue import read_catalogue


def test_a_gzip_of_zeros_is_given_up_after_its_first_megabytes(tmp_path, monkeypatch):
    unpacked, read = [], gzip.GzipFile.read

    def counting(file, size=-1):
        unpacked.append(len(block := read(file, size)))
        return block

    monkeypatch.setattr(gzip.GzipFile, "read", counting)
    (path := tmp_path / "zeros.gz").write_bytes(gzip.compress(bytes(8_000_000)) * 250)
    assert read_headers(path).status == "skipped"
    with pytest.raises(InputError, match=r"zeros\.gz"):
        read_catalogue(path)
    assert 0 < sum(unpacked) < 8_000_000
