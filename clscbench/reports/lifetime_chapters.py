"""The reports on chapters 3 and 4: lifetime buys."""

from typing import Any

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

_TIME_TOLERANCE = 0.5  # the published switching times are whole numbers
_COST_TOLERANCE = 1.1  # thousands: rounding, and the one period of F that the tables include
_PANELS = {
    "": "",
    "synthetic": "synthetic data",
    "exact": "the model as stated",
    "legacy": "legacy holding rule (our inference)",
}
_RATE, _COST, _SWITCH, _ORDER = (
    "returns per unit time",
    "total cost",
    "switching time",
    "order quantity",
)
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
_INFERRED_CURVES = "The bell curves are our inference from the stated totals and peaks."


def chapter_3_report(found: dict[str, Any]) -> Report:
    stated = [case for case in found["cases"] if not isinstance(case["published"], str)]
    exact, legacy = (sum(_matches(case, rule) for case in stated) for rule in ("exact", "legacy"))
    missed = "; ".join(case["case"] for case in stated if not _matches(case, "legacy"))
    extra = max(case["cost_at_published"] / case["cost"] - 1 for case in stated)
    conclusion = (
        f"Chapter 3: {exact} of the {len(stated)} published optima follow from the dissertation's "
        f"own model, and {legacy} from a 'legacy' holding rule that we inferred. Using the "
        f"published times costs at most {extra:.1%} extra."
    )
    why = (
        "The published switching times fit a holding cost of h·Q·(τ − 1), as if stock were hardly "
        "drawn down. The dissertation never states that rule; it is our inference, and the exact "
        f"model is the one to use. Not reproduced even so: {missed or 'nothing'}, where two minima "
        "nearly tie and the published one is the dearer. The industry case cannot be reproduced, "
        "because its returns were withheld."
    )
    blocks: list[Block] = [
        why,
        _case_table(found),
        _table_3_1(found),
        *_smaller_tables(found),
        *_figures(found),
    ]
    return Report("", [conclusion], [Section("Chapter 3: known returns", blocks)])


def chapter_4_report(found: dict[str, Any]) -> Report:
    rows: list[list[Cell]] = []
    for name, theirs, tolerance, ours, by_period in found["quantities"]:
        verdict = "" if theirs is None else "yes" if abs(ours - theirs) <= tolerance else "no"
        rows.append([name, theirs, ours, by_period, None if theirs is None else tolerance, verdict])
    verdicts = [row[-1] for row in rows if row[-1]]
    tabled = [
        (a, b)
        for name in ("table_4_1", "table_4_2")
        for row in found[name]
        for a, b in zip(row[1], row[2], strict=True)
    ]
    close = sum(abs(theirs - ours) <= _COST_TOLERANCE for theirs, ours in tabled)
    conclusion = (
        f"Chapter 4: {verdicts.count('yes')} of {len(verdicts)} published quantities reproduce, "
        f"and {close} of the {len(tabled)} entries of Tables 4.1 and 4.2 to within $1,100."
    )
    why = (
        "The published intercept is rounded to one digit. The published 13 efficient orders are "
        "not the Pareto set: weighted sums skip efficient orders, and how many they find depends "
        "on the time grid. The whole-period variant is our inference, chosen for its fit to "
        "Table 4.2, so its agreement is in-sample; the continuous model's is not."
    )
    columns = [
        Column("quantity"),
        Column("published", ",.10g"),
        Column("continuous", THREE_DIGITS, "ours"),
        Column("whole-period", THREE_DIGITS, "ours"),
        Column("tolerance", ",g"),
        Column("reproduces"),
    ]
    quantities = Table(
        "chapter_4_quantities",
        "Example G, with orders in steps of 10",
        columns,
        rows,
        _INFERRED_CURVES,
    )
    blocks: list[Block] = [quantities, why, _table_4_1(found), _table_4_2(found), *_figures(found)]
    return Report("", [conclusion], [Section("Chapter 4: uncertain returns", blocks)])


def _matches(case: dict[str, Any], rule: str) -> bool:
    return all(
        abs(a - b) <= _TIME_TOLERANCE for a, b in zip(case["published"], case[rule], strict=True)
    )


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
        ]
        for case in found["cases"]
    ]
    columns = [
        Column("example"),
        *(
            Column(title, group="switching time")
            for title in ("published", "legacy (inferred)", "exact")
        ),
        Column("order", group="exact model"),
        Column("cost", ",.2f", "exact model"),
    ]
    note = (
        f"A: section 3.3.1. B and C: 3.3.2. D: 3.3.3. {_INFERRED_CURVES} D's 66 was used to fit "
        "one."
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


def _figures(found: dict[str, Any]) -> list[Figure]:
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
