"""Puts the report of a benchmark together."""

from dataclasses import replace

import pandas as pd

from clscbench.benchmarks.columns import is_imported
from clscbench.benchmarks.likeness import is_like_with_like, left_out
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.scores import (
    default_baseline,
    geometric_mean,
    scored_runs,
    solver_scores,
    speeds_of,
)
from clscbench.benchmarks.view import View, names_by_label
from clscbench.core.arrays import Floats
from clscbench.instances.cities import STAND_IN_NOTE
from clscbench.reports.bench import cautions
from clscbench.reports.bench.cases import case_table
from clscbench.reports.bench.convergence import convergence_blocks
from clscbench.reports.bench.figures import performance_profiles, size_figure
from clscbench.reports.bench.infeasible import infeasible_sentences, infeasible_table
from clscbench.reports.bench.outside import imported_sentences
from clscbench.reports.bench.ranking import further_scores_table, grouped_table, ranking_table
from clscbench.reports.bench.significance import significance_blocks
from clscbench.reports.document import THREE_DIGITS, Block, Column, Report, Section
from clscbench.reports.provenance import environment_table
from clscbench.solvers.built_in import BASELINES
from clscbench.wording import counted, listed, percent

_MOST_INSTANCE_ROWS = 600
_MOST_SOLVERS = 16
_ONLY_THE_BEST = (
    f"Only the {_MOST_SOLVERS} best solvers are shown here. They were picked by these very runs, "
    "so confirm a winner on other seeds."
)
_OPTIONAL_FILES = (
    *(
        "by_instance",
        "failures",
        "late",
        "references",
        "infeasible",
        "size",
        "performance_profiles",
    ),
    *("convergence", "convergence_[2-9]", "time_to_target", "gap_against_time"),
    *(f"{t}_{m}" for t in ("pairwise", "friedman", "critical_difference") for m in ("gap", "time")),
)


class Scoring:
    """A folder's runs, scored as a view asks."""

    def __init__(self, results: Results, view: View) -> None:
        view = view.over(results.facts)
        self.facts, self.target = results.facts, view.target
        self._saved_records = results.saved_records
        self.runs = view.relabelled(results.runs)
        self.scored = scored_runs(self.runs, self.target)
        self.ranked = self.scored[is_like_with_like(self.scored)]
        self.baseline = view.shown_baseline(results.runs) or default_baseline(self.scored)
        self.scores = solver_scores(self.scored, self.baseline)

    def conclusion(self) -> list[str]:
        unfinished = "Unfinished: some runs are missing. Run the same command to resume."
        shown = self.ranked if self.scores["rank"].notna().all() else self.scored
        measured = shown[~is_imported(shown)]
        return [
            *([unfinished] if self.facts.get("unfinished") else []),
            _verdict(self.ranked, self.scores, self.baseline, self.target),
            *cautions.record_sentences(self.runs, self._saved_records),
            *([cautions.limits_sentence(measured)] if len(measured) else []),
            *imported_sentences(self.scored),
            *cautions.reference_sentences(self.scored),
            *infeasible_sentences(self.runs),
            *left_out(self.runs, self.scored),
            *cautions.failure_sentences(self.scored),
            *cautions.flag_sentences(self.scored),
        ]


def benchmark_report(results: Results, view: View) -> Report:
    scoring = Scoring(results, view)
    scored, ranked, scores, target = scoring.scored, scoring.ranked, scoring.scores, scoring.target
    solvers = list(scores.loc[scores["solver"].isin(ranked["solver"]), "solver"])[:_MOST_SOLVERS]
    leading = ranked[ranked["solver"].isin(solvers)]
    cut = [_ONLY_THE_BEST] if len(leading) < len(ranked) else []
    ranking = ranking_table(scores, scoring.baseline, target, ranked["reference"].hasnans)
    groups = [grouped_table(scored, "family", scoring.baseline)]
    if len(scored.groupby(["instance", "solver"])) <= _MOST_INSTANCE_ROWS:
        groups.append(grouped_table(scored, "instance", scoring.baseline))
    sections = [
        Section("Ranking", [ranking, further_scores_table(scores)]),
        Section("By case", [case_table(scored, list(scores["solver"]))]),
        Section("Significance", [*cut, *significance_blocks(leading, solvers, target)]),
        Section("Over time", [*cut, *_figures(leading, solvers, target)]),
        Section("By family", groups),
    ]
    conclusion = scoring.conclusion()
    notes = dict.fromkeys(n for notes in results.facts.get("notes", {}).values() for n in notes)
    if STAND_IN_NOTE in notes:
        conclusion.append(STAND_IN_NOTE)
        sections = [_with_caveat(section) for section in sections]
    troubles = (cautions.failure_table, cautions.late_table, cautions.reference_table)
    found: list[Block] = [table for make in troubles if (table := make(scored)).rows]
    found += [table for table in [infeasible_table(scoring.runs)] if table.rows]
    provenance = [cautions.solver_table(scored, results.facts), environment_table(results.facts)]
    sections += [
        Section("Failures", found or ["No run failed or was late."]),
        Section("Provenance", [*provenance, *list(notes)[:12]]),
    ]
    return Report("Benchmark", conclusion, sections, [ranking], _OPTIONAL_FILES)


