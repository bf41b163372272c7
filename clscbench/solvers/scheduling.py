"""What Linux's scheduler tells of a thread. Elsewhere it is taken never to wait."""

import os
from contextlib import suppress


def opened(path: str, mode: int) -> int | None:
    with suppress(OSError):
        return os.open(path, mode)
    return None


def queued_seconds(schedstat: int | None) -> float:
    """How long it has been kept waiting for a processor, from its open schedstat file."""
    try:
        return 0.0 if schedstat is None else int(os.pread(schedstat, 100, 0).split()[1]) / 1e9
    except (OSError, IndexError, ValueError):
        return 0.0
