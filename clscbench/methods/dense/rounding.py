"""Plans from the relaxation: round its solution, and then improve that by local search.

An *opening* is a site j in a direction d. The openings are sorted by the score

    min over the allowed states s that are open in d of  r_js / (1 + f_js) − average_open_jd

Each with a score below ½ is made in turn, if its surplus exceeds `PAID_SHARE` of the fixed cost
that it adds. After an opening, each λ_id is lowered to c_ijd in a copy of the multipliers, so that
a customer pays for only one site. The relaxation itself opens neighbours together, all paid by the
same customers.

The local search then adds, drops and swaps among a few *candidates*: the sites of the rounded plan
and of the incumbent, and then the others with the lowest scores.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import MAX_PLACES, Ints
from clscbench.methods.common.jit import direct, fill, inline_kernel, kernel
from clscbench.methods.common.local_search import descend
from clscbench.methods.common.neighbourhood import NOBODY, Neighbourhood, reset
from clscbench.methods.common.states import BOTH, CLOSED
from clscbench.methods.dense.dual import Dual, reduced_cost
from clscbench.methods.dense.parameters import PAID_SHARE
from clscbench.methods.dense.site_costs import estimate_surplus, make_exact, quantise_multipliers
from clscbench.methods.dense.tree import Tree, update_incumbent

# An opening's sort key is its score in fixed point, with its index 2j + d in the lowest bits.
_ONE, _WORST_SCORE = 1 << 50, 1e3
_INDEX_BITS = (2 << MAX_PLACES.bit_length()) - 1


class Rounding(NamedTuple):
    keys: Ints  # the openings' sort keys
    unspent: np.ndarray  # [d, i]: the copy of the multipliers, quantised
    states: Ints  # [j]: the rounded plan
    ranked: Ints  # all the sites, in the order in which they become candidates
    scratch: Ints  # [j]


def new_rounding(dual: Dual) -> Rounding:
    m = len(dual.allowed)
    states, scratch = np.zeros((2, m), np.int64)
    keys = np.empty(dual.average_open.size, np.int64)
    return Rounding(keys, np.empty(dual.multiplier.shape, np.uint16), states, np.arange(m), scratch)


def round_relaxation(dual: Dual, rounding: Rounding, incumbent: Ints) -> int:
    """Set the rounded plan and the ranking of the sites. Return how many sites the plan opens."""
    _score_openings(dual, rounding.keys)
    rounding.keys.sort()
    return _round(dual, rounding, incumbent)


@direct
@kernel
def _score_openings(dual: Dual, keys: Ints) -> None:
    """Compute each opening's score, as a sort key. One that the node forbids comes last."""
    directions, m = dual.average_open.shape
    for d in range(directions):
        for j in range(m):
            score = _WORST_SCORE
            for state in (1 << d, BOTH):
                if dual.allowed[j] >> state & 1:
                    share = reduced_cost(dual, j, state) / (1 + dual.state_cost[state, j])
                    score = min(score, max(-_WORST_SCORE, share - dual.average_open[d, j]))
            keys[d * m + j] = int(score * _ONE) & ~_INDEX_BITS | 2 * j + d


@inline_kernel
def _open_in_turn(dual: Dual, keys: Ints, unspent: np.ndarray, states: Ints) -> None:
    """Set `states` to the rounded plan, by trying each opening with a score below ½.

    Each site starts in its first allowed state. If the node forbids a site to open in d alone, it
    is tried in both directions at once.
    """
    costs, (directions, m) = dual.costs, dual.average_open.shape
    for d in range(directions):
        quantise_multipliers(costs, d, dual.multiplier[d], unspent[d])
    for j in range(m):
        states[j] = CLOSED
        while not dual.allowed[j] >> states[j] & 1:
            states[j] += 1
    for key in keys:
        if key >= _ONE // 2:
            break
        j = (key & _INDEX_BITS) >> 1
        state = states[j] | 1 << (key & 1)
        if not dual.allowed[j] >> state & 1:
            state = BOTH
        added, surplus = state ^ states[j], 0
        needed = PAID_SHARE * (dual.state_cost[state, j] - dual.state_cost[states[j], j])
        if dual.state_cost[added, j] - reduced_cost(dual, j, added) <= needed:
            continue  # even the surplus before any opening is too small
        for d in range(directions):
            surplus += estimate_surplus(costs, d, j, unspent[d]) if added >> d & 1 else 0
        if surplus > needed:
            states[j] = state
            for d in range(directions):
                cost, multiplier = costs.quantised[d * m + j], unspent[d]
                if added >> d & 1:
                    costs.overflow[d] = 0
                    for i in range(len(multiplier)):
                        multiplier[i] = min(multiplier[i], cost[i])


@direct
@kernel
def _round(dual: Dual, rounding: Rounding, incumbent: Ints) -> int:
    """Set the rounded plan and rank the sites, from the sorted keys. Returns how many it opens."""
    keys, unspent, states, ranked, is_listed = rounding
    _open_in_turn(dual, keys, unspent, states)
    count = n_open = 0
    for j in range(len(ranked)):
        ranked[count], is_listed[j] = j, states[j] | incumbent[j]
        count += is_listed[j] > 0
        n_open += states[j] > 0
    for key in keys:
        j = (key & _INDEX_BITS) >> 1
        if not is_listed[j]:
            ranked[count], is_listed[j] = j, 1
            count += 1
    return n_open


@direct
@kernel
def improve_rounded(
    near: Neighbourhood, sites: Ints, dual: Dual, rounding: Rounding, tree: Tree, most_moves: int
) -> bool:
    """Run the local search from the rounded plan, and update the incumbent.

    Site k of `near` is site `sites[k]` of the problem. Returns True at a local optimum.
    """
    _load_candidates(near, sites, dual, rounding)
    is_local_optimum = descend(near, most_moves)
    if near.total[0] < tree.record[0]["incumbent_cost"]:
        fill(rounding.states, np.int64(0))
        for k, j in enumerate(sites):
            rounding.states[j] = near.state[k]
        update_incumbent(dual, tree, rounding.states)
    return is_local_optimum


@inline_kernel
def _load_candidates(near: Neighbourhood, sites: Ints, dual: Dual, rounding: Rounding) -> None:
    """Put the candidates and the rounded plan into `near`, and list the candidates in `sites`.

    A site that `near` holds already keeps its index, since copying its costs is most of the work.
    """
    wanted, is_missing = rounding.ranked[: len(sites)], rounding.scratch
    fill(is_missing, np.int64(0))
    for j in wanted:
        is_missing[j] = 1
    for k, j in enumerate(sites):
        if j == NOBODY or not is_missing[j]:
            sites[k] = NOBODY
        else:
            is_missing[j] = 0
    k = 0
    for j in wanted:
        if is_missing[j]:
            while sites[k] != NOBODY:
                k += 1
            sites[k] = j
            _load_site(near, k, dual, j)
    states = rounding.scratch[: len(sites)]
    for k, j in enumerate(sites):
        states[k] = rounding.states[j]
    reset(near, states)


@inline_kernel
def _load_site(near: Neighbourhood, k: int, dual: Dual, j: int) -> None:
    """Copy the costs of site j into `near`, as its site k."""
    for state in range(4):
        near.state_cost[k, state] = dual.state_cost[state, j]
    for d in range(len(near.cost)):
        make_exact(dual.costs, d, j)
        cost, table = dual.costs.exact[d, j], near.cost[d]
        for i in range(len(table)):
            table[i, np.uint64(k)] = cost[i]
