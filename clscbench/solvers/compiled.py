"""A compiled solver, which is a family of functions: each is compiled when it is first needed."""

import inspect
from functools import cache
from importlib import import_module
from typing import Any

from clscbench.instances.miniatures import miniature_problem
from clscbench.models.kinds import AnyProblem
from clscbench.models.run import Run
from clscbench.solvers.built_in import BuiltIn

WARM_UP_SECONDS = 0.05
_ready: set[str] = set()


class Compiled:
    def __init__(self, entry: BuiltIn) -> None:
        self._entry = entry
        self.__signature__ = inspect.signature(imported(entry.target))  # all take these options

    def __call__(self, problem: AnyProblem, run: Run, **options: Any) -> Any:
        target = self._entry.target_for(problem.needs)
        if target not in _ready:  # as in a stage of a sequential design, which has its own needs
            with run.building():
                compile_for(self._entry, problem.needs)
        return imported(target)(problem, run, **options)


def compile_for(entry: BuiltIn, needs: frozenset[str]) -> None:
    """A module may have `compile_every_kernel`, for the steps that only a hard problem reaches."""
    if (target := entry.target_for(needs)) in _ready:
        return
    problem, solver = miniature_problem(needs), imported(target)
    run = Run(problem, time_limit=WARM_UP_SECONDS)
    run.report(solver(problem, run))
    if compile_the_rest := getattr(inspect.getmodule(solver), "compile_every_kernel", None):
        compile_the_rest(problem)
    _ready.add(target)


@cache
def imported(target: str) -> Any:
    module, name = target.split(":")
    return getattr(import_module(f"clscbench.{module}"), name)
