"""A lifecycle problem as a program reads it: version 3 of the protocol.

Each stream's unit costs are multiplied out, with processing and expected losses, so that a program
need not know those formulas.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from clscbench.core.arrays import MAX_PAIRS
from clscbench.core.kinds import Block
from clscbench.errors import InputError
from clscbench.models.lifecycle.problem import LifecycleProblem, Stream
from clscbench.models.location.plan import Plan, plan_from_text, plan_text

MAX_COSTS = 2 * MAX_PAIRS
"""As many as the two matrices of the largest location problem have."""


def version_3(problem: LifecycleProblem) -> Iterator[Block]:
    m, matrices = problem.n_sites, [*map(_matrix_count, problem.streams)]
    if (size := sum(matrices) * problem.unit_cost.size) > MAX_COSTS:
        raise InputError(
            f"as a program's input, the study has {size:,} costs, above the limit of {MAX_COSTS:,}"
        )
    yield problem.model, problem.n_customers, m, problem.n_periods, len(problem.streams)
    yield [problem.discount]
    yield [*problem.fixed, problem.saving]
    yield [*problem.opening, *problem.closing]
    yield problem.existing
    forward, reverse = (count or (0, m) for count in problem.n_open)
    yield *forward, *reverse, int(problem.is_static)
    yield [np.full(m, np.inf) if capacity is None else capacity for capacity in problem.capacity]
    yield problem.must_open.reshape(-1, m)
    yield ~problem.may_open.reshape(-1, m)
    for stream, count in zip(problem.streams, matrices, strict=True):
        yield stream.direction, count
        yield stream.volume
        for period in range(count):
            yield problem.unit_costs(stream, period)


def plans_from(text: str) -> list[Plan]:
    """Read "forward / reverse | forward / reverse | …", or raise ValueError."""
    periods = text.split("|")
    if any(period.count("/") > 1 for period in periods):
        raise ValueError(text)
    return [*map(plan_from_text, periods)]


def plans_text(plans: Sequence[Plan]) -> str:
    """Undo `plans_from`."""
    return " | ".join(map(plan_text, plans))


def _matrix_count(stream: Stream) -> int:
    """One, unless the cost of a lost return varies. Then each period has a matrix."""
    is_steady = stream.lost_cost is None or not np.ptp(stream.lost_cost)
    return 1 if is_steady else len(stream.volume)
