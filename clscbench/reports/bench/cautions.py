"""What a referee should know before trusting the scores."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from clscbench.benchmarks import flags
from clscbench.benchmarks.columns import is_imported
from clscbench.benchmarks.new_records import (
    PUBLISHED_SOURCES,
    best_of_each_case,
    file_of,
    record_claims,
)
from clscbench.benchmarks.senses import flipped
from clscbench.core.clock import GRACE_SHARE, LEAST_GRACE
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Table
from clscbench.wording import counted, listed, percent

_CASE = ["instance", "model", "mode", "alpha", "beta", "gamma", "variant"]
_MOST_RECORDS = 6


def limits_sentence(runs: pd.DataFrame) -> str:
    if not (limits := _distinct(runs["time_limit"], "{:g} s")):
        return "No time limit was recorded."
    start = (
        f"The time limits were {limits}, by case"
        if "and" in limits
        else f"The time limit was {limits}"
    )
    seeds = runs.groupby(["solver", "case"])["seed"].nunique()
    each = counted(seeds.max(), "seed")
    each = each if seeds.min() == seeds.max() else f"{seeds.min()} to {each}"
    return (
        f"{start}, with {each} a case. A run is scored by its best plan at the limit, "
        f"with a grace of {percent(GRACE_SHARE)} or {1000 * LEAST_GRACE:g} ms."
    )


def reference_sentences(scored: pd.DataFrame) -> Iterator[str]:
    cases = scored.drop_duplicates("case")
    if (cases["reference_status"] == "optimal").all():
        yield "Every reference value is a proven optimum."
        return
    whole = counted(len(cases), "case")
    if len(unknown := cases[cases["reference"].isna()]):
        why = listed(filter(None, unknown["reference_note"].unique()), 4) or "none was stored"
        yield (
            f"There is no reference value for {len(unknown):,} of {whole}, so those gaps "
            f"are unknown: {why}."
        )
        if scored.loc[scored["reference"].isna(), "lower_bound"].notna().any():
            yield "Nor could the bounds and proofs that solvers claim there be checked against one."
    if len(unproven := cases[cases["reference_status"] == "best_known"]):
        is_shipped = unproven["reference_source"].isin(PUBLISHED_SOURCES).all()
        yield (
            f"The reference value is unproven for {len(unproven):,} of {whole}, so those gaps may "
            "be too small. "
            + (
                "It is the best plan known."
                if is_shipped
                else "Where it is not published either, a run that reaches it has not solved its "
                "case. A longer --reference-time may prove it."
            )
        )
    beating = (scored["mode"] != "sequential") & (scored["charged_gap"] < -PROOF_TOLERANCE)
    if beating.any():
        solvers = listed(scored.loc[beating, "solver"].unique())
        yield (
            f"The reference is beaten in {counted(beating.sum(), 'run')} of {solvers}, "
            "whose gaps are negative."
        )


def record_sentences(runs: pd.DataFrame, saved: frozenset[str]) -> Iterator[str]:
    """Announce the claims whose plans were checked and saved, and disown any better ones."""
    claims = record_claims(runs)
    records = best_of_each_case(claim for claim in claims if file_of(claim) in saved)
    if others := [claim for claim in best_of_each_case(claims) if file_of(claim) not in saved]:
        yield (
            f"Not a record: the cost of {listed(sorted({c['solver'] for c in others}))} is below "
            f"the best known on {counted(len(others), 'case')}, but records/ holds no checked "
            "plan for it. `bench` into this folder checks the plans in runs.csv."
        )
    for record in records[:_MOST_RECORDS]:
        yield (
            f"New record: {record['solver']} beats the best known plan of {record['instance']} "
            f"({record['model']}), with {record['objective']:,.10g} against "
            f"{record['previous']:,.10g}. Its plan is in {file_of(record)}."
        )
    if len(records) > _MOST_RECORDS:
        yield f"records/ has {counted(len(records) - _MOST_RECORDS, 'more new record')}."


def failure_sentences(scored: pd.DataFrame) -> Iterator[str]:
    if len(failed := scored[scored["failed"]]):
        first = failed.iloc[0]
        yield (
            f"{len(failed):,} of {counted(len(scored), 'run')} failed. The first, of "
            f"{first['solver']}: {first['reason'] or first['status']}"
        )


def flag_sentences(scored: pd.DataFrame) -> Iterator[str]:
    raised_flags = flags.raised_flags(scored)
    del raised_flags[flags.REPORTED_TIME]  # `imported_sentences` tells of it
    if len(busy := scored[raised_flags.pop(flags.BUSY)]):  # no solver's fault, so said once
        yield (
            f"The machine was busy in {len(busy):,} of {counted(len(scored), 'run')}, of "
            f"{listed(busy['solver'].unique(), 4)}: they waited for a processor for up to "
            f"{1 - busy['undisturbed_share'].min():.0%} of their time. Run them again in a new "
            "folder, on a quiet machine and with no more --jobs than cores."
        )
    for flag, raised in raised_flags.items():
        for solver, of_solver in scored[raised].groupby("solver"):
            of_all = f"{len(of_solver):,} of {counted((scored['solver'] == solver).sum(), 'run')}"
            yield f"{solver} {_FLAG_TEXTS[flag](of_solver, of_all)}"
    if scored.loc[~is_imported(scored), "environment"].nunique() > 1:
        yield "The runs are from several machines or sets of package versions; see Provenance."
    off_clock = scored.groupby("solver")["off_clock_seconds"].mean()
    if shown := [
        f"{seconds:.3g} s for {name}" for name, seconds in off_clock.items() if seconds > 0
    ]:
        yield f"Off the clock, building a model or writing its input took {listed(shown)}, a run."


def _late(runs: pd.DataFrame, of_all: str) -> str:
    overrun = (runs["seconds"] - runs["time_limit"]).max()
    text = f"overran its limit in {of_all}, by up to {overrun:.3g} s."
    if plans := int(runs["late_objective"].notna().sum()):
        text += f" It found a late plan in {plans:,}, which is stored but not scored."
    return text


def _threads(runs: pd.DataFrame, of_all: str) -> str:
    most = (runs["cpu_seconds"] / (runs["seconds"] + runs["off_clock_seconds"])).max()
    return (
        f"used several threads in {of_all}, with up to {most:.1f} s of CPU time a second. "
        "--one-core holds it to one."
    )


def _faster_on_repeat(runs: pd.DataFrame, of_all: str) -> str:
    return (
        f"was over {flags.REPEAT_FACTOR:g} times faster on a repeat in {of_all}, as if it "
        "remembered the problem. --fresh-process gives each run a new process."
    )


def _not_warm(runs: pd.DataFrame, of_all: str) -> str:
    fault = runs["warm_up_fault"].iloc[0]
    cure = (
        "Allow it longer with --warm-up SECONDS" if "cut off" in fault else "--warm-up 0 skips it"
    )
    return (
        f"started cold in {of_all}, so any compiling was on the clock: its warm-up on a tiny "
        f"problem {fault}. {cure}."
    )


_FLAG_TEXTS = {
    flags.LATE: _late,
    flags.THREADS: _threads,
    flags.FASTER_ON_REPEAT: _faster_on_repeat,
    flags.NOT_WARM: _not_warm,
}


def late_table(scored: pd.DataFrame) -> Table:
    shown = {
        "time_limit": Column("limit, s", "g"),
        "seconds": Column("ran for, s", THREE_DIGITS),
        "cost": Column("cost at the limit", ",.10g"),
        "late_objective": Column("cost", ",.10g", "late"),
        "late_lower_bound": Column("bound", ",.10g", "late"),
        "late_seconds": Column("found at, s", THREE_DIGITS, "late"),
    }
    return _run_table("late", "Every late run", scored[scored["late"]], shown)


def failure_table(scored: pd.DataFrame) -> Table:
    shown = {name: Column(name) for name in ("status", "reason")}
    return _run_table("failures", "Every failed run", scored[scored["failed"]], shown)


def reference_table(scored: pd.DataFrame) -> Table:
    cases = flipped(scored[scored["reference_status"] != "optimal"].drop_duplicates("case"))
    names = [*_case_columns(cases), "reference", "reference_source", "reference_note"]
    columns = [Column(name.removeprefix("reference_"), ".10g") for name in names]
    rows = cases[names].astype(object).to_numpy().tolist()
    return Table("references", "Every reference that is not a proven optimum", columns, rows)


def solver_table(scored: pd.DataFrame, facts: dict[str, Any]) -> Table:
    rows: list[list[Cell]] = []
    for solver, of_solver in scored.groupby("solver"):
        versions = facts.get("solvers", {}).get(digest := of_solver["solver_hash"].iloc[0], {})
        commits = (commit[:10] + commit[40:] for commit in of_solver["commit"].unique())
        rows.append(
            [
                str(solver),
                of_solver["solver_name"].iloc[0],
                digest,
                listed(filter(None, commits)),
                ", ".join(f"{package} {version}" for package, version in versions.items()),
                _distinct(of_solver["time_limit"], "{:g}"),
                _distinct(of_solver["memory_limit_mb"], "{:,}"),
                of_solver["conditions"].iloc[0],
                of_solver["warm_up_seconds"].max(),
            ]
        )
    titles = (
        "solver",
        "name",
        "hash",
        "commit",
        "runs on",
        "limit, s",
        "memory limit, MB",
        "conditions",
    )
    columns = [*map(Column, titles), Column("warm-up, s", THREE_DIGITS)]
    note = "The warm-up is an untimed call on a tiny problem, once in each process."
    return Table("solvers", "Solvers and their limits", columns, rows, note)


def _run_table(name: str, title: str, runs: pd.DataFrame, shown: dict[str, Column]) -> Table:
    names = ["solver", *_case_columns(runs), "seed"]
    rows = flipped(runs)[[*names, *shown]].astype(object).to_numpy().tolist()
    return Table(name, title, [*(Column(n, ".10g") for n in names), *shown.values()], rows)


def _case_columns(runs: pd.DataFrame) -> list[str]:
    """A case without a mode has no parameters either."""
    return ["instance"] if len(runs) and (runs["mode"] == "").all() else _CASE


def _distinct(values: pd.Series, form: str) -> str:
    return listed(map(form.format, sorted(values.dropna().unique())))
