"""The subproblem: min Σ_j r_js over a state s for each site, with both counts in range.

A site changes the counts by one of six *moves*: it opens or closes forward, in reverse or in both
directions. Since both never cost more than the two apart, this is a minimum-cost flow problem on
three nodes. The forward count is the net flow into a node F, the reverse count is the net flow out
of a node R, and the third node O balances them. Opening forward is the arc O → F, in reverse R → O,
and in both R → F. Closing is the opposite arc. So each arc has one detour through the remaining
node, made of its two *neighbouring* moves. The problem is solved by successive shortest paths:

    give each site the state that minimises r_js − Σ_{d in s} μ_d, with the μ of the last call
    set each *target* count: the fewest if μ_d > 0, the most if μ_d < 0, else the nearest in range
    while a count is off its target, make the move that corrects it, by the cheapest site for it
        or, if that costs less, make its two neighbouring moves, by the cheapest site for each
    set μ to multipliers that are optimal for the result

A target is only a first guess. In place of opening a site in one direction, that direction's target
may fall by one, and in place of closing a site it may rise by one. That costs nothing, and is
allowed while the target stays in range. It competes with the sites for every move in one direction,
also within a detour.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import inline_kernel, inner_kernel, kernel
from clscbench.methods.common.neighbourhood import NOBODY
from clscbench.methods.common.states import BOTH, FORWARD, REVERSE
from clscbench.methods.counted.swaps import IMPOSSIBLE

# Moves 0 to 2 open these directions, and 3 to 5 close them. Each is the sum of its two neighbours.
MOVE_MASKS = (FORWARD, BOTH, REVERSE, FORWARD, BOTH, REVERSE)


class Selection(NamedTuple):
    """Axes: d direction, and a site's position among the free ones, which the code calls s."""

    reduced_cost: Ints  # [position, state]: NEVER if the state is not allowed
    chosen: Ints  # [position]: the state
    change: Ints  # [move, position]: of the reduced cost; NEVER if the site cannot make the move
    count_range: Ints  # [d, 0 or 1]: for these sites alone
    target_count: Ints  # [d]: the count to reach, within its range
    missing: Ints  # [d]: sites short of that count
    count_multiplier: Ints  # [d]: μ
    cheapest: Ints  # [move]: the least change of any site
    move_spacing: int  # between the moves that exist: with one direction, only 0 and 3 do


def new_selection(directions: int, n_sites: int) -> Selection:
    target_count, missing, count_multiplier = np.zeros((3, 2), np.int64)
    return Selection(
        reduced_cost=np.full((n_sites, 4), NEVER),
        chosen=np.zeros(n_sites, np.int64),
        change=np.empty((6, n_sites), np.int64),
        count_range=np.zeros((2, 2), np.int64),
        target_count=target_count,
        missing=missing,
        count_multiplier=count_multiplier,
        cheapest=np.full(6, NEVER),
        move_spacing=1 if directions == 2 else 3,
    )


@kernel
def select(selection: Selection, size: int) -> bool:
    """Choose the states of the first `size` sites. False if no choice meets the counts."""
    _choose_freely(selection, size)
    while selection.missing[0] or selection.missing[1]:
        move = _needed_move(selection.missing[0], selection.missing[1])
        before, after = (move + 5) % 6, (move + 1) % 6
        _find_cheapest(selection, size, move)
        if selection.move_spacing == 1:
            _find_cheapest(selection, size, before)
            _find_cheapest(selection, size, after)
        if path_cost(selection, move) > IMPOSSIBLE:
            return False
        if path_cost(selection, move) == selection.cheapest[move]:
            _make_move(selection, move, _cheapest_site(selection, size, move))
        else:
            first = _cheapest_site(selection, size, before)
            second = _cheapest_site(selection, size, after)
            _make_move(selection, before, first)
            _make_move(selection, after, second)
    for move in range(0, 6, selection.move_spacing):
        _find_cheapest(selection, size, move)
    _update_count_multipliers(selection)
    return True


@inline_kernel
def path_cost(selection: Selection, move: int) -> int:
    """The least cost of changing the counts as `move` does: by it, or by its two neighbours."""
    cheapest = selection.cheapest
    return int(min(cheapest[move], cheapest[(move + 5) % 6] + cheapest[(move + 1) % 6]))


