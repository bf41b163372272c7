"""The harness's end of one worker: it starts it, enforces deadlines and replaces it."""

import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.family import cpu_of_descendants
from clscbench.benchmarks.workers.findings import answer_after, answer_at_limit
from clscbench.benchmarks.workers.link import Fork, Link, WorkerLostError
from clscbench.benchmarks.workers.messages import (
    COMPILED,
    COMPILING,
    Job,
    Outcome,
    Readings,
    Ready,
    Setup,
)
from clscbench.core.answer import Answer, Finding, Status
from clscbench.core.case import Data
from clscbench.errors import InputError
from clscbench.solvers.compiled import say_compiling
from clscbench.solvers.loading import LoadError
from clscbench.solvers.spec import SolverSpec
from clscbench.solvers.tracebacks import with_place

LOAD_SECONDS = 120.0
BUILD_SECONDS = 600.0
WARM_UP_SECONDS = (5.0, 30.0)  # a plug-in's, unless it is set: the time limit, kept within these


class WorkerProcess:
    """Runs one solver's tasks, one at a time, in a process that is reused until it fails."""

    def __init__(
        self,
        spec: SolverSpec,
        memory_limit_mb: int,
        *,
        lane: int = 0,
        is_scored: bool = True,
        is_punctual: bool = False,
        fork: Fork | None = None,
    ) -> None:
        """With `is_punctual`, the deadline has no extra time once the model is built."""
        self._spec, self._memory_limit_mb, self._lane = spec, memory_limit_mb, lane
        self._clock_pauses = not (is_scored and spec.is_plug_in)
        self._is_punctual, self._fork = is_punctual, fork
        self._link: Link | None = None
        self._instance: Data | None = None
        self._runs_by_data: Counter[str] = Counter()
        self._ready, self._cpu_total = Ready(), 0.0
        self._lost_warm_up, self._handled = "", frozenset[str]()
        self._has_loaded = self._abandoned = False

    def run(self, task: Task) -> Outcome:
        if task.case.fault:
            return Outcome(Answer("error", reason=task.case.fault))
        try:
            link = self.start(task)
        except InputError as error:
            if not self._has_loaded:
                raise
            return Outcome(Answer("error", reason=str(error)))
        instance = task.case.instance
        news, self._instance = None if instance is self._instance else instance, instance
        earlier_runs = self._runs_by_data[instance.digest]
        self._runs_by_data[instance.digest] += 1
        link.journal.clear()
        try:
            link.send(Job(news, task.case.detached(), task.seed, task.time_limit))
            _await_answer(link, task, self._clock_pauses, self._is_punctual)
            result, at_limit, gauged = link.receive(None)
            readings = Readings(*gauged)
        except WorkerLostError as lost:
            result, at_limit, readings = self._salvaged(link, task, lost.status)
        self._cpu_total = readings.cpu_total
        if task.conditions.fresh_process or readings.is_spent:
            self.stop()
        return Outcome(result, at_limit, readings, self._ready, earlier_runs, self._memory_limit_mb)

    def start(self, task: Task) -> Link:
        """Have the solver loaded and warmed up for tasks like this one."""
        if self._link is not None:
            return self._link
        limit = self._warm_up_limit(task)
        link = self._loaded(task, warms_up=limit > 0)
        try:
            ready: Ready = self._answer(link, limit or LOAD_SECONDS)
        except WorkerLostError as lost:
            why = self.stop()
            if self._spec.built_in or not limit:
                raise LoadError(f"{self._spec.label}: cannot be started: {why}") from lost
            self._lost_warm_up = f"was cut off after {limit:g} s"
            if lost.status != "timeout":
                self._lost_warm_up = f"failed: {why}"
            return self.start(task)
        self._ready = ready._replace(warm_up_fault=ready.warm_up_fault or self._lost_warm_up)
        self._cpu_total, self._has_loaded = ready.cpu_total, True
        return link

    def handled(self, task: Task) -> frozenset[str]:
        """What the solver declares, which only loading it can tell."""
        try:
            self._loaded(task, warms_up=False)
        finally:
            self.stop()
        return self._handled

    def findings(self) -> list[Finding]:
        """Those of a run in another thread, so far."""
        with suppress(OSError):  # the worker has just been stopped
            if (link := self._link) is not None:
                return link.journal.read(self._clock_pauses).findings
        return []

    def cut_short(self, task: Task) -> Answer:
        """End the run now, as after Ctrl-C, and return the best that it has reported."""
        if self._link is None:
            return Answer("no_solution")
        _, findings, clock = self._link.journal.read(self._clock_pauses)
        self.stop()
        answer = answer_after(task.case.problem(), findings)
        return replace(answer, seconds=clock.elapsed, build_seconds=clock.build_seconds)

    def abandon(self) -> None:
        """Make a run in another thread end now, and allow no more."""
        self._abandoned = True
        if (link := self._link) is not None:
            link.hang_up()

    def stop(self, *, is_overdue: bool = False) -> str:
        """End the worker and its children, and return why it had ended, if it had.

        For a plug-in that `is_overdue`, return the line that it had reached.
        """
        link, self._link, self._instance = self._link, None, None
        self._runs_by_data.clear()
        return link.close(asks_for_line=is_overdue and self._spec.is_plug_in) if link else ""

    def _warm_up_limit(self, task: Task) -> float:
        if self._spec.built_in:
            return BUILD_SECONDS
        if self._lost_warm_up:
            return 0
        if task.conditions.warm_up is not None:
            return task.conditions.warm_up
        return min(max(WARM_UP_SECONDS[0], task.time_limit or 0), WARM_UP_SECONDS[1])

    def _loaded(self, task: Task, warms_up: bool) -> Link:
        if self._abandoned:
            raise KeyboardInterrupt
        link = self._link = Link(self._memory_limit_mb, self._fork)
        if self._abandoned:
            link.hang_up()
        miniature = task.case.miniature() if warms_up else None
        core = self._lane if task.conditions.one_core else None
        try:
            link.send(Setup(self._spec, miniature, self._clock_pauses, core))
            self._handled = self._answer(link, LOAD_SECONDS)
        except WorkerLostError as lost:
            why = self.stop(is_overdue=lost.status == "timeout")
            if lost.status == "timeout":
                why = with_place(f"it was still loading after {LOAD_SECONDS:g} s", why)
            raise LoadError(f"{self._spec.label}: cannot be loaded: {why}") from lost
        return link

    def _answer(self, link: Link, seconds: float) -> Any:
        """Wait for the worker's next answer. Compiling our kernels uses up none of `seconds`."""
        is_compiling = False
        while True:
            since = time.monotonic()
            answer = link.receive(BUILD_SECONDS if is_compiling else max(0.0, seconds))
            if answer not in (COMPILING, COMPILED):
                break
            seconds -= 0 if is_compiling else time.monotonic() - since
            is_compiling = answer == COMPILING
            say_compiling()
        if isinstance(answer, InputError):
            self.stop()
            raise LoadError(str(answer)) from answer
        return answer

    def _salvaged(
        self, link: Link, task: Task, status: Status
    ) -> tuple[Answer, Answer | None, Readings]:
        """The best that the lost run had reported, priced again here."""
        start, findings, clock = link.journal.read(self._clock_pauses)
        readings = Readings()
        if status == "timeout" and start:
            cpu_seconds = max(0.0, cpu_of_descendants(link.supervisor_pid) - self._cpu_total)
            readings = Readings(cpu_seconds, undisturbed_share=start.undisturbed_share())
        verdict = self.stop(is_overdue=status == "timeout")
        reason = verdict or "the solver's process ended without a word"
        if status == "timeout" and not start:
            status, reason = "error", f"its problem was not built within {BUILD_SECONDS:g} s"
        elif status == "timeout":
            killed = (
                f"killed after {clock.elapsed:.1f} s, with a time limit of {task.time_limit:g} s"
            )
            reason = with_place(killed, verdict)
        result, at_limit = Answer(status), None
        if findings:
            problem = task.case.problem()
            result = answer_after(problem, findings)
            at_limit = answer_at_limit(problem, findings, task.time_limit)
        result = replace(result, seconds=clock.elapsed, build_seconds=clock.build_seconds)
        result = replace(result, status=status, reason=reason)
        return result, at_limit, readings


def _await_answer(link: Link, task: Task, clock_pauses: bool, is_punctual: bool) -> None:
    """Wait until the deadline, which runs from the solver's call and not from the job's sending."""
    if task.time_limit is None:
        return
    allowed = task.time_limit + max(1, task.time_limit / 10)
    left, sent = allowed, time.monotonic()
    while not link.has_answer(left):
        clock = link.journal.read(clock_pauses).clock
        # A modelling layer may take as long to hand a model over as it took to build it.
        extra = task.case.overhead_seconds + (clock.build_seconds if clock.pauses else 0)
        left = allowed + (0 if is_punctual and clock.build_seconds else extra) - clock.elapsed
        longest = allowed + task.case.overhead_seconds + BUILD_SECONDS
        if left <= 0 or time.monotonic() - sent > longest:
            raise WorkerLostError("timeout")
