"""The harness's end of the templates, from which a worker starts in milliseconds.

Starting Python and importing NumPy take a fifth of a second, and loading Numba's code a second
more. A template does that once. Where there is none, `Link` starts a new Python as usual.
"""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection

from clscbench.benchmarks.workers.link import Fork, socket_pair, start_module, worker_environment
from clscbench.benchmarks.workers.messages import COMPILING, ForkRequest, Preload, send
from clscbench.benchmarks.workers.process import BUILD_SECONDS
from clscbench.core.case import Case
from clscbench.solvers.compiled import say_compiling
from clscbench.solvers.spec import SolverSpec

CAN_FORK = sys.platform == "linux"  # the system libraries of macOS do not survive a fork
_MOST_TEMPLATES = 3  # each holds up to 200 MB


class Template:
    def __init__(self, preload: Preload) -> None:
        """Start the process, and wait until it has loaded everything."""
        self._lock, self._can_fork = threading.Lock(), False
        self._channel, theirs = socket_pair()
        self._connection = Connection(os.dup(self._channel.fileno()))
        with theirs:
            self._process = start_module("template", [], [theirs.fileno()], subprocess.DEVNULL)
        try:
            with suppress(OSError, EOFError):  # a worker will meet the same fault, and report it
                send(self._connection, preload)
                self._can_fork = self._await_readiness()
        finally:
            if not self._can_fork:
                self.close()

    @property
    def has_died(self) -> bool:
        return self._can_fork and self._process.poll() is not None

    def fork(self, memory_limit_mb: int, descriptors: Sequence[int]) -> int | None:
        """Start a supervisor on the calling thread's cores, and return its process id."""
        with self._lock, suppress(OSError, EOFError):
            if self._can_fork:
                send(self._connection, ForkRequest(memory_limit_mb, os.sched_getaffinity(0)))
                socket.send_fds(self._channel, [b"."], descriptors)
                return int(self._connection.recv())
        return None

    def close(self) -> None:
        """End the process. The workers that it has forked go on."""
        with self._lock:
            self._can_fork = False
            self._process.kill()
            self._process.wait()
            self._connection.close()
            self._channel.close()

    def _await_readiness(self) -> bool:
        while self._connection.poll(BUILD_SECONDS):
            if (answer := self._connection.recv()) != COMPILING:
                return bool(answer)
            say_compiling()
        return False


class Templates:
    """One template for each thing that solvers of these cases need loaded. Threads may share it."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self._cases = [*{(type(case), case.constraint_kinds): case for case in cases}.values()]
        self._by_process: dict[int, tuple[threading.Lock, dict[object, Template]]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return Templates, (self._cases,)

    def fork_for(self, spec: SolverSpec) -> Fork | None:
        """The template depends on this solver alone, and never on which ones came before it."""
        if not CAN_FORK:
            return None
        uses_pricer = any(b"Pricer" in code for code in (spec.pickled, *spec.files.values()))
        uses_numba = spec.is_plug_in and (uses_pricer or "numba" in spec.versions)
        wanted = (spec.target if spec.built_in else "", uses_numba, uses_numba and uses_pricer)
        # A worker gets the caller's folder and environment as they are now.
        key = (*wanted, os.getcwd(), frozenset(worker_environment().items()))  # noqa: PTH109
        lock, templates = self._of_this_process()
        with lock:
            template = templates.pop(key, None)
            if template and template.has_died:
                template.close()
                template = None
            templates[key] = template or Template(
                Preload([case.miniature() for case in self._cases], *wanted)
            )
            if len(templates) > _MOST_TEMPLATES:
                templates.pop(next(iter(templates))).close()  # the longest unused
            return templates[key].fork

    def close(self) -> None:
        lock, templates = self._of_this_process()
        with lock:
            while templates:
                templates.popitem()[1].close()

    def _of_this_process(self) -> tuple[threading.Lock, dict[object, Template]]:
        """A tuner may fork its own processes, and these must leave their parent's templates be."""
        return self._by_process.setdefault(os.getpid(), (threading.Lock(), {}))
