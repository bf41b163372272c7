"""One writer for a results folder, a checkpoint or a certificate, on any kind of drive."""

import errno
import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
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


class _NoLocksError(OSError):
    """The drive gives no file locks, as NFS without its lock service."""


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Keep other commands out of a results folder. The lock dies with its process."""
    if not find_spec("fcntl"):
        raise InputError("running a benchmark needs a POSIX system; on Windows, use WSL")
    with ExitStack() as stack:
        try:
            stack.enter_context(_locked(folder / ".clscbench.lock"))
        except BlockingIOError:
            raise InputError(
                f"{folder}: another clscbench is writing here. Wait for it, or use another --out."
            ) from None
        except _NoLocksError as error:
            raise InputError(
                f"{folder}: this drive gives no file locks ({error.strerror}), and the store "
                "needs them. Use an --out on a local drive, and copy the folder afterwards."
            ) from error
        except OSError as error:
            raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}") from error
        yield


@contextmanager
def sole_keeper(path: Path, flag: str = "--checkpoint") -> Iterator[None]:
    """Keep other commands off a proof's file. Saving replaces it, so the lock is beside it."""
    with ExitStack() as stack:
        try:
            if find_spec("fcntl"):
                stack.enter_context(_locked(path.parent / f".{path.name}.lock"))
        except BlockingIOError:
            raise InputError(
                f"{path}: another clscbench is working on this proof. Wait for it, or use "
                f"another {flag}."
            ) from None
        except _NoLocksError as error:
            logging.getLogger("clscbench").warning(
                f"{path}: this drive gives no file locks ({error.strerror}), so make sure "
                f"that no other command uses this {flag.removeprefix('--')}."
            )
        except OSError:
            pass  # nor can the file be written, which has its own message
        yield


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold the lock on a file that exists only meanwhile. BlockingIOError means that it is taken.

    NFS shares a lock between machines only if it is on a file that is open for writing.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        try:
            _take_lock(file.fileno())
        except _NoLocksError:
            path.unlink(missing_ok=True)
            raise
        if not (path.exists() and os.path.samestat(path.stat(), os.fstat(file.fileno()))):
            raise BlockingIOError  # its holder removed it just now, and another may have a new one
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()


def _take_lock(descriptor: int) -> None:
    import fcntl

    for lock in (fcntl.flock, fcntl.lockf):  # some drives have only the second kind
        try:
            lock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise BlockingIOError from error
            failure = error
    raise _NoLocksError(failure.errno, failure.strerror)


def is_on_a_local_drive(folder: Path) -> bool:
    """False where it cannot be told."""
    with suppress(OSError, ValueError):
        place = folder.resolve()
        holding = [
            m for m in psutil.disk_partitions(all=True) if place.is_relative_to(m.mountpoint)
        ]
        return max(reversed(holding), key=lambda m: len(m.mountpoint)).fstype in _LOCAL_DRIVES
    return False
