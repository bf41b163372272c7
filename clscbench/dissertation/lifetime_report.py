"""The reports on lifetime buys: chapter 3, under known returns, and chapter 4, under uncertain."""

from typing import Any

from clscbench.dissertation.lifetime.chapter_4 import PUBLISHED_QUANTITIES, ROUND_FIGURES
from clscbench.dissertation.verdicts import Verdict, rounds_to, tally
from clscbench.reports.curve_figures import curve_figure
from clscbench.reports.document import (
    THREE_DIGITS,
    Block,
    Cell,
    Column,
    Figure,
    Report,
    Section,
    Table,
    beside,
)

_INFERRED_CURVES = "The bell curves are our inference from the stated totals and peaks."
_PANELS = {
    "": "",
    "synthetic": "synthetic data",
    "exact": "the model as stated",
    "legacy": "legacy rule: λ for Λ (our inference)",
}
_RATE, _COST = "returns per unit time", "total cost"
_SWITCH, _ORDER = "switching time", "order quantity"
_FIGURES = {
    "3.3": ("the return rate of example A", "time", _RATE),
    "3.4": ("total cost in example A", _SWITCH, _COST),
    "3.5": ("best switching time by fixed and repair cost", "repair cost v", _SWITCH),
    "3.6": ("best order by fixed and repair cost", "repair cost v", _ORDER),
    "3.8": ("the return rate of example B", "time", _RATE),
    "3.9": ("total cost in example B", _SWITCH, _COST),
    "3.10": ("best switching time by capacity", "repair cost v", _SWITCH),
    "3.11": ("least cost by capacity", "repair cost v", _COST),
    "3.14": ("the return rates of example D", "time", _RATE),
    "3.15": ("two products' switching times by fixed cost", "fixed cost F", _SWITCH),
    "3.16": ("two products' switching times by repair cost", "the varied repair cost", _SWITCH),
    "3.17": ("a synthetic stand-in for the industry case's returns", "week", "returns per week"),
    "3.18": ("cost in the synthetic industry case", "switching week", "cost ÷ least cost"),
    "4.1": ("the three scenarios", "time", _RATE),
    "4.2": ("cost by order", _ORDER, _COST),
    "4.3": ("best switching time by order", _ORDER, _SWITCH),
    "4.4": ("expected cost against the cost at the mean rate", _ORDER, _COST),
    "4.5": ("regret by order", _ORDER, "regret"),
    "4.6": ("expected cost and worst regret", _ORDER, "cost"),
    "4.8": ("the efficient frontier", "expected cost", "worst regret"),
}


def chapter_3_report(found: dict[str, Any]) -> Report:
    optima = [case for case in found["cases"] if not isinstance(case["published"], str)]
    stated = [case for case in optima if case["case"].startswith("B")]
    inferred = [case for case in optima if case not in stated]
    missed = [case["case"] for case in optima if not _matches(case, "legacy")]
    extra = max(case["cost_at_published"] / case["cost"] - 1 for case in optima)
    conclusion = (
        f"Chapter 3: example B states all its inputs, and its model gives "
        f"{sum(_matches(case, 'exact') for case in stated)} of its {len(stated)} published optima. "
        f"Of the {len(inferred)} optima for which we inferred the curves, "
        f"{tally(Verdict.of(_matches(case, 'exact')) for case in inferred)}. The industry case is "
        f"{Verdict.NOT_TESTABLE}. With λ in place of Λ in (3.6), {len(optima) - len(missed)} of "
        f"all {len(optima)} follow, though D's curve was fitted to its time. Using the published "
        f"times costs at most {extra:.2%} extra."
    )
    why = (
        "With the rate λ in place of its sum Λ, (3.6) charges h·Q·(τ − 1) for holding. We call "
        "that the legacy rule. That such a slip lies behind the published times is our inference, "
        "and the model as stated is the one to use. The legacy rule does not give: "
        f"{'; '.join(missed) or 'none'}. The industry case's returns were withheld."
    )
    tables = [_case_table(found), _table_3_1(found), *_smaller_tables(found)]
    blocks: list[Block] = [why, *tables, *_chapter_figures(found)]
    return Report("", [conclusion], [Section("Chapter 3: known returns", blocks)])


