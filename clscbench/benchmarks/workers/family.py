"""What a process's descendants have used. The system counts them only once they have ended."""

from contextlib import suppress

import psutil


def cpu_of_descendants(pid: int) -> float:
    total = 0.0
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:4])
    return total
