"""Local search: the best new path for one site, or good paths for two, given all the others.

One site's best path is a shortest path with the stage costs  fixed cost − transport saving.  That
covers opening and closing it for any stretches of time.

A move of two sites covers swaps too. One is the *pivot*, which is open at some time, and the other
its *partner*. Their path goes through sixteen states: four times the partner's, plus the pivot's.
Where the partner j opens as the pivot closes, it saves, beyond its transport saving,

    extra[j] = Σ over the pivot's rows of max(0, c₂ − max(c₁, c_j)),

with c₁ and c₂ a row's two cheapest open links. The two sites never both open, or both close, in the
same period and direction. Where the pivot opens as the partner closes, no extra is credited.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import copy_into, inline_kernel, inner_kernel, kernel
from clscbench.methods.lifecycle import parameters
from clscbench.methods.lifecycle.costs import Sites, link_cost
from clscbench.methods.lifecycle.network import Network, add_savings, become, cost_at
from clscbench.methods.lifecycle.paths import (
    Paths,
    cheapest_path,
    new_paths,
    path_cost,
    set_reduced_costs,
    switching,
)


class Moves(NamedTuple):
    single: Paths
    pair: Paths
    extra: Ints  # [period_direction, j]
    partner_score: Ints  # [j]
    target: Ints  # [site_period]: the plan after the move


def new_moves(periods: int, m: int) -> Moves:
    shapes = (2 * periods, m), m, periods * m
    extra, partner_score, target = (np.zeros(shape, np.int64) for shape in shapes)
    return Moves(new_paths(periods), new_paths(periods, 16), extra, partner_score, target)


@kernel
def descend(net: Network, moves: Moves, allowed: Ints, swaps: bool, until_work: int) -> bool:
    """Make the best move of one site or, failing that and with `swaps`, moves of two.

    True once no move helps, and False if the work ran out. The plan must be among the `allowed`
    states already. If a change of plan pauses, this returns with the new plan in `moves.target`.
    """
    copy_into(moves.target, net.state)
    while net.record[0]["work"] < until_work and not net.record[0]["resume_at"]:
        has_moved = _move_one(net, moves, allowed)
        for pivot in range(len(net.is_stale) if swaps and not has_moved else 0):
            if net.is_stale[pivot] and net.record[0]["work"] < until_work:
                net.is_stale[pivot] = False
                if _move_two(net, moves, allowed, pivot):
                    become(net, moves.target)
                    has_moved = True
                    if net.record[0]["resume_at"]:
                        return False
        if not has_moved:
            return bool(net.record[0]["work"] < until_work)
        become(net, moves.target)
    return False


@inner_kernel
def _move_one(net: Network, moves: Moves, allowed: Ints) -> bool:
    """Write the best new path of any one site into `moves.target`. False if none saves anything."""
    best, least = 0, 0
    for j in range(len(net.is_stale)):
        change = _reroute(net, moves.single, allowed, j)
        if change < least:
            best, least = j, change
    net.record[0]["work"] += 8 * len(net.state)
    if least < 0:
        _reroute(net, moves.single, allowed, best)
        _trace(net.sites, moves.single, best, best, moves.target)
    return least < 0


@inner_kernel
def _reroute(net: Network, paths: Paths, allowed: Ints, j: int) -> int:
    """The change of cost if site j takes its best path, whose values stay in `paths`."""
    sites, earned, may_pay = net.sites, 0, net.sites.existing[j] != 0
    for t in range(sites.periods):
        site_period = j * sites.periods + t
        forward, reverse = net.transport_saving[2 * t, j], net.transport_saving[2 * t + 1, j]
        set_reduced_costs(paths, sites, t, site_period, allowed[site_period], forward, reverse)
        state, cost = net.state[site_period], paths.stage_cost
        earned += sites.state_cost[site_period, state] - cost[t, state]
        may_pay |= (state != 0) | (min(cost[t, 1], min(cost[t, 2], cost[t, 3])) < 0)
    if not may_pay:
        return 0
    return cheapest_path(paths, sites, j) - path_cost(sites, j, net.state) + earned


@inner_kernel
def _move_two(net: Network, moves: Moves, allowed: Ints, pivot: int) -> bool:
    """Write the pivot's best move with a top partner into `moves.target`. False if none saves."""
    if not _rate_partners(net, moves, pivot):
        return False
    best, least = 0, 0
    for _ in range(parameters.PARTNERS):
        j = 0
        for other in range(len(moves.partner_score)):
            j = other if moves.partner_score[other] > moves.partner_score[j] else j
        if moves.partner_score[j] == -NEVER:
            break
        moves.partner_score[j] = -NEVER
        change = _reroute_pair(net, moves, allowed, pivot, j)
        if change < least:
            best, least = j, change
    if least < 0:
        _reroute_pair(net, moves, allowed, pivot, best)
        _trace(net.sites, moves.pair, pivot, best, moves.target)
    return least < 0


