"""The report of `history` or `bisect`: gap and time by commit."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.commits.history import KIND, runs_at
from clscbench.benchmarks.gaps import UNREADABLE, UNSCORED
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.scores import scored_runs, solver_scores
from clscbench.errors import InputError
from clscbench.reports.bench import cautions
from clscbench.reports.bench.infeasible import infeasible_report, infeasible_sentences
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Figure, Report, Section, Table
from clscbench.reports.provenance import environment_table
from clscbench.reports.style import (
    COLOURS,
    MARKERS,
    legend_below,
    new_figure,
    plain,
    plain_numbers,
    series_style,
)
from clscbench.wording import counted, listed

_MOST_TICKS = 30
_SUBJECT_LENGTH = 50


def history_report(results: Results) -> Report:
    if KIND not in results.facts:
        raise InputError("the history is unfinished; run the same command to resume")
    history = results.facts[KIND]
    commits = history["commits"]
    ran = {
        place: runs_at(results.runs, history, commit["hash"])
        for place, commit in enumerate(commits)
        if not commit["skipped"]
    }
    loaded = {
        place: scored_runs(runs)
        for place, runs in ran.items()
        if not runs["reference_status"].isin(UNSCORED).all()
    }
    if not loaded:
        return infeasible_report(results.runs)
    scores = pd.concat(_scores(runs, ran[p]).assign(place=p) for p, runs in loaded.items())
    scored = pd.concat(
        runs.assign(solver=runs["solver"] + "@" + commits[place]["hash"][:10])
        for place, runs in loaded.items()
    ).reset_index(drop=True)
    conclusion = [
        *(_trend(str(solver), rows, commits) for solver, rows in scores.groupby("solver")),
        *_changed_optima(ran, commits),
        *_unscored_sentences(ran, commits),
        cautions.limits_sentence(loaded[max(loaded)]),
        *cautions.reference_sentences(loaded[max(loaded)]),
        *(f"Skipped {c['hash'][:10]}: {c['skipped']}" for c in commits if c["skipped"]),
        *cautions.failure_sentences(scored),
        *cautions.flag_sentences(pd.concat(loaded.values(), ignore_index=True)),
    ]
    table, failures = (
        _table(commits, scores, history.get("verdicts")),
        cautions.failure_table(scored),
    )
    sections = [
        Section("By commit", [_figure(commits, scores, history.get("suspects", ())), table]),
        Section("Failures", [failures if failures.rows else "No run failed."]),
        Section("Provenance", [environment_table(results.facts)]),
    ]
    if "conclusion" in history:
        sections.insert(
            0, Section("Bisection", [history["conclusion"], *history["regressions"][:20]])
        )
    return Report("History", conclusion, sections, [table], optional_files=["failures"])


def _scores(scored: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """One commit's scores. A model that it leaves unreadable has failed, and is not solved."""
    scores = solver_scores(scored, "")
    unreadable = runs[runs["reference_status"] == UNREADABLE]
    failures = scores["solver"].map(unreadable["solver"].value_counts()).fillna(0).astype(int)
    readable = scores["cases"] / (scores["cases"] + unreadable["instance"].nunique())
    return scores.assign(
        failures=scores["failures"] + failures,
        solved=scores["solved"] * readable,
        unscored=runs.loc[runs["reference_status"].isin(UNSCORED), "case_key"].nunique(),
    )


def _unscored_sentences(ran: dict[int, pd.DataFrame], commits: list[dict[str, Any]]) -> list[str]:
    """Those of `bench`, each said once, with the commits at which it holds."""
    hashes: dict[str, list[str]] = {}
    for place, runs in ran.items():
        for sentence in infeasible_sentences(runs):
            hashes.setdefault(sentence, []).append(commits[place]["hash"][:10])
    return [f"At {listed(at, 3)}, {text[0].lower()}{text[1:]}" for text, at in hashes.items()]


def _trend(solver: str, scores: pd.DataFrame, commits: list[dict[str, Any]]) -> str:
    first, last = scores.iloc[0], scores.iloc[-1]
    ends = " to ".join(dict.fromkeys(commits[s["place"]]["hash"][:10] for s in (first, last)))
    cases = f"{first['cases']:,} and then " * int(first["cases"] != last["cases"])
    gaps = f"the mean gap from {first['mean_gap']:z.4%} to {last['mean_gap']:z.4%}, and "
    return (
        f"Over {counted(len(scores), 'commit')} of {solver}, {ends}, on {cases}"
        f"{counted(last['cases'], 'case')}: {gaps if np.isfinite(last['mean_gap']) else ''}"
        f"the typical time from {first['seconds']:.3g} s to {last['seconds']:.3g} s."
    )


