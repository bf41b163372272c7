"""From unit costs and parameters to the fields of a `Problem`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clscbench.core.arrays import MAX_VALUE, Floats, as_floats, check_size, non_negative, read_only
from clscbench.errors import InputError, require
from clscbench.models.location.constraints import (
    NO_CONSTRAINTS,
    OF_RETURNS,
    SITE_LISTS,
    Constraints,
    flag_of,
    given,
)
from clscbench.models.location.instance_data import InstanceData
from clscbench.models.location.links.costs import FlowCosts, LinkCosts, MatrixCosts, UnitCosts
from clscbench.models.location.names import aligned, labels_of, site_numbers
from clscbench.models.location.validation import as_names, model_name, no_returns, refuse_stranded

DEFAULT_SAVING_SHARE = 0.25


def problem_fields(
    cost: ArrayLike | UnitCosts,
    fixed_cost: ArrayLike,
    model: str,
    *,
    demand: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    gamma: ArrayLike,
    reverse_fixed_cost: ArrayLike | None,
    saving: ArrayLike | None,
    customers: Sequence[str] | None,
    sites: Sequence[str] | None,
    constraints: Constraints | None,
    too_far: np.ndarray | float | None = None,
    distance: ArrayLike | None = None,
) -> dict[str, Any]:
    """`too_far` marks the links past the maximum distance, or is the unit cost that they pass.

    Without it, the limit applies to `distance`, and without that to `cost`.
    """
    model = model_name(model)
    customers, sites = (
        None if names is None else as_names(kind, names)
        for kind, names in (("customers", customers), ("sites", sites))
    )
    rows, columns = customers or labels_of(cost, 0), sites or labels_of(cost, 1)
    cost, gamma = aligned(cost, rows, columns), aligned(gamma, rows, columns)
    demand, alpha = aligned(demand, rows), aligned(alpha, rows)
    fixed_cost, beta = aligned(fixed_cost, columns), aligned(beta, columns)
    reverse_fixed_cost, saving = aligned(reverse_fixed_cost, columns), aligned(saving, columns)
    unit = cost if isinstance(cost, UnitCosts) else as_floats("cost", cost)
    if len(unit.shape) != 2:
        raise InputError(f"cost must be a customers × sites matrix, not shape {unit.shape}")
    n, m = unit.shape
    check_size(n, m, has_matrix=not isinstance(unit, UnitCosts))
    customers, sites = _names("customers", customers, n), _names("sites", sites, m)
    limits = constraint_fields(constraints, model, sites)
    if distance is not None:
        lengths = as_floats("distance", aligned(distance, rows, columns))
        if lengths.shape != (n, m):
            raise InputError(f"distance must have the shape of cost, {(n, m)}, not {lengths.shape}")
        non_negative("distance", lengths, (n, m), allow_infinite=True)
        too_far = None if limits["max_distance"] is None else lengths > limits["max_distance"]
    flow_cost = _pricing(unit, customers, limits["max_distance"] if too_far is None else too_far)
    demand = non_negative("demand", demand, (n,)) * np.ones(n)
    alpha, gamma = non_negative("alpha", alpha, (n,)), non_negative("gamma", gamma, (n, m))
    fixed = non_negative("fixed cost", fixed_cost, (m,)) * np.ones(m)
    reverse_fixed = non_negative("beta", beta, (m,)) * fixed
    if reverse_fixed_cost is not None:
        reverse_fixed[:] = non_negative("reverse fixed cost", reverse_fixed_cost, (m,))
    if saving is not None:
        saving = non_negative("saving", saving, (m,)) * np.ones(m)
        if model != "cl" and saving.any():
            raise InputError(f"only the cl model has a saving; {model} has none")
    costs = _cost_fields(model, flow_cost, demand, alpha, gamma, fixed, reverse_fixed, saving)
    return limits | costs | {"customers": customers, "sites": sites}


def plain_fields(
    instance: InstanceData, model: str, alpha: float, beta: float, gamma: float
) -> dict[str, Any]:
    """Every field of a problem without constraints, from data that need no more checking."""
    demand, fixed = instance.demand.copy(), instance.fixed_cost.copy()
    flow_cost = partial(_flow_cost, instance.unit_cost, None)
    costs = _cost_fields(model, flow_cost, demand, alpha, gamma, fixed, beta * fixed, None)
    fields = _NO_LIMITS | costs | {"customers": instance.customers, "sites": instance.sites}
    return {**fields, **no_returns(len(demand), len(fixed))} if model == "ufl" else fields


def _cost_fields(
    model: str,
    flow_cost: Callable[[Floats], LinkCosts],
    demand: Floats,
    alpha: Floats | float,
    gamma: Floats | float,
    fixed: Floats,
    reverse_fixed: Floats,
    saving: Floats | None,
) -> dict[str, Any]:
    """Multiply the costs out. The arrays that it is given become the problem's."""
    returns = alpha * demand
    if saving is None:
        saving = DEFAULT_SAVING_SHARE * (model == "cl") * np.minimum(fixed, reverse_fixed)
    return {
        "model": model,
        "forward_cost": flow_cost(demand[:, None]),
        "reverse_cost": None if model == "ufl" else flow_cost(returns[:, None] * gamma),
        "forward_fixed": read_only(fixed),
        "reverse_fixed": read_only(reverse_fixed),
        "saving": read_only(saving),
        "demand": read_only(demand),
        "returns": read_only(returns),
    }


