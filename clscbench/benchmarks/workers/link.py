"""A supervised worker process, and the socket and journal that connect it to the harness."""

import errno
import os
import select
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import IO, Any

from clscbench.benchmarks.workers.journal import Journal
from clscbench.benchmarks.workers.messages import USERS_PYTHONPATH, send
from clscbench.core.answer import Status
from clscbench.errors import InputError

Fork = Callable[[int, Sequence[int]], int | None]
"""Starts a supervisor with this memory limit and these descriptors, and returns its process id.

It returns None if it cannot.
"""

_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
# Otherwise glibc returns each run's arrays to the system, and the next run is timed fetching them.
_KEEP_HEAP = {"MALLOC_MMAP_THRESHOLD_": str(16 << 20), "MALLOC_TRIM_THRESHOLD_": str(32 << 20)}


class WorkerLostError(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class Link:
    def __init__(self, memory_limit_mb: int, fork: Fork | None = None) -> None:
        if os.name != "posix":
            raise InputError("this runs solvers in supervised processes; on Windows, use WSL")
        try:
            self._start(memory_limit_mb, fork)
        except OSError as error:
            if error.errno not in (errno.EMFILE, errno.ENFILE):
                raise
            raise InputError(
                "a solver's process cannot be started, since too many files are open. Lower "
                "--jobs, or raise the limit with `ulimit -n`."
            ) from error

    def _start(self, memory_limit_mb: int, fork: Fork | None) -> None:
        ours, theirs = socket_pair()
        self._journal_file = _scratch_file()
        self.journal = Journal(self._journal_file.fileno())
        self._connection, self._poll = Connection(ours.detach()), select.poll()
        self._poll.register(self._connection, select.POLLIN)
        self._control, control = socket_pair()  # the supervisor's input and output
        descriptors = (theirs.fileno(), self._journal_file.fileno())
        self._process = None
        with theirs, control:
            pid = fork(memory_limit_mb, (control.fileno(), *descriptors)) if fork else None
            if pid is None:
                self._process = start_module(
                    "supervisor", [memory_limit_mb], descriptors, control.fileno()
                )
                pid = self._process.pid
        self.supervisor_pid = pid

    def send(self, message: object) -> None:
        try:
            send(self._connection, message)
        except OSError as error:
            raise WorkerLostError("error") from error

    def has_answer(self, seconds: float) -> bool:
        """Wait for one, or for the worker's end, but no longer than this."""
        return bool(self._poll.poll(min(1000 * seconds, 2**31 - 1)))

    def receive(self, seconds: float | None) -> Any:
        """With None, wait for as long as it takes."""
        try:
            if seconds is not None and not self.has_answer(seconds):
                raise WorkerLostError("timeout")
            return self._connection.recv()
        except (EOFError, OSError) as error:
            wait([self._control], 2)  # let the supervisor find out what happened
            raise WorkerLostError("error") from error

    def hang_up(self) -> None:
        """Have the supervisor end the worker and its children. Any thread may do so."""
        with suppress(OSError):
            self._control.shutdown(socket.SHUT_WR)

    def close(self, *, asks_for_line: bool = False) -> str:
        """End the worker and its children, and return why it had ended, if it had.

        With `asks_for_line`, a worker that is still running gives the line that it has reached.
        """
        verdict = b""
        if asks_for_line:
            with suppress(OSError):
                self._control.send(b"?")
        self.hang_up()
        with self._control, suppress(OSError):
            while chunk := self._control.recv(4096):
                verdict += chunk
        if self._process:
            self._process.wait()
        self._connection.close()
        self._journal_file.close()
        return verdict.decode()


def socket_pair() -> tuple[socket.socket, socket.socket]:
    """Two ends that block, even if the caller has set a default timeout for its own sockets."""
    pair = socket.socketpair()
    for end in pair:
        end.setblocking(True)
    return pair


def start_module(
    name: str, arguments: Sequence[int], descriptors: Sequence[int], streams: int
) -> subprocess.Popen[bytes]:
    """Run a module of this package in a new Python, with `streams` as its input and output."""
    return subprocess.Popen(
        [
            sys.executable,
            "-P",
            "-m",
            f"{__package__}.{name}",
            *map(str, [*arguments, *descriptors]),
        ],
        pass_fds=descriptors,
        stdin=streams,
        stdout=streams,
        stderr=streams if streams == subprocess.DEVNULL else None,
        env=worker_environment(),
        start_new_session=True,  # Ctrl-C is for the harness alone
    )


def _scratch_file() -> IO[bytes]:
    """In memory where that is possible, since a run is timed while it writes there."""
    if hasattr(os, "memfd_create"):
        with suppress(OSError):
            return os.fdopen(os.memfd_create("journal"), "r+b")
    return tempfile.TemporaryFile()


def worker_environment() -> dict[str, str]:
    settings = {f"{library}_NUM_THREADS": "1" for library in _ONE_THREAD} | _KEEP_HEAP
    settings[USERS_PYTHONPATH] = os.environ.get("PYTHONPATH", "")
    settings["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    # Or else the order of a set of strings, and with it a solver's path, differs by process.
    return {"PYTHONHASHSEED": "0"} | dict(os.environ) | settings
