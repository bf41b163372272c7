"""Branch and bound over the sites' states, with a heuristic assignment at the leaves.

There are two queues. The nodes divide up all configurations, and propose promising ones. These wait
in the second queue to have their customers assigned. That assignment is not exact, so a
configuration stays in its queue until its bound reaches the cutoff. At any moment,

    optimum ≥ min(cutoff, the bounds in both queues, the bounds of what was dropped for memory)
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import kernel
from clscbench.methods.common.states import IS_OPEN
from clscbench.methods.single_source import parameters
from clscbench.methods.single_source.assignment import assign
from clscbench.methods.single_source.network import (
    Network,
    Solution,
    WorkCounter,
    cost_above_any_plan,
    solution_of,
)
from clscbench.methods.single_source.relaxation import Ascent, Relaxation


@dataclass(order=True)
class _Node:
    """A set of configurations, or a single one. The lowest rank in a queue is taken first."""

    rank: float
    bound: float = field(compare=False)
    allowed: np.ndarray = field(compare=False)  # [j, state]
    multiplier: Floats = field(compare=False)
    attempts: int = field(default=0, compare=False)  # at assigning a single configuration
    cost: float = field(default=np.inf, compare=False)  # of the best plan from those attempts


class Tree:
    """The search of one network, which its caller advances with `step`."""

    def __init__(self, network: Network, work: WorkCounter, start: Floats | None = None) -> None:
        self._network, self._work, self._relaxation = network, work, Relaxation(network, work)
        self.cutoff = cost_above_any_plan(network)
        """Only what may cost less is searched. The caller lowers it."""
        self.multiplier = self._relaxation.first_multiplier if start is None else start
        """The best at the root."""
        self._nodes = [_Node(0.0, 0.0, np.isfinite(network.state_cost), self.multiplier)]
        self._configurations: list[_Node] = []
        self._seen: set[bytes] = set()
        self._assignments: dict[tuple[int, bytes], tuple[float, Ints]] = {}
        self._dropped_bound = np.inf
        self._assigning_lead = -1.0  # how much more work assigning has had than branching

    @property
    def is_exhausted(self) -> bool:
        return not (self._nodes or self._configurations)

    @property
    def bound(self) -> float:
        """On every plan. It is always valid, since nothing leaves a queue before its work ends."""
        bounds = [node.bound for node in (*self._nodes, *self._configurations)]
        return min(self.cutoff, self._dropped_bound, *bounds)

    def ascend_at_root(self, iterations: int, step_size: float) -> None:
        """Improve the multipliers before any branching, and propose a configuration."""
        ascent = self._ascend(self._nodes[0], iterations, step_size)
        self.multiplier = ascent.multiplier
        self._propose_from(ascent)

    def step(self) -> Solution | None:
        """Branch or assign once, whichever has had less work. Returns a plan below the cutoff."""
        before, queue = self._work.total, self._configurations
        if self._nodes and (self._assigning_lead >= 0 or not queue):
            self._replace_first(self._nodes, self._branch(self._nodes[0]))
            self._assigning_lead = max(self._assigning_lead, 0) - (self._work.total - before)
            return None
        first = queue[0]
        found = self._attempt(first) if first.bound < self.cutoff else None
        self._replace_first(queue, [first] if first.bound < self.cutoff else [])
        self._assigning_lead += self._work.total - before
        return found if found and found.cost < self.cutoff else None

    def propose(self, states: Ints, multiplier: Floats) -> bool:
        """Bound a configuration, and queue it if it may beat the cutoff. False if it is not new."""
        if (key := states.astype(np.int8).tobytes()) in self._seen:
            return False
        if len(self._seen) > 10 * parameters.MOST_QUEUED:
            self._seen.clear()
        self._seen.add(key)
        allowed = np.arange(self._network.state_cost.shape[1]) == states[:, None]
        configuration = _Node(0.0, 0.0, allowed, multiplier)
        configuration.rank = self._ascend(
            configuration, parameters.CONFIGURATION_ITERATIONS, parameters.STEP_SIZE
        ).bound
        if configuration.bound < self.cutoff:
            heapq.heappush(self._configurations, configuration)
        return True

    def _propose_from(self, ascent: Ascent) -> None:
        """Propose the new configuration with the least quick bound, of those an ascent selected."""
        if ascent.bound >= self.cutoff:
            return
        network, selected = self._network, ascent.configurations
        least, bounds = np.zeros(len(network.volume)), np.zeros(len(selected))
        self._work.add(_quick_bounds(network, ascent.capacity_price, selected, least, bounds))
        for k in np.argsort(bounds, kind="stable"):
            if bounds[k] < self.cutoff and self.propose(selected[k], ascent.multiplier):
                return

    def _ascend(self, node: _Node, iterations: int, step_size: float) -> Ascent:
        """Raise a node's bound, and keep its new multipliers and the states that remain."""
        cost = np.where(node.allowed, self._network.state_cost, np.inf)
        ascent = self._relaxation.ascend(cost, node.multiplier, self.cutoff, iterations, step_size)
        node.bound, node.multiplier = max(node.bound, ascent.bound), ascent.multiplier
        node.allowed = np.isfinite(cost)
        return ascent

    def _branch(self, node: _Node) -> list[_Node]:
        """Bound a node, and return its children: none if it is pruned or is one configuration.

        It branches on the site and direction with the greatest y·(1.1 − y), where y is
        `average_open`. The child that agrees with y comes next, and the other waits by its bound.
        """
        if node.bound >= self.cutoff:
            return []
        ascent = self._ascend(node, parameters.NODE_ITERATIONS, parameters.STEP_SIZE)
        if node.bound >= self.cutoff:
            return []
        is_open = IS_OPEN[: len(ascent.average_open), : node.allowed.shape[1]]
        is_free = (is_open @ node.allowed.T) & (~is_open @ node.allowed.T)
        if not is_free.any():
            self.propose(node.allowed.argmax(axis=1), node.multiplier)
            return []
        self._propose_from(ascent)
        y = ascent.average_open
        fractionality = np.where(is_free, y * (2 * parameters.MOST_FRACTIONAL - y), -1)
        d, j = np.unravel_index(fractionality.argmax(), fractionality.shape)
        likely = is_open[d] if y[d, j] >= 0.5 else ~is_open[d]
        children = []
        for rank, states in ((-np.inf, likely), (node.bound, ~likely)):
            children.append(_Node(rank, node.bound, node.allowed.copy(), node.multiplier))
            children[-1].allowed[j] &= states
        return children

    def _attempt(self, node: _Node) -> Solution | None:
        """Try once more to assign a configuration's customers, at new capacity prices.

        Its rank becomes bound + DEMOTION·√attempts·min(cost − bound, MOST_GAPS·(cutoff − bound)).
        """
        node.attempts += 1
        states = node.allowed.argmax(axis=1)
        step_size = parameters.STEP_SIZE * self._work.rng.uniform(parameters.LEAST_STEP_SHARE, 1)
        price = self._ascend(node, parameters.CONFIGURATION_ITERATIONS, step_size).capacity_price
        if node.bound >= self.cutoff:
            return None
        if found := self._assign(states, price, node.attempts):
            node.cost = min(node.cost, found.cost)
        gap = min(node.cost - node.bound, parameters.MOST_GAPS * (self.cutoff - node.bound))
        node.rank = node.bound + parameters.DEMOTION * node.attempts**0.5 * gap
        return found

    def _assign(self, states: Ints, price: Floats, attempt: int) -> Solution | None:
        """Make a plan of the best assignment known for each direction's open sites.

        Configurations often agree in one direction, so a first attempt reuses what is known.
        """
        network, known, parts = self._network, self._assignments, []
        if len(known) > parameters.MOST_CACHED:
            known.clear()
        for d in range(len(price)):
            key = d, IS_OPEN[d, states].tobytes()
            if attempt > 1 or key not in known:
                site = assign(network, d, states, price[d], attempt, self._work)
                if site is not None:
                    cost = network.cost[site, network.first[d] + np.arange(len(site))].sum()
                    if key not in known or cost < known[key][0]:
                        known[key] = cost, site
            if key not in known:
                return None
            parts.append(known[key][1])
        return solution_of(network, states, np.concatenate(parts))

    def _replace_first(self, queue: list[_Node], successors: list[_Node]) -> None:
        """Put `successors` in place of a queue's first node. A full queue drops its worse half."""
        heapq.heappop(queue)
        for node in successors:
            heapq.heappush(queue, node)
        if len(queue) > parameters.MOST_QUEUED:
            queue.sort()
            dropped = [node.bound for node in queue[parameters.MOST_QUEUED // 2 :]]
            self._dropped_bound = min(self._dropped_bound, *dropped)
            del queue[parameters.MOST_QUEUED // 2 :]


@kernel
def _quick_bounds(
    network: Network, capacity_price: Floats, configurations: Ints, least: Floats, bounds: Floats
) -> int:
    """Bound each configuration by relaxing its capacities at the prices π. Returns the work.

    Over its open sites, the bound is Σ_j f_{j,s_j} − Σ_jd π_jd·K_jd + Σ_i min_j (c_ij + π_jd·v_i).
    """
    work = 0
    for k in range(len(configurations)):
        least[:] = np.inf
        for j in range(len(network.cost)):
            bounds[k] += network.state_cost[j, configurations[k, j]]
            for d in range(len(capacity_price)):
                if configurations[k, j] >> d & 1:
                    a, b, price = network.first[d], network.first[d + 1], capacity_price[d, j]
                    part, cost, volume = least[a:b], network.cost[j][a:b], network.volume[a:b]
                    for i in range(len(part)):
                        part[i] = min(part[i], cost[i] + price * volume[i])
                    bounds[k] -= price * network.capacity[d, j]
                    work += len(part)
        for least_cost in least:
            bounds[k] += least_cost
    return work
