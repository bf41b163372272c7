"""The Lagrangian bound on the full problem, from any multipliers.

    L(λ, μ) = Σ_id λ_id + Σ_d min(μ_d·fewest_d, μ_d·most_d) + Σ_j min_s r_js
    r_js = f_js − Σ_{d in s} (S_jd + μ_d),    S_jd = Σ_i max(0, λ_id − c_ijd)

A site is *overpaid* if its surpluses lower its term min_s r_js. With one direction, no counts and
a site that may close, that is a violated dual constraint of the linear relaxation: S_j > f_j.
A core's multipliers overpay many neighbouring sites outside it, and each of those lowers L. So λ
is first reduced, to dual feasibility. With e_jd the share of its surplus that site j must lose,

    λ_id ← λ_id − max_j e_jd · max(0, λ_id − c_ijd)

and one reduction serves the whole neighbourhood. Let room_js be r_js without surpluses, less the
least such cost at j. Each direction is first cut to fit alone, and then both together:

    kept_jd = min(1, room_{j,d alone} / S_jd)
    e_jd    = 1 − kept_jd · min(1, room_{j,both} / Σ_d kept_jd·S_jd)

The sums are floating-point, so the bound is lowered by far more than their rounding errors.

A site's penalty is its least r_js over the open states, less its least r_js over all states. Only
the overpaid sites have their surpluses computed again after the reduction. The others keep their
earlier, higher ones, which leaves L unchanged and can only lower their penalties.
"""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import MAX_PLACES, Floats, Ints
from clscbench.methods.common.jit import SLICE_WORK, from_bits, inline_kernel, kernel, ordered_bits
from clscbench.methods.common.states import BOTH, FORWARD, IS_OPEN, REVERSE
from clscbench.methods.large.full_problem import FullProblem
from clscbench.methods.large.site_index import SiteIndex, find_leaves, new_index

ROUNDING = 1e-10  # the share of its terms' sizes that is taken off a sum
_LEAF_WORK = 20  # of finding one, in links
_POSITION_BITS = (1 << MAX_PLACES.bit_length()) - 1


class Prices(NamedTuple):
    """The result of pricing the full problem."""

    bound: float
    multiplier: Floats  # [d, i]: λ once reduced
    penalty: Floats  # [j]: the least that opening the site adds to the bound
    bound_loss: Floats  # [d, j]: the sum of the reductions of λ that this site decided


class _Customers(NamedTuple):
    """Those of one direction."""

    multiplier: Floats
    volume: Floats
    max_unit_cost: float  # of an allowed link


class Pricing:
    """Computes the bound. Its methods are generators, which pause so that the search can stop."""

    def __init__(self, full: FullProblem) -> None:
        self._full, self._every_site = full, new_index(full.links, full.usable)

    def prices(self, multiplier: Floats, count_multiplier: Floats) -> Generator[None, None, Prices]:
        """Reduce λ so that no site is overpaid. Return L there, and a penalty for each site."""
        full, multiplier = self._full, multiplier.copy()
        cost = full.state_cost - count_multiplier @ IS_OPEN
        surplus, bound_loss = np.zeros((2, 2, len(cost)))
        customers = [
            _Customers(*rows, full.max_unit_cost)
            for rows in zip(multiplier, full.volume, strict=True)
        ]
        for d in range(full.n_directions):
            yield from _set_surplus(self._every_site, customers[d], surplus[d])
        excess = _excess_share(cost, surplus)
        for d in range(full.n_directions):
            if (overpaid := np.flatnonzero(excess[d])).size:
                index = new_index(full.links, overpaid)
                yield from _reduce_multipliers(index, customers[d], excess[d], bound_loss[d])
                # The other sites keep a surplus that is now too high, which is safe.
                yield from _set_surplus(index, customers[d], surplus[d])
        reduced_cost = cost - surplus.T @ IS_OPEN
        least, count_terms = reduced_cost.min(axis=1), count_multiplier[:, None] * full.count_range
        terms = np.concatenate([multiplier.ravel(), least, count_terms.min(axis=1)])
        bound = terms.sum() - ROUNDING * (np.abs(terms).sum() + surplus[:, least < 0].sum())
        penalty = reduced_cost[:, 1:].min(axis=1) - least - ROUNDING * surplus.sum(axis=0)
        return Prices(float(bound), multiplier, penalty, bound_loss[: full.n_directions])


