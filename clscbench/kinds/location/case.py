"""A location problem as a case of a benchmark."""

from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from importlib import import_module
from typing import Any

import numpy as np

from clscbench.core.arrays import DENSE_PAIRS, MAX_PAIRS, non_negative
from clscbench.core.case import Case, Known, digest_of
from clscbench.core.kinds import LARGE
from clscbench.core.run import Design, at_once
from clscbench.importers.networks.unused import unused_data
from clscbench.instances.known_values import known_value
from clscbench.kinds.location.miniatures import (
    constraint_kinds,
    miniature_constraints,
    miniature_instance,
)
from clscbench.models.location.building import constraint_fields, plain_fields
from clscbench.models.location.constraints import (
    CAPACITIES,
    NO_CONSTRAINTS,
    SINGLE_SOURCE,
    Constraints,
    laid_over,
    without_returns,
)
from clscbench.models.location.instance import (
    DEFAULT_ALPHA,
    DEFAULT_BETA,
    DEFAULT_GAMMA,
    Instance,
    in_force,
    is_plain,
)
from clscbench.models.location.instance_costs import (
    check_instance_size,
    far_links,
    too_far,
    unit_costs,
    volumes,
)
from clscbench.models.location.links.costs import FlowCosts
from clscbench.models.location.links.points import PointCosts
from clscbench.models.location.plan import Plan, numbers_text, plan_from_text, plan_text
from clscbench.models.location.problem import Problem, of_valid_parts
from clscbench.models.location.problem_data import needs_of, size_needs
from clscbench.models.location.sequential import design_of
from clscbench.models.location.validation import model_name


