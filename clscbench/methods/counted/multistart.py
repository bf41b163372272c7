"""Iterated local search from the greedy plan or the user's start, with repeated cooling.

In cooling c = 0, 1, …, each k from COOLING_STEPS − 1 down to 0 gets 4·2^c perturbations at

    temperature = TEMPERATURE · (k / COOLING_STEPS)².
"""

from collections.abc import Iterator
from itertools import count

from clscbench.core.budget import Budget
from clscbench.core.run import Run
from clscbench.methods.common.states import start_states
from clscbench.methods.counted import parameters
from clscbench.methods.counted.costs import SortedCosts
from clscbench.methods.counted.improver import Improver
from clscbench.methods.counted.lists import with_every_link
from clscbench.methods.primal_dual.local_search import Multistart
from clscbench.methods.primal_dual.parameters import SLICE
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def multistart(problem: Problem, run: Run, patience: int | None = None) -> Plan | None:
    """Search until the time limit, or until `patience` perturbations find no better plan."""
    budget, seed = Budget(run), int(run.rng.integers(2**62))
    improver = Improver(SortedCosts(with_every_link(problem)), budget, seed)
    default_limits = parameters.PATIENCE_PER_SITE * problem.n_sites, parameters.MOST_WORK
    plan: Plan | None = budget.spend_on(_Multistart(improver, patience, default_limits))
    return plan


def compile_every_kernel(problem: Problem) -> None:
    """Ask for a finer scale, as only a very cheap plan does, so that this is compiled in time."""
    improver = Improver(SortedCosts(with_every_link(problem)), Budget(Run(problem)))
    improver.build()
    improver.costs.finer_limit(improver.best_state, 0)


class _Multistart(Multistart[Improver]):
    def steps(self) -> Iterator[None]:
        self.improver.build(start_states(self.budget.run))
        for cooling in count():
            for k in reversed(range(parameters.COOLING_STEPS)):
                yield
                temperature = parameters.TEMPERATURE * (k / parameters.COOLING_STEPS) ** 2
                yield from self._perturb(parameters.FIRST_PERTURBATIONS << cooling, temperature)

    def _perturb(self, times: int, temperature: float) -> Iterator[None]:
        last = self.perturbations + times
        while (left := min(last - self.perturbations, self.patience - self.failures)) > 0:
            before = self.improver.perturbations
            self.improver.improve(left, temperature, 4 * SLICE)
            self.perturbations += self.improver.perturbations - before
            self.failures = self.improver.failures
            yield
