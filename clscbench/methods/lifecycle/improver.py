"""Iterated local search: perturb the plan in one region, descend, and keep or undo the result.

The result is kept if it costs at most  U · temperature · incumbent / (sites in use)  more than the
plan before, for a uniform random U from 0 to 1.

A perturbation draws an open site period, and an interval of periods around it. For that interval,
it closes the site, opens a nearby site in the same directions, or does both. A first descent holds
the changed states, and a second frees them.
"""

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget
from clscbench.core.deadline import check_deadline
from clscbench.core.run import Run
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.states import states_of
from clscbench.methods.lifecycle import parameters
from clscbench.methods.lifecycle.costs import Costs, SortedStreams
from clscbench.methods.lifecycle.moves import descend, new_moves
from clscbench.methods.lifecycle.network import become, finish_change, new_network
from clscbench.methods.primal_dual.local_search import LocalSearch
from clscbench.methods.primal_dual.parameters import SLICE
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.plan import Plan


def new_improver(
    problem: LifecycleProblem, budget: Budget, rng: np.random.Generator, states: Ints | None = None
) -> "Improver":
    """One that is scaled for any plan, and starts from `states` or else from the forced sites."""
    streams = SortedStreams(problem)
    costs = Costs(streams, streams.dearest_plan())
    if states is None:
        states = (costs.allowed[:, None] >> np.arange(4) & 1).argmax(axis=1)
    return Improver(costs, states, budget, rng)


def start_states(run: Run) -> Ints | None:
    """The state of each site period in the user's start, if the run has one."""
    if run.start is None:
        return None
    return np.column_stack([states_of(plan, run.problem.n_sites) for plan in run.start]).ravel()


class Improver(LocalSearch):
    """Its plans always keep to the allowed states. Once it is built, the incumbent is feasible."""

    costs: Costs

    def __init__(
        self, costs: Costs, states: Ints, budget: Budget, rng: np.random.Generator
    ) -> None:
        self.costs, self.budget, self._rng = costs, budget, rng
        self.net = new_network(costs, states)
        self._moves = new_moves(costs.sites.periods, len(costs.sites.existing))
        self._record = self.net.record[0]
        self._best, self.best_state = int(self._record["total"]), states.copy()

    @property
    def best(self) -> int:
        return self._best

    @property
    def work(self) -> int:
        return int(self._record["work"])

    def plan(self) -> list[Plan]:
        return self.costs.plan(self.best_state)

    def build(self) -> None:
        """Descend until every row has a site. Only on a big problem does the limit stop that."""
        while not self.has_plan and not self._step(self.costs.allowed, False):
            check_deadline()

    def rescaled(self, limit: float) -> "Improver":
        return Improver(Costs(self.costs.streams, limit), self.best_state, self.budget, self._rng)

    def start_from(self, states: Ints) -> None:
        self._become(states)
        self._note()

    def improve(self, perturbations: int = 0, temperature: float = 0.0, work: int = NEVER) -> None:
        """Descend, and then perturb so often or until so much work is done.

        Swaps cost much more than other moves, so they are tried only along with perturbations.
        After each, a first descent holds the perturbed states, or it would begin by undoing them.
        """
        until, state = self.work + work, self.net.state
        self._descend(self.costs.allowed, until, swaps=perturbations > 0)
        for _ in range(perturbations):
            if self.work >= until or not self.budget.has_time or not state.any():
                return
            before, total = state.copy(), int(self._record["total"])
            self.start_from(perturbed := self._perturbed())
            self._descend(np.where(perturbed == before, self.costs.allowed, 1 << perturbed), until)
            self.net.is_stale[self._by_site(perturbed != before).any(axis=1)] = True
            self._descend(self.costs.allowed, until)
            self._record["work"] += parameters.PERTURBATION_WORK
            in_use = np.count_nonzero(self._by_site(before).any(axis=1))
            tolerance = temperature * self._rng.random() * self.best / in_use
            if self._record["total"] > total + tolerance:
                self._become(before)
                self.net.is_stale[:] = False

    def _perturbed(self) -> Ints:
        """The plan in which, for a time, a random site closes, one nearby opens, or both."""
        rng, periods, states = self._rng, self.costs.sites.periods, self.net.state.copy()
        paths = self._by_site(states)
        site, t = divmod(rng.choice(states.nonzero()[0]), periods)
        start, stop = (
            near if rng.random() < parameters.INNER_END_CHANCE else far
            for near, far in ((rng.integers(t + 1), 0), (rng.integers(t, periods) + 1, periods))
        )
        ranking = self.net.rank[site].argmin()
        near = parameters.NEAR_AREAS * len(paths) // int(np.count_nonzero(paths[:, t]))
        reach = min(len(paths), parameters.NEAR_SITES + near)
        other, draw = self.costs.rows.site[ranking, rng.integers(reach)], rng.random()
        if draw < parameters.OPEN_BELOW:
            paths[other, start:stop] |= paths[site, start:stop]
        if draw > parameters.CLOSE_ABOVE:
            paths[site, start:stop] = 0
        return np.where(self.costs.allowed >> states & 1, states, self.net.state)

    def _by_site(self, by_site_period: np.ndarray) -> np.ndarray:
        return by_site_period.reshape(-1, self.costs.sites.periods)

    def _descend(self, allowed: Ints, until: int, swaps: bool = True) -> None:
        while self.budget.has_time and not self._step(allowed, swaps) and self.work < until:
            pass

    def _step(self, allowed: Ints, swaps: bool) -> bool:
        """Descend for one slice of work. True at a local optimum."""
        is_done = descend(self.net, self._moves, allowed, swaps, self.work + SLICE)
        finish_change(self.net, self._moves.target)
        self._note()
        return is_done

    def _become(self, states: Ints) -> None:
        become(self.net, states)
        finish_change(self.net, states)

    def _note(self) -> None:
        """Make the current plan the incumbent, if it is better."""
        if self._record["total"] < self.best:
            self._best, self.best_state = int(self._record["total"]), self.net.state.copy()
