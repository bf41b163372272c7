"""The Lagrangian bound at given multipliers λ.

    L = Σ_di λ_di + Σ_d min { Σ_j r_dj y_j  :  Σ_j K_dj y_j ≥ Σ_i v_di,  y within count and node }

    r_0j = f_0j − S_0j − τ_j            r_1j = f_1j − S_1j − s_j + τ_j

The surpluses S come from `knapsack.py`, and the minimum from `selection.py`. The transfers τ take
no subgradient steps: they are set afresh for each λ.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.capacitated import knapsack
from clscbench.methods.capacitated.knapsack import Candidates
from clscbench.methods.capacitated.network import FREE, OPEN, ROUNDING, Network, new_table
from clscbench.methods.capacitated.selection import Selection, select
from clscbench.methods.common.jit import inline_kernel, inner_kernel, new_record


class Relaxation(NamedTuple):
    """The relaxation of the node that is being bounded. The fields of its tables are as follows.

    sites
        status, capacity, fixed, saving: as in the node and the network.
        surplus, capacity_dual, critical_share, min_dual, n_candidates: see `knapsack.py`.
        reduced_cost, transfer: r_dj and τ_j. The transfer is kept in the forward direction's row.
        is_chosen, average_open: y_dj in the last solution, and its average over the iterations.
        open_penalty, closed_penalty: the least by which that status would raise L.
        by_capacity: in column k, the site with the k-th largest capacity.
    customers
        min_multiplier: min_j c_dji. A lower multiplier never gives a better bound.
        search_direction, weight, full_weight, weight_share: see `subgradient.py`.
    directions
        n_usable, volume: the number of sites that are not closed, and Σ_i v_di.
        fewest, most: the count, as tightened at this node.
        is_counted: whether the problem itself limits the count.
        bound, linear_bound, cover_multiplier, count_multiplier: of the last choice of sites.
    record
        narrow, n_free: the narrow direction or −1, and the number of free y_dj.
        bound: the best L since the node was entered.
        iterations, n_averaged, stalled: iterations in all, since then, and since L last improved
        or the step size shrank.
        step_size, heavy_weight: see `subgradient.py`.
    """

    cost: Floats  # [d, j, i]
    sites: np.ndarray  # [d, j]
    customers: np.ndarray  # [d, i]
    directions: np.ndarray  # [d]
    usable: Ints  # [d, position]: the sites that are not closed
    multiplier: Floats  # [d, i]
    subgradient: Floats  # [d, i]: 1 − Σ_j x_dji, over the chosen sites
    record: np.ndarray


def new_relaxation(network: Network) -> Relaxation:
    """The tables for a network. `subgradient.enter` then loads a node into them."""
    n_directions, m, n = network.cost.shape
    sites = new_table(
        (n_directions, m),
        "status n_candidates is_chosen by_capacity",
        "capacity fixed saving transfer surplus capacity_dual min_dual critical_share reduced_cost "
        "average_open open_penalty closed_penalty",
    )
    sites["capacity"], sites["fixed"] = network.capacity, network.fixed
    sites["saving"] = network.saving
    sites["by_capacity"] = (-network.capacity).argsort(kind="stable")
    customers = new_table(
        (n_directions, n), "", "min_multiplier weight full_weight weight_share search_direction"
    )
    customers["weight_share"], customers["min_multiplier"] = 1, network.cost.min(axis=1)
    directions = new_table(
        n_directions,
        "n_usable fewest most is_counted",
        "volume bound linear_bound cover_multiplier count_multiplier",
    )
    directions["is_counted"] = [fewest > 1 or most < m for fewest, most in network.counts.tolist()]
    directions["volume"] = network.volume.sum(axis=1)
    record = new_record(
        "narrow n_free iterations stalled n_averaged", "bound step_size heavy_weight"
    )
    record["narrow"] = network.narrow
    usable, vectors = np.empty((n_directions, m), np.int64), np.empty((2, n_directions, n))
    return Relaxation(
        network.cost, sites, customers, directions, usable, vectors[0], vectors[1], record
    )


@inner_kernel
def evaluate(relaxation: Relaxation, candidates: Candidates, selection: Selection) -> float:
    """Return L, and set the chosen sites, their penalties and the subgradient.

    L is infinite if no choice of sites meets the covering constraint and the count.
    """
    sites = relaxation.sites
    for d in range(len(sites)):
        for j in relaxation.usable[d, : relaxation.directions[d]["n_usable"]]:
            site = sites[d, j]
            while True:
                knapsack.solve_knapsack(candidates, relaxation.multiplier[d], site, d, j)
                if site["capacity_dual"] >= site["min_dual"]:  # so no candidate was missing
                    break
                knapsack.list_candidates(candidates, relaxation.cost[d, j], site, d, j)
            site["reduced_cost"] = site["fixed"] - site["surplus"]
    if len(sites) == 2:
        _set_transfers(relaxation)
    bound, magnitude = 0.0, 0.0  # the magnitude adds up the terms that cancel in the bound
    for d in range(len(sites)):
        direction = relaxation.directions[d]
        usable = relaxation.usable[d, : direction["n_usable"]]
        direction["bound"] = choose_sites(sites[d], usable, direction, selection)
        if direction["bound"] == np.inf:
            return np.inf
        _read_choice(sites[d], direction, selection)
        multiplier, subgradient, total = relaxation.multiplier[d], relaxation.subgradient[d], 0.0
        for i in range(len(multiplier)):
            total, subgradient[i] = total + multiplier[i], 1.0
        bound, magnitude = bound + total + direction["bound"], magnitude + total
        for j in usable:
            site = sites[d, j]
            magnitude += site["surplus"]
            if site["is_chosen"]:
                magnitude += site["fixed"] + abs(site["reduced_cost"])
                knapsack.subtract_shares(candidates, multiplier, subgradient, site, d, j)
    return bound - ROUNDING * magnitude


@inline_kernel
def _set_transfers(relaxation: Relaxation) -> None:
    """Set each τ_j, and put it and the saving into the site's two reduced costs.

    A *net cost* is r − νK − μ, with the multipliers ν of the covering constraint and μ of the count
    from the last choice of sites (selection.py). If the site is free in both directions, τ_j makes
    its two net costs equal, as far as the limits on τ_j allow. At that ν and μ, no transfer gives a
    better bound. If either direction is decided, τ_j is whichever of 0 and s_j counts the saving
    exactly.
    """
    narrow, directions = relaxation.record[0]["narrow"], relaxation.directions
    for j in range(relaxation.sites.shape[1]):
        forward, reverse = relaxation.sites[0, j], relaxation.sites[1, j]
        saving = forward["saving"]
        reverse["reduced_cost"] -= saving
        if forward["status"] != FREE:
            transfer = 0.0 if forward["status"] == OPEN else saving
        elif reverse["status"] != FREE:
            transfer = saving if reverse["status"] == OPEN else 0.0
        else:
            transfer = (_net_cost(forward, directions[0]) - _net_cost(reverse, directions[1])) / 2
            transfer = transfer if narrow == 0 else max(transfer, 0.0)
            transfer = transfer if narrow == 1 else min(transfer, saving)
        forward["transfer"] = transfer
        forward["reduced_cost"] -= transfer
        reverse["reduced_cost"] += transfer


@inline_kernel
def _net_cost(site: np.void, direction: np.void) -> float:
    """r − ν K − μ, at the multipliers of the direction's last choice of sites."""
    cover_term = direction["cover_multiplier"] * site["capacity"]
    return float(site["reduced_cost"] - cover_term - direction["count_multiplier"])


