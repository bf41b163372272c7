"""The door through which every solver, built in or not, talks to the harness."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property, partial
from numbers import Integral
from typing import Any, SupportsFloat

import numpy as np

from clscbench.arguments import checked_share
from clscbench.core.kinds import AnyProblem
from clscbench.core.recorder import OnProgress, Recorder
from clscbench.errors import InputError, require

_SECONDS = None | float | SupportsFloat


class Run:
    """One solver's go at one problem: its clock, its random numbers and its findings.

    A solver is given one. Make one yourself only to call a solver directly.

    Parameters
    ----------
    problem
        What is to be solved.
    time_limit
        In seconds; None for no limit.
    seed
        Of `rng`.
    on_progress
        Is called with a `Progress` and the best plan, whenever a report improves on either.
    recorder
        The harness's own, which then replaces `on_progress`.

    Attributes
    ----------
    iterations, nodes
        A solver may set these counts; `compare` watches both.
    gap
        The proven gap at which the user wants it to stop, if any. `time_left` is zero from then on.
    start
        The feasible plan that the user wants it to begin from, or None. It is reported already.

    Raises
    ------
    InputError
        If an argument is of the wrong type.
    """

    def __init__(
        self,
        problem: AnyProblem,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        on_progress: OnProgress | None = None,
        recorder: Recorder | None = None,
    ) -> None:
        require("problem", problem, AnyProblem, "a Problem")
        require("time_limit", time_limit, _SECONDS, "a number")
        require("seed", seed, int | Integral, "a whole number")
        if not (on_progress is None or callable(on_progress)):
            raise InputError("on_progress must be a function")
        self.problem: Any = problem
        self.time_limit = time_limit
        self.seed = seed
        self.gap: float | None = None
        self.start: Any = None
        self.iterations: int | None = None
        self.nodes: int | None = None
        self._recorder = recorder or Recorder(problem, on_progress=on_progress)

    @cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers from `seed`."""
        return np.random.default_rng(self.seed)

    @property
    def elapsed(self) -> float:
        """Seconds on the run's clock."""
        return self._recorder.elapsed

    @property
    def time_left(self) -> float:
        """Seconds until the limit: zero once it has passed, infinite if there is none."""
        if self.gap is not None and self._recorder.is_within(self.gap):
            return 0.0
        if (limit := self.time_limit) is None:
            return math.inf
        return max(0.0, limit - self.elapsed - self._recorder.clock.reserve(limit))

    def report(self, plan: Any = None, *, lower_bound: float | None = None) -> None:
        """Hand in a plan, a lower bound or both. The best of each is kept.

        Parameters
        ----------
        plan
            A `Plan`. The checker prices it at once, on the run's clock.
        lower_bound
            A cost that no plan is below.

        Raises
        ------
        CheckError
            If the plan is infeasible, or the bound above a plan's cost. The run is then invalid.
        """
        clock = self._recorder.clock
        started = clock.elapsed
        self._recorder.report(plan, lower_bound)
        clock.longest_check = max(clock.longest_check, clock.elapsed - started)

    def report_infeasible(self, cause: str = "") -> None:
        """Hand in a proof that there is no plan. A solver that merely found none just returns.

        Parameters
        ----------
        cause
            What cannot be met, if that is known.

        Raises
        ------
        CheckError
            If the run has a plan. In a benchmark, anyone's plan makes the run invalid.
        """
        self._recorder.report_infeasible(str(cause) or "no plan meets all the constraints together")

    def report_unbounded(self) -> None:
        """Hand in a proof that there are plans, and that none of them is the best.

        Raises
        ------
        CheckError
            If the run has a lower bound. In a benchmark, a proven optimum makes the run invalid.
        """
        self._recorder.report_unbounded()

    def building(self) -> AbstractContextManager[Any]:
        """Time the building of a model. In a benchmark, a plug-in's clock runs on meanwhile.

        Returns
        -------
        context manager
            What is inside it counts as `build_seconds`.
        """
        return self._recorder.clock.building()


Solver = Callable[[Any, Run], Any]
"""Takes a problem and a run. It returns its plan, or None if it has reported its plans."""

Design = Callable[[Solver, Run, Recorder], Any]
"""How a solver is put to a problem. It returns as a solver does."""


def at_once(solver: Solver, run: Run, recorder: Recorder) -> Any:
    return solver(run.problem, run)


def within_gap(design: Design, gap: float | None) -> Design:
    return design if gap is None else partial(_stopping_at, gap, design)


def _stopping_at(gap: float, design: Design, solver: Solver, run: Run, recorder: Recorder) -> Any:
    run.gap = gap
    return design(solver, run, recorder)


def from_start(design: Design, plan: Any) -> Design:
    """`design`, with `plan` as the run's start and its first plan. So no answer is worse."""
    return design if plan is None else partial(_starting_from, plan, design)


def _starting_from(plan: Any, design: Design, solver: Solver, run: Run, recorder: Recorder) -> Any:
    before = recorder.elapsed
    recorder.report(plan)
    recorder.clock.leave_out(recorder.elapsed - before)  # checking it is not the solver's work
    run.start = plan
    return design(solver, run, recorder)


def checked_gap(gap: float | str | None) -> float | None:
    """A gap of 1 would be met by any plan, and is surely meant as 1%."""
    if gap is None:
        return None
    if (share := checked_share("--gap", gap, "0.001 or 0.1%")) == 1:
        raise InputError(f"--gap {gap} is the whole cost. For one in a hundred, write 1% or 0.01.")
    return share
