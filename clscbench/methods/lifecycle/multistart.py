"""Iterated local search from the greedy plan, at one temperature, with returns to the incumbent."""

from collections.abc import Iterator
from itertools import count

from clscbench.core.budget import Budget
from clscbench.core.run import Run
from clscbench.methods.lifecycle import parameters
from clscbench.methods.lifecycle.improver import Improver, new_improver, start_states
from clscbench.methods.primal_dual.local_search import Multistart
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.plan import Plan


def multistart(
    problem: LifecycleProblem, run: Run, patience: int | None = None
) -> list[Plan] | None:
    """Search until the time limit, or until `patience` perturbations find no better plan."""
    improver = new_improver(problem, budget := Budget(run), run.rng, start_states(run))
    default_patience = parameters.LEAST_PATIENCE + parameters.PATIENCE_PER_SITE * problem.n_sites
    default_limits = default_patience, parameters.MOST_WORK
    plan: list[Plan] | None = budget.spend_on(_Multistart(improver, patience, default_limits))
    return plan


def compile_every_kernel(problem: LifecycleProblem) -> None:
    multistart(problem, Run(problem), patience=1)


class _Multistart(Multistart[Improver]):
    def steps(self) -> Iterator[None]:
        self.improver.build()
        self.descend()
        times = parameters.PERTURBATIONS_PER_ROUND
        for rounds in count(1):
            if not self.improver.best_state.any():  # there is no site to perturb
                return
            yield
            improver, before = self.improver, self.improver.best
            if rounds % parameters.ROUNDS_PER_RESTART == 0:
                improver.start_from(improver.best_state)
            improver.improve(times, parameters.TEMPERATURE)
            self.perturbations += times
            self.failures = 0 if improver.best < before else self.failures + times
