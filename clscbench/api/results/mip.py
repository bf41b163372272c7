"""What `solve_mip` returns."""

import csv
import io
import json
import math
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from clscbench.arguments import checked_arguments
from clscbench.core.answer import Answer
from clscbench.files import refuse_to_overwrite, spreadsheet_text, write_file
from clscbench.kinds.mip.case import MipCase
from clscbench.reports.document import Column, Table
from clscbench.reports.terminal import table_text
from clscbench.wording import counted

FILES = ("solution.json", "solution.csv")
_MOST_SHOWN = 20


@dataclass(frozen=True)
class MipResult:
    """What one solver made of one MIP, as the checker found it. Print it for a summary.

    Attributes
    ----------
    instance, solver
        Their names.
    sense
        "min" or "max".
    n_rows, n_columns, n_integers, n_nonzeros
        The model's size.
    status
        "optimal", "feasible", "infeasible", "unbounded" or "no_solution".
    objective
        In the model's own sense and with its constant; None without a plan.
    bound
        No plan is better. It is an upper bound if the model is maximised.
    gap
        |objective − bound| / |objective|. If only the objective is zero, it is 1.
    published
        The optimum or best known value in a .solu file beside the model.
    seconds, nodes
        The solver's time, and the size of its search tree.
    reason
        Why there is no optimum, or why the run was cut short.
    warnings
        Doubts about the files.
    values
        Of each column, by name; empty without a plan.
    """

    instance: str
    solver: str
    sense: str
    n_rows: int
    n_columns: int
    n_integers: int
    n_nonzeros: int
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    published: float | None
    seconds: float
    nodes: int | None
    reason: str
    warnings: tuple[str, ...]
    values: dict[str, float] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns
        -------
        dict
            What `solve --json` prints: format_version, and each attribute.
        """
        return {"format_version": 1, **asdict(self), "warnings": [*self.warnings]}

    @checked_arguments
    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write what `solve --out` does: solution.json, and the columns' values in solution.csv.

        Parameters
        ----------
        folder
            It is made if need be.
        overwrite
            Replace an earlier answer there.

        Returns
        -------
        Path
            The table, solution.csv.

        Raises
        ------
        InputError
            If the folder holds an answer already, or cannot be written.
        """
        whole, table = paths = [Path(folder, name) for name in FILES]
        refuse_to_overwrite([] if overwrite else paths)
        rows = ((spreadsheet_text(name), value) for name, value in self.values.items())
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
            [("column", "value"), *rows]
        )
        write_file(whole, json.dumps(self.to_dict(), indent=1) + "\n")
        write_file(table, text.getvalue())
        return table

    def __str__(self) -> str:
        lines = [
            f"{self.instance}: {self.sense}imise over {counted(self.n_columns, 'column')} "
            f"({self.n_integers:,} integer), with {counted(self.n_rows, 'row')} and "
            f"{counted(self.n_nonzeros, 'nonzero')}.",
            f"{self._verdict()} {self.solver} took {self.seconds:.3g} s.",
        ]
        if self.published is not None:
            lines.append(f"The published value is {self.published:,.12g}.")
        if rows := [(name, value) for name, value in self.values.items() if value]:
            columns = [Column("column"), Column("value", ",.10g")]
            table = Table("values", "Columns that are not zero", columns, rows)
            lines.append(table_text(table, _MOST_SHOWN))
        return "\n".join(lines)

    def _verdict(self) -> str:
        if self.status in ("infeasible", "unbounded"):
            return f"It is {self.status}: {self.reason}."
        if self.status == "optimal":
            return f"The optimum is {self.objective:,.12g}."
        found = "No plan was found."
        if self.objective is not None:
            found = f"The best plan found has the objective {self.objective:,.12g}."
        if self.bound is None:
            return found
        gap = "" if self.gap is None else f", a gap of {self.gap:.4%}"
        side = "upper" if self.sense == "max" else "lower"
        return f"{found} The {side} bound is {self.bound:,.12g}{gap}."


def result_of(answer: Answer, case: MipCase, solver: str) -> MipResult:
    problem, known, columns = case.problem(), case.known(), case.columns()

    def shown(cost: float | None) -> float | None:
        return None if cost is None or math.isinf(cost) else problem.sign * cost + 0.0

    return MipResult(
        case.instance.name,
        solver,
        **{name: columns[name] for name in columns if name == "sense" or name.startswith("n_")},
        status=answer.status,
        objective=shown(answer.objective),
        bound=shown(answer.lower_bound),
        gap=1.0 if answer.gap == math.inf else answer.gap,
        published=shown(known.value if known else None),
        seconds=answer.seconds,
        nodes=answer.nodes,
        reason=answer.reason,
        warnings=case.instance.warnings,
        values=dict(zip(problem.column_names, answer.plan or (), strict=False)),
    )
