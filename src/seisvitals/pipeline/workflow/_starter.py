"""Starting jobs on this machine from a process that has imported the libraries already.

A day has a dozen jobs, and most take less time than Python needs to import those libraries. So a
run keeps one such process. A job's command hands it the arguments and the log, waits while a
forked copy does the work, and ends as that copy did. A command that finds no such process, as on
a cluster's node, does the work itself.
"""

import json
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

VARIABLE = "SEISVITALS_STARTER"
NEWS_VARIABLE = "SEISVITALS_NEWS"
"""Where its jobs may add to the news that Snakemake gives the run."""

_ACCEPTED = b"+"
_STREAMS = (1, 2)
_LONGEST_REQUEST = 1 << 16
_PATIENCE_S = 30
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@contextmanager
def starter(script: Path, environment: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """Start the process to fork from. Yields the variable by which jobs' commands find it."""
    try:
        process, address = _launch(script, environment)
    except OSError:
        yield {}
        return
    try:
        yield {VARIABLE: address}
    finally:
        assert process.stdin
        process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_PATIENCE_S)


def _launch(script: Path, environment: Mapping[str, str]) -> tuple["subprocess.Popen[bytes]", str]:
    if sys.platform != "linux":
        raise OSError("Elsewhere, system libraries may not survive a fork.")
    folder = tempfile.mkdtemp(prefix="seisvitals-")  # only this user can enter it
    try:
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address := f"{folder}/jobs")
            listener.listen(socket.SOMAXCONN)
            process = subprocess.Popen(
                [sys.executable, script, "starter", str(listener.fileno())],
                env={**environment, **dict.fromkeys(_THREAD_VARIABLES, "1")},
                pass_fds=[listener.fileno()],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return process, address


def hand_over(arguments: Sequence[str]) -> int | None:
    """The job's exit status, or None if nobody took the job."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[VARIABLE])
            socket.send_fds(
                connection, [json.dumps([str(Path.cwd()), *arguments]).encode()], _STREAMS
            )
            if connection.recv(1) != _ACCEPTED:
                return None
        except (KeyError, OSError):
            return None
        status = connection.recv(1)
    return status[0] if status else 128 + signal.SIGKILL


def serve(descriptor: int, prepare: Callable[[], None], job: Callable[[list[str]], None]) -> None:
    """Fork a copy for each job, until the run closes this process's standard input or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with socket.socket(fileno=descriptor) as listener:
        try:
            prepare()
            while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
                with listener.accept()[0] as connection:
                    if not os.fork():
                        listener.close()
                        _work(connection, job)
                with suppress(ChildProcessError):
                    while os.waitpid(-1, os.WNOHANG)[0]:
                        pass
        finally:
            shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    with suppress(ChildProcessError):  # so that their time is counted as the run's
        while True:
            os.wait()


def _work(connection: socket.socket, job: Callable[[list[str]], None]) -> NoReturn:
    status = 1
    try:
        request, streams, *_ = socket.recv_fds(connection, _LONGEST_REQUEST, len(_STREAMS))
        folder, *arguments = json.loads(request)
        os.chdir(folder)
        for given, standard in zip(streams, _STREAMS, strict=True):
            os.dup2(given, standard)
        connection.sendall(_ACCEPTED)
        threading.Thread(target=_end_with_command, args=[connection], daemon=True).start()
        try:
            job(arguments)
            status = 0
        except SystemExit as stop:
            print(stop.code, file=sys.stderr)
        sys.stdout.flush()
        sys.stderr.flush()
        connection.sendall(bytes([status]))
    finally:
        os._exit(status)


def _end_with_command(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.recv(1)
    os._exit(1)
