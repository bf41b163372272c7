"""A network's data, before a model and its parameters are chosen."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from itertools import chain
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from clscbench.core.arrays import MAX_VALUE, as_floats, read_only
from clscbench.errors import InputError, require, unknown_name
from clscbench.models.location.building import problem_fields
from clscbench.models.location.collection import chance, checked_cost, checked_reach
from clscbench.models.location.constraints import (
    NO_CONSTRAINTS,
    Constraints,
    laid_over,
    without_returns,
)
from clscbench.models.location.distances import MATRIX_HOLDS, UNKNOWN
from clscbench.models.location.geography import Geography
from clscbench.models.location.instance_costs import (
    check_instance_size,
    costs_for,
    distances_of,
    too_far,
    unit_costs,
    unit_matrix,
)
from clscbench.models.location.instance_data import InstanceData
from clscbench.models.location.links.costs import MatrixCosts, UnitCosts
from clscbench.models.location.links.holding import put_off_matrix
from clscbench.models.location.names import aligned
from clscbench.models.location.problem import Problem
from clscbench.models.location.reach import Losses
from clscbench.models.location.validation import as_names, model_name

DEFAULT_ALPHA, DEFAULT_BETA, DEFAULT_GAMMA = 0.75, 0.75, 1.0
Original = TypeVar("Original")
_plain: "WeakKeyDictionary[Instance, bool]" = WeakKeyDictionary()
_AXES = {
    "unit_cost": (0, 1),
    **dict.fromkeys(("demand", "return_rate", "true_demand"), (0,)),
    **dict.fromkeys(("fixed_cost", "reverse_fixed_cost", "saving"), (1,)),
    **dict.fromkeys(("capacity", "reverse_capacity"), (1,)),
}


@dataclass(frozen=True, eq=False, repr=False)
class Instance(InstanceData):
    """Customers, candidate sites and their costs. Get one from `clscbench.load`, or build it.

    Attributes
    ----------
    name
        That of its file, or of the built-in instance.
    customers
        Their names.
    sites
        Their names.
    demand
        h_i. It is 1 where `unit_cost` already covers a customer's whole demand.
    fixed_cost
        f_j
    unit_cost
        c_ij, customers × sites; infinite where a link is forbidden. In a large network it is
        worked out when first read, and past 100,000,000 pairs it is no array.
    return_rate
        α_i, if the data give it.
    reverse_fixed_cost
        β_j·f_j, if the data give it.
    saving
        s_j, if the data give it.
    geography
        The coordinates of its customers and sites, if it has any.
    family
        The group under which a benchmark report lists it.
    default_model
        The model that is solved if none is named.
    best_known
        The published value of its UFL problem without constraints, where there is one.
    known_optimal
        Whether that value is proven.
    notes
        Where the data came from, or which column was read as what.
    warnings
        What was assumed or left out.
    layout
        The layout of the benchmark file that it was read from.
    capacity
        K_j, as the data give it. A problem uses it only if it is capacitated.
    reverse_capacity
        KR_j, likewise.
    capacity_fault
        Why a column of capacities could not be read. It stops only a capacitated problem.
    true_demand
        The demands that count against a capacity, where `demand` is 1.
    cost_per_distance
        `unit_cost` over the distance, where the matrix holds distances. Change the two together.
    constraints
        Those that the data bring along, such as a pmed file's number of sites.
    origin
        The `source` and `options` with which `load` would read it again.
    matrix_holds
        What `unit_cost` was made from: "distances" (or "km", "miles", "metres"), "costs", or
        "unknown". With costs, distances come from `geography`. By default it holds distances if
        there is no geography or if it fits the geography, and otherwise it is unknown.
    customer_columns
        The ids and unused columns of the customers' table, as text: {header: {name: cell}}.
    site_columns
        The same for the sites. Saved answers carry both along.
    assumed
        The options of `load` that shaped its costs and were left at their defaults.
    """

    def __post_init__(self) -> None:
        fields = vars(self)
        places = fields["customers"], fields["sites"] = [
            as_names(k, fields[k]) for k in ("customers", "sites")
        ]
        for name, axes in _AXES.items():
            if not (fields[name] is None or isinstance(fields[name], UnitCosts)):
                fields[name] = as_floats(name, aligned(fields[name], *(places[k] for k in axes)))
        require("constraints", self.constraints, Constraints, "a Constraints object")
        require("geography", self.geography, Geography | None, "a Geography")
        if self.matrix_holds not in (None, UNKNOWN, *MATRIX_HOLDS):
            raise unknown_name("matrix_holds", str(self.matrix_holds), MATRIX_HOLDS)
        points = self.geography and [len(self.geography.customers), len(self.geography.sites)]
        if points and points != [*map(len, places)]:
            raise InputError("the geography must have a point for each customer and each site")
        put_off_matrix(self, "unit_cost")

    def problem(
        self,
        model: str | None = None,
        *,
        alpha: ArrayLike | None = None,
        beta: ArrayLike | None = None,
        gamma: ArrayLike | None = None,
        saving: ArrayLike | None = None,
        constraints: Constraints | None = None,
        reach: float | None = None,
        lost_return_cost: float | None = None,
    ) -> Problem:
        """Choose a model and its parameters. One left out comes from the data, if they have it.

        Parameters
        ----------
        model
            "cl", "fd", "rd" or "ufl"; by default `default_model`.
        alpha
            α, the returns for each unit delivered; 0.75 by default. It may vary by customer.
        beta
            β, the reverse fixed cost over the forward one; 0.75 by default. It may vary by site.
        gamma
            γ, the reverse transport cost over the forward one; 1 by default. It may vary by link.
        saving
            s_j, for CL only; by default a quarter of min(f_j, β·f_j).
        constraints
            Limits on the network, on top of the instance's own.
        reach
            A return d away from its site comes back with a chance of ρ = exp(−d / reach).
        lost_return_cost
            P, for each return that is not collected. None is collected at a higher cost.

        Returns
        -------
        Problem
            Ready for `solve`, `export` or a solver of your own.

        Raises
        ------
        InputError
            If a parameter is negative or of the wrong shape, a site is unknown, or a reach or a
            maximum distance is given and the instance has no distances.
        """
        model = model_name(self.default_model if model in (None, "") else model)
        check_instance_size(self)
        if alpha is None:
            alpha = DEFAULT_ALPHA if self.return_rate is None else self.return_rate
        alpha = aligned(alpha, self.customers)
        if saving is None and model == "cl":
            saving = self.saving
        limits = in_force(self, model, constraints)
        fields = problem_fields(
            costs_for(self, limits, gamma),
            self.fixed_cost,
            model,
            demand=self.demand,
            alpha=alpha,
            beta=DEFAULT_BETA if beta is None else beta,
            gamma=DEFAULT_GAMMA if gamma is None else gamma,
            reverse_fixed_cost=self.reverse_fixed_cost if beta is None else None,
            saving=saving,
            customers=self.customers,
            sites=self.sites,
            constraints=limits,
            too_far=too_far(self, limits.max_distance),
        )
        if (
            self.true_demand is not None
            and (limits.capacity, limits.reverse_capacity) != (None,) * 2
        ):
            fields["demand"] = read_only(self.true_demand)
            fields["returns"] = self.true_demand * np.asarray(alpha, float)
        if reach is None and lost_return_cost is None:
            return Problem(**fields)
        return losses_of(self, Problem(**fields), alpha, reach, lost_return_cost).problem()

    @cached_property
    def digest(self) -> str:
        """A hash of the costs alone, so a renamed or reformatted file is the same instance."""
        costs = unit_costs(self)
        content = sha256(repr(costs.shape).encode())
        links: Iterable[Any]
        if not isinstance(costs, UnitCosts):
            links = [costs.matrix]
        elif costs.fits_a_matrix:  # the same hash as with one, so that stored runs keep their keys
            links = (block for _, block in costs.blocks())
        else:
            links = costs.description()
        optional = (self.return_rate, self.reverse_fixed_cost, self.saving)
        for part in chain((self.demand, self.fixed_cost), links, optional):
            if part is None or isinstance(part, str):
                content.update((part or "-").encode())
            else:
                content.update(np.ascontiguousarray(part, "<f8").data)
        return content.hexdigest()[:16]

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self.customers)} customers, {len(self.sites)} sites)"


def relabelled(original: Original, **labels: Any) -> Original:
    """As `dataclasses.replace`, which would make a large instance's matrix."""
    vars(duplicate := copy(original)).update(labels)
    return duplicate


