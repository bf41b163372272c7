"""One writer for a results folder, on whatever kind of drive it is."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from clscbench.errors import InputError

_LOCAL_DRIVES = {
    "apfs",
    "btrfs",
    "ext2",
    "ext3",
    "ext4",
    "f2fs",
    "hfs",
    "overlay",
    "tmpfs",
    "xfs",
    "zfs",
}


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """The lock dies with its process, so a kill leaves nothing stale behind."""
    try:
        import fcntl
    except ImportError as error:
        raise InputError("running a benchmark needs a POSIX system; on Windows, use WSL") from error
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}") from error
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise InputError(
                f"{folder}: another clscbench is writing here. Wait for it, or use another --out."
            ) from error
        except OSError:
            pass  # some network file systems have no such locks; SQLite's own still apply
        yield
    finally:
        os.close(descriptor)


def is_on_a_local_drive(folder: Path) -> bool:
    """False where it cannot be told."""
    with suppress(OSError, ValueError):
        place = folder.resolve()
        holding = [
            m for m in psutil.disk_partitions(all=True) if place.is_relative_to(m.mountpoint)
        ]
        return max(reversed(holding), key=lambda m: len(m.mountpoint)).fstype in _LOCAL_DRIVES
    return False
