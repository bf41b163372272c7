"""The input of every solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from clscbench.errors import InputError, unknown_name
from clscbench.models.arrays import (
    MAX_VALUE,
    Floats,
    as_floats,
    check_size,
    non_negative,
    read_only,
)

MODELS = {
    "cl": "co-location: a site open in both directions earns a saving",
    "fd": "forward dominant: every reverse site is also a forward site",
    "rd": "reverse dominant: every forward site is also a reverse site",
    "ufl": "uncapacitated facility location: deliveries only",
}
DEFAULT_SAVING_SHARE = 0.25


def model_name(name: str) -> str:
    if name.lower() not in MODELS:
        raise unknown_name("model", name, MODELS)
    return name.lower()


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """One model with all its costs, in read-only arrays. Build it with `from_cost_matrix`.

    Matrices have a row for each customer i and a column for each site j. An infinite entry is a
    forbidden link. In UFL every reverse cost is zero; outside CL every saving is.
    """

    model: str
    forward_cost: Floats
    """h_i·c_ij: the cost of all deliveries to i from j."""
    reverse_cost: Floats
    """α_i·h_i·γ_ij·c_ij: the cost of collecting all returns of i at j."""
    forward_fixed: Floats
    """f_j"""
    reverse_fixed: Floats
    """β_j·f_j"""
    saving: Floats
    """s_j"""
    demand: Floats
    """h_i, which `forward_cost` already includes."""
    returns: Floats
    """α_i·h_i, which `reverse_cost` already includes."""
    customers: tuple[str, ...]
    sites: tuple[str, ...]

    @classmethod
    def from_cost_matrix(
        cls,
        cost: ArrayLike,
        fixed_cost: ArrayLike,
        model: str = "ufl",
        *,
        demand: ArrayLike = 1.0,
        alpha: ArrayLike = 1.0,
        beta: ArrayLike = 1.0,
        gamma: ArrayLike = 1.0,
        reverse_fixed_cost: ArrayLike | None = None,
        saving: ArrayLike | None = None,
        customers: Sequence[str] | None = None,
        sites: Sequence[str] | None = None,
    ) -> Problem:
        """Build a problem from the unit costs c_ij.

        `demand` and `alpha` may vary by customer, `gamma` by pair, and the rest by site.
        `reverse_fixed_cost` replaces β·f. `saving` defaults to a quarter of min(f, β·f).
        """
        model = model_name(model)
        unit = as_floats("cost", cost)
        if unit.ndim != 2:
            raise InputError(f"cost must be a customers × sites matrix, not shape {unit.shape}")
        n, m = unit.shape
        check_size(n, m)
        customers, sites = _names("customers", customers, n), _names("sites", sites, m)
        is_ordinary = unit.min() >= 0 and unit.max() <= MAX_VALUE
        if not is_ordinary:
            non_negative("cost", unit, (n, m), allow_infinite=True)
        delivered = non_negative("demand", demand, (n,)) * np.ones(n)
        returned = non_negative("alpha", alpha, (n,)) * delivered
        ratio = non_negative("gamma", gamma, (n, m))
        fixed = non_negative("fixed cost", fixed_cost, (m,)) * np.ones(m)
        reverse_fixed = non_negative("beta", beta, (m,)) * fixed
        if reverse_fixed_cost is not None:
            reverse_fixed[:] = non_negative("reverse fixed cost", reverse_fixed_cost, (m,))
        if saving is not None and model != "cl" and np.any(as_floats("saving", saving)):
            raise InputError(f"only the cl model has a saving; {model} has none")

        forbidden = None if is_ordinary else _forbidden_links(unit, customers)
        forward = _flow_cost(unit, delivered[:, None], forbidden)
        if model == "ufl":
            reverse, reverse_fixed, returned = np.zeros((n, m)), np.zeros(m), np.zeros(n)
        else:
            reverse = _flow_cost(unit, returned[:, None] * ratio, forbidden)
        limit = np.minimum(fixed, reverse_fixed) if model == "cl" else np.zeros(m)
        return cls(
            model,
            forward_cost=read_only(forward),
            reverse_cost=read_only(reverse),
            forward_fixed=read_only(fixed),
            reverse_fixed=read_only(reverse_fixed),
            saving=read_only(_saving(saving, limit, sites)),
            demand=read_only(delivered),
            returns=read_only(returned),
            customers=customers,
            sites=sites,
        )

    @property
    def n_customers(self) -> int:
        return len(self.customers)

    @property
    def n_sites(self) -> int:
        return len(self.sites)

    @property
    def has_returns(self) -> bool:
        return self.model != "ufl"

    def __repr__(self) -> str:
        return f"Problem({self.model}, {self.n_customers} customers, {self.n_sites} sites)"


def _names(kind: str, names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(map(str, range(count)))
    if len(names) != count:
        raise InputError(f"{len(names)} names were given for {count} {kind}")
    return tuple(names)


def _forbidden_links(unit: Floats, customers: Sequence[str]) -> np.ndarray:
    forbidden = np.isinf(unit)
    if (stranded := np.flatnonzero(forbidden.all(axis=1))).size:
        raise InputError(f"no site can serve customer {customers[stranded[0]]!r}")
    return forbidden


def _flow_cost(unit: Floats, volume: Floats, forbidden: np.ndarray | None) -> Floats:
    if forbidden is None:
        return unit * volume
    with np.errstate(invalid="ignore"):
        cost = unit * volume
    cost[forbidden] = np.inf  # also where no volume moves, and 0·∞ gave NaN
    return cost


def _saving(saving: ArrayLike | None, limit: Floats, sites: Sequence[str]) -> Floats:
    if saving is None:
        return DEFAULT_SAVING_SHARE * limit
    given = non_negative("saving", saving, limit.shape) * np.ones_like(limit)
    # The slack lets a saving typed as exactly β·f through, however that product rounds.
    if (excessive := np.flatnonzero(given > limit * (1 + 1e-12))).size:
        j = excessive[0]
        raise InputError(
            f"the saving at site {sites[j]!r} is {given[j]:.12g}, above its limit of "
            f"{limit[j]:.12g}, the smaller of its forward and reverse fixed costs"
        )
    return np.minimum(given, limit)
