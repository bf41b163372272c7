"""A guess at the dual prices of the checker's transportation problem.

With unit costs c, volumes h and capacities K, the dual is to maximise, over prices π ≥ 0,

    Σ_i h_i · min_j (c_ij + π_j) − Σ_j K_j · π_j

A soft minimum makes that smooth enough for Newton's method. Its temperature is lowered until few
customers are in doubt. The guess only picks the links that the linear program tries first, so a
poor one costs time and changes no result.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from clscbench.core.arrays import Floats, Ints, row_blocks

LINKS_PER_CUSTOMER = 16
LINKS_PER_SITE = 12
"""Beyond each customer's cheapest: so many may be left in doubt."""
_IN_DOUBT, _IN_PLAY = 5, 20  # reduced costs, over the temperature
_SAMPLE = 100_000  # customers
_COOLING, _MOST_STAGES, _NEWTON_STEPS = 0.3, 25, 5
_DAMPING = 0.0003  # of a change in prices; on a few links the dual may be unbounded


def guessed_prices(unit: Floats, volume: Floats, capacity: Floats) -> Floats:
    """π_j, for a unit of each site's capacity."""
    m, temperature = len(capacity), 0.0
    price, volume, capacity = np.zeros(m), volume / volume.sum() * m, capacity / volume.sum() * m
    for _ in range(_MOST_STAGES):
        site, reduced = cheapest_links(unit, price, LINKS_PER_CUSTOMER)
        if not len(positive := reduced[(reduced > 0) & (reduced < np.inf)]):
            break
        temperature = temperature or float(np.median(positive[:: 1 + len(positive) // 10_000])) / 5
        is_settled = np.count_nonzero(reduced < _IN_PLAY * temperature, axis=1) == 1
        settled = site[is_settled, reduced[is_settled].argmin(axis=1)]
        room = capacity - np.bincount(settled, volume[is_settled], m)
        if not len(others := np.flatnonzero(~is_settled)):
            break
        sample = others[:: 1 + len(others) // (_SAMPLE + 1)]
        weight = volume[sample] * (volume[others].sum() / volume[sample].sum())
        cost = np.minimum(reduced[sample], 1e3 * temperature) / temperature
        mean = weight.sum() / m
        change = _price_change(site[sample], cost, weight / mean, room / mean, price / temperature)
        # After a large change, other links are the cheapest, so only a part of it is made.
        felt = change[site[sample]]
        at_cheapest = np.take_along_axis(felt, cost.argmin(axis=1, keepdims=True), axis=1)
        spread = np.abs(felt - at_cheapest).max(where=cost < _IN_PLAY, initial=0)
        price = price + temperature * change / max(1, spread / _IN_PLAY)
        if np.count_nonzero(positive < _IN_DOUBT * temperature) > LINKS_PER_SITE * m:
            if spread < _IN_PLAY / 2:
                price -= (1 - _COOLING) * price.min()  # which is in proportion to the temperature
                temperature *= _COOLING
        elif spread < _IN_DOUBT:
            break
    price -= price.min()
    return price


def cheapest_links(unit: Floats, price: Floats, count: int) -> tuple[Ints, Floats]:
    """Each customer's `count` cheapest sites at these prices, in no order, with reduced costs."""
    (n, m), count = unit.shape, min(count, len(price))
    site, reduced = np.empty((n, count), np.int64), np.empty((n, count))
    for rows in row_blocks(n, m):
        priced = unit[rows] + price
        site[rows] = priced.argpartition(count - 1, axis=1)[:, :count]
        reduced[rows] = np.take_along_axis(priced, site[rows], axis=1)
    return site, reduced - reduced.min(axis=1, keepdims=True)


def _price_change(site: Ints, cost: Floats, volume: Floats, room: Floats, price: Floats) -> Floats:
    """Newton steps with backtracking, at a temperature of 1.

    In place of π ≥ 0, a site leaves exp(−π) of its room unused.
    """
    m, site, cost = len(room), site.T.copy(), cost.T.copy()  # NumPy is quicker along long rows

    def dual(change: Floats) -> tuple[float, Floats, Floats]:
        """With each link's share of its customer, and each site's unused room."""
        priced = cost + change[site]
        lowest = priced.min(axis=0)
        share = np.exp(np.maximum(lowest - priced, -50))
        total, unused = share.sum(axis=0), np.exp(np.minimum(-price - change, 50)) * room.clip(1)
        paid = (volume * (lowest - np.log(total))).sum() - unused.sum()
        return paid - (change * (room + _DAMPING / 2 * change)).sum(), share / total, unused

    value, share, unused = dual(change := np.zeros(m))
    for _ in range(_NEWTON_STEPS):
        load = np.bincount(site.ravel(), (share * volume).ravel(), m)
        k, i = (share > 1e-3).nonzero()
        shares = sparse.csr_array((share[k, i], (site[k, i], i)), shape=(m, len(volume)))
        shared = shares @ sparse.diags_array(volume) @ shares.T
        curvature = sparse.diags_array(shared.sum(axis=1) + unused + _DAMPING) - shared
        step = spsolve(curvature.tocsc(), load + unused - room - _DAMPING * change)
        for length in 0.5 ** np.arange(12):
            if (found := dual(change + length * step))[0] > value:
                change, (value, share, unused) = change + length * step, found
                break
        if length * np.abs(step).max() < 0.5:
            break
    return change
