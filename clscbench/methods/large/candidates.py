"""Chooses the sites of the next core, which are its *candidates*, in each direction.

    next = forced ∪ open in the incumbent ∪ entering ∪ in use ∪ the best of the rest

The entering sites are those outside the last core that caused the largest total reduction of λ in
the last pricing (`Prices.bound_loss`). A site of the last core is in use if it is fractionally open
or caused any reduction. The rest of that core fill the room that is left, by least penalty.
"""

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.large import parameters
from clscbench.methods.large.full_problem import FullProblem
from clscbench.methods.large.pricing import Prices


def next_candidates(
    full: FullProblem, last: list[Ints], incumbent: Ints, fractional_open: Floats, prices: Prices
) -> list[Ints]:
    """Choose each direction's candidates, in rising order, given the `last` ones."""
    spare, chosen = min(parameters.SPARE_SITES, parameters.SPARE_LINKS // full.n_customers), []
    for d, old in enumerate(last):
        opened, loss = np.flatnonzero(incumbent >> d & 1), prices.bound_loss[d]
        new = np.setdiff1d(np.flatnonzero(loss), old, assume_unique=True)
        most_new = parameters.NEW_PER_OPEN_SITE * len(opened) + 1
        new = _lowest(new, -loss[new], most_new + spare // parameters.SPARE_PER_NEW_SITE)
        is_in_use = (fractional_open[old, d] > 0) | (loss[old] > 0)
        room = (
            parameters.SITES_PER_OPEN_SITE * len(opened) + spare - len(new) - int(is_in_use.sum())
        )
        rest = _lowest(old[~is_in_use], prices.penalty[old[~is_in_use]], max(0, room))
        chosen.append(np.unique(np.concatenate([full.forced, opened, new, old[is_in_use], rest])))
    return chosen


def _lowest(sites: Ints, rank: Floats, count: int) -> Ints:
    return sites[rank.argsort(kind="stable")[:count]]
