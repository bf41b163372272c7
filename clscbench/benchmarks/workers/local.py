"""Runs tasks on this machine's cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import psutil

from clscbench.benchmarks.environment import environment
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.link import Fork
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.benchmarks.workers.process import WorkerProcess

OnOutcome = Callable[[Task, Outcome, dict[str, Any]], None]
"""Takes a task, its outcome and the environment that ran it, from one thread at a time."""

MOST_WORKERS = 16  # that one lane keeps alive; each holds about 100 MB
_FILES_A_WORKER, _SPARE_FILES = 4, 64


class Lane:
    """One run at a time. Each solver has its own process, so none can affect another."""

    def __init__(
        self, number: int, memory_limit_mb: int, most_workers: int, fork: Fork | None = None
    ) -> None:
        self._most_workers, self._fork = most_workers, fork
        self.number, self._memory_limit_mb = number, memory_limit_mb
        self._workers: dict[tuple[object, ...], WorkerProcess] = {}
        self._recent: list[WorkerProcess] = []  # the one used last comes first
        self.abandoned = False

    def worker(self, task: Task) -> WorkerProcess:
        """Give the task's worker. If that is one too many, the longest idle one is stopped."""
        key = _worker_key(task)
        if key not in self._workers:
            self._workers[key] = WorkerProcess(
                task.solver, self._memory_limit_mb, lane=self.number, fork=self._fork
            )
        worker = self._workers[key]
        self._recent = [worker, *(other for other in self._recent if other is not worker)]
        if len(self._recent) > self._most_workers:
            self._recent.pop().stop()
        if self.abandoned:
            worker.abandon()
        return worker

    def abandon(self) -> None:
        self.abandoned = True
        for worker in list(self._workers.values()):
            worker.abandon()

    def close(self) -> None:
        for worker in self._workers.values():
            worker.stop()


class _Queue:
    """Each solver is first started by one lane alone.

    That reports a mistyped solver at once, and lets the other lanes find its kernels compiled.
    """

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._tasks, self._changed = deque(tasks), threading.Condition()
        self._unstarted: dict[object, Task] = {}
        for task in tasks:
            self._unstarted.setdefault(_warm_up_of(task), task)
        self._started: set[object] = set()

    def take_unstarted(self) -> Task | None:
        with self._changed:
            return self._unstarted.pop(next(iter(self._unstarted), ""), None)

    def mark_started(self, task: Task) -> None:
        with self._changed:
            self._started.add(_warm_up_of(task))
            self._changed.notify_all()

    def take(self) -> Task | None:
        with self._changed:
            while self._tasks:
                for position, task in enumerate(self._tasks):
                    if _warm_up_of(task) in self._started:
                        del self._tasks[position]
                        return task
                self._changed.wait()
            return None


def _warm_up_of(task: Task) -> tuple[str, frozenset[str]]:
    """A solver takes other paths under other constraints, so it warms up anew for them."""
    case = task.case
    return task.solver.digest, case.needs if task.solver.built_in else case.constraint_kinds


def _worker_key(task: Task) -> tuple[object, ...]:
    return (task.solver.label, *_warm_up_of(task), task.conditions)


def workers_a_lane(lanes: int) -> int:
    """The most workers that each lane may keep alive, within the limit on open files."""
    allowed = os.sysconf("SC_OPEN_MAX")
    if allowed < 0:  # there is no limit
        return MOST_WORKERS
    return max(1, min(MOST_WORKERS, (allowed - _SPARE_FILES) // (_FILES_A_WORKER * lanes) - 1))


def in_batches(tasks: Sequence[Task], most_workers: int) -> list[list[Task]]:
    """Split tasks, in their order, into batches that each need at most this many workers.

    If all the solvers of a large grid took turns, each turn would have to start a new process.
    """
    keys = [_worker_key(task) for task in tasks]
    needs = {key: sorted(task.case.needs) for key, task in zip(keys, tasks, strict=True)}
    rivals_together = sorted(needs, key=needs.__getitem__)
    batch_of = {key: place // most_workers for place, key in enumerate(rivals_together)}
    batches: dict[int, list[Task]] = {}
    for key, task in zip(keys, tasks, strict=True):
        batches.setdefault(batch_of[key], []).append(task)
    return list(batches.values())


def default_memory_limit_mb(lanes: int) -> int:
    return max(1024, int(0.75 * psutil.virtual_memory().total / lanes) >> 20)


def _keep_to_one_core(number: int, lanes: int) -> None:
    """Pin this thread, and so the workers that it starts, if there is a lane for every core.

    A lane and its worker take turns, and waking another core for each turn adds half again to
    the harness's cost of a run.
    """
    if hasattr(os, "sched_setaffinity") and len(cores := sorted(os.sched_getaffinity(0))) == lanes:
        os.sched_setaffinity(0, {cores[number]})


def run_locally(
    tasks: Sequence[Task],
    on_outcome: OnOutcome,
    *,
    jobs: int,
    memory_limit_mb: int | None,
    fork: Fork | None = None,
) -> None:
    """Run the tasks. Their workers are started by `fork`, if it is given."""
    limit = memory_limit_mb or default_memory_limit_mb(jobs)
    batches = in_batches(tasks, most_workers := workers_a_lane(jobs))
    _load_later_solvers(batches, limit)
    for batch in batches:
        lanes = [Lane(number, limit, most_workers, fork) for number in range(min(jobs, len(batch)))]
        _run_batch(batch, on_outcome, lanes)


def _load_later_solvers(batches: list[list[Task]], memory_limit_mb: int) -> None:
    """Report a mistyped solver now, and not when its batch comes. One of each grid will do."""
    seen: set[object] = set()
    for number, batch in enumerate(batches):
        for task in batch:
            spec = task.solver
            if (function := (spec.root, spec.target, *spec.options)) not in seen and number:
                WorkerProcess(spec, memory_limit_mb).handled(task)
            seen.add(function)


def _run_batch(tasks: Sequence[Task], on_outcome: OnOutcome, lanes: list[Lane]) -> None:
    queue, storing, finished = _Queue(tasks), threading.Lock(), threading.Semaphore(0)
    failures: list[BaseException] = []

    def work(lane: Lane) -> None:
        try:
            _keep_to_one_core(lane.number, len(lanes))
            while not lane.abandoned and (task := queue.take_unstarted()):
                try:
                    lane.worker(task).start(task)
                finally:
                    queue.mark_started(task)
            while not lane.abandoned and (task := queue.take()):
                outcome = lane.worker(task).run(task)
                # Storing here, while this lane's core is idle, steals no time from another run.
                with storing:
                    if not lane.abandoned:
                        on_outcome(task, outcome, environment())
        except BaseException as error:
            failures.append(error)
        finally:
            lane.close()
            finished.release()

    threads = [threading.Thread(target=work, args=(lane,)) for lane in lanes]
    try:
        for thread in threads:
            thread.start()
        for _ in threads:
            finished.acquire()
            if failures:
                raise failures[0]
    finally:
        for lane in lanes:
            lane.abandon()
        for thread in threads:
            if thread.ident is not None:
                thread.join()
