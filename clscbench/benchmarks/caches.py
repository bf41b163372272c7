"""Where work is kept from one command to the next. Losing any of it only costs time."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

_UNUSED_SECONDS = 30 * 86_400


def cache_folder() -> Path:
    default = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "clscbench"
    folder = Path(os.environ.get("CLSCBENCH_CACHE") or default)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def numba_folder(source_hash: str) -> Path | None:
    """A place for one version of a plug-in's machine code. Those long unused are removed.

    Numba makes the folder if it has anything to keep, so thousands of candidates leave no trace.
    """
    with suppress(OSError, RuntimeError):
        folder = cache_folder() / "numba" / source_hash
        folder.parent.mkdir(exist_ok=True)
        if folder.exists():
            folder.touch()
        for other in folder.parent.iterdir():
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
        return folder.absolute() if os.access(folder.parent, os.W_OK) else None
    return None
