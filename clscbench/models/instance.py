"""A network's data, before a model and its parameters are chosen."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

import numpy as np
from numpy.typing import ArrayLike

from clscbench.models.arrays import Floats, check_size
from clscbench.models.geography import Geography
from clscbench.models.problem import Problem, model_name

DEFAULT_ALPHA, DEFAULT_BETA, DEFAULT_GAMMA = 0.75, 0.75, 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Customers, candidate sites and their costs. Get one from `clscbench.load`."""

    name: str
    customers: tuple[str, ...]
    sites: tuple[str, ...]
    demand: Floats
    fixed_cost: Floats
    unit_cost: Floats
    """c_ij, customers × sites; infinite where a link is forbidden."""
    return_rate: Floats | None = None
    reverse_fixed_cost: Floats | None = None
    saving: Floats | None = None
    geography: Geography | None = None
    family: str = ""
    """The group under which a benchmark report lists it."""
    default_model: str = "cl"
    best_known: float | None = None
    """The published value of its UFL problem, where there is one."""
    known_optimal: bool = False
    notes: tuple[str, ...] = ()
    """Where the data came from, or which column was read as what."""
    warnings: tuple[str, ...] = ()
    layout: str | None = None
    """The layout of the benchmark file that it was read from."""

    # What a benchmark file says of its constraints. Neither `problem` nor `digest` uses these.
    capacity: Floats | None = None
    """K_j, in the units of `true_demand`."""
    true_demand: Floats | None = None
    """The file's own demands. `demand` is 1 where the costs already cover the whole of them."""
    p: int | None = None
    """The number of sites to open."""
    single_source: bool = False
    """Whether the layout itself has one site serve all of a customer's demand."""

    def problem(
        self,
        model: str | None = None,
        *,
        alpha: ArrayLike | None = None,
        beta: ArrayLike | None = None,
        gamma: ArrayLike | None = None,
        saving: ArrayLike | None = None,
    ) -> Problem:
        """A parameter left out comes from the instance's own data, or else from the defaults."""
        model = model_name(model or self.default_model)
        check_size(len(self.customers), len(self.sites), self.name)
        if alpha is None:
            alpha = DEFAULT_ALPHA if self.return_rate is None else self.return_rate
        if saving is None and model == "cl":
            saving = self.saving
        return Problem.from_cost_matrix(
            self.unit_cost,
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
        )

    @cached_property
    def digest(self) -> str:
        """A hash of the numbers alone, so a renamed or reformatted file is the same instance."""
        content = sha256(repr(self.unit_cost.shape).encode())
        optional = (self.return_rate, self.reverse_fixed_cost, self.saving)
        for array in (self.demand, self.fixed_cost, self.unit_cost, *optional):
            content.update(b"-" if array is None else np.ascontiguousarray(array, "<f8").data)
        return content.hexdigest()[:16]

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self.customers)} customers, {len(self.sites)} sites)"
