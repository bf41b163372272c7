"""Iterated local search: perturb the plan in one region, descend, and keep or undo the result.

The result is kept if  its cost − the cost of the last kept plan ≤ U · tolerance,  for a uniform
random U from 0 to 1. The kernel stops after a slice of work, so that Python can look at the clock.

The tolerance is temperature · (the incumbent's cost) / (the number of open columns).
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget
from clscbench.core.deadline import check_deadline
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import copy_into, inline_kernel, kernel, new_record
from clscbench.methods.common.local_search import Move
from clscbench.methods.common.neighbourhood import NOBODY
from clscbench.methods.common.states import plan_of
from clscbench.methods.common.tabu_search import next_random
from clscbench.methods.counted import parameters, swaps
from clscbench.methods.counted.costs import SortedCosts, link
from clscbench.methods.counted.network import Network, become, new_network, next_waiting, total_cost
from clscbench.methods.primal_dual.local_search import LocalSearch
from clscbench.methods.primal_dual.parameters import SLICE as SLICE
from clscbench.models.location.plan import Plan

_RANDOM_RANGE = 1 << 31


class History(NamedTuple):
    kept_state: Ints  # [j]: the plan that a failed perturbation returns to
    best_state: Ints  # [j]: the incumbent
    record: np.ndarray  # the costs `kept` and `best`, and the perturbations: in all, and at `best`


class Improver(LocalSearch):
    """Its plans always meet the counts and the forced sites, but may leave a customer unserved."""

    costs: SortedCosts

    def __init__(self, costs: SortedCosts, budget: Budget, seed: int = 0) -> None:
        self.costs, self.budget, self.net = costs, budget, new_network(costs)
        record = new_record("random kept best perturbations best_at")
        record["random"], record["kept"], record["best"] = seed, NEVER, NEVER
        self.best_state = np.zeros(costs.shape[2], np.int64)
        self._history = History(self.best_state.copy(), self.best_state, record)
        self._net_record, self._record = self.net.record[0], record[0]

    @property
    def best(self) -> int:
        return int(self._record["best"])

    @property
    def work(self) -> int:
        return int(self._net_record["work"])

    @property
    def perturbations(self) -> int:
        return int(self._record["perturbations"])

    @property
    def failures(self) -> int:
        """The perturbations since the incumbent was found."""
        return self.perturbations - int(self._record["best_at"])

    def plan(self) -> Plan:
        return plan_of(self.best_state)

    def build(self, states: Ints | None = None) -> None:
        """Add sites greedily to `states` or the forced ones, at least until the counts are met."""
        forced = (self.costs.state_cost < NEVER).argmax(axis=1)
        become(self.net, forced if states is None else states)
        while not swaps.build(self.net, self.work + SLICE):
            if (self.net.n_open < self.net.count_range[:, 0]).any():
                check_deadline()
            elif not self.budget.has_time:
                break
        self._start_here()

    def start_from(self, states: Ints) -> None:
        become(self.net, states)
        self._start_here()

    def improve(self, perturbations: int = 0, temperature: float = 0.0, work: int = NEVER) -> None:
        last_perturbation, last_work = self.perturbations + perturbations, self.work + work
        tolerance = int(temperature * self.best / self.net.n_open.sum()) if temperature else 0
        while self.work < last_work and self.budget.has_time:
            until = min(last_work, self.work + SLICE)
            iterate(self.net, self._history, tolerance, last_perturbation, until)
            if self.work < until:
                return

    def rescaled(self, limit: float) -> "Improver":
        return self.with_costs(SortedCosts(self.costs.problem, limit))

    def with_costs(self, costs: SortedCosts) -> "Improver":
        """One that goes on from the incumbent, with other costs."""
        other = Improver(costs, self.budget, int(self._record["random"]))
        other.start_from(self.best_state)
        return other

    def _start_here(self) -> None:
        self._record["kept"] = NEVER
        iterate(self.net, self._history, 0, 0, 0)  # with no work to spend, it only notes the plan


@kernel
def iterate(
    net: Network, history: History, tolerance: int, last_perturbation: int, until_work: int
) -> None:
    """Descend and perturb until `last_perturbation`, or `until_work`, even in mid-descent."""
    record = history.record[0]
    while True:
        is_local_optimum = swaps.descend(net, until_work)
        total = total_cost(net)
        if total < record["best"]:
            record["best"], record["best_at"] = total, record["perturbations"]
            copy_into(history.best_state, net.state)
        if not is_local_optimum:
            return
        if total - record["kept"] <= tolerance * (next_random(record) / _RANDOM_RANGE):
            record["kept"] = total
            copy_into(history.kept_state, net.state)
        else:
            become(net, history.kept_state)
            while net.record[0]["n_waiting"]:
                next_waiting(net)
        if record["perturbations"] >= last_perturbation:
            return
        record["perturbations"] += 1
        _perturb(net, record)


@inline_kernel
def _perturb(net: Network, record: np.void) -> None:
    """Make a few random moves around one row: one that has no site, if there is any.

    A move opens a site near the row, and closes one of the two nearest open sites, each in random
    directions or in none. If the perturbation is far, its first move closes a site of another row.
    """
    rows, masks = len(net.beside), 1 << net.directions
    row = next_random(record) % rows
    for _ in range(rows if total_cost(net) >= net.links.ceiling else 0):
        if net.nearest[0, row] != NOBODY:
            row = (row + 1) % rows
    moves = 1 + next_random(record) % parameters.MOST_MOVES
    is_far = next_random(record) % 100 < parameters.FAR_PERCENT
    for _ in range(parameters.TRIES * masks):
        j = _site_near(net, row, record)
        losing_row = next_random(record) % rows if is_far or net.nearest[0, row] == NOBODY else row
        k = net.nearest[next_random(record) % 2, losing_row]
        add_mask, drop_mask = next_random(record) % masks, next_random(record) % masks
        if j in (k, NOBODY) or k == NOBODY or not add_mask | drop_mask:
            continue
        change = max(swaps.price_addition(net, j, add_mask), swaps.price_drop(net, k, drop_mask))
        if change < swaps.IMPOSSIBLE and swaps.keeps_counts(net, add_mask, drop_mask):
            swaps.make(net, Move(change, j, add_mask, k, drop_mask))
            net.record[0]["tabu"] = k  # or the descent would begin by undoing the move
            moves, is_far = moves - 1, False
            if moves == 0:
                return


@inline_kernel
def _site_near(net: Network, row: int, record: np.void) -> int:
    """A random site among the row's nearest few. NOBODY without a link."""
    start, n_open = net.links.start[row], net.n_open[row * net.directions // len(net.beside)]
    near = parameters.NEAR_SITES + parameters.NEAR_AREAS * len(net.state) // max(1, n_open)
    reach = min(net.links.start[row + 1] - start, near)
    return link(net.links, start + next_random(record) % reach)[0] if reach else NOBODY
