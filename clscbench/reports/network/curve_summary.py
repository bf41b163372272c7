"""Cost against the number of sites, in words and a table."""

from collections.abc import Mapping

from clscbench.models.savings import is_solved
from clscbench.reports.document import Cell, Column, Table
from clscbench.reports.network.tables import money_format
from clscbench.reports.terminal import table_text
from clscbench.results.location import ResultData, curve_question
from clscbench.wording import counted, listed, one_line

Curve = Mapping[int, ResultData]
"""A result for each number of forward sites."""


def curve_summary(curve: Curve, requested_gap: float | None) -> str:
    lines = [*curve_question(curve).heading(), "", *curve_conclusion(curve, requested_gap)]
    return "\n".join([*map(one_line, lines), table_text(curve_table(curve, requested_gap))])


def costs_of(curve: Curve) -> dict[int, float]:
    return {count: point.objective for count, point in curve.items() if point.objective is not None}


def _may_cost_less(curve: Curve, requested_gap: float | None) -> list[int]:
    """The unsolved counts whose bounds do not rule out a plan below the cheapest found."""
    least = min(costs_of(curve).values(), default=0)
    return [
        count
        for count, result in curve.items()
        if not is_solved(result, requested_gap) and (result.lower_bound or 0) < least
    ]


def curve_conclusion(curve: Curve, requested_gap: float | None) -> list[str]:
    sentences, costs = [], costs_of(curve)
    if costs:
        best = min(costs, key=costs.__getitem__)
        sites, cost = counted(best, "forward site"), f"{costs[best]:{money_format(costs[best])}}"
        if doubts := _may_cost_less(curve, requested_gap):
            sentences.append(
                f"The cheapest plan found has {sites} and costs {cost}. The best count is not "
                f"known: the solves for {listed(map(str, doubts))} left room for a cheaper plan. "
                "Give an exact solver more time with --time-limit."
            )
        else:
            sentences.append(f"Of these, {sites} cost{'s' * (best == 1)} least: {cost}.")
    if barred := [count for count, result in curve.items() if result.status == "infeasible"]:
        sentences.append(
            f"Infeasible counts: {listed(map(str, barred))}. At a count of {barred[-1]}: "
            f"{curve[barred[-1]].reason}."
        )
    if any(result.status not in ("optimal", "infeasible") for result in curve.values()):
        sentences.append("Not every point is proven optimal.")
    return sentences


def curve_table(curve: Curve, requested_gap: float | None) -> Table:
    least = min(costs_of(curve).values(), default=0)
    is_least = not _may_cost_less(curve, requested_gap)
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
                100 * (costs.total / least - 1)
                if least and is_least and is_solved(result, requested_gap)
                else None,
                result.gap and 100 * result.gap,
            ]
        rows.append([count, len(result.reverse_sites) or None, result.status, *figures])
    note = "The fixed cost is net of any co-location saving."
    if not all(is_solved(result, requested_gap) for result in curve.values()):
        note += " The share above the least is blank unless both were solved in time."
    return Table("site_curve", "Cost against the number of sites", columns, rows, note)
