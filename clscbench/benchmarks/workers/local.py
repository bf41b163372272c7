"""Runs tasks on this machine's cores."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import psutil

from clscbench.benchmarks.environment import environment
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.benchmarks.workers.process import WorkerProcess

OnOutcome = Callable[[Task, Outcome, dict[str, Any]], None]
"""Takes a task, its outcome and the environment that ran it, from one thread at a time."""


class Lane:
    """One run at a time. Each solver has its own process, so none can affect another."""

    def __init__(self, memory_limit_mb: int) -> None:
        self._memory_limit_mb = memory_limit_mb
        self._workers: dict[str, WorkerProcess] = {}
        self.abandoned = False

    def worker(self, task: Task) -> WorkerProcess:
        digest = task.solver.digest
        if digest not in self._workers:
            self._workers[digest] = WorkerProcess(task.solver, self._memory_limit_mb)
        if self.abandoned:
            self._workers[digest].abandon()
        return self._workers[digest]

    def abandon(self) -> None:
        self.abandoned = True
        for worker in list(self._workers.values()):
            worker.abandon()

    def close(self) -> None:
        for worker in self._workers.values():
            worker.stop()


def default_memory_limit_mb(lanes: int) -> int:
    return max(1024, int(0.75 * psutil.virtual_memory().total / lanes) >> 20)


def run_locally(
    tasks: Sequence[Task], on_outcome: OnOutcome, *, jobs: int, memory_limit_mb: int | None
) -> None:
    limit = memory_limit_mb or default_memory_limit_mb(jobs)
    lanes = [Lane(limit) for _ in range(min(jobs, len(tasks)))]
    # Every solver is started first, so that a mistyped one is reported at once.
    firsts = {task.solver.digest: task for task in reversed(tasks)}
    queue = deque(
        [(task, False) for task in reversed(firsts.values())] + [(t, True) for t in tasks]
    )
    turn, finished = threading.Lock(), threading.Semaphore(0)
    failures: list[BaseException] = []

    def work(lane: Lane) -> None:
        try:
            while True:
                with turn:
                    if not queue or lane.abandoned:
                        return
                    task, is_real = queue.popleft()
                if not is_real:
                    lane.worker(task).start(task)
                    continue
                outcome = lane.worker(task).run(task)
                # Storing here, while this lane's core is idle, steals no time from another run.
                with turn:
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