@inline_kernel
def _choose_freely(selection: Selection, size: int) -> None:
    """Give each site its cheapest state under μ, and set the targets by complementary slackness."""
    forward, reverse = selection.count_multiplier[0], selection.count_multiplier[1]
    cost, n_forward, n_reverse = selection.reduced_cost, 0, 0
    for s in range(size):
        least, state = min(cost[s, 0], cost[s, 1] - forward), 0
        state = FORWARD if least < cost[s, 0] else 0
        if selection.move_spacing == 1:
            alone, both = cost[s, REVERSE] - reverse, cost[s, BOTH] - forward - reverse
            state = REVERSE if alone < least else state
            state = BOTH if both < min(alone, least) else state
            _set_state(selection, s, state)
        else:  # the same, but without a branch
            rise = cost[s, FORWARD] - cost[s, 0]
            selection.chosen[s] = state
            selection.change[0, s] = NEVER if state else rise
            selection.change[3, s] = -rise if state else NEVER
        n_forward, n_reverse = n_forward + (state & 1), n_reverse + (state >> 1)
    for d in range(2):
        count, count_multiplier = n_reverse if d else n_forward, selection.count_multiplier[d]
        fewest, most = selection.count_range[d, 0], selection.count_range[d, 1]
        wanted = count if count_multiplier == 0 else (fewest if count_multiplier > 0 else most)
        selection.target_count[d] = max(fewest, min(most, wanted))
        selection.missing[d] = selection.target_count[d] - count


@inline_kernel
def _set_state(selection: Selection, s: int, state: int) -> None:
    """Put a site in `state`, and price its six moves from there."""
    selection.chosen[s], cost = state, selection.reduced_cost
    for move in range(6):
        direction_mask = MOVE_MASKS[move]
        is_possible = state & direction_mask == (0 if move < 3 else direction_mask)
        change = cost[s, state ^ direction_mask] - cost[s, state]
        selection.change[move, s] = change if is_possible else NEVER


@inline_kernel
def _needed_move(forward: int, reverse: int) -> int:
    """A move that lowers the numbers of sites that are missing, or in excess."""
    if forward * reverse > 0:
        return 1 if forward > 0 else 4
    if forward:
        return 0 if forward > 0 else 3
    return 2 if reverse > 0 else 5


@inline_kernel
def _target_can_shift(selection: Selection, move: int) -> bool:
    """Whether the target can shift within its range instead, which costs nothing."""
    mask, d = MOVE_MASKS[move], MOVE_MASKS[move] >> 1
    return mask != BOTH and selection.target_count[d] != selection.count_range[d, move // 3]


@inner_kernel
def _find_cheapest(selection: Selection, size: int, move: int) -> None:
    """Set the least cost of `move`, by any site or by shifting the target."""
    least, change = 0 if _target_can_shift(selection, move) else NEVER, selection.change[move]
    for s in range(size):
        least = min(least, change[s])
    selection.cheapest[move] = least if least < IMPOSSIBLE else NEVER


@inner_kernel
def _cheapest_site(selection: Selection, size: int, move: int) -> int:
    """The site that makes `move` most cheaply, or NOBODY if shifting the target does.

    The scan for the least cost would not vectorise if it tracked the site.
    """
    least, change = selection.cheapest[move], selection.change[move]
    if least or not _target_can_shift(selection, move):
        for s in range(size):
            if change[s] == least:
                return s
    return NOBODY


@inner_kernel
def _make_move(selection: Selection, move: int, s: int) -> None:
    """Let site s make `move`. For NOBODY, shift the target instead."""
    direction_mask, sign = MOVE_MASKS[move], 1 if move < 3 else -1
    for d in range(2):
        selection.missing[d] -= sign * (direction_mask >> d & 1)
    if s == NOBODY:
        selection.target_count[direction_mask >> 1] -= sign
    else:
        _set_state(selection, s, selection.chosen[s] ^ direction_mask)


@inline_kernel
def _update_count_multipliers(selection: Selection) -> None:
    """Set μ to values under which every site, on its own, would choose as it has."""
    count_multiplier, cheapest = selection.count_multiplier, selection.cheapest
    count_multiplier[0] = _between(-path_cost(selection, 3), path_cost(selection, 0))
    low = -min(cheapest[5], cheapest[4] + count_multiplier[0])
    high = min(cheapest[2], cheapest[1] - count_multiplier[0])
    count_multiplier[1] = _between(low, high)


@inline_kernel
def _between(low: int, high: int) -> int:
    """The middle of a range or, if it is unbounded, its point nearest to zero."""
    is_bounded = low > -IMPOSSIBLE and high < IMPOSSIBLE
    return (low + high) // 2 if is_bounded else max(low, min(high, 0))
