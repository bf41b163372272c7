"""The report on chapter 3: lifetime buys under known returns."""

from typing import Any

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
)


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
    blocks: list[Block] = [
        why,
        _case_table(found),
        _table_3_1(found),
        *_smaller_tables(found),
        *chapter_figures(found),
    ]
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
        *(
            Column(title, group="switching time")
            for title in ("published", "legacy (inferred)", "exact")
        ),
        Column("order", group="exact model"),
        Column("cost", ",.2f", "exact model"),
        Column("verdict"),
    ]
    note = (
        f"A: section 3.3.1. B and C: 3.3.2. D: 3.3.3. {INFERRED_CURVES} D's 66 was used to fit "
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
