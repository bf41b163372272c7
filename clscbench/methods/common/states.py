"""One view of all four models: each site j is in one of four states s, at a fixed cost f_js.

    state      UFL        CL                           FD                  RD
    closed     0          0                            0                   0
    forward    forward    forward                      forward             forbidden
    reverse    forbidden  reverse                      forbidden           reverse
    both       forbidden  forward + reverse − saving   forward + reverse   forward + reverse

A *direction mask* is a set of directions in the same two bits as a state. It says in which
directions a move opens or closes a site.
"""

import numpy as np

from clscbench.core.arrays import Floats, Ints, read_only
from clscbench.core.run import Run
from clscbench.methods.common.jit import inline_kernel
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

# Bit d of a state says whether the site is open in direction d.
CLOSED, FORWARD, REVERSE, BOTH = range(4)
# A set of states is a mask with bit s for state s. These are the states open in each direction.
OPEN_IN = (1 << FORWARD | 1 << BOTH, 1 << REVERSE | 1 << BOTH)
IS_OPEN = np.array([[0, 1, 0, 1], [0, 0, 1, 1]], bool)  # [d, state]


@inline_kernel
def is_undecided(allowed: int, d: int) -> bool:
    """Whether the mask `allowed` has both a state that is open in d and one that is not."""
    return (allowed & OPEN_IN[d] != 0) & (allowed & ~OPEN_IN[d] != 0)


def state_costs(problem: Problem) -> Floats:
    """The table f, sites × states. It is infinite where the model forbids the state."""
    table = np.full((problem.n_sites, 4), np.inf)
    table[:, CLOSED] = 0
    if problem.model != "rd":
        table[:, FORWARD] = problem.forward_fixed
    if problem.model in ("cl", "rd"):
        table[:, REVERSE] = problem.reverse_fixed
    if problem.has_returns:
        table[:, BOTH] = problem.forward_fixed + problem.reverse_fixed - problem.saving
    return table


def allowed_state_costs(problem: Problem) -> Floats:
    """As `state_costs`, and also infinite where a site is forced open or closed against it."""
    table = state_costs(problem)
    if problem.closed:
        table[list(problem.closed), 1:] = np.inf
    for d, direction in enumerate(problem.directions):
        if direction.must_open:
            table[np.ix_(direction.must_open, ~IS_OPEN[d])] = np.inf
    return table


def direction_costs(problem: Problem) -> tuple[Floats, ...]:
    """The matrix c_ij of each direction, read-only. A writable one would compile kernels anew."""
    costs = (problem.forward_cost, problem.reverse_cost)[: 2 if problem.has_returns else 1]
    return tuple(read_only(cost) if cost.flags.writeable else cost for cost in costs)


def plan_of(states: Ints) -> Plan:
    """The plan that has site j in the state `states[j]`."""
    return Plan((states & FORWARD).nonzero()[0].tolist(), (states & REVERSE).nonzero()[0].tolist())


def states_of(plan: Plan, n_sites: int) -> Ints:
    """The state of each site in `plan`."""
    states = np.zeros(n_sites, np.int64)
    states[list(plan.forward)] |= FORWARD
    states[list(plan.reverse)] |= REVERSE
    return states


def start_states(run: Run) -> Ints | None:
    """The state of each site in the user's start, if the run has one."""
    return None if run.start is None else states_of(run.start, run.problem.n_sites)


def start_or_empty(run: Run) -> Ints:
    """As `start_states`, but without a start every site is closed."""
    return states_of(run.start or Plan(()), run.problem.n_sites)
