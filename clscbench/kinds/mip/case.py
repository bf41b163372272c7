"""A user's MIP as a case of a benchmark."""

import math
import os
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from clscbench.core.case import Case, Known, digest_of
from clscbench.core.run import Design, at_once
from clscbench.errors import InputError
from clscbench.importers.mip.reading import read_mip
from clscbench.importers.mip.solu_files import Published, published_value
from clscbench.importers.mip.sources import MipSource
from clscbench.models.mip.problem import NEEDS, MipProblem


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    problem: MipProblem | None
    """None if it cannot be read."""
    source: MipSource | None = None
    fault: str = ""
    known: Known | None = None
    warnings: tuple[str, ...] = ()
    family: str = "mip"

    @cached_property
    def digest(self) -> str:
        """Of its numbers in their order, so the same for a file and its gzipped copy."""
        if (mip := self.problem) is None:
            return digest_of("unreadable", self.name)
        entries = (mip.matrix.data, mip.matrix.indices, mip.matrix.indptr)
        limits = (mip.row_lower, mip.row_upper, mip.lower, mip.upper, mip.integer)
        arrays = (mip.cost, [mip.constant, mip.sign], *entries, *limits)
        # Adding zero turns a minus zero, which has other bytes, into zero.
        return digest_of(*(sha256(np.asarray(a, float) + 0.0).hexdigest() for a in arrays))


@dataclass(frozen=True)
class MipCase(Case):
    instance: Model
    chosen: Design = at_once

    @classmethod
    def around(cls, problem: MipProblem, name: str, design: Design) -> Case:
        return cls(Model(name, problem), design)

    @property
    def key(self) -> str:
        """With its name, so that a .solu line never reaches a copy that it does not name."""
        return digest_of("mip", self.instance.digest, self.instance.name)

    @property
    def needs(self) -> frozenset[str]:
        return NEEDS

    @property
    def design(self) -> Design:
        return self.chosen

    @property
    def fault(self) -> str:
        return self.instance.fault

    @property
    def file(self) -> Path | None:
        return self.instance.source.file if self.instance.source else None

    def read_from(self, file: Path, import_path: Sequence[Path]) -> Case:
        assert self.instance.source is not None
        source = self.instance.source
        model = case_of(source._replace(file=file), import_path).instance
        folder = str(source.file).removesuffix(source.file.name)

        def as_given(message: str) -> str:
            """With the user's path, since `file` is a temporary copy."""
            return message.replace(f"{file.parent}{os.sep}", folder)

        return MipCase(
            replace(
                model,
                name=self.instance.name,
                fault=as_given(model.fault),
                known=model.known and model.known._replace(place=as_given(model.known.place)),
                warnings=tuple(map(as_given, model.warnings)),
            )
        )

    @property
    def overhead_seconds(self) -> float:
        mip = self.instance.problem
        return 1e-6 * (mip.matrix.nnz + sum(mip.matrix.shape)) if mip else 0.0

    def columns(self) -> dict[str, Any]:
        names = {"kind": "mip", "model": "mip", "mode": ""}
        if (mip := self.instance.problem) is None:
            return names
        return names | {
            "sense": "max" if mip.is_maximised else "min",
            "tolerance": mip.cost_tolerance,
            "n_rows": len(mip.row_names),
            "n_columns": len(mip.column_names),
            "n_integers": int(mip.integer.sum()),
            "n_nonzeros": int(mip.matrix.nnz),
        }

    def problem(self) -> MipProblem:
        """A copy, since a plug-in may write to its arrays."""
        if self.instance.problem is None:
            raise InputError(self.fault)
        return deepcopy(self.instance.problem)

    def miniature(self) -> "MipCase":
        """A knapsack with three items."""
        problem = MipProblem(
            cost=np.array([-3.0, -4.0, -5.0]),
            constant=0.0,
            matrix=sparse.csr_array([[2.0, 3.0, 4.0]]),
            row_lower=np.array([-np.inf]),
            row_upper=np.array([6.0]),
            lower=np.zeros(3),
            upper=np.ones(3),
            integer=np.ones(3, bool),
            row_names=("weight",),
            column_names=("a", "b", "c"),
        )
        return MipCase(Model("miniature", problem))

    def plan_text(self, plan: Sequence[float]) -> str:
        """As `3=1 7=2.5`: the columns that are not zero, by number."""
        values = (f"{j}={value!r}".removesuffix(".0") for j, value in enumerate(plan) if value)
        return " ".join(values) or "0=0"

    def plan_from(self, text: str) -> list[float]:
        values = {int(j): float(value) for j, value in (part.split("=") for part in text.split())}
        plan = [values.pop(j, 0.0) for j in range(n_columns(self.problem()))]
        if values:
            raise ValueError("there is no such column")
        return plan

    def known(self) -> Known | None:
        return self.instance.known

    def warnings(self) -> list[str]:
        return [*filter(None, [self.fault, *self.instance.warnings])]

    def notes(self) -> list[str]:
        return [*self.instance.warnings]


def case_of(source: MipSource, import_path: Sequence[Path] = ()) -> MipCase:
    """A model that cannot be read is a case too, so that it fails alone."""
    try:
        problem, warnings = read_mip(source, import_path)
    except InputError as error:
        return MipCase(Model(source.name, None, source, fault=str(error)))

    def is_same(other: MipSource) -> bool:
        try:
            return Model("", read_mip(other)[0]).digest == Model("", problem).digest
        except InputError:
            return False

    try:
        known = _known(published_value(source, is_same), problem.sign)
    except InputError as error:
        known, warnings = None, [*warnings, f"{error}, so {source} has no published value"]
    return MipCase(Model(source.name, problem, source, known=known, warnings=tuple(warnings)))


def n_columns(problem: MipProblem) -> int:
    return len(problem.column_names)


def _known(published: Published | None, sign: int) -> Known | None:
    if published is None:
        return None
    value = {"=inf=": math.inf, "=unbd=": -math.inf}.get(published.mark, sign * published.value)
    is_proven = published.mark != "=best="
    return Known(value, is_proven, rounding=published.rounding, place=published.place)
