"""Assigns one direction's customers to given open sites: the generalised assignment problem.

A tabu search minimises, over assignments that may overload sites,

    Σ_i r_{i,site(i)} + Σ_j max(penalty_j·excess_j, −π_j·excess_j)

Here excess_j is the site's load less its capacity, π_j is the relaxation's price of that capacity,
and r_ij is the reduced cost: c_ij + π_j·v_i, less its minimum over j. The second term is the site's
*charge*, for overload or for capacity left unused. For a feasible assignment the sum is the true
cost less a constant. The prices thus change no ranking, but they let most moves be rejected early.

A move is a *shift* of one customer to another site, a *swap* of two customers, or an *ejection
chain*: a shift, and a second one from that site to a third. Each iteration makes the best move,
even if it is uphill. A customer that has moved is tabu for a few iterations.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import SLICE_WORK, inline_kernel, kernel, new_record
from clscbench.methods.common.states import IS_OPEN
from clscbench.methods.single_source import parameters
from clscbench.methods.single_source.network import Network, WorkCounter, customers_by_direction

SAFETY = 1 - 1e-11  # keeps the rounding of the loads within the checker's tolerance

# A link stands for the shift of `customer` to the site `to`. That adds `change` to the reduced
# costs, and `arriving` to those and the new site's charge together.
_LINK = np.dtype(
    [(name, "i8") for name in ("customer", "to", "next_from_site", "next_between")]
    + [(name, "f8") for name in ("reduced_cost", "volume", "change", "arriving")]
)
_CUSTOMER = np.dtype([("site", "i8"), ("tabu_until", "i8"), ("reduced_cost", "f8")])
# `first_link` heads the list of shifts out of a site, and `best_exit` is their least `arriving`.
_SITE = np.dtype(
    [("first_link", "i8")]
    + [(name, "f8") for name in ("excess", "price", "penalty", "charge", "best_exit")]
)


class TabuSearch(NamedTuple):
    """The state of one search."""

    links: np.ndarray
    customers: np.ndarray
    sites: np.ndarray
    first_between: Ints  # [from, to]: the head of the list of shifts between two sites, or -1
    admissible: Ints  # the links that a move may use now
    tenures: Ints  # random numbers of iterations for which a customer is tabu
    best_site: Ints  # [i]
    record: np.ndarray


def assign(
    network: Network, d: int, states: Ints, price: Floats, attempt: int, work: WorkCounter
) -> Ints | None:
    """Find a site for each customer of direction d, or return None if none were found that fit.

    The search starts from each customer's least reduced cost, and uses only the links whose
    reduced costs are lowest. Their number and its patience grow with the square root of `attempt`.
    """
    customers, sites = customers_by_direction(network)[d], np.flatnonzero(IS_OPEN[d, states])
    cost, volume = network.cost[sites, customers].T, network.volume[customers]
    capacity, price, n = SAFETY * network.capacity[d, sites], price[sites], len(volume)
    if not n:
        return np.zeros(0, int)
    if not len(sites) or np.isinf(cost.min(axis=1)).any():
        return None
    nearest = cost.argmin(axis=1)
    if (np.bincount(nearest, volume, len(sites)) <= capacity).all():
        return np.asarray(sites[nearest])
    price = price - price.min()  # what all sites share would only make every overload dearer
    reduced_cost = cost + np.outer(volume, price)
    start = reduced_cost.argmin(axis=1)
    reduced_cost -= reduced_cost.min(axis=1, keepdims=True)
    finite = reduced_cost[np.isfinite(reduced_cost)]
    spare_links = (
        work.rng.uniform(*parameters.LINKS_NOISE)
        * attempt**0.5
        * parameters.LINKS_PER_SITE
        * len(sites)
    )
    last = min(n + int(spare_links), len(finite) - 1)
    is_link = reduced_cost <= np.partition(finite, last)[last]
    is_link &= is_link.sum(axis=1, keepdims=True) > 1
    if not is_link.any():
        return None
    search = new_tabu_search(reduced_cost, is_link, start, volume, capacity, price, work.rng)
    record, patience = search.record[0], int(parameters.TABU_PATIENCE * attempt**0.5)
    patience += parameters.PATIENCE_PER_SITE * len(sites)
    while record["moves"] < record["best_move"] + patience:
        work.add(make_moves(search, patience))
    work.add(20 * cost.size + 100_000)
    return sites[search.best_site] if record["best"] < np.inf else None


def new_tabu_search(
    reduced_cost: Floats,
    is_link: np.ndarray,
    start: Ints,
    volume: Floats,
    capacity: Floats,
    price: Floats,
    rng: np.random.Generator,
) -> TabuSearch:
    """Set up a search from the sites `start`, whose reduced costs are 0. Matrices are [i, j]."""
    (n, m), (customer, to) = reduced_cost.shape, is_link.nonzero()
    links, customers, sites = np.zeros(len(to), _LINK), np.zeros(n, _CUSTOMER), np.zeros(m, _SITE)
    links["customer"], links["to"], customers["site"] = customer, to, start
    links["reduced_cost"], links["volume"] = reduced_cost[customer, to], volume[customer]
    record = new_record("moves best_move", "reduced_cost best first_penalty")
    first_penalty = (links["reduced_cost"].mean() or 1.0) / volume.mean()
    record["best"], record["first_penalty"] = np.inf, first_penalty
    sites["excess"] = np.bincount(start, volume, m) - capacity
    sites["price"], sites["penalty"] = price, first_penalty
    tenures = rng.integers(parameters.LEAST_TENURE, rng.integers(*parameters.TENURE_LIMITS), 251)
    between, admissible = np.full((m, m), -1), np.zeros(len(to), int)
    return TabuSearch(links, customers, sites, between, admissible, tenures, start, record)


@kernel
def make_moves(search: TabuSearch, patience: int) -> int:
    """Move until `patience` moves found nothing better, or for a few ms. Returns the work."""
    record, work = search.record[0], 0
    while record["moves"] < record["best_move"] + patience and work < SLICE_WORK // 10:
        record["moves"] += 1
        _review(search)
        count = _list_shifts(search)
        first, second, pairs = _best_move(search, count)
        for k in search.admissible[:count]:
            link = search.links[k]
            search.first_between[search.customers[link["customer"]]["site"], link["to"]] = -1
        for k in (first, second):
            if k >= 0:
                _shift(search, k)
        work += 12 * len(search.links) + 3 * pairs
    return work


@inline_kernel
def _charge(site: np.void, added: float) -> float:
    """The site's charge if its load grew by `added`."""
    excess = site["excess"] + added
    return float(max(site["penalty"] * excess, -site["price"] * excess))