def _matches(case: dict[str, Any], rule: str) -> bool:
    times = zip(case[rule], case["published"], strict=True)
    return all(rounds_to(ours, theirs, unit=1) for ours, theirs in times)


def _verdict(case: dict[str, Any]) -> str:
    in_words = isinstance(case["published"], str)
    return "" if in_words else str(Verdict.of(_matches(case, "exact")))


def _case_table(found: dict[str, Any]) -> Table:
    def listed(values: list[float] | str, style: str) -> str:
        return values if isinstance(values, str) else " and ".join(format(v, style) for v in values)

    rows: list[list[Cell]] = [
        [
            case["case"],
            listed(case["published"], "g") or "not given",
            listed(case["legacy"], ".2f"),
            listed(case["exact"], ".2f"),
            listed(case["quantities"], ",.1f"),
            case["cost"],
            _verdict(case),
        ]
        for case in found["cases"]
    ]
    columns = [
        Column("example"),
        *(Column(t, group="switching time") for t in ("published", "legacy (inferred)", "exact")),
        Column("order", group="exact model"),
        Column("cost", ",.2f", "exact model"),
        Column("verdict"),
    ]
    note = (
        f"A: section 3.3.1. B and C: 3.3.2. D: 3.3.3. {_INFERRED_CURVES} D's 66 was used to fit "
        "one. B's data are the dissertation's own. Only published numbers get a verdict."
    )
    return Table("chapter_3_examples", "The numerical examples of chapter 3", columns, rows, note)


def _table_3_1(found: dict[str, Any]) -> Table:
    parameters = {"fixed": "F", "replace": "r", "repair": "v", "holding": "h"}
    rows: list[list[Cell]] = [
        [
            row["rate"],
            "ambiguous" if row["rate"] == "increasing" else "(−, +, −, −)",
            row["switch_time"],
            *(row[name] for name in parameters),
        ]
        for row in found["sensitivities"]
    ]
    columns = [
        Column("rate at τ"),
        Column("published signs"),
        Column("τ", ".2f", "ours"),
        *(Column(f"dτ/d{symbol}", THREE_DIGITS, "ours") for symbol in parameters.values()),
    ]
    note = (
        "At a minimum the signs never change. The rates are 10 and 10 + t/10 (with F = 5, r = 2, "
        "v = 1 and h = 0.02), and example A at v = 100."
    )
    return Table("table_3_1", "Table 3.1: sensitivities of the switching time", columns, rows, note)


def _smaller_tables(found: dict[str, Any]) -> list[Table]:
    return [
        Table(
            "chapter_3_thresholds",
            "The repair cost above which nothing is repaired (examples A and C)",
            [Column("setting"), Column("exact", ".1f"), Column("legacy (inferred)", ".1f")],
            found["thresholds"],
            "Only the directions are published: it falls as F rises, and rises with K.",
        ),
        Table(
            "chapter_3_industry_case",
            "The industry case, on synthetic returns",
            [Column("quantity"), Column("published"), Column("synthetic", ".1f")],
            found["industry"],
            "Three parameters fitted to three published numbers validate nothing.",
        ),
    ]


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
        f"value is printed. {_INFERRED_CURVES}"
    )
    title = "Example G, with orders in steps of 10"
    blocks: list[Block] = [
        Table("chapter_4_quantities", title, columns, rows, note),
        _on_the_time_grid(found),
        _table_4_1(found),
        _table_4_2(found),
        *_chapter_figures(found),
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


def _chapter_figures(found: dict[str, Any]) -> list[Figure]:
    return [
        curve_figure(
            f"figure_{number.replace('.', '_')}",
            f"Figure {number}: {title}",
            (x, y),
            {_PANELS[rule]: curves for rule, curves in found["figures"][number].items()},
        )
        for number, (title, x, y) in _FIGURES.items()
        if number in found["figures"]
    ]
