"""Scoring one solver after another, as a tuner does."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from clscbench.arguments import as_list, checked_arguments
from clscbench.benchmarks.evaluation import Evaluation, Trials
from clscbench.benchmarks.references import DEFAULT_REFERENCE_SECONDS
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.errors import InputError
from clscbench.models.location.constraints import Constraints
from clscbench.reports.terminal import warn
from clscbench.solvers.execution import check_settings
from clscbench.solvers.spec import SolverName
from clscbench.suites.planning import plan_benchmark
from clscbench.suites.selection import Target


class Evaluator:
    """Scores solvers as `bench` does, but quickly, and without writing any results.

    Call it with a solver. It keeps its cases, references and warm processes between calls, until
    `close` or the end of its `with` block. Each call reads a named solver's files anew, and runs in
    new workers, so nothing carries over from one call to the next.

    Parameters
    ----------
    instances
        Suites, suite files, instance names, files, folders, loaded instances or lifecycle studies.
    time_limit
        Seconds for each run; 60 by default.
    repeats, seed
        The number of runs of each case, and the first one's seed. Every call uses the same seeds.
    jobs
        Runs at a time; by default one for each core.
    model, mode, alpha, beta, gamma, constraints, reading
        They choose and read the cases, as for `bench`.
    reference_time, warm_up, fresh_process, one_core, memory_limit
        As for `bench`.
    verbose
        Print warnings about the cases, as the command does.

    Raises
    ------
    InputError
        If an argument or an instance cannot be used.
    """

    @checked_arguments
    def __init__(
        self,
        instances: "Target | Sequence[Target]",
        *,
        time_limit: float | None = None,
        repeats: int | None = None,
        seed: int | None = None,
        jobs: int | None = None,
        model: str | Sequence[str] = (),
        mode: str | Sequence[str] = (),
        alpha: float | Sequence[float] = (),
        beta: float | Sequence[float] = (),
        gamma: float | Sequence[float] = (),
        constraints: Constraints | Sequence[Constraints] = (),
        reading: Mapping[str, Any] | None = None,
        reference_time: float = DEFAULT_REFERENCE_SECONDS,
        warm_up: float | None = None,
        fresh_process: bool = False,
        one_core: bool = False,
        memory_limit: int | None = None,
        verbose: bool = False,
    ) -> None:
        options = RunnerOptions(jobs, memory_limit=memory_limit)
        check_settings(time_limit, seed or 0)  # before any time goes into references
        plan = plan_benchmark(
            as_list(instances),
            (),
            model=model,
            mode=mode,
            alpha=alpha,
            beta=beta,
            gamma=gamma,
            constraints=constraints,
            reading=reading,
            time_limit=time_limit,
            repeats=repeats,
            seed=seed,
            warm_up=warm_up,
            fresh_process=fresh_process,
            one_core=one_core,
        )
        if not plan.cases:
            raise InputError("name at least one suite or instance; `clscbench list` shows them")
        self._trials = Trials(plan, options, reference_time)
        warn(self._trials.warnings() if verbose else ())

    def __call__(self, solver: SolverName) -> Evaluation:
        """Run a solver on every case, and score it.

        Parameters
        ----------
        solver
            A function, or a name as for `--solver`: "mine.py:solve,restarts=3", "exec:./mine" or
            "lagrangian,damping=0.5". A name runs as its files are now, and a function as it is in
            memory.

        Returns
        -------
        Evaluation
            Whatever is wrong in the solver's code fails its runs, and is given as their reason.

        Raises
        ------
        InputError
            If there is no such file or solver, or a built-in solver or a program cannot take these
            options or cases. Also if a function's modules have been edited since their import, or
            a helper module has been changed in memory.
        """
        return self._trials.evaluate(solver)

    def close(self) -> None:
        """End the warm processes. A later call would start them again."""
        self._trials.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