@inline_kernel
def _review(search: TabuSearch) -> None:
    """Keep the assignment if it is the best feasible one, and adapt the penalties.

    All penalties fall if it is feasible or no cheaper than the best, and otherwise drift down.
    Those of the overloaded sites also rise.
    """
    record, fits = search.record[0], True
    total, first_penalty = record["reduced_cost"], record["first_penalty"]
    for site in search.sites:
        total -= site["price"] * site["excess"]
        fits &= site["excess"] <= 0
    factor = (
        parameters.PENALTY_FALL if fits or total >= record["best"] else parameters.PENALTY_DRIFT
    )
    for site in search.sites:
        penalty = (
            site["penalty"] * factor * (parameters.PENALTY_RISE if site["excess"] > 0 else 1.0)
        )
        site["penalty"] = min(
            max(penalty, parameters.LEAST_PENALTY * first_penalty), 1e9 * first_penalty
        )
        site["charge"], site["best_exit"], site["first_link"] = _charge(site, 0.0), np.inf, -1
    if fits and total + 1e-9 * abs(total) < record["best"]:
        record["best"], record["best_move"] = total, record["moves"]
        for i in range(len(search.customers)):
            search.best_site[i] = search.customers[i]["site"]


@inline_kernel
def _list_shifts(search: TabuSearch) -> int:
    """Price the shifts that are not tabu, and list them by their sites. Returns their number."""
    count, now = 0, search.record[0]["moves"]
    for k in range(len(search.links)):
        link = search.links[k]
        customer = search.customers[link["customer"]]
        search.admissible[count] = k
        count += (customer["site"] != link["to"]) & (customer["tabu_until"] <= now)
    for k in search.admissible[:count]:
        link = search.links[k]
        customer = search.customers[link["customer"]]
        source, target = search.sites[customer["site"]], search.sites[link["to"]]
        link["change"] = link["reduced_cost"] - customer["reduced_cost"]
        link["arriving"] = link["change"] + _charge(target, link["volume"]) - target["charge"]
        source["best_exit"] = min(source["best_exit"], link["arriving"])
        link["next_from_site"], source["first_link"] = source["first_link"], k
        link["next_between"] = search.first_between[customer["site"], link["to"]]
        search.first_between[customer["site"], link["to"]] = k
    return count


@inline_kernel
def _best_move(search: TabuSearch, count: int) -> tuple[int, int, int]:
    """Find the shift, swap or ejection chain that adds least to the objective.

    Returns its two links, with -1 for none, and the number of pairs that were priced.
    """
    best, first, second, pairs = np.inf, -1, -1, 0
    for k in search.admissible[:count]:
        link = search.links[k]
        home, volume = search.customers[link["customer"]]["site"], link["volume"]
        source, target = search.sites[home], search.sites[link["to"]]
        leaving = _charge(source, -volume) - source["charge"]
        if leaving + link["arriving"] < best:
            best, first, second = leaving + link["arriving"], k, -1
        entering = link["change"] - target["charge"]  # without the target's new charge
        other = search.first_between[link["to"], home]
        while other > k:  # swaps; the lists run downwards, so each is priced once
            back, pairs = search.links[other], pairs + 1
            net = volume - back["volume"]
            change = entering - source["charge"] + back["change"]
            change += _charge(target, net) + _charge(source, -net)
            if change < best:
                best, first, second = change, k, other
            other = back["next_between"]
        other = target["first_link"] if leaving + entering + target["best_exit"] < best else -1
        while other >= 0:  # ejection chains, unless even the best exit cannot win
            onward, pairs = search.links[other], pairs + 1
            change = leaving + entering + onward["arriving"]
            change += _charge(target, volume - onward["volume"])
            if change < best and onward["to"] != home:
                best, first, second = change, k, other
            other = onward["next_from_site"]
    return first, second, pairs


@inline_kernel
def _shift(search: TabuSearch, k: int) -> None:
    """Move the customer of link k to that link's site, and make the customer tabu."""
    link, record = search.links[k], search.record[0]
    customer = search.customers[link["customer"]]
    search.sites[customer["site"]]["excess"] -= link["volume"]
    search.sites[link["to"]]["excess"] += link["volume"]
    record["reduced_cost"] += link["change"]
    customer["site"], customer["reduced_cost"] = link["to"], link["reduced_cost"]
    tenure = search.tenures[(record["moves"] + k) % len(search.tenures)]
    customer["tabu_until"] = record["moves"] + tenure
