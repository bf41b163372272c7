"""A greedy heuristic, which any other heuristic for this problem should beat.

First it serves each direction's volume. It opens the site with the least

    unit cost = (f_j + Σ_i c_ji x_i) / Σ_i v_i x_i

where x fills the site with the unserved volume that is cheapest per unit, and repeats. Then it
adds the site that lowers the plan's true cost most, while there is one. Both phases are lazy
greedy: they keep old values in a heap, and compute afresh only the one at its top.
"""

import heapq
import math
import sys

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.core.budget import Budget, Standing
from clscbench.core.run import Run
from clscbench.methods.capacitated.flow_costs import TransportCosts
from clscbench.methods.capacitated.network import (
    CLOSED,
    OPEN,
    Mask,
    fixed_cost,
    mask_of_plan,
    new_network,
    plan_of_mask,
)
from clscbench.methods.capacitated.parameters import TOKEN_VOLUME
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def greedy(problem: Problem, run: Run) -> Plan | None:
    """Open the sites that serve a unit most cheaply until all is served, and then any that save."""
    # It reports only at its end, since checking a plan can take as long as the whole search.
    budget = Budget(run, work_between_reports=sys.maxsize)
    plan: Plan | None = budget.spend_on(_Greedy(problem, budget))
    return plan


def compile_every_kernel(problem: Problem) -> None:
    """Solve one transportation problem, which calls all the kernels that greedy needs."""
    network = new_network(problem)
    TransportCosts(network).cost(0, network.status[0] != CLOSED)


class _Greedy:
    """The plan as it grows. Its `cost` is infinite until it is feasible."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.network = network = new_network(problem)
        self.budget = budget
        self.flows = TransportCosts(network, budget.require)
        self.opened: Mask = network.status == OPEN
        self.transport = [math.inf] * len(self.opened)
        self.cost = math.inf
        self.most = network.counts[:, 1].copy()
        if network.narrow >= 0:
            self.most[network.narrow] = self.most.min()

    def solve(self) -> None:
        if (start := self.budget.run.start) is not None:
            self._begin_with(start)
        if self.cost < math.inf or self._build():
            self._add_while_it_saves()

    def best_cost(self) -> float:
        return self.cost

    def best_plan(self) -> Plan | None:
        return plan_of_mask(self.opened) if self.cost < math.inf else None

    def standing(self) -> Standing:
        return Standing()

    def _begin_with(self, start: Plan) -> None:
        """Take the user's start as the first plan."""
        self.opened = mask_of_plan(self.network, start)
        self.transport = [self.flows.cost(d, row) for d, row in enumerate(self.opened)]
        self.cost = fixed_cost(self.network, self.opened) + sum(self.transport)

    def _build(self) -> bool:
        """Make a first plan, beginning with the narrow direction. False if that fails.

        After `_cover`, sites open by rising fixed cost until the count is met and the flows fit.
        """
        network = self.network
        for d in sorted(range(len(self.opened)), key=lambda d: d != network.narrow):
            opened = self.opened[d]
            if network.narrow == 1 - d:
                opened |= self.opened[network.narrow]
            self._cover(d)
            spares = [j for j in network.fixed[d].argsort(kind="stable") if self._may_open(d, j)]
            opened[spares[: max(0, network.counts[d, 0] - opened.sum())]] = True
            self.transport[d] = self.flows.cost(d, opened)
            for j in spares:  # forbidden links can leave the capacity in the wrong places
                if self.transport[d] < math.inf or opened.sum() >= self.most[d]:
                    break
                self.budget.require()
                opened[j] = True
                self.transport[d] = self.flows.cost(d, opened)
        self.cost = fixed_cost(network, self.opened) + sum(self.transport)
        return self.cost < math.inf

    def _add_while_it_saves(self) -> None:
        """Make the move that saves most, while any saves. A move opens a site in some directions.

        A move tends to save less as others are made, so one that saves nothing is not tried again.
        """
        options = [(0,), (0, 1), (1,)] if len(self.opened) == 2 else [(0,)]
        sites = (self.network.status[0] != CLOSED).nonzero()[0].tolist()
        moves = [(-math.inf, j, directions) for j in sites for directions in options]
        while moves:
            self.budget.require()
            _, j, directions = heapq.heappop(moves)
            opened, transport = self.opened.copy(), self.transport.copy()
            opened[directions, j] = True
            if (cost := fixed_cost(self.network, opened)) == math.inf:
                continue
            for d in directions:
                if not self.opened[d, j]:
                    transport[d] = self.flows.cost(d, opened[d])
            if (change := cost + sum(transport) - self.cost) >= 0:
                continue
            if moves and change > moves[0][0]:
                heapq.heappush(moves, (change, j, directions))
            else:
                self.opened, self.transport, self.cost = opened, transport, self.cost + change

    def _cover(self, d: int) -> None:
        """Open sites by least unit cost, until direction d is served or no more may open."""
        opened, unserved = self.opened[d], np.ones(self.network.volume.shape[1])
        for j in opened.nonzero()[0].tolist():
            unserved -= self._fill(d, j, unserved)[1]
        offers = [(0.0, j) for j in range(len(opened)) if self._may_open(d, j)]
        while offers and unserved.any() and opened.sum() < self.most[d]:
            self.budget.require()
            _, j = heapq.heappop(offers)
            unit_cost, shares = self._fill(d, j, unserved)
            if offers and offers[0][0] < unit_cost < math.inf:
                heapq.heappush(offers, (unit_cost, j))
            elif unit_cost < math.inf and self._leaves_enough(d, j):
                opened[j] = True
                unserved -= shares

    def _fill(self, d: int, j: int, unserved: Floats) -> tuple[float, Floats]:
        """The unit cost of j, and the shares x that it takes of the `unserved` shares."""
        cost, volume = self.network.cost[d, j], self.network.volume[d]
        weight = volume + (TOKEN_VOLUME * volume.sum() or 1.0)
        order = ((unserved > 0) & np.isfinite(cost)).nonzero()[0]
        order = order[(cost[order] / weight[order]).argsort(kind="stable")]
        wanted = (unserved * volume)[order]
        room = np.maximum(self.network.capacity[d, j] - (wanted.cumsum() - wanted), 0)
        shares = np.zeros_like(unserved)
        fits = np.divide(room, wanted, out=np.ones_like(room), where=wanted > room)
        shares[order] = unserved[order] * fits
        served = (shares * weight).sum()
        paid = self.network.fixed[d, j] + (shares[order] * cost[order]).sum()
        return paid / served if served else math.inf, shares

    def _leaves_enough(self, d: int, j: int) -> bool:
        """Whether the sites that may still open after j can hold the rest."""
        capacity, opened = self.network.capacity[d], self.opened[d].copy()
        opened[j] = True
        others = np.sort(capacity[~opened & (self.network.status[d] != CLOSED)])[::-1]
        room = capacity[opened].sum() + others[: self.most[d] - opened.sum()].sum()
        return bool(room >= self.network.volume[d].sum())

    def _may_open(self, d: int, j: int) -> bool:
        return not self.opened[d, j] and self.network.status[d, j] != CLOSED