def is_plain(instance: Instance) -> bool:
    """Whether `plain_fields` can build its problems: it has only the usual data, all of it valid.

    A benchmark builds thousands of problems from one instance, and checks its data just once.
    """
    if instance not in _plain:
        check_instance_size(instance)
        extras = (instance.return_rate, instance.reverse_fixed_cost, instance.saving)
        costs = unit_costs(instance)
        shapes = [(len(instance.customers),), (len(instance.sites),)]
        _plain[instance] = (
            all(array is None for array in extras)
            and not instance.constraints
            and isinstance(costs, MatrixCosts)
            and [instance.demand.shape, instance.fixed_cost.shape] == shapes
            and costs.shape == (*shapes[0], *shapes[1])
            and all(
                array.min() >= 0 and array.max() <= MAX_VALUE
                for array in (costs.matrix, instance.demand, instance.fixed_cost)
            )
        )
    return _plain[instance]


def in_force(instance: Instance, model: str, asked: Constraints | None) -> Constraints:
    """What the user asks on top of the instance's own, with the data's capacities filled in."""
    require("constraints", asked, Constraints | None, "a Constraints object")
    from_data = instance.constraints
    limits = laid_over(
        asked or NO_CONSTRAINTS,
        without_returns(from_data) if from_data and model == "ufl" else from_data,
    )
    if not limits.capacitated:
        return limits
    if instance.capacity_fault:
        raise InputError(instance.capacity_fault)
    reverse = None if model == "ufl" else instance.reverse_capacity
    limits = replace(
        limits,
        capacity=instance.capacity if limits.capacity is None else limits.capacity,
        reverse_capacity=reverse if limits.reverse_capacity is None else limits.reverse_capacity,
    )
    if (limits.capacity, limits.reverse_capacity) == (None, None):
        raise InputError(
            f"--capacitated: {instance.name} has no capacities. Give all sites one with --capacity"
            + ("." if instance.layout else ", or name their column with --column capacity=HEADER.")
        )
    return limits


def losses_of(
    instance: Instance, certain: Problem, alpha: Any, reach: float | None, lost_cost: float | None
) -> Losses:
    if lost_cost is None:
        raise InputError("--reach needs --lost-return-cost, what an uncollected return costs")
    lost_cost, reach = (
        checked_cost("--lost-return-cost", lost_cost),
        checked_reach("--reach", reach),
    )
    distance = unit_matrix(instance, "--lost-return-cost")
    if reach < np.inf:
        distance = distances_of(instance, "--reach")
    returns = certain.returns
    if instance.true_demand is not None:
        alpha = instance.return_rate if alpha is None else aligned(alpha, instance.customers)
        returns = instance.true_demand * np.asarray(
            DEFAULT_ALPHA if alpha is None else alpha, float
        )
    return Losses(certain, returns, chance(distance, reach), lost_cost)
