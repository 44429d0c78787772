"""One run at a time in a results folder, and no process that outlives its run.

The run's owner holds `work/lock` and writes the run's name in `work/owner`. Snakemake and the jobs
follow: they share `work/jobs.lock`, and stop when the owner dies or the name changes. The system
lets go of a lock when its holder dies, so a crash leaves nothing to unlock. The locked files stay
empty, since SMB lets nobody else read them.
"""

import fcntl
import os
import re
import secrets
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from seisvitals._core.errors import InputError
from seisvitals.results.stores.atomic import remove_partials

RUN_VARIABLE = "SEISVITALS_RUN"
CANCELLING_S = 20.0

_NEAR_POLL_S = 0.05
_FAR_POLL_S = 5.0  # hundreds of cluster jobs may be asking one file server
_PATIENCE_S = 60.0


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Own the folder. Processes started meanwhile inherit the run's name."""
    with ExitStack() as stack:
        try:
            (out / "work").mkdir(parents=True, exist_ok=True)
            lock, jobs = (stack.enter_context(path.open("a+b", 0)) for path in _lock_files(out))
        except (PermissionError, NotADirectoryError, FileExistsError, FileNotFoundError) as error:
            raise InputError(
                f"{out}: results cannot be written here ({error.strerror}). Choose another --out."
            ) from None
        # A follower holds it for an instant whenever it looks for its owner.
        if not _take(lock, fcntl.LOCK_EX, patience_s=0.5):
            host, _, rest = _run_name(out).partition(":")
            who = f" (process {rest.partition(':')[0]} on {host})" if rest else ""
            raise InputError(
                f"{out}: another run is using this folder{who}."
                " Wait for it, or choose another --out."
            )
        if not _dismiss_followers(out, jobs):
            raise InputError(
                f"{out}: jobs of a stopped run are still using this folder. Wait, or end them."
            )
        os.environ[RUN_VARIABLE] = f"{_host()}:{os.getpid()}:{secrets.token_hex(4)}"
        try:
            _owner_file(out).write_text(os.environ[RUN_VARIABLE], encoding="ascii")
            yield
        finally:
            del os.environ[RUN_VARIABLE]
            with suppress(OSError):
                _dismiss_followers(out, jobs)


def follow_run(out: Path, *, gently: bool = False) -> None:
    """End this process when its run ends. `gently` lets Snakemake cancel a cluster's jobs first."""
    if not (name := os.environ.get(RUN_VARIABLE)):
        return
    lock, jobs = (path.open("a+b", 0) for path in _lock_files(out))
    _take(jobs, fcntl.LOCK_SH, _PATIENCE_S)
    is_near = name.partition(":")[0] == _host()  # locks may not be seen across machines

    def is_over() -> bool:
        with suppress(OSError):  # held by the owner, or a file system without locks
            if is_near:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
                fcntl.flock(lock, fcntl.LOCK_UN)
                return True
        with suppress(OSError):  # a file server that stumbles does not end the run
            return _run_name(out) != name
        return False

    def watch() -> None:
        with jobs:
            while not is_over():
                time.sleep(_NEAR_POLL_S if is_near else _FAR_POLL_S)
            if gently:
                for stream in (1, 2):  # nobody reads them now, and a broken pipe would end it early
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(CANCELLING_S)
            os._exit(1)

    if is_over():
        sys.exit("The run that started this job is over.")
    if gently:  # a shell starts background commands with this signal ignored
        signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=watch, daemon=True).start()


def _dismiss_followers(out: Path, jobs: IO[bytes]) -> bool:
    _owner_file(out).write_bytes(b"")
    if not _take(jobs, fcntl.LOCK_EX, _PATIENCE_S):
        return False
    remove_partials(out)
    _take(jobs, fcntl.LOCK_UN, 0)
    return True


def _take(file: IO[bytes], kind: int, patience_s: float) -> bool:
    deadline = time.monotonic() + patience_s
    while True:
        try:
            fcntl.flock(file, kind | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):  # the second is how SMB says that it is held
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
            continue
        except OSError:  # some network file systems have no locks; the run must still be possible
            pass
        return True


def _lock_files(out: Path) -> tuple[Path, Path]:
    return out / "work" / "lock", out / "work" / "jobs.lock"


def _owner_file(out: Path) -> Path:
    return out / "work" / "owner"


def _run_name(out: Path) -> str:
    try:
        return _owner_file(out).read_text(encoding="ascii", errors="replace")
    except FileNotFoundError:
        return ""


def _host() -> str:
    return re.sub(r"[^\w.-]", "-", socket.gethostname(), flags=re.ASCII)
