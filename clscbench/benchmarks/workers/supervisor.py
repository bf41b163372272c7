"""The parent of one worker. It ends the worker, and all that it started, no matter what.

Usage: supervisor MEMORY_LIMIT_MB SOCKET_FD JOURNAL_FD. It stops when its standard input closes,
which also happens when the harness is killed outright. Its last act is to print why the worker
ended. It runs no solver code, so nothing that a solver does can block it.
"""

import ctypes
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

_WATCH_SECONDS = 0.05
_CHILDREN_SECONDS = 1.0  # listing processes is costly, so it is done less often
_SET_CHILD_SUBREAPER = 36


def main(memory_limit_mb: int, *descriptors: int) -> None:
    if sys.platform == "linux":  # orphaned grandchildren then come to us, not to init
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory(prefix="clscbench-", ignore_cleanup_errors=True) as scratch:
        module = "clscbench.benchmarks.workers.worker"
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *map(str, descriptors)],
            pass_fds=descriptors,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"TMPDIR": scratch},
            process_group=0,
        )
        for descriptor in descriptors:
            os.close(descriptor)
        try:
            verdict = _watch(worker, memory_limit_mb)
        finally:
            _kill_everything(worker.pid)
    with suppress(OSError):
        os.write(1, verdict.encode())


def _watch(worker: subprocess.Popen[bytes], memory_limit_mb: int) -> str:
    assert worker.stdout is not None
    output, last_words = worker.stdout.fileno(), b""
    family, listed, measured = [psutil.Process(worker.pid)], time.monotonic(), 0.0
    while True:
        ended = worker.poll() is not None
        ready = select.select([0, output], [], [], 0 if ended else _WATCH_SECONDS)[0]
        if 0 in ready:
            return ""
        if output in ready:
            chunk = os.read(output, 1 << 16)
            last_words = (last_words + chunk)[-2000:]
            time.sleep(0 if chunk else _WATCH_SECONDS / 10)
        if ended:
            return _obituary(worker.returncode, last_words)
        if (now := time.monotonic()) - listed > _CHILDREN_SECONDS:
            family, listed = psutil.Process().children(recursive=True), now
        if now - measured >= _WATCH_SECONDS:
            measured = now
            if _resident_mb(family) > memory_limit_mb:
                return f"out of memory: it used more than the limit of {memory_limit_mb:,} MB"


def _resident_mb(processes: list[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total >> 20


def _obituary(code: int, last_words: bytes) -> str:
    how = f"exited with code {code}"
    if code < 0:
        how = f"was killed by signal {-code} ({signal.strsignal(-code)})"
    lines = [line.strip() for line in last_words.decode(errors="replace").splitlines()]
    frames = [line for line in lines if line.startswith('File "')]  # from faulthandler
    clue = frames[:1] if code < 0 else [line for line in lines if line][-1:]
    return ": ".join([f"the solver's process {how}", *clue])[:500]


def _kill_everything(group: int) -> None:
    children = psutil.Process().children(recursive=True)
    with suppress(OSError):
        os.killpg(group, signal.SIGKILL)
    while children:
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        psutil.wait_procs(children, timeout=1)
        children = psutil.Process().children(recursive=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