@inner_kernel
def choose_sites(
    sites: np.ndarray, usable: Ints, direction: np.void, selection: Selection
) -> float:
    """Return a lower bound on one direction's min Σ_j r_j y_j, and set its linear bound.

    The open sites count as they are, and the free ones become the items of `selection`.
    """
    record = selection.record[0]
    n_items, n_open, cost, need = 0, 0, 0.0, direction["volume"]
    for j in usable:
        site = sites[j]
        if site["status"] == OPEN:
            n_open, cost, need = n_open + 1, cost + site["reduced_cost"], need - site["capacity"]
        elif site["status"] == FREE:
            item = selection.items[n_items]
            item["site"], item["cost"], item["size"] = j, site["reduced_cost"], site["capacity"]
            n_items += 1
    record["n_items"], record["need"], record["is_counted"] = n_items, need, direction["is_counted"]
    record["fewest"], record["most"] = direction["fewest"] - n_open, direction["most"] - n_open
    bound = cost + select(selection)
    direction["linear_bound"] = cost + record["linear_bound"]
    return bound


@inline_kernel
def _read_choice(sites: np.ndarray, direction: np.void, selection: Selection) -> None:
    """Copy the choice and its multipliers out of `selection`, and set the free sites' penalties.

    Departing from the initial choice has the penalty max(0, linear bound + |net cost| − bound).
    Keeping to it has none.
    """
    record = selection.record[0]
    direction["cover_multiplier"] = record["cover_multiplier"]
    direction["count_multiplier"] = record["count_multiplier"]
    for item in selection.items[: record["n_items"]]:
        site = sites[item["site"]]
        rise = max(0.0, direction["linear_bound"] + abs(item["net_cost"]) - direction["bound"])
        site["is_chosen"] = item["is_taken"]
        penalties = (0.0, rise) if item["is_initial"] else (rise, 0.0)
        site["open_penalty"], site["closed_penalty"] = penalties
