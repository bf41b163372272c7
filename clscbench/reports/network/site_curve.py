"""Cost against the number of sites."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clscbench.arguments import checked_arguments
from clscbench.reports.document import Cell, Column, Table
from clscbench.reports.network.question import Question
from clscbench.reports.network.result import Result, question_of
from clscbench.reports.network.tables import money_format
from clscbench.reports.terminal import table_text
from clscbench.wording import counted, listed, one_line

if TYPE_CHECKING:
    import pandas as pd


class SiteCurve(dict[int, Result]):
    """A dict with a `Result` for each number of forward sites. Print it for a summary."""

    def to_frame(self) -> pd.DataFrame:
        """The curve as a table.

        Returns
        -------
        pandas.DataFrame
            By `n_forward`: status, objective, lower_bound, gap and n_reverse.
        """
        import pandas as pd

        rows = [
            (own.status, own.objective, own.lower_bound, own.gap, len(own.reverse_sites))
            for own in self.values()
        ]
        columns = ["status", "objective", "lower_bound", "gap", "n_reverse"]
        return pd.DataFrame(rows, pd.Index([*self], name="n_forward"), columns)

    def to_dict(self) -> dict[str, Any]:
        """The curve as plain data.

        Returns
        -------
        dict
            What `solve --site-curve --json` prints.
        """
        points = [{"n_forward": count} | result.to_dict() for count, result in self.items()]
        return {"curve": points} | curve_question(self).to_dict()

    @checked_arguments
    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write what `solve --site-curve --out` does: plan.json, a table, a plot and a page.

        Parameters
        ----------
        folder, overwrite
            As for `Result.save`.

        Returns
        -------
        Path
            The page, report.html.

        Raises
        ------
        InputError
            If the folder holds an answer already, or cannot be written.
        """
        from clscbench.reports.network.page import write_site_curve

        return write_site_curve(self, Path(folder), overwrite)

    def __str__(self) -> str:
        lines = [*curve_question(self).heading(), "", *curve_conclusion(self)]
        return "\n".join([*map(one_line, lines), table_text(curve_table(self))])


def curve_question(curve: SiteCurve) -> Question:
    question = question_of(next(iter(curve.values())))
    return replace(question, constraints=replace(question.constraints, n_forward=None))


def costs_of(curve: SiteCurve) -> dict[int, float]:
    return {count: own.objective for count, own in curve.items() if own.objective is not None}


def curve_conclusion(curve: SiteCurve) -> list[str]:
    sentences, costs = [], costs_of(curve)
    if costs:
        best = min(costs, key=costs.__getitem__)
        sentences.append(
            f"Of these, {counted(best, 'forward site')} cost{'s' * (best == 1)} least: "
            f"{costs[best]:{money_format(costs[best])}}."
        )
    if barred := [count for count, own in curve.items() if own.status == "infeasible"]:
        sentences.append(
            f"Infeasible counts: {listed(map(str, barred))}. At a count of {barred[-1]}: "
            f"{curve[barred[-1]].reason}."
        )
    if any(own.status not in ("optimal", "infeasible") for own in curve.values()):
        sentences.append("Not every point is proven optimal.")
    return sentences


def curve_table(curve: SiteCurve) -> Table:
    least = min(costs_of(curve).values(), default=0)
    style = money_format(least)
    columns = [Column("forward", ",d", "sites"), Column("reverse", ",d", "sites"), Column("status")]
    variable = "transport and losses" if curve_question(curve).losses else "transport"
    columns += [Column(part, style, "cost") for part in ("fixed", variable, "total")]
    columns += [Column("above the least, %", ".2f"), Column("gap, %", ".4f")]
    rows: list[list[Cell]] = []
    for count, result in curve.items():
        figures: list[Cell] = [None] * 5
        if costs := result.costs:
            figures = [
                costs.forward_fixed + costs.reverse_fixed - costs.saving,
                costs.forward_transport
                + costs.reverse_transport
                + getattr(costs, "lost_returns", 0),
                costs.total,
                100 * (costs.total / least - 1) if least else None,
                result.gap and 100 * result.gap,
            ]
        rows.append([count, len(result.reverse_sites) or None, result.status, *figures])
    note = "The fixed cost is net of any co-location saving."
    return Table("site_curve", "Cost against the number of sites", columns, rows, note)
