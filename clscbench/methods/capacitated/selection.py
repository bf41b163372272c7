"""The choice of sites in one direction: a 0-1 covering knapsack problem with a count.

    minimise Σ_k cost_k y_k   subject to   Σ_k size_k y_k ≥ need,   fewest ≤ Σ_k y_k ≤ most

The *items* k are the free sites. An item's cost is the site's reduced cost, which may be negative,
and its size is the site's capacity.

First the covering constraint is relaxed with a `cover_multiplier` ν ≥ 0, and the count with a
`count_multiplier` μ. An item's *net cost* is cost_k − ν size_k − μ. The *initial choice* y⁰ takes
the items of negative net cost, and gives

    linear bound = Σ_k cost_k y⁰_k + ν (need − Σ_k size_k y⁰_k)

At the best ν, this is the value of the linear relaxation. To *flip* an item is to depart from y⁰ on
it. Any feasible choice costs at least the linear bound plus the |net cost| of each item it flips.
So the best choice flips only items of small |net cost|, and dynamic programming finds them.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.methods.capacitated.network import ROUNDING, new_table
from clscbench.methods.capacitated.parameters import MAX_FLIPS, MAX_MULTIPLIER_STEPS, MAX_STATES
from clscbench.methods.common.jit import inline_kernel, inner_kernel, new_record


class Selection(NamedTuple):
    """One such problem, and the space to solve it in.

    The caller sets each item's cost and size, and the record's n_items, need, fewest, most and
    is_counted. If is_counted is false, the dynamic program may ignore the count. The record's cost,
    size and count are the totals of the initial choice.
    """

    items: np.ndarray  # [k]
    states: np.ndarray  # [2, state]: of the dynamic program, before and after one more item
    keys: Floats  # [k]: scratch for ranking the items
    record: np.ndarray


def new_selection(m: int) -> Selection:
    """Space for up to m items."""
    return Selection(
        new_table(m, "site is_initial is_taken bit", "cost size net_cost"),
        new_table((2, 2 * MAX_STATES), "count flips", "size cost"),
        np.empty(m),
        new_record(
            "n_items fewest most is_counted count",
            "need size cost cover_multiplier count_multiplier linear_bound",
        ),
    )


@inner_kernel
def select(selection: Selection) -> float:
    """Return a lower bound on the least cost, and mark the best choice found with `is_taken`.

    The bound is that choice's cost, unless the dynamic program reached one of its limits. It is
    infinite if no choice is feasible.
    """
    record = selection.record[0]
    need = record["need"]
    if record["fewest"] > min(record["most"], record["n_items"]) or record["most"] < 0:
        return np.inf
    _choose_initial(selection, 1.0, 0.0)  # the cheapest choice, whatever its size
    if record["size"] >= need:
        record["linear_bound"] = record["cost"]
        return float(record["cost"])
    short_cost, short_size = record["cost"], record["size"]
    _choose_initial(selection, 0.0, 1.0)  # the largest choice, whatever its cost
    if record["size"] < need:
        return np.inf
    ample_cost, ample_size = record["cost"], record["size"]
    # The linear bound is concave in ν, and each choice gives a tangent. Try the ν at which the
    # tangents of a choice that is too small and of one that is large enough meet.
    for _ in range(MAX_MULTIPLIER_STEPS):
        multiplier = max(0.0, (ample_cost - short_cost) / (ample_size - short_size))
        _choose_initial(selection, 1.0, multiplier)
        if not short_size < record["size"] < ample_size:
            break
        if record["size"] < need:
            short_cost, short_size = record["cost"], record["size"]
        else:
            ample_cost, ample_size = record["cost"], record["size"]
    rounding = ROUNDING * multiplier * ample_size
    record["linear_bound"] = record["cost"] + multiplier * (need - record["size"]) - rounding
    items = selection.items[: record["n_items"]]
    return _search_flips(record, items, selection.states, selection.keys)


@inner_kernel
def _choose_initial(selection: Selection, cost_weight: float, cover_multiplier: float) -> None:
    """Minimise Σ_k (cost_weight · cost_k − ν size_k) y_k subject to the count alone.

    That takes the negative terms, and then adds or drops the nearest to zero to meet the count.
    μ is the last term added or dropped, or zero. The result becomes the initial choice.
    """
    record, keys = selection.record[0], selection.keys
    items = selection.items[: record["n_items"]]
    n_negative = 0
    for k in range(len(items)):
        keys[k] = cost_weight * items[k]["cost"] - cover_multiplier * items[k]["size"]
        items[k]["net_cost"] = keys[k]
        n_negative += keys[k] < 0
    count, count_multiplier, ties = min(max(n_negative, record["fewest"]), record["most"]), 0.0, 0
    if count != n_negative:
        count_multiplier, ties = _quickselect(keys, len(items), count - (count > n_negative)), count
        for k in range(len(items)):
            ties -= items[k]["net_cost"] < count_multiplier
    cost, size = 0.0, 0.0
    for k in range(len(items)):
        item = items[k]
        item["net_cost"] -= count_multiplier
        takes = item["net_cost"] < 0
        if ties > 0 and item["net_cost"] == 0:  # so many items of net cost zero fill the count
            takes, ties = True, ties - 1
        item["is_initial"] = item["is_taken"] = takes
        cost, size = cost + takes * item["cost"], size + takes * item["size"]
    record["cost"], record["size"], record["count"] = cost, size, count
    record["cover_multiplier"], record["count_multiplier"] = cover_multiplier, count_multiplier


@inline_kernel
def _quickselect(keys: Floats, count: int, rank: int) -> float:
    """The value of sorted(keys[:count])[rank]. The keys are overwritten."""
    while True:
        pivot, below, tied = keys[count >> 1], 0, 0
        for k in range(count):
            below += keys[k] < pivot
            tied += keys[k] == pivot
        if below <= rank < below + tied:
            return float(pivot)
        sign, kept = -1.0, 0
        if rank >= below:
            sign, rank = 1.0, rank - below - tied
        for k in range(count):
            key = keys[kept] = keys[k]
            kept += sign * key > sign * pivot
        count = kept


@inner_kernel
def _search_flips(record: np.void, items: np.ndarray, states: np.ndarray, keys: Floats) -> float:
    """Find the best set of flips by dynamic programming, and return a lower bound on its cost.

    The items enter one at a time, by rising |net cost|. A *state* is a set of flips among those
    that have entered, with what it adds to the initial choice's count, size and cost.

    A choice that flips any other item costs at least `bound_on_rest`: the linear bound plus the
    next |net cost|. So min(best, bound_on_rest) is a valid bound wherever the search stops, and
    that includes the stops at MAX_STATES and MAX_FLIPS.
    """
    for k in range(len(items)):
        keys[k], items[k]["bit"] = abs(items[k]["net_cost"]), 0
    start = states[0, 0]
    start["count"], start["flips"], start["size"], start["cost"] = 0, 0, 0.0, 0.0
    best = record["cost"] if record["size"] >= record["need"] else np.inf
    best_flips, n_states = 0, 1
    for stage in range(MAX_FLIPS + 1):
        k, least = 0, np.inf
        for other in range(len(items)):
            if keys[other] < least:
                k, least = other, keys[other]
        bound_on_rest = record["linear_bound"] + least
        if bound_on_rest >= best or n_states > MAX_STATES or stage == MAX_FLIPS:
            break
        keys[k], items[k]["bit"] = np.inf, 1 << stage
        before, after = states[stage & 1], states[1 - (stage & 1)]
        n_states = _add_item(record, before[:n_states], after, items[k], best - bound_on_rest)
        for state in after[:n_states]:
            cost, count = record["cost"] + state["cost"], record["count"] + state["count"]
            covers = record["size"] + state["size"] >= record["need"]
            if (cost < best) & covers & (record["fewest"] <= count <= record["most"]):
                best, best_flips = cost, state["flips"]
    for item in items:
        item["is_taken"] = item["is_initial"] ^ (item["bit"] & best_flips != 0)
    return float(min(best, bound_on_rest))


@inline_kernel
def _add_item(
    record: np.void, before: np.ndarray, after: np.ndarray, item: np.void, gap: float
) -> int:
    """Write each state of `before` to `after`, with and without `item` flipped. Return how many.

    Both lists are sorted by rising count and then by falling size, so this is a merge. A state is
    dropped if it is dominated: another of the same count has at least its size at no more cost.
    It is also dropped if the |net costs| of its earlier flips add up to `gap`. Then no flip of
    this item or of a later one can make it beat the best choice.
    """
    sign = 1 - 2 * item["is_initial"]
    cover_multiplier, count_multiplier = record["cover_multiplier"], record["count_multiplier"]
    count_change = sign if record["is_counted"] or count_multiplier != 0 else 0
    kept, flipped, n_after, last_count, least_cost = 0, 0, 0, -MAX_FLIPS - 1, np.inf
    while kept < len(before) or flipped < len(before):
        old, new = before[min(kept, len(before) - 1)], before[min(flipped, len(before) - 1)]
        count, size = new["count"] + count_change, new["size"] + sign * item["size"]
        old_is_first = (old["count"], -old["size"]) <= (count, -size)
        if flipped == len(before) or (kept < len(before) and old_is_first):
            count, size, cost, flips = old["count"], old["size"], old["cost"], old["flips"]
            kept, this_flip = kept + 1, 0.0
        else:
            cost, flips = new["cost"] + sign * item["cost"], new["flips"] | item["bit"]
            flipped, this_flip = flipped + 1, abs(item["net_cost"])
        if count == last_count and cost >= least_cost:
            continue
        last_count, least_cost = count, cost
        if cost - cover_multiplier * size - count_multiplier * count - this_flip < gap:
            state = after[n_after]
            state["count"], state["size"], state["cost"], state["flips"] = count, size, cost, flips
            n_after += 1
    return n_after
