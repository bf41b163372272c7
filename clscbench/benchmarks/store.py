"""The SQLite file in which each run is kept the moment it ends."""

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from clscbench.benchmarks.columns import FORMAT_VERSION
from clscbench.benchmarks.locking import is_on_a_local_drive, sole_writer
from clscbench.benchmarks.migration import check_format, migrate_store
from clscbench.benchmarks.tasks import Task
from clscbench.errors import InputError
from clscbench.files import atomic_path

STORE_NAME = "runs.sqlite"
_SCHEMA = f"""
    PRAGMA page_size = 1024;  -- about one run, and a commit writes whole pages
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE runs (
        key TEXT PRIMARY KEY,
        slot TEXT NOT NULL,
        is_current INTEGER NOT NULL,  -- 0 once superseded; nothing is ever deleted
        status TEXT NOT NULL,
        record TEXT NOT NULL
    );
    CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
"""
_WRITE_AHEAD = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    PRAGMA wal_autocheckpoint = 16000;  -- in pages; at a checkpoint every core waits for the disk
"""


class Store:
    """Runs, and named JSON facts about them."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        connection.isolation_level = None  # a statement outside `_transaction` commits itself

    def pending(self, tasks: Sequence[Task]) -> list[Task]:
        """Make `tasks` the current ones, and return those still to run. Errors are tried again."""
        wanted = {task.slot: task.key for task in tasks}
        stored = self._connection.execute(
            "SELECT key, slot, is_current, status FROM runs"
        ).fetchall()
        changes = [
            (key == wanted[slot], key)
            for key, slot, is_current, _ in stored
            if slot in wanted and is_current != (key == wanted[slot])
        ]
        with self._transaction():
            self._connection.executemany("UPDATE runs SET is_current = ? WHERE key = ?", changes)
        done = {key for key, _, _, status in stored if status != "error"}
        return list({task.key: task for task in tasks if task.key not in done}.values())

    def add_one(self, key: str, slot: str, record: dict[str, Any]) -> None:
        row = (key, slot, record["status"], _packed(record))
        self._connection.execute("REPLACE INTO runs VALUES (?, ?, 1, ?, ?)", row)

    def add(self, runs: Iterable[tuple[str, str, dict[str, Any]]]) -> None:
        """Add all of them or none. Each run is its key, its slot and its record."""
        with self._transaction():
            for run in runs:
                self.add_one(*run)

    def records(self, superseded: bool = False) -> list[dict[str, Any]]:
        return self._records_where("NOT is_current" if superseded else "is_current")

    def runs_with(self, mark: str) -> list[tuple[str, str, dict[str, Any]]]:
        """The current runs whose records have this entry, as `add` takes them."""
        rows = self._connection.execute(
            "SELECT key, slot, record FROM runs WHERE is_current AND instr(record, ?)", [mark]
        )
        runs = ((key, slot, json.loads(record)) for key, slot, record in rows)
        return [run for run in runs if mark in run[2]]

    def proving_records(self) -> list[dict[str, Any]]:
        return self._records_where(
            "is_current AND status IN ('optimal', 'infeasible', 'unbounded')"
        )

    def facts(self) -> dict[str, Any]:
        rows = self._connection.execute("SELECT name, value FROM facts")
        return {name: json.loads(value) for name, value in rows}

    def fact(self, name: str, default: Any = None) -> Any:
        row = self._connection.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
        return json.loads(row[0]) if row else default

    def set_fact(self, name: str, value: Any) -> None:
        self._connection.execute("REPLACE INTO facts VALUES (?, ?)", (name, json.dumps(value)))

    def update_fact(self, name: str, entries: dict[str, Any]) -> None:
        self.set_fact(name, self.fact(name, {}) | entries)

    def _records_where(self, condition: str) -> list[dict[str, Any]]:
        """As one JSON list, which is read twice as fast and holds each column's name just once."""
        rows = self._connection.execute(f"SELECT record FROM runs WHERE {condition}")
        records: list[dict[str, Any]] = json.loads(f"[{','.join(text for (text,) in rows)}]")
        return records

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._connection:
            self._connection.execute("BEGIN")
            yield


def _packed(record: dict[str, Any]) -> str:
    """Without the empty columns, which a reader fills in."""
    return json.dumps({name: value for name, value in record.items() if value not in (None, "")})


@contextmanager
def reading_store(folder: Path) -> Iterator[Store]:
    """An older store is migrated in memory, so that reading never changes a file."""
    with _connected(folder / STORE_NAME) as (connection, version):
        if version == FORMAT_VERSION:
            yield Store(connection)
            return
        with closing(sqlite3.connect(":memory:")) as copy:
            connection.backup(copy)
            migrate_store(copy, version)
            yield Store(copy)


@contextmanager
def writing_store(folder: Path, fill: Callable[[Store], None]) -> Iterator[Store]:
    """Open the folder's store as its only writer. A new one is first given to `fill`."""
    path = folder / STORE_NAME
    with sole_writer(folder):
        if not path.exists():
            for leftover in folder.glob(f"{STORE_NAME}-*"):
                leftover.unlink()  # SQLite would replay a removed store's log into the new one
            with _explained(path), atomic_path(path) as new, closing(sqlite3.connect(new)) as db:
                db.executescript(_SCHEMA)
                fill(Store(db))
        with _connected(path) as (connection, version):
            migrate_store(connection, version)
            # With a write-ahead log, a commit survives a kill without waiting for the disk.
            # It needs shared memory, which a network drive cannot give.
            if is_on_a_local_drive(folder):
                connection.executescript(_WRITE_AHEAD)
            try:
                yield Store(connection)
            finally:
                with suppress(sqlite3.Error):  # back to one file, readable on read-only media
                    connection.executescript(
                        "PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE"
                    )


@contextmanager
def _connected(path: Path) -> Iterator[tuple[sqlite3.Connection, int]]:
    with _explained(path), closing(sqlite3.connect(path, check_same_thread=False)) as connection:
        (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if verdict != "ok" or version == 0:
            raise sqlite3.DatabaseError("it is empty or not ours" if version == 0 else verdict)
        check_format(path, version)
        yield connection, version


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        code = getattr(error, "sqlite_errorname", "")
        kept = "Finished runs are kept, and the same command resumes."
        # SQLite reports a drive without locks as it does a lock that is taken.
        is_about_a_lock = code.startswith("SQLITE_BUSY") or code.endswith("LOCK")
        if is_about_a_lock and not is_on_a_local_drive(path.parent):
            cause = (
                "cannot be locked. Either another program has it, or this network drive gives no "
                f"file locks; then copy the folder to a local drive. {kept}"
            )
        elif code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            cause = f"cannot write: the disk is full or failing ({error}). {kept}"
        elif code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            cause = f"another program has locked it. {kept}"
        elif code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            cause = f"cannot be opened ({error}); check the folder's permissions and free space."
        else:
            cause = (
                f"the store is damaged ({' '.join(str(error).split())}). Move it away: runs.csv, "
                "if there is one, still serves report and compare, and the same command resumes "
                "from it."
            )
        raise InputError(f"{path}: {cause}") from error