@dataclass(frozen=True)
class LocationCase(Case):
    """One problem and one kind of design. A parameter is None if it is per row, or unused."""

    instance: Instance
    model: str
    sequential: bool
    alpha: float | None
    beta: float | None
    gamma: float | None
    sweep: str = ""
    saving: float | None = None
    constraints: Constraints = NO_CONSTRAINTS
    """As they were asked for, without the instance's own."""

    @classmethod
    def of(
        cls,
        instance: Instance,
        model: str | None = None,
        *,
        sequential: bool = False,
        alpha: float | None = None,
        beta: float | None = None,
        gamma: float | None = None,
        saving: float | None = None,
        constraints: Constraints | None = None,
    ) -> "LocationCase":
        """Validate the parameters, and fill in those left out."""
        model = model_name(model or instance.default_model)
        check_instance_size(instance)
        design_of(model, sequential)

        def settled(name: str, value: float | None, default: float | None) -> float | None:
            value = default if value is None else float(non_negative(name, value, ()))
            return None if model == "ufl" else value

        return cls(
            instance,
            model,
            sequential,
            settled("alpha", alpha, DEFAULT_ALPHA if instance.return_rate is None else None),
            settled("beta", beta, DEFAULT_BETA if instance.reverse_fixed_cost is None else None),
            settled("gamma", gamma, DEFAULT_GAMMA),
            saving=saving,
            constraints=constraints or NO_CONSTRAINTS,
        ).validated()

    @classmethod
    def around(cls, problem: Problem, name: str, design: Design) -> Case:
        links = problem.directions[0].links
        costs: Any = links.unit if isinstance(links, FlowCosts) else links.matrix
        instance = Instance(
            name, problem.customers, problem.sites, problem.demand, problem.forward_fixed, costs
        )
        return _BuiltCase(
            instance, problem.model, False, None, None, None, built=problem, chosen=design
        )

    def constrained(self, limits: Constraints) -> Case:
        limits = without_returns(limits) if self.model == "ufl" else limits
        if not limits:
            return self
        return replace(self, constraints=laid_over(limits, self.constraints)).validated()

    def validated(self) -> "LocationCase":
        """A saving above its limit, or an unknown site, is bad input and not a failed run."""
        if self.saving is not None or self.instance.saving is not None or self.needs:
            self.problem()
        return self

    @property
    def mode(self) -> str:
        return "sequential" if self.sequential else "integrated"

    @property
    def design(self) -> Design:
        return design_of(self.model, self.sequential)

    @property
    def provers(self) -> tuple[str, ...]:
        return ("highs",) if SINGLE_SOURCE in self.needs else ("highs", "branch-and-bound")

    @property
    def overhead_seconds(self) -> float:
        """Checking split flows takes a linear program."""
        pairs = min(unit_costs(self.instance).size, MAX_PAIRS)
        return pairs * (1e-5 if CAPACITIES in self.needs else 2e-7)

    @cached_property
    def needs(self) -> frozenset[str]:
        size = size_needs(len(self.instance.customers), len(self.instance.sites))
        return needs_of(self._limits) | size if self._limits else size

    @cached_property
    def constraint_kinds(self) -> frozenset[str]:
        return self.needs | constraint_kinds(self._limits)

    @cached_property
    def key(self) -> str:
        parameters = (self.alpha, self.beta, self.gamma, self.saving)
        limits = [self._limits_digest()] if self.needs else []
        return digest_of(self.instance.digest, self.model, self.mode, *parameters, *limits)

    @cached_property
    def data_hash(self) -> str:
        data = self.instance
        arrays = (data.capacity, data.reverse_capacity, data.true_demand)
        if not self.needs or (not data.constraints and all(array is None for array in arrays)):
            return data.digest
        values = (None if array is None else array.tolist() for array in arrays)
        return digest_of(data.digest, str(data.constraints), *values)[:16]

    def columns(self) -> dict[str, Any]:
        return {
            "kind": "location",
            "model": self.model,
            "mode": self.mode,
            "alpha": self.alpha,
            "beta": self.beta,
            "gamma": self.gamma,
            "sweep": self.sweep,
            "variant": str(self.constraints) if self.constraints is not NO_CONSTRAINTS else "",
            "n_customers": len(self.instance.customers),
            "n_sites": len(self.instance.sites),
        }

    def problem(self) -> Problem:
        if self.saving is None and not self.constraints and is_plain(self.instance):
            alpha = DEFAULT_ALPHA if self.alpha is None else self.alpha
            beta = DEFAULT_BETA if self.beta is None else self.beta
            gamma = DEFAULT_GAMMA if self.gamma is None else self.gamma
            return of_valid_parts(plain_fields(self.instance, self.model, alpha, beta, gamma))
        return self.instance.problem(
            self.model,
            alpha=self.alpha,
            beta=self.beta,
            gamma=self.gamma,
            saving=self.saving,
            constraints=self.constraints,
        )

    def miniature(self) -> "LocationCase":
        constraints = miniature_constraints(self.constraint_kinds)
        return LocationCase.of(
            miniature_instance(LARGE in self.needs), self.model, constraints=constraints
        )

    def import_checker(self) -> None:
        if CAPACITIES in self.needs and SINGLE_SOURCE not in self.needs:
            import_module("clscbench.models.location.split_flows")
        if isinstance(unit_costs(self.instance), PointCosts):
            import_module("scipy.spatial")

    def plan_text(self, plan: Plan) -> str:
        return plan_text(plan)

    def plan_from(self, text: str) -> Plan:
        return plan_from_text(text)

    def plan_columns(self, plan: Plan) -> dict[str, str]:
        return {
            "forward_sites": numbers_text(plan.forward),
            "reverse_sites": numbers_text(plan.reverse),
            "plan": plan_text(plan) if SINGLE_SOURCE in self.needs else "",
        }

    def known(self) -> Known | None:
        if self.model == "ufl" and not self.needs and self.instance.best_known is not None:
            return Known(self.instance.best_known, self.instance.known_optimal)
        return known_value(self.key)

    def warnings(self) -> list[str]:
        return [*self.instance.warnings, *unused_data(self.instance, self.model, self.constraints)]

    def notes(self) -> list[str]:
        return [*self.instance.notes, *self.warnings()]

    @cached_property
    def _limits(self) -> dict[str, Any]:
        """The constraint fields of its problem, if anything sets any."""
        if self.constraints is NO_CONSTRAINTS and self.instance.constraints is NO_CONSTRAINTS:
            return {}
        limits = in_force(self.instance, self.model, self.constraints)
        return constraint_fields(limits, self.model, self.instance.sites)

    def _limits_digest(self) -> str:
        """Of what the constraints amount to, so that a file's own equal the same by flags."""
        instance, parts = self.instance, dict(self._limits)
        # By the links that it forbids, unless those are too many to list.
        marked = far_links if unit_costs(instance).size <= DENSE_PAIRS else too_far
        limit = marked(instance, parts.get("max_distance"))
        parts["max_distance"] = repr(limit) if isinstance(limit, float) else limit
        if CAPACITIES in self.needs:
            parts["volume"] = volumes(instance)
        content = sha256()
        for name, value in sorted(parts.items()):
            if isinstance(value, np.ndarray):
                value = sha256(value.astype(value.dtype.newbyteorder("<")).tobytes()).hexdigest()
            content.update(f"{name}={value};".encode() if value else b"")
        return content.hexdigest()[:16]


@dataclass(frozen=True)
class _BuiltCase(LocationCase):
    """Its problem is built already, perhaps with parameters that vary by row."""

    built: Any = None
    chosen: Design = at_once

    @property
    def design(self) -> Design:
        return self.chosen

    @property
    def needs(self) -> frozenset[str]:
        return self.problem().needs

    @property
    def constraint_kinds(self) -> frozenset[str]:
        return self.needs | constraint_kinds(vars(self.problem()))

    def problem(self) -> Problem:
        problem: Problem = self.built
        return problem
