"""Decides free sites without branching: by penalties, by probing and by propagation.

A *penalty* is a lower bound on how far L rises if a site is given a status. With the *gap*
cutoff − L,

    open penalty ≥ gap  ⇒  the site is closed          closed penalty ≥ gap  ⇒  the site is open

in every plan of the node that costs less than the cutoff. With two directions, the test adds the
lesser of two amounts. One is the penalty for the same status in the other direction. The other is
the amount by which L understates a site that is open in one direction alone: τ_j for forward,
s_j − τ_j for reverse, and infinity for the narrow direction.
"""

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.methods.capacitated.network import CLOSED, FREE, OPEN
from clscbench.methods.capacitated.parameters import PROBING_RANGE
from clscbench.methods.capacitated.relaxation import Relaxation, choose_sites
from clscbench.methods.capacitated.selection import Selection
from clscbench.methods.common.jit import inline_kernel, inner_kernel


@inner_kernel
def fix_sites(relaxation: Relaxation, gap: float) -> bool:
    """Fix each free site that has a penalty of `gap` or more. True if there was one."""
    sites, has_fixed = relaxation.sites, False
    for d in range(len(sites)):
        for j in relaxation.usable[d, : relaxation.directions[d]["n_usable"]]:
            site = sites[d, j]
            if site["status"] == FREE:
                if_open, if_closed = site["open_penalty"], site["closed_penalty"]
                if len(sites) == 2:
                    more_if_open, more_if_closed = _opposite_penalties(relaxation, d, j)
                    if_open, if_closed = if_open + more_if_open, if_closed + more_if_closed
                if max(if_open, if_closed) >= gap:
                    site["status"], has_fixed = CLOSED if if_open > if_closed else OPEN, True
    return has_fixed


@inline_kernel
def _opposite_penalties(relaxation: Relaxation, d: int, j: int) -> tuple[float, float]:
    """What the other direction adds to the penalties for opening and for closing j in d.

    There the site either takes the same status, at its penalty for that, or is left open in one
    direction alone. L understates the cost of forward alone by τ_j, and of reverse alone by
    s_j − τ_j. The narrow direction alone is forbidden.
    """
    other, narrow = relaxation.sites[1 - d, j], relaxation.record[0]["narrow"]
    transfer = relaxation.sites[0, j]["transfer"]
    forward_alone = np.inf if narrow == 0 else transfer
    reverse_alone = np.inf if narrow == 1 else other["saving"] - transfer
    d_alone, other_alone = (reverse_alone, forward_alone) if d else (forward_alone, reverse_alone)
    if_open, if_closed = other["open_penalty"], other["closed_penalty"]
    return min(if_open, if_closed + d_alone), min(if_closed, if_open + other_alone)


@inner_kernel
def probe(relaxation: Relaxation, selection: Selection, gap: float) -> None:
    """Sharpen each penalty that is a little short of `gap`.

    The penalties come from the linear bound. Probing forces a site to the status that it was not
    chosen for, and solves the choice of sites again to get the true rise.
    """
    for d in range(len(relaxation.sites)):
        sites, direction = relaxation.sites[d], relaxation.directions[d]
        usable = relaxation.usable[d, : direction["n_usable"]]
        linear_gap = direction["bound"] - direction["linear_bound"]
        for j in usable:
            site = sites[j]
            penalty = site["closed_penalty"] if site["is_chosen"] else site["open_penalty"]
            if site["status"] == FREE and penalty < gap < penalty + PROBING_RANGE * linear_gap:
                site["status"] = CLOSED if site["is_chosen"] else OPEN
                rise = choose_sites(sites, usable, direction, selection) - direction["bound"]
                site["status"] = FREE
                if site["is_chosen"]:
                    site["closed_penalty"] = max(penalty, rise)
                else:
                    site["open_penalty"] = max(penalty, rise)


@inner_kernel
def propagate(relaxation: Relaxation) -> bool:
    """Draw the consequences of the statuses. False if they contradict each other.

    A site that is open in the narrow direction opens in the other, the wide one, and a site that is
    closed in the wide one closes in the narrow one. Each direction needs enough sites to cover its
    volume, and the wide one needs at least as many as the narrow one.
    """
    sites, directions, record = relaxation.sites, relaxation.directions, relaxation.record[0]
    narrow = record["narrow"]
    if narrow >= 0:
        for j in range(sites.shape[1]):
            in_narrow, in_wide = sites[narrow, j], sites[1 - narrow, j]
            if in_narrow["status"] == OPEN:
                if in_wide["status"] == CLOSED:
                    return False
                in_wide["status"] = OPEN
            if in_wide["status"] == CLOSED:
                in_narrow["status"] = CLOSED
    record["n_free"] = 0
    for d in range(len(sites)):
        record["n_free"] += _list_usable(sites[d], directions[d], relaxation.usable[d])
        needed = _fewest_to_cover(sites[d], directions[d]["volume"])
        directions[d]["fewest"] = max(directions[d]["fewest"], needed)
    if narrow >= 0:
        directions[1 - narrow]["fewest"] = max(directions[0]["fewest"], directions[1]["fewest"])
        directions[narrow]["most"] = min(directions[0]["most"], directions[1]["most"])
    return True


@inline_kernel
def _list_usable(sites: np.ndarray, direction: np.void, usable: Ints) -> int:
    """List one direction's usable sites, and return the number of free ones.

    A decided site is marked as chosen or not, with an infinite penalty on the other status.
    """
    n_usable, n_free = 0, 0
    for j in range(len(sites)):
        site = sites[j]
        usable[n_usable] = j
        n_usable += site["status"] != CLOSED
        if site["status"] == FREE:
            n_free += 1
        elif site["status"] == OPEN:
            site["is_chosen"], site["open_penalty"], site["closed_penalty"] = True, 0.0, np.inf
        else:
            site["is_chosen"], site["open_penalty"], site["closed_penalty"] = False, np.inf, 0.0
    direction["n_usable"] = n_usable
    return n_free


@inline_kernel
def _fewest_to_cover(sites: np.ndarray, volume: float) -> int:
    """The fewest sites that can hold `volume`: the open ones, and then the largest free ones.

    With equal capacities this count implies the covering constraint, and is quicker to meet.
    """
    count = 0
    for site in sites:
        if site["status"] == OPEN:
            count, volume = count + 1, volume - site["capacity"]
    for rank in range(len(sites)):
        site = sites[sites[rank]["by_capacity"]]
        if volume > 0 and site["status"] == FREE:
            count, volume = count + 1, volume - site["capacity"]
    return count
