"""A problem as a benchmark names, builds and stores it. Each kind of problem has a subclass."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from clscbench.core.kinds import AnyProblem
from clscbench.core.run import Design, at_once


class Data(Protocol):
    """The large part of a case, which many cases share. It is a frozen dataclass."""

    @property
    def name(self) -> str: ...
    @property
    def family(self) -> str: ...
    @property
    def digest(self) -> str: ...


class Known(NamedTuple):
    """What is known of a case before anything runs."""

    value: float
    """Its cost. That is infinite if it has no plan, and minus infinity if it is unbounded."""
    proven: bool
    source: str = "published"
    lower_bound: float | None = None
    rounding: float = 0.0
    """How far off `value` may be, for having been printed with few digits."""
    place: str = ""
    """The user's file and line that give it, which a message names if a run contradicts it."""


@dataclass(frozen=True)
class Case(ABC):
    instance: Data

    @classmethod
    def around(cls, problem: Any, name: str, design: Design) -> "Case":
        """A case for a problem that is built already, so that a worker can solve it alone."""
        raise NotImplementedError

    @property
    @abstractmethod
    def key(self) -> str:
        """Equal only for equal content. Cases with one key share a reference."""

    @property
    @abstractmethod
    def needs(self) -> frozenset[str]:
        """As those of its problem, without building it."""

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """Its columns of runs.csv: at least `kind` and `model`."""

    @abstractmethod
    def problem(self) -> AnyProblem: ...

    @abstractmethod
    def miniature(self) -> "Case":
        """A tiny, feasible case with the same kinds of constraint, on which a solver warms up."""

    @property
    def constraint_kinds(self) -> frozenset[str]:
        """Its needs, and any finer distinctions for which a plug-in must warm up anew."""
        return self.needs

    def constrained(self, limits: Any) -> "Case | None":
        """With the constraints of `bench` laid over its own, or None if it takes none."""
        return None

    def import_checker(self) -> None:  # noqa: B027
        """Import whatever the checker imports on first use, so that no run waits for that."""

    @abstractmethod
    def plan_text(self, plan: Any) -> str:
        """The whole plan on one line."""

    def plan_from(self, text: str) -> Any:
        """Undo `plan_text`, or raise ValueError. A kind need not be able to."""
        raise NotImplementedError

    def plan_columns(self, plan: Any) -> dict[str, str]:
        return {"plan": self.plan_text(plan)}

    @property
    def data_hash(self) -> str:
        """Of all that it takes from its instance."""
        return self.instance.digest

    @property
    def provers(self) -> tuple[str, ...]:
        """The built-in solvers whose proofs are trusted. The last is the reference solver."""
        return ("highs",)

    @property
    def design(self) -> Design:
        return at_once

    @property
    def overhead_seconds(self) -> float:
        """Enough to build the problem and check a plan, which a deadline must allow for."""
        sizes = self.columns()
        return float(1e-7 * sizes["n_customers"] * sizes["n_sites"])

    @property
    def fault(self) -> str:
        """Why its data cannot be read, if it cannot. Its runs then fail, and are not scored."""
        return ""

    @property
    def file(self) -> Path | None:
        """Its file, if `history` and `bisect` should take that as it was at each commit."""
        return None

    def read_from(self, file: Path, import_path: Sequence[Path]) -> "Case":
        """This case from another version of its `file`, which may import from these folders."""
        raise NotImplementedError

    def known(self) -> Known | None:
        return None

    def warnings(self) -> list[str]:
        """What a user should hear before it runs."""
        return []

    def notes(self) -> list[str]:
        """What a report should say of its data."""
        return []

    def detached(self) -> Callable[[Any], "Case"]:
        """Makes this case again from its instance, which is sent to a worker only once."""
        settings = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        return partial(type(self), **settings)


def digest_of(*parts: object) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:24]