def _excess_share(cost: Floats, surplus: Floats) -> Floats:
    """Compute e_jd, as [d, j]: first for the states of one direction, and then for both."""
    room = cost - cost.min(axis=1, keepdims=True)
    kept = _share_within(room[:, [FORWARD, REVERSE]].T, surplus)
    return 1 - kept * _share_within(room[:, BOTH], (kept * surplus).sum(axis=0))


def _share_within(room: Floats, amount: Floats) -> Floats:
    """min(1, room / amount)."""
    share: Floats = np.divide(room, amount, out=np.ones_like(amount), where=amount > room)
    return share


def _set_surplus(index: SiteIndex, customers: _Customers, surplus: Floats) -> Iterator[None]:
    """Set S_j for the sites of the index."""
    by_position = np.zeros(len(index.site) + index.leaf_size)
    yield from _scan(partial(_add_surplus, index, customers, by_position), len(customers.volume))
    surplus[index.site] = by_position[: len(index.site)]


def _reduce_multipliers(
    index: SiteIndex, customers: _Customers, excess: Floats, bound_loss: Floats
) -> Iterator[None]:
    """Reduce λ in place, and book each reduction to the site that decided it."""
    by_position, n = np.append(excess[index.site], np.zeros(index.leaf_size)), len(customers.volume)
    reduction, cause = np.empty(n), np.empty(n, np.int64)
    yield from _scan(partial(_find_reductions, index, customers, by_position, reduction, cause), n)
    customers.multiplier[:] -= reduction
    bound_loss[index.site] = np.bincount(cause, reduction, len(index.site))


def _scan(go_on_from: Callable[[int], int], n_customers: int) -> Iterator[None]:
    """Call a kernel that does a slice of the customers, with pauses, until all are done."""
    first = 0
    while first < n_customers:
        first = go_on_from(first)
        yield


@kernel
def _add_surplus(index: SiteIndex, customers: _Customers, surplus: Floats, first: int) -> int:
    """Add max(0, λ_i − c_ij) to `surplus`, by position. Returns the customer to go on from."""
    work, size, limit = 0, index.leaf_size, customers.max_unit_cost
    for i in range(first, len(customers.volume)):
        multiplier, volume = customers.multiplier[i], customers.volume[i]
        leaves = _leaves_with_surplus(index, customers, i)
        for leaf in range(leaves):
            cost, total = index.found_cost[leaf * size :], surplus[index.found_start[leaf] :]
            for k in range(size):
                total[k] += max(0.0, multiplier - volume * cost[k]) if cost[k] <= limit else 0.0
        work += (leaves + 1) * (size + _LEAF_WORK)
        if work > SLICE_WORK:
            return i + 1
    return len(customers.volume)


@kernel
def _find_reductions(
    index: SiteIndex,
    customers: _Customers,
    excess: Floats,
    reduction: Floats,
    cause: Ints,
    first: int,
) -> int:
    """Set reduction_i = max_j e_j·max(0, λ_i − c_ij), and cause_i to the position of that j.

    Returns the customer to go on from.
    """
    work, size, limit = 0, index.leaf_size, customers.max_unit_cost
    for i in range(first, len(customers.volume)):
        multiplier, volume, most = customers.multiplier[i], customers.volume[i], np.int64(0)
        leaves = _leaves_with_surplus(index, customers, i)
        for leaf in range(leaves):
            position = index.found_start[leaf]
            cost, share = index.found_cost[leaf * size :], excess[position:]
            for k in range(size):
                needed = share[k] * (multiplier - volume * cost[k])
                # With the position in its last bits, one maximum that vectorises finds both.
                marked = ordered_bits(needed) & ~_POSITION_BITS | position + k
                most = max(most, marked if (needed > 0) & (cost[k] <= limit) else np.int64(0))
        reduction[i], cause[i] = from_bits(most & ~_POSITION_BITS), most & _POSITION_BITS
        work += (leaves + 1) * (size + _LEAF_WORK)
        if work > SLICE_WORK:
            return i + 1
    return len(customers.volume)


@inline_kernel
def _leaves_with_surplus(index: SiteIndex, customers: _Customers, i: int) -> int:
    """Find the leaves that hold the allowed links with c_ij ≤ λ_i. Returns their count."""
    if customers.multiplier[i] <= 0:
        return 0
    radius = min(customers.max_unit_cost, customers.multiplier[i] / customers.volume[i])
    return find_leaves(index, i, radius)
