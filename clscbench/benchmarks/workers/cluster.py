"""Runs tasks on a Dask cluster, each in the same supervised process as a local run."""

import tempfile
import threading
import uuid
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from clscbench.benchmarks.environment import environment, usable_cores
from clscbench.benchmarks.solvers.spec import SolverSpec
from clscbench.benchmarks.tasks import Case, Task
from clscbench.benchmarks.workers.local import Lane, OnOutcome, default_memory_limit_mb
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.errors import InputError
from clscbench.models.instance import Instance
from clscbench.models.result import Result

_IN_FLIGHT = 512
_IDLE_SECONDS = 30.0  # after which a lane is closed, in case its client was killed


def run_on_cluster(
    tasks: Sequence[Task], on_outcome: OnOutcome, *, address: str, memory_limit_mb: int | None
) -> None:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask: install clscbench with its [dask] extra"
        ) from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
    session, shared, running = uuid.uuid4().hex, {}, {}

    def share(value: Instance | SolverSpec) -> Any:
        """As a task, unlike scattered data, it is made again if the worker holding it dies."""
        if id(value) not in shared:
            shared[id(value)] = client.submit(_same, value, pure=False)
        return shared[id(value)]

    def submit(task: Task) -> Any:
        inputs = (share(task.case.instance), share(task.solver))
        settings = (task.case.settings(), task.seed, task.time_limit, memory_limit_mb)
        future = client.submit(_run_remotely, session, *inputs, *settings, pure=False)
        running[future.key] = task
        return future

    with client:
        try:
            waiting = iter(tasks)
            completed = as_completed(map(submit, islice(waiting, _IN_FLIGHT)), loop=client.loop)
            for future in completed:
                try:
                    outcome, where = future.result()
                except KilledWorker:
                    reason = "every Dask worker that took this run died"
                    outcome, where = Outcome(Result("error", reason=reason)), environment()
                on_outcome(running.pop(future.key), outcome, where)
                completed.update([submit(task) for task in islice(waiting, 1)])
        except (OSError, CancelledError) as error:
            raise InputError(
                f"lost the Dask scheduler at {address}; run again to resume"
            ) from error
        finally:
            with suppress(Exception):
                client.run(_end_session, session)


def _same(value: Any) -> Any:
    return value


class _RemoteLane(Lane):
    def __init__(self, session: str, memory_limit_mb: int) -> None:
        super().__init__(memory_limit_mb)
        self.session = session
        self.timer = threading.Timer(0, lambda: None)
        self._folder = tempfile.TemporaryDirectory(prefix="clscbench-")
        self._specs: dict[str, SolverSpec] = {}

    def local_copy(self, spec: SolverSpec) -> SolverSpec:
        """The solver with its files on this machine: where they were, or else unpacked."""
        if spec.digest not in self._specs:
            here = replace(spec)
            if here.digest != spec.digest:
                raise InputError(f"{spec.label}: a Dask worker has other package versions than you")
            if not all(_holds(spec.root / name, source) for name, source in spec.files.items()):
                here = replace(spec, root=Path(self._folder.name, spec.digest))
                _unpack(here)
            self._specs[spec.digest] = here
        return self._specs[spec.digest]

    def close(self) -> None:
        self.timer.cancel()
        super().close()
        self._folder.cleanup()


_lock = threading.Lock()
_idle: list[_RemoteLane] = []
_busy: list[_RemoteLane] = []
_ended: set[str] = set()


def _run_remotely(
    session: str,
    instance: Instance,
    spec: SolverSpec,
    case: dict[str, Any],
    seed: int,
    time_limit: float | None,
    memory_limit_mb: int | None,
) -> tuple[Outcome, dict[str, Any]]:
    with _lock:
        if session in _ended:
            raise InputError("the benchmark has ended")
        lane = next((lane for lane in _idle if lane.session == session), None)
        if lane:
            _idle.remove(lane)
            lane.timer.cancel()
        lane = lane or _RemoteLane(
            session, memory_limit_mb or default_memory_limit_mb(usable_cores())
        )
        _busy.append(lane)
    try:
        task = Task(Case(instance, **case), lane.local_copy(spec), seed, time_limit)
        return lane.worker(task).run(task), environment()
    except KeyboardInterrupt:  # how an abandoned lane ends; Dask would take it for a shutdown
        raise InputError("the benchmark has ended") from None
    finally:
        with _lock:
            _busy.remove(lane)
            _idle.append(lane)
            lane.timer = threading.Timer(0 if lane.abandoned else _IDLE_SECONDS, _retire, [lane])
            lane.timer.daemon = True
            lane.timer.start()


def _retire(lane: _RemoteLane) -> None:
    with _lock:
        if lane not in _idle:
            return
        _idle.remove(lane)
    lane.close()


def _end_session(session: str) -> None:
    with _lock:
        _ended.add(session)
        lanes = [lane for lane in _idle + _busy if lane.session == session]
    for lane in lanes:
        lane.abandon()
        _retire(lane)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _unpack(spec: SolverSpec) -> None:
    spec.root.mkdir()
    for name, content in spec.files.items():
        if (path := (spec.root / name).resolve()).is_relative_to(spec.root.resolve()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
