"""From a benchmark file's contents to an instance that says what was read."""

from functools import cached_property
from pathlib import Path

import numpy as np

from clscbench.errors import InputError
from clscbench.instances.layouts.contents import TITLES, Contents
from clscbench.models.arrays import MAX_PAIRS, Floats
from clscbench.models.constraints import NO_CONSTRAINTS, Constraints
from clscbench.models.geography import Geography
from clscbench.models.instance import Instance


class _Oversized(Instance):
    """Points past the size limit, whose gigabytes of costs are computed only if asked for."""

    @cached_property
    def unit_cost(self) -> Floats:
        assert self.geography is not None
        return _rounded_down(self.geography)


def build_instance(path: Path, name: str, contents: Contents, fixed_cost: float | None) -> Instance:
    """`fixed_cost` is the user's, for the layouts that have none."""
    title = TITLES[contents.layout]
    if fixed_cost is not None and contents.fixed_cost is not None:
        raise InputError(f"--fixed-cost is for files without fixed costs, and {path} has its own")
    geography = Geography(*contents.points, "plane") if contents.points else None
    if contents.cost is not None:
        cost, (n, m) = contents.cost.copy(), contents.cost.shape
    else:
        assert geography is not None
        n, m = len(geography.customers), len(geography.sites)
        cost = _rounded_down(geography) if n * m <= MAX_PAIRS else np.empty((0, 0))
    first, demand, fixed = contents.first_number, _copy(contents.demand), _copy(contents.fixed_cost)
    too_large = f"{path} is past the size limit: it was read, but it cannot be solved."
    caveats = [] if cost.size else [too_large]
    instance = (Instance if cost.size else _Oversized)(
        name,
        customers=tuple(map(str, range(first, first + n))),
        sites=tuple(map(str, range(first, first + m))),
        demand=demand if contents.per_unit and demand is not None else np.ones(n),
        fixed_cost=np.full(m, float(fixed_cost or 0)) if fixed is None else fixed,
        unit_cost=cost,
        geography=geography,
        family=path.resolve().parent.name,
        default_model="ufl",
        notes=(
            f"Read in the {title} format; sites are numbered from {first}.",
            *contents.notes,
            *_constraint_notes(contents),
        ),
        warnings=(*contents.warnings, *caveats),
        layout=contents.layout,
        capacity=_copy(contents.capacity),
        true_demand=demand,
        constraints=_own_constraints(contents),
    )
    if not cost.size:
        del vars(instance)["unit_cost"]  # which uncovers the cached property
    return instance


def _copy(part: Floats | None) -> Floats | None:
    """A view would keep all the file's numbers in memory."""
    return None if part is None else part.copy()


def _rounded_down(geography: Geography) -> Floats:
    distances = geography.distances()
    return np.floor(distances, out=distances)


def _own_constraints(contents: Contents) -> Constraints:
    """OR-Library's files are as well known without their capacities, so those must be asked for."""
    is_capacitated = contents.capacity is not None and contents.layout not in ("orlib", "ufllib")
    own = Constraints(
        n_forward=contents.p,
        capacitated=is_capacitated or None,
        single_source=contents.single_source or None,
    )
    return own or NO_CONSTRAINTS


def _constraint_notes(contents: Contents) -> list[str]:
    flags = [f"--{flag.replace('=', ' ')}" for flag in str(_own_constraints(contents)).split()]
    return [f"Unless a flag says otherwise, the file implies {' '.join(flags)}."] if flags else []
