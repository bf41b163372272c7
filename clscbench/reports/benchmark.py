"""The report of a benchmark."""

from dataclasses import replace

import pandas as pd

from clscbench.benchmarks.results import Results
from clscbench.benchmarks.scores import (
    TARGET_GAP,
    TIME_SHIFT,
    reference_solver,
    scored_runs,
    solver_scores,
)
from clscbench.instances.cities import STAND_IN_NOTE
from clscbench.reports.benchmark_figures import gap_against_time, performance_profiles, size_figure
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Report, Section, Table
from clscbench.reports.provenance import environment_table

_MOST_INSTANCE_ROWS = 600


def benchmark_report(results: Results) -> Report:
    scored = scored_runs(results.runs)
    reference = reference_solver(scored)
    scores = solver_scores(scored, reference)
    solvers = list(scores["solver"])
    ranking, failures = _ranking(scores, reference), _failures(scored)
    figures = [performance_profiles(scored, solvers), gap_against_time(scored, solvers)]
    if (sizes := scored["n_customers"] * scored["n_sites"]).nunique() >= 4 and sizes.notna().all():
        figures.append(size_figure(scored, solvers))
    details = [_grouped(scored, "family", reference)]
    if len(scored.groupby(["instance", "solver"])) <= _MOST_INSTANCE_ROWS:
        details.append(_grouped(scored, "instance", reference))
    notes = dict.fromkeys(n for notes in results.facts.get("notes", {}).values() for n in notes)
    conclusion = _conclusion(scored, scores, reference)
    if results.facts.get("unfinished"):
        conclusion.insert(0, "Unfinished: some runs are missing. Run the same command to resume.")
    sections = [
        Section("Ranking", [ranking, _details(scores)]),
        Section("Profiles", figures),
        Section("By family", details),
        Section("Failures", [failures if failures.rows else "No run failed."]),
        Section("Provenance", [environment_table(results.facts), *list(notes)[:12]]),
    ]
    if STAND_IN_NOTE in notes:
        conclusion.append(STAND_IN_NOTE)
        sections[:3] = [_with_caveat(section) for section in sections[:3]]
    return Report("Benchmark", conclusion, sections, headline=[ranking])


def _with_caveat(section: Section) -> Section:
    blocks = [
        block
        if isinstance(block, str)
        else replace(block, note=f"{block.note} {STAND_IN_NOTE}".strip())
        for block in section.blocks
    ]
    return Section(section.title, blocks)


def _conclusion(scored: pd.DataFrame, scores: pd.DataFrame, reference: str) -> list[str]:
    best, cases = scores.iloc[0], scored.drop_duplicates("case")
    lead = "ranks first: it ends" if len(scores) > 1 else "ends"
    sentences = [
        f"On {len(cases):,} cases, {best['solver']} {lead} within {TARGET_GAP:.2%} of the "
        f"reference value in {best['solved']:.1%} of its runs, with a mean gap of "
        f"{best['mean_gap']:z.4%} and a typical time of {best['seconds']:.3g} s."
    ]
    if best["solver"] != reference and best["speed_up"] > 0:
        speed = Column("", THREE_DIGITS).text(best["speed_up"])
        sentences[0] += f" That is {speed} times the speed of {reference}."
    proven = (cases["reference_status"] == "optimal").sum()
    sentences.append(
        "Every reference value is a proven optimum."
        if proven == len(cases)
        else f"{proven:,} reference values are proven optima; the others are the best known."
    )
    if failed := scored["failed"].sum():
        first = scored[scored["failed"]].iloc[0]
        why = first["reason"] or first["status"]
        sentences.append(
            f"{failed:,} of {len(scored):,} runs failed. The first, of {first['solver']}: {why}"
        )
    return sentences


def _ranking(scores: pd.DataFrame, reference: str) -> Table:
    columns = [
        Column("rank", "d"),
        Column("solver"),
        Column("failed", ",d"),
        Column("solved, %", ".1f"),
        Column("proven, %", ".1f"),
        Column("mean", ".4f", "gap, %"),
        Column("worst", ".4f", "gap, %"),
        Column("time, s", THREE_DIGITS),
        Column("speed-up", THREE_DIGITS),
    ]
    rows: list[list[Cell]] = [
        [
            rank,
            score["solver"],
            score["failures"],
            *(100 * score[name] for name in ("solved", "proven", "mean_gap", "worst_gap")),
            score["seconds"],
            score["speed_up"],
        ]
        for rank, score in enumerate(scores.to_dict("records"), 1)
    ]
    note = (
        f"Solved means within {TARGET_GAP:.2%} of the reference value. Time is a geometric mean, "
        f"shifted by {1000 * TIME_SHIFT:g} ms, and the speed-up is over {reference}. A failed run "
        "is charged the time limit and, if it left no plan, a gap of at least 100%."
    )
    return Table("ranking", "Solvers, best first", columns, rows, note)


def _details(scores: pd.DataFrame) -> Table:
    shown = {
        "runs": (1, Column("runs", ",d")),
        "mean_proven_gap": (100, Column("proven gap, %", ".4f")),
        "seed_spread": (100, Column("spread over seeds, %", ".4f")),
        "target_seconds": (1, Column("time to target, s", THREE_DIGITS)),
        "primal_integral": (1, Column("primal integral, s", THREE_DIGITS)),
        "speed_up_low": (1, Column("from", THREE_DIGITS, "speed-up, 95% interval")),
        "speed_up_high": (1, Column("to", THREE_DIGITS, "speed-up, 95% interval")),
        "peak_memory_mb": (1, Column("peak memory, MB", ",.0f")),
    }
    rows = [
        [score["solver"], *(factor * score[name] for name, (factor, _) in shown.items())]
        for score in scores.to_dict("records")
    ]
    note = (
        "A run with no lower bound has a proven gap of 100%. The spread is the standard deviation "
        "of the gap over seeds, averaged over cases. Memory includes Python and its imports."
    )
    return Table(
        "scores", "Further scores", [Column("solver"), *(c for _, c in shown.values())], rows, note
    )


def _grouped(scored: pd.DataFrame, by: str, reference: str) -> Table:
    rows: list[list[Cell]] = [
        [
            str(name),
            score["solver"],
            score["runs"],
            round(score["runs"] * score["solved"]),
            round(score["runs"] * score["proven"]),
            100 * score["mean_gap"],
            100 * score["mean_proven_gap"],
            score["seconds"],
            score["speed_up"],
            score["peak_memory_mb"],
        ]
        for name, group in scored.groupby(by)
        for score in solver_scores(group, reference).to_dict("records")
    ]
    columns = [
        Column(by),
        Column("solver"),
        *(Column(title, ",d") for title in ("runs", "solved", "proven")),
        Column("true", ".4f", "mean gap, %"),
        Column("proven", ".4f", "mean gap, %"),
        Column("time, s", THREE_DIGITS),
        Column("speed-up", THREE_DIGITS),
        Column("memory, MB", ",.0f"),
    ]
    return Table(f"by_{by}", f"Results by {by}", columns, rows)


def _failures(scored: pd.DataFrame) -> Table:
    names = [
        "solver",
        "instance",
        "model",
        "mode",
        "alpha",
        "beta",
        "gamma",
        "seed",
        "status",
        "reason",
    ]
    rows = scored.loc[scored["failed"], names].astype(object).to_numpy().tolist()
    return Table("failures", "Every failed run", [Column(name, ".10g") for name in names], rows)