@inline_kernel
def _rate_partners(net: Network, moves: Moves, pivot: int) -> bool:
    """Fill in `extra`, and score each site as a partner. False if the pivot is never open.

    The score is the sum of max(0, transport saving + extra − half the fixed cost), over the periods
    and directions in which the pivot is open and the site is not. If that is positive and the site
    is open at any time, it gets a bonus, and its forward opening cost.
    """
    rows, sites, m = net.rows, net.sites, len(moves.partner_score)
    is_open = False
    for t in range(sites.periods):
        is_open |= net.state[pivot * sites.periods + t] != 0
    if not is_open:
        return False
    for j in range(m):
        moves.partner_score[j] = 0 if j != pivot else -NEVER
    for period_direction in range(2 * sites.periods):
        if not net.is_open[period_direction, pivot]:
            continue
        extra, saving = moves.extra[period_direction], net.transport_saving[period_direction]
        for j in range(m):
            extra[j] = 0
        first, last = rows.start[period_direction], rows.start[period_direction + 1]
        for row in range(first, last):
            nearest, second, ranking = net.nearest[row, 0], net.nearest[row, 1], rows.ranking[row]
            if net.rank[pivot, ranking] == nearest:
                paid, otherwise = link_cost(rows, row, nearest), cost_at(rows, row, second)
                add_savings(extra, rows, row, second, paid, otherwise, np.int64(1))
                net.record[0]["work"] += second
        t, d = period_direction >> 1, period_direction & 1
        for j in range(m):
            if not net.is_open[period_direction, j]:
                fixed = sites.state_cost[j * sites.periods + t, 1 + d]
                moves.partner_score[j] += max(0, saving[j] + extra[j] - fixed // 2)
        net.record[0]["work"] += last - first + 2 * m
    for j in range(m):  # a site that is open at other times could save a switch, too
        end = (j + 1) * sites.periods if moves.partner_score[j] > 0 else 0
        for site_period in range(j * sites.periods, end):
            if net.state[site_period]:
                opening = sites.switch_cost[2 * site_period, 1]
                moves.partner_score[j] += (
                    moves.partner_score[j] // parameters.BONUS_DIVISOR + opening
                )
                break
    return True


@inner_kernel
def _reroute_pair(net: Network, moves: Moves, allowed: Ints, pivot: int, j: int) -> int:
    """The change of cost if the pivot and site j take their best joint path, or more than that."""
    sites, stage_cost, value = net.sites, moves.pair.stage_cost, moves.pair.value
    for t in range(sites.periods):
        at_pivot, at_partner = pivot * sites.periods + t, j * sites.periods + t
        for pair in range(16):
            state, partner_state = pair & 3, pair >> 2
            cost = sites.state_cost[at_pivot, state] + sites.state_cost[at_partner, partner_state]
            for d in range(2):
                is_open, is_other_open = state >> d & 1, partner_state >> d & 1
                cost += _transport(net, moves, 2 * t + d, pivot, j, is_open, is_other_open)
            is_allowed = allowed[at_pivot] >> state & allowed[at_partner] >> partner_state & 1
            stage_cost[t, pair] = cost if is_allowed else NEVER
            start = 0 if pair == sites.existing[pivot] + 4 * sites.existing[j] else NEVER
            value[t, pair] = value[t - 1, pair] if t else start
        for bit in range(4):
            column = 2 * (at_partner if bit >> 1 else at_pivot) + (bit & 1)
            closing, opening = sites.switch_cost[column, 0], sites.switch_cost[column, 1]
            for pair in range(16):
                if pair >> bit & 1:
                    on, off = value[t, pair], value[t, pair ^ 1 << bit]
                    value[t, pair] = min(on, off + opening)
                    value[t, pair ^ 1 << bit] = min(off, on + closing)
        for pair in range(16):
            value[t, pair] = min(NEVER, value[t, pair] + stage_cost[t, pair])
    least = NEVER
    for pair in range(16):
        least = min(least, value[sites.periods - 1, pair])
    net.record[0]["work"] += 150 * sites.periods
    return least - path_cost(sites, pivot, net.state) - path_cost(sites, j, net.state)


@inline_kernel
def _transport(
    net: Network, moves: Moves, at: int, pivot: int, j: int, is_open: int, is_other_open: int
) -> int:
    """The change of transport in the period and direction `at`, with the two sites as given.

    That of opening both sites, or of closing both, is not known, and counts as NEVER.
    """
    step = is_open - net.is_open[at, pivot]
    other_step = is_other_open - net.is_open[at, j]
    if step * other_step > 0:
        return NEVER
    change = -step * net.transport_saving[at, pivot] - other_step * net.transport_saving[at, j]
    return int(change - (moves.extra[at, j] if step < 0 < other_step else 0))


@inner_kernel
def _trace(sites: Sites, paths: Paths, j: int, partner: int, states: Ints) -> None:
    """Write the cheapest path into `states`, from its end."""
    size, later = paths.value.shape[1], 0
    for t in range(sites.periods - 1, -1, -1):
        at_pivot, at_partner = j * sites.periods + t, partner * sites.periods + t
        best, least = 0, 2 * NEVER
        for state in range(size):
            value = paths.value[t, state]
            if t < sites.periods - 1:
                value += switching(sites, at_pivot + 1, state & 3, later & 3)
                value += switching(sites, at_partner + 1, state >> 2, later >> 2)
            if value < least:
                best, least = state, value
        states[at_partner], later = best >> 2, best
        states[at_pivot] = best & 3  # second, since a single site is its own partner