def _changed_optima(ran: dict[int, pd.DataFrame], commits: list[dict[str, Any]]) -> Iterator[str]:
    """Each gap is against its own commit's optimum, so the gaps do not show that one has moved."""
    last: dict[str, tuple[str, str]] = {}
    for place, runs in ran.items():
        settled = runs[runs["reference_status"].isin(("optimal", *UNSCORED)) & (runs["mode"] == "")]
        for case in settled.drop_duplicates("instance").to_dict("records"):
            name, status = case["instance"], case["reference_status"]
            optimum = f"{case['reference']:,.7g}" if status == "optimal" else status
            key, earlier = last.get(name, (case["case_key"], optimum))
            if key != case["case_key"] and earlier != optimum:
                commit = commits[place]["hash"][:10]
                yield f"At {commit}, the optimum of {name} goes from {earlier} to {optimum}."
            last[name] = case["case_key"], optimum


def _table(
    commits: list[dict[str, Any]], scores: pd.DataFrame, verdicts: dict[str, str] | None
) -> Table:
    rows: list[list[Cell]] = []
    extra = ["unscored"] if scores["unscored"].any() else []
    for place, commit in enumerate(commits):
        start = [commit["hash"][:10], commit["date"][:10], commit["subject"][:_SUBJECT_LENGTH]]
        end = [verdicts[commit["hash"]]] if verdicts else []
        if place not in scores["place"].to_numpy():
            blanks = [None] * (5 + len(extra))
            rows.append([*start, "skipped" if commit["skipped"] else "unscored", *blanks, *end])
        for _, score in scores[scores["place"] == place].iterrows():
            shares = [100 * score[name] for name in ("solved", "mean_gap", "worst_gap")]
            last = [score[name] for name in ("seconds", *extra)]
            rows.append([*start, score["solver"], score["failures"], *shares, *last, *end])
    columns = [
        *map(Column, ("commit", "date", "subject", "solver")),
        Column("failed", ",d"),
        Column("solved, %", ".1f"),
        Column("mean", ".4f", "gap, %"),
        Column("worst", ".4f", "gap, %"),
        Column("time, s", THREE_DIGITS),
        *(Column("cases not scored", ",d") for _ in extra),
        *([Column("verdict")] if verdicts else []),
    ]
    return Table("history", "Gap and time by commit, oldest first", columns, rows)


def _figure(
    commits: list[dict[str, Any]], scores: pd.DataFrame, suspects: Collection[str]
) -> Figure:
    figure, panels = new_figure(2, 1, height=5, sharex=True)
    for number, (solver, of_solver) in enumerate(scores.groupby("solver")):
        by_place = of_solver.set_index("place").reindex(range(len(commits)))
        style = series_style(number) | {"marker": MARKERS[number % len(MARKERS)], "markersize": 4}
        panels[0].plot(100 * by_place["mean_gap"], label=plain(str(solver)), **style)
        panels[1].plot(by_place["seconds"], **style)
    for panel, label in zip(panels, ("mean gap, %", "typical time, s"), strict=True):
        panel.set_ylabel(label)
        panel.axhline(0, color="#8792a1", linewidth=0.6)
        plain_numbers(panel.yaxis)
        for place in (place for place, commit in enumerate(commits) if commit["skipped"]):
            panel.axvspan(place - 0.3, place + 0.3, color="#e6e6e6", label="skipped")
        for place in (place for place, commit in enumerate(commits) if commit["hash"] in suspects):
            label = "first bad commit" if len(suspects) == 1 else "possibly the first bad commit"
            panel.axvline(place, color=COLOURS[1], linestyle=":", label=label)
    ticks = range(0, len(commits), -(-len(commits) // _MOST_TICKS))
    panels[1].set_xticks(
        ticks, [commits[place]["hash"][:10] for place in ticks], rotation=60, ha="right"
    )
    legend_below(figure)
    note = (
        "Oldest first, with each branch's commits together. Times are as measured, so a busy "
        "spell of the machine shows in them too."
    )
    return Figure("history", "Gap and time by commit", figure, note)
