"""What was asked, as an answer repeats it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from clscbench.models.location.constraints import NO_CONSTRAINTS, Constraints, given
from clscbench.models.location.plan import PLAN_FORMAT


class Start(NamedTuple):
    """The plan that a solver was given to begin from."""

    plan: Any
    objective: float
    file: str | None
    other_network: str = ""
    """The name of the network that it was saved for, if that is not the one solved."""

    def to_dict(self) -> dict[str, Any]:
        """As in plan.json."""
        return {"start": {"objective": self.objective, "file": self.file}}


@dataclass(frozen=True)
class Question:
    instance: str = ""
    size: tuple[int, int] = (0, 0)
    model: str = ""
    mode: str = ""
    parameters: Mapping[str, float | None] = field(default_factory=dict)
    """None for one that varies, or is unused."""
    constraints: Constraints = NO_CONSTRAINTS
    solver: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    """What the data say of constraints that were not asked for."""
    losses: Mapping[str, float] = field(default_factory=dict)
    origin: Mapping[str, Any] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()
    """A sentence on the figures that took their defaults, if any did."""
    start: Start | None = None

    @property
    def cautions(self) -> list[str]:
        """What every summary says beside the answer."""
        return [*self.unused, *self.assumed]

    @property
    def title(self) -> str:
        named = self.parameters.items() if self.model != "ufl" else ()
        settings = [f"{name} {'from the table' if v is None else f'{v:g}'}" for name, v in named]
        settings += [f"{name.replace('_', ' ')} {v:g}" for name, v in self.losses.items()]
        parts = filter(None, [self.model.upper(), self.mode, *settings, str(self.constraints)])
        return f"{self.instance}{': ' if self.model else ', '}{', '.join(parts)}".lstrip(": ")

    def heading(self) -> list[str]:
        solver = f", by {self.solver}" if self.solver else ""
        return [self.title + solver, *self.notes, *self.cautions] if self.title.strip(", ") else []

    def to_dict(self) -> dict[str, Any]:
        """As in plan.json. `source` and `options` let `load` read the instance again."""
        limits = {"constraints": str(self.constraints)} if given(self.constraints) else {}
        return {
            **{name: value for name in ("model", "mode") if (value := getattr(self, name))},
            **self.parameters,
            **limits,
            **{name: value for name, value in self.losses.items() if value < math.inf},
            "solver": self.solver,
            **(self.start.to_dict() if self.start else {}),
            "instance": self.instance,
            "notes": [*self.notes, *self.warnings, *self.cautions],
            **self.origin,
            "format_version": PLAN_FORMAT,
        }


NO_QUESTION = Question()