def constraint_fields(
    constraints: Constraints | None, model: str, sites: Sequence[str]
) -> dict[str, Any]:
    """With sites by number, and a capacity for each site."""
    require("constraints", constraints, Constraints | None, "a Constraints object")
    asked = given(constraints or NO_CONSTRAINTS)
    if model == "ufl" and (named := [name for name in OF_RETURNS if name in asked]):
        raise InputError(f"{flag_of(named[0])} needs a model with returns: cl, fd or rd, not ufl")
    found = {name: asked.get(name) for name in ("n_forward", "n_reverse", "max_distance")}
    for name in SITE_LISTS:
        found[name] = site_numbers(sites, asked.get(name, ()), flag_of(name))
    for field, name in (("forward_capacity", "capacity"), ("reverse_capacity",) * 2):
        found[field] = None
        if name in asked:
            values = non_negative(flag_of(name), asked[name], (len(sites),), allow_infinite=True)
            found[field] = read_only(values * np.ones(len(sites)))
    has_capacity = "capacity" in asked or "reverse_capacity" in asked
    if asked.get("capacitated") and not has_capacity:
        raise InputError("--capacitated: the data have no capacities. Give one with --capacity.")
    return found | {"single_source": has_capacity and asked.get("single_source", False)}


def _names(kind: str, names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    listed = tuple(map(str, range(count))) if names is None else tuple(names)
    if len(listed) != count:
        raise InputError(f"{len(listed)} names were given for {count} {kind}")
    return listed


def _pricing(
    unit: Floats | UnitCosts, customers: Sequence[str], too_far: np.ndarray | float | None
) -> Callable[[Floats], LinkCosts]:
    """From a column of volumes, or with a matrix a volume for each link, to what they cost."""
    if isinstance(unit, UnitCosts):
        limit = np.inf if too_far is None else float(too_far)
        return lambda volume: FlowCosts(unit, read_only(volume[:, 0]), limit)
    forbidden = None
    if not (unit.min() >= 0 and unit.max() <= MAX_VALUE):
        non_negative("cost", unit, unit.shape, allow_infinite=True)
        refuse_stranded(unit, customers)
        forbidden = np.isinf(unit)
    if too_far is not None:
        barred = too_far if isinstance(too_far, np.ndarray) else unit > too_far
        forbidden = barred if forbidden is None else forbidden | barred
    return partial(_flow_cost, unit, forbidden)


def _flow_cost(unit: Floats, forbidden: np.ndarray | None, volume: Floats) -> MatrixCosts:
    if forbidden is None:
        return MatrixCosts(read_only(unit * volume))
    with np.errstate(invalid="ignore"):
        cost = unit * volume
    cost[forbidden] = np.inf  # also where no volume moves, and 0·∞ gave NaN
    return MatrixCosts(read_only(cost))


_NO_LIMITS = constraint_fields(NO_CONSTRAINTS, "cl", ())
