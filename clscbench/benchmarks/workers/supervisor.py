"""The parent of one worker. It ends the worker, and all that it started, no matter what.

Usage: supervisor MEMORY_LIMIT_MB SOCKET_FD JOURNAL_FD. It stops when its standard input closes,
which also happens when the harness is killed outright. Its last act is to print why the worker
ended. If anything is written to its standard input, it stops too, and prints the line that the
solver had reached. It runs no solver code, so nothing that a solver does can block it.
"""

import ctypes
import os
import select
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress

import psutil

from clscbench.solvers.tracebacks import place_in_dump, with_place

DUMP_SIGNAL = signal.SIGUSR2
"""Makes a worker print its stack."""
_WATCH_SECONDS = 0.05
_CHILDREN_SECONDS = 1.0  # listing processes is costly, so it is done less often
_DUMP_SECONDS = 0.5
_KEPT_BYTES = 1 << 15  # of the worker's output; enough for the deepest stack that it prints
_SET_CHILD_SUBREAPER = 36


def supervise(memory_limit_mb: int, descriptors: Sequence[int], work: Callable[..., None]) -> None:
    """Fork a worker that calls `work` with the descriptors, and watch it to its end."""
    # Orphaned grandchildren then come to us, not to init.
    adopts = sys.platform == "linux" and not ctypes.CDLL(None).prctl(
        _SET_CHILD_SUBREAPER, 1, 0, 0, 0
    )
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory(prefix="clscbench-", ignore_cleanup_errors=True) as scratch:
        worker, output = _start_worker(lambda: work(*descriptors), scratch)
        try:
            for descriptor in descriptors:
                os.close(descriptor)
            verdict = _watch(worker, output, memory_limit_mb)
        finally:
            _kill_everything(worker, adopts)
    with suppress(OSError):
        os.write(1, verdict.encode())


def _start_worker(work: Callable[[], None], scratch: str) -> tuple[int, int]:
    """Return its process id, which is that of its group too, and the pipe of all that it prints."""
    output, printed = os.pipe()
    if worker := os.fork():
        os.close(printed)
        with suppress(OSError):  # it has done so itself
            os.setpgid(worker, worker)
        return worker, output
    try:
        os.setpgid(0, 0)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        nothing = os.open(os.devnull, os.O_RDONLY)
        for standard, descriptor in enumerate((nothing, printed, printed)):
            os.dup2(descriptor, standard)
        for descriptor in (nothing, printed, output):
            os.close(descriptor)
        os.environ["TMPDIR"] = tempfile.tempdir = scratch
        work()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)  # a worker must never return into its supervisor's code


def _watch(worker: int, output: int, memory_limit_mb: int) -> str:
    last_words = b""
    family, listed, measured = [psutil.Process(worker)], time.monotonic(), 0.0
    while True:
        ended, status = os.waitpid(worker, os.WNOHANG)
        ready = select.select([0, output], [], [], 0 if ended else _WATCH_SECONDS)[0]
        if output in ready:
            chunk = os.read(output, 1 << 16)
            last_words = (last_words + chunk)[-_KEPT_BYTES:]
            time.sleep(0 if chunk else _WATCH_SECONDS / 10)
        if 0 in ready:
            return _line_reached(worker, output) if not ended and _is_asked() else ""
        if ended:
            return _obituary(os.waitstatus_to_exitcode(status), last_words)
        if (now := time.monotonic()) - listed > _CHILDREN_SECONDS:
            family, listed = psutil.Process().children(recursive=True), now
        if now - measured >= _WATCH_SECONDS:
            measured = now
            if _resident_mb(family) > memory_limit_mb:
                return f"out of memory: it used more than the limit of {memory_limit_mb:,} MB"


def _is_asked() -> bool:
    with suppress(OSError):
        return bool(os.read(0, 1))
    return False


def _line_reached(worker: int, output: int) -> str:
    os.kill(worker, DUMP_SIGNAL)
    printed, until = b"", time.monotonic() + _DUMP_SECONDS
    while (left := until - time.monotonic()) > 0 and select.select([output], [], [], left)[0]:
        printed = printed[-_KEPT_BYTES:] + os.read(output, 1 << 16)
        if place := place_in_dump(printed.decode(errors="replace")):
            return place
    return ""


def _resident_mb(processes: list[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total >> 20


def _obituary(code: int, last_words: bytes) -> str:
    printed = last_words.decode(errors="replace")
    lines = [line.strip() for line in printed.splitlines() if line.strip()]
    if code >= 0:
        return ": ".join([f"the solver's process exited with code {code}", *lines[-1:]])[:500]
    how = f"the solver's process was killed by signal {-code} ({signal.strsignal(-code)})"
    if place := place_in_dump(printed):
        return with_place(how, place)
    frames = [line for line in lines if line.startswith('File "')]  # from faulthandler
    return ": ".join([how, *frames[:1]])[:500]


def _kill_everything(group: int, adopts_orphans: bool) -> None:
    """A process that adopts orphans need not list them beforehand, which is costly."""
    children = [] if adopts_orphans else psutil.Process().children(recursive=True)
    with suppress(OSError):
        os.killpg(group, signal.SIGKILL)
        os.waitpid(-group, 0)
    while children or _has_children():
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        psutil.wait_procs(children, timeout=1)
        children = psutil.Process().children(recursive=True)


def _has_children() -> bool:
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return False
    return True


def _become_a_new_python(*descriptors: int) -> None:
    module = "clscbench.benchmarks.workers.worker"
    os.execv(sys.executable, [sys.executable, "-P", "-m", module, *map(str, descriptors)])


if __name__ == "__main__":
    supervise(int(sys.argv[1]), [*map(int, sys.argv[2:])], _become_a_new_python)
