"""The folder's lock, on stand-ins for network file systems."""

import errno
import fcntl
import os
from pathlib import Path

import pytest

from seisvitals._core.errors import InputError
from seisvitals.results.stores.lock import locked


def test_on_smb_a_locked_file_is_never_read_and_a_second_run_is_refused(tmp_path, monkeypatch):
    flock, read_text = fcntl.flock, Path.read_text

    def denying_flock(file, kind):
        try:
            flock(file, kind)
        except BlockingIOError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    def denying_read(path, **options):
        with path.open("rb") as file:
            denying_flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        return read_text(path, **options)

    monkeypatch.setattr(fcntl, "flock", denying_flock)
    monkeypatch.setattr(Path, "read_text", denying_read)
    refused = pytest.raises(InputError, match=rf"another run .*\(process {os.getpid()} on")
    with locked(tmp_path), refused, locked(tmp_path):
        pass


def test_on_lustre_without_flock_a_run_is_still_possible(tmp_path, monkeypatch):
    def unsupported(file, kind):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with locked(tmp_path):
        assert str(os.getpid()) in (tmp_path / "work" / "owner").read_text()