def _figures(ranked: pd.DataFrame, solvers: list[str], target: float) -> list[Block]:
    blocks: list[Block] = []
    if is_imported(ranked).any():
        blocks.append("Imported runs are left out here, since their times were not measured.")
        ranked = ranked[~is_imported(ranked)]
        if not (solvers := [solver for solver in solvers if solver in {*ranked["solver"]}]):
            return blocks
    if len(known := ranked[ranked["reference"].notna()]):
        blocks += convergence_blocks(known, solvers, target)
    if len(known) < len(ranked):
        blocks.append("Gaps and times to target leave out the cases that have no reference value.")
    if profiles := performance_profiles(ranked, solvers, target):
        blocks.append(profiles)
    if (sizes := ranked["n_customers"] * ranked["n_sites"]).nunique() >= 4 and sizes.notna().all():
        blocks.append(size_figure(ranked, solvers))
    return blocks


def _with_caveat(section: Section) -> Section:
    blocks = [
        block
        if isinstance(block, str)
        else replace(block, note=f"{block.note} {STAND_IN_NOTE}".strip())
        for block in section.blocks
    ]
    return Section(section.title, blocks)


def _verdict(ranked: pd.DataFrame, scores: pd.DataFrame, baseline: str, target: float) -> str:
    if scores["rank"].isna().all():
        return (
            f"No solver is ranked: no two of {listed(scores['solver'])} ran the same case, with "
            "the same data and time limit."
        )
    best, cases = scores.iloc[0], counted(ranked["case"].nunique(), "case")
    has_rivals, time = int(scores["rank"].count()) > 1, f"a typical time of {best['seconds']:.3g} s"
    if pd.isna(best["seconds"]):
        time = "no measured time"
    if ranked["reference"].isna().any():
        lead = (
            f"ranks first: it ends {best['mean_excess']:z.4%} above the best run on average, with"
        )
        text = f"On {cases}, {best['solver']} {lead if has_rivals else 'has'} {time}."
    else:
        within = f"within {percent(target)} of the reference value"
        how_often = f"ends {within} in {best['on_target']:.1%} of its runs, with"
        if not best["on_target"]:
            how_often = f"never ends {within}, and has"
        text = (
            f"On {cases}, {best['solver']} {'ranks first: it ' * has_rivals}{how_often} a mean gap "
            f"of {best['mean_gap']:z.4%} and {time}."
        )
    return text + _speed_sentence(ranked, scores, baseline)


def _speed_sentence(ranked: pd.DataFrame, scores: pd.DataFrame, baseline: str) -> str:
    """Against the baseline and, if that is HiGHS, against its other settings too."""
    names = names_by_label(ranked)
    best, rivals = scores["solver"].iloc[0], [baseline]
    if names.get(baseline) in BASELINES:
        rivals += [label for label in names if names[label] in BASELINES and label != baseline]
    measured = ranked[~is_imported(ranked)]
    if best not in {*measured["solver"]}:
        return ""
    with_plans = {*measured.loc[measured["objective"].notna(), "solver"]} - {best}
    (to_the_end, to_the_target), text = speeds_of(ranked), ""
    cases, parts = ranked["case"].nunique(), []
    for rival in (rival for rival in rivals if rival in with_plans):
        if len(ratios := to_the_end.ratios(best, rival)):
            some = f" on the {counted(len(ratios), 'case')} where not both ran to the limit"
            parts.append(_times_the_speed(ratios, rival) + some * (len(ratios) < cases))
            continue
        text += f" Both it and {rival} ran to the time limit"
        if len(ratios := to_the_target.ratios(best, rival)):
            text += f"; to the target, it has {_times_the_speed(ratios, rival)}"
            text += f" on the {counted(len(ratios), 'case')} where either got there" * (
                len(ratios) < cases
            )
        text += "."
    return f" That is {' and '.join(parts)}." * bool(parts) + text


def _times_the_speed(ratios: Floats, rival: str) -> str:
    return f"{Column('', THREE_DIGITS).text(geometric_mean(ratios))} times the speed of {rival}"
