"""Why a lifecycle problem has no plan, where that takes no search."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from clscbench.core.tolerances import LOAD_TOLERANCE
from clscbench.models.lifecycle.checker import DIRECTIONS
from clscbench.models.lifecycle.problem_data import LifecycleData
from clscbench.models.location.validation import NARROW_DIRECTION


def plain_infeasibility(problem: LifecycleData) -> str:
    """Without counts or capacities this finds every cause: opening all sites is then a plan."""
    return next(_causes(problem), "")


def _causes(problem: LifecycleData) -> Iterator[str]:
    usable, forced = problem.may_open.copy(), problem.must_open.copy()
    if (narrow := NARROW_DIRECTION.get(problem.model)) is not None:
        usable[:, narrow] &= usable[:, 1 - narrow]
        forced[:, 1 - narrow] |= forced[:, narrow]
    for _, d, j in np.argwhere(forced & ~usable)[:1]:
        yield f"site {problem.sites[j]!r} must be both open as a {DIRECTIONS[d]} site and closed"
    is_link, volume = np.isfinite(problem.unit_cost), problem.volume
    reached: dict[bytes, NDArray[np.bool_]] = {}
    for t, d in np.ndindex(volume.shape):
        name, when = DIRECTIONS[d], f"in period {t + 1}"
        if (key := usable[t, d].tobytes()) not in reached:
            reached[key] = is_link[:, usable[t, d]].max(axis=1, initial=False)
        for stream in (stream for stream in problem.streams if stream.direction == d):
            for i in np.flatnonzero((stream.volume[t] > 0) & ~reached[key])[:1]:
                yield f"{when}, no {name} site that may open can serve {problem.customers[i]!r}"
        least, most = problem.n_open[d] or (0, problem.n_sites)
        if forced[t, d].sum() > most:
            yield f"{forced[t, d].sum()} {name} sites are forced open, and at most {most} may be"
        if volume[t, d] and max(least, 1) > (few := min(most, usable[t, d].sum())):
            yield f"{when}, {max(least, 1)} or more {name} sites are needed, and {few} may open"
        if (capacity := problem.capacity[d]) is not None:
            room = np.sort(capacity[usable[t, d]])[::-1][:most].sum()
            if volume[t, d] > room * (1 + LOAD_TOLERANCE):
                yield (
                    f"{when}, the {name} sites have a capacity of at most {room:,.12g} for a "
                    f"volume of {volume[t, d]:,.12g}"
                )
