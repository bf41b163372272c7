"""The first plans and the first multipliers.

It is not known beforehand how many sites will open. So plans are built on ever larger samples of
the sites, until a sample has several for each that opens. With u1 and u2 the unit costs to a
customer's two nearest open sites, the multipliers then start at

    λ = v·(u1 + START_SHARE·(u2 − u1))

where u2 is first cut to at most 3·u1 + the median u1.

Each sample is the forced sites and the beginning of one random order, which has a fixed seed. That
order weights a site by the square root of the volume of the customers who are nearest to it.
"""

from collections.abc import Generator, Iterator

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.counted.costs import SortedCosts
from clscbench.methods.counted.improver import Improver
from clscbench.methods.counted.relaxation import Solution
from clscbench.methods.large import parameters
from clscbench.methods.large.core import Core, core_that_fits
from clscbench.methods.large.full_problem import CostedPlan, FullProblem
from clscbench.methods.primal_dual.parameters import SLICE

_STEP_WORK = 2 * SLICE  # of the local search, between two pauses


def first_plans(full: FullProblem, budget: Budget) -> Iterator[CostedPlan | None]:
    """Yield a plan for each sample, built greedily and then improved. None is only a pause."""
    order, (fewest, most) = _sample_order(full), full.count_range[: full.n_directions].T
    size = np.maximum(parameters.FIRST_SAMPLE, parameters.SAMPLED_PER_REQUIRED_SITE * fewest)  # [d]
    while True:
        yield None
        core = yield from _core_of(full, [np.union1d(full.forced, order[:k]) for k in size])
        improver = Improver(SortedCosts(core.problem), budget)
        yield None
        improver.build()
        yield from local_search(improver)
        yield full.costed(core.extended(improver.best_state))
        n_open = improver.net.n_open[: full.n_directions] - 1  # without the dummy
        wanted = np.minimum(parameters.GROWTH * n_open, parameters.SAMPLED_PER_OPEN_SITE * most)
        is_short = (parameters.SAMPLED_PER_OPEN_SITE * n_open > size) & (size < len(order))
        if not is_short.any():
            return
        size = np.where(is_short, np.maximum(wanted, 2 * size), size)


def first_solution(full: FullProblem, plan: CostedPlan) -> Solution:
    """Guess a solution of the relaxation: λ as above, the plan's own open sites, and μ = 0."""
    first, second = np.minimum(plan.unit_cost.transpose(2, 0, 1), full.max_radius)
    # A distant second site is no guide.
    second = np.minimum(second, parameters.FARTHEST_SECOND * first + np.median(first))
    is_open = np.column_stack([plan.states & 1, plan.states >> 1]).astype(float)
    return Solution(
        full.volume * (first + parameters.START_SHARE * (second - first)), is_open, np.zeros(2)
    )


def local_search(improver: Improver, perturbation_work: int = 0) -> Iterator[None]:
    """Descend to a local optimum, and then perturb it for so much work, with pauses."""
    while True:
        until = improver.work + _STEP_WORK
        improver.improve(work=_STEP_WORK)
        yield
        if improver.work < until:
            break
    for done in range(0, perturbation_work, _STEP_WORK):
        improver.improve(NEVER, work=min(_STEP_WORK, perturbation_work - done))
        yield


def _sample_order(full: FullProblem) -> Ints:
    """Shuffle the usable sites, weighted by the square root of the volume that is nearest each."""
    nearest = full.links.nearest(1, full.usable)[0][:, 0]
    volume = np.bincount(nearest, full.volume.sum(axis=0), full.n_sites)[full.usable]
    weight = np.sqrt(volume / (volume.max() or 1) + 1e-6)
    return full.usable[np.argsort(np.random.default_rng(0).exponential(1 / weight))]


def _core_of(full: FullProblem, samples: list[Ints]) -> Generator[None, None, Core]:
    """Build the core that links each customer to the LINKS nearest sites of a sample."""
    ends = np.empty((*full.volume.shape, 2))  # the unit costs to the first and the last of those
    for d, sample in enumerate(samples):
        is_same = d and np.array_equal(sample, samples[0])
        ends[d] = (
            ends[0] if is_same else full.links.nearest(parameters.LINKS, sample)[1][:, [0, -1]]
        )
        yield
    return (yield from core_that_fits(full, samples, ends[..., 1], ends[..., 0]))
