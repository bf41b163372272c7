"""The report on chapter 4: lifetime buys under uncertain returns."""

from typing import Any

from clscbench.dissertation.lifetime.chapter_4 import PUBLISHED_QUANTITIES, ROUND_FIGURES
from clscbench.dissertation.lifetime_report.figures import INFERRED_CURVES, chapter_figures
from clscbench.dissertation.verdicts import Verdict, rounds_to, tally
from clscbench.reports.document import (
    THREE_DIGITS,
    Block,
    Cell,
    Column,
    Report,
    Section,
    Table,
    beside,
)


def chapter_4_report(found: dict[str, Any]) -> Report:
    rows: list[list[Cell]] = []
    verdicts, order_gaps, loose = [], [], 0
    # A tolerance is looked up by name, so that no folder is judged by a wider one of its own.
    for name, theirs, _, ours, by_period in found["quantities"]:
        if theirs is None:
            rows.append([name, None, ours, by_period, None, ""])
            continue
        unit = PUBLISHED_QUANTITIES[name][1]
        verdicts.append(Verdict.of(rounds_to(ours, theirs, unit)))
        is_loose = name in ROUND_FIGURES and verdicts[-1] == Verdict.REPRODUCED
        loose += is_loose
        verdict = f"{verdicts[-1]}{', to its one digit' * is_loose}"
        rows.append([name, theirs, ours, by_period, unit / 2, verdict])
        if theirs and name.startswith(("Best order", "Order with")):
            order_gaps.append(abs(ours / theirs - 1))
    tabled = [
        pair
        for row in found["table_4_1"] + found["table_4_2"]
        for pair in zip(row[2], row[1], strict=True)
    ]
    conclusion = (
        f"Chapter 4, on curves that we inferred and to the printed digit: of {len(verdicts)} "
        f"published quantities, {tally(verdicts)}; {loose} of the former were published to one "
        "digit only. The best orders differ by at most "
        f"{max(order_gaps):.2%}. Of the {len(tabled)} entries of Tables 4.1 and 4.2, "
        f"{tally(Verdict.of(rounds_to(*pair, unit=1)) for pair in tabled)}; none is more than "
        f"${1000 * max(abs(ours - theirs) for ours, theirs in tabled):,.0f} off."
    )
    columns = [
        Column("quantity"),
        Column("published", ",.10g"),
        Column("continuous", THREE_DIGITS, "ours"),
        Column("whole-period", THREE_DIGITS, "ours"),
        Column("tolerance", ",g"),
        Column("verdict"),
    ]
    note = (
        "The verdict is on the continuous model, and the tolerance is half the unit to which a "
        f"value is printed. {INFERRED_CURVES}"
    )
    title = "Example G, with orders in steps of 10"
    blocks: list[Block] = [
        Table("chapter_4_quantities", title, columns, rows, note),
        _on_the_time_grid(found),
        _table_4_1(found),
        _table_4_2(found),
        *chapter_figures(found),
    ]
    return Report("", [conclusion], [Section("Chapter 4: uncertain returns", blocks)])


def _on_the_time_grid(found: dict[str, Any]) -> str:
    ours = {name: values for name, _, _, *values in found["quantities"]}
    weighted, efficient = (
        ours[f"Orders {which}"] for which in ("found by the weighting method", "in the Pareto set")
    )
    return (
        "How many orders the weighting method finds depends on the time grid, which the "
        f"dissertation does not state: {weighted[0]:.0f} of {efficient[0]:.0f} efficient ones in "
        f"continuous time, and {weighted[1]:.0f} of {efficient[1]:.0f} in whole periods. We chose "
        "the whole-period variant for its fit to Table 4.2, so it counts towards no verdict."
    )


def _table_4_1(found: dict[str, Any]) -> Table:
    groups = ("low", "medium", "high", "expected")
    columns = [Column("order", ",d"), *(c for group in groups for c in beside(group, ",.1f", ",d"))]
    rows = [[order, *_paired(theirs, ours)] for order, theirs, ours in found["table_4_1"]]
    return Table("table_4_1", "Table 4.1: cost in each scenario, in thousands", columns, rows)


def _table_4_2(found: dict[str, Any]) -> Table:
    columns = [
        Column("order", ",d"),
        *beside("expected cost", ",.1f", ",d"),
        *beside("worst regret", ",.1f", ",d"),
        Column("found by whole-period weighting"),
    ]
    rows = [
        [order, *_paired(theirs, ours), "yes" if hit else "no"]
        for order, theirs, ours, hit in found["table_4_2"]
    ]
    return Table(
        "table_4_2", "Table 4.2: the published efficient orders, in thousands", columns, rows
    )


def _paired(theirs: list[float], ours: list[float]) -> list[Cell]:
    return [value for pair in zip(theirs, ours, strict=True) for value in pair]
