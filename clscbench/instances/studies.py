"""A lifecycle problem with what is known of its data."""

from dataclasses import dataclass, fields
from functools import cached_property
from hashlib import sha256

import numpy as np

from clscbench.errors import InputError
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.geography import Geography
from clscbench.models.location.instance import Instance


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    problem: LifecycleProblem
    family: str = "lifecycle"
    labels: tuple[str, ...] = ()
    """Of the periods, if a table gave any."""
    geography: Geography | None = None
    collect_at_least: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    collect_each_period: bool = False
    places: Instance | None = None
    """For the distances and the user's own columns, which the problem need not have."""
    assumed: tuple[str, ...] = ()
    """A sentence on the figures that took their defaults, if any did."""

    def without_mandate(self) -> "Study":
        """For whatever takes a single problem."""
        if self.collect_at_least is not None:
            raise InputError(
                f"{self.name}: a mandate takes many solves; leave out 'collect_at_least'"
            )
        return self

    @cached_property
    def digest(self) -> str:
        """Of the numbers alone."""
        content, problem = sha256(), self.problem
        named = ("customers", "sites", "streams", "capacity")
        parts = [getattr(problem, f.name) for f in fields(problem) if f.name not in named]
        parts += [*problem.capacity, *(part for stream in problem.streams for part in stream[1:])]
        for part in parts:
            if isinstance(part, np.ndarray):
                # Powers and exponentials may differ in their last bit from machine to machine.
                content.update(repr(part.shape).encode() + _rounded(part).data)
            else:
                content.update(repr(part).encode())
        return content.hexdigest()[:16]


def _rounded(values: np.ndarray) -> np.ndarray:
    bits: np.ndarray = np.ascontiguousarray(values, "<f8").view("<u8")
    return np.asarray((bits + np.uint64(1 << 15)) >> np.uint64(16))
