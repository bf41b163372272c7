"""Builds the report of a results folder from what is stored in it."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from clscbench.benchmarks.gaps import UNSCORED
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.view import PLAIN_VIEW, View
from clscbench.core.kinds import imported, kinds
from clscbench.dissertation.lifetime_report import chapter_3_report, chapter_4_report
from clscbench.dissertation.location_report.report import location_report
from clscbench.dissertation.reproduction import check_reproduction
from clscbench.errors import InputError
from clscbench.reports.bench.infeasible import infeasible_report
from clscbench.reports.bench.outside import with_claims
from clscbench.reports.bench.report import benchmark_report
from clscbench.reports.document import Report, Section
from clscbench.reports.history import history_report
from clscbench.reports.provenance import environment_table
from clscbench.reports.terminal import print_report, working
from clscbench.reports.writing import write_report


def write_results_report(
    results: Results, folder: Path, view: View = PLAIN_VIEW, verbose: bool = False
) -> None:
    with working("Drawing the report") if verbose else nullcontext():
        report = with_claims(_report(results, folder, view), results)
        write_report(report, folder)
    if verbose:
        print_report(report, folder)


def _report(results: Results, folder: Path, view: View) -> Report:
    kind = results.facts.get("kind", "bench")
    if kind != "bench" and view != PLAIN_VIEW:
        raise InputError(f"{folder}: a target, a baseline and labels are for the results of bench")
    if kind == "reproduce":
        return _reproduction_report(results, folder)
    if results.runs.empty and "claims" in results.facts:
        return Report("Benchmark", [], [])
    if results.runs.empty:
        raise InputError(f"{folder} holds no runs yet")
    if results.runs["reference_status"].isin(UNSCORED).all():
        return infeasible_report(results.runs)
    return history_report(results) if kind == "history" else _benchmark_report(results, view)


def _benchmark_report(results: Results, view: View) -> Report:
    """The sections that all kinds of problem share, and then those of each kind."""
    report, runs = (
        benchmark_report(results, view),
        view.over(results.facts).relabelled(results.runs),
    )
    sections = [*report.sections]
    for kind in kinds():
        if kind.report and (is_of_kind := runs["kind"] == kind.name).any():
            sections += imported(kind.report)(runs[is_of_kind])
    return replace(report, sections=sections)


def _reproduction_report(results: Results, folder: Path) -> Report:
    facts, chapters = results.facts, []
    if facts.get("unfinished") or not any(name.startswith("chapter_") for name in facts):
        raise InputError(
            f"{folder}: the reproduction is unfinished; run the same command to resume"
        )
    if "chapter_2" in facts:
        check_reproduction(results.runs)
        chapters.append(location_report(results.runs, facts["chapter_2"]))
    for name, report_of in (("chapter_3", chapter_3_report), ("chapter_4", chapter_4_report)):
        if name in facts:
            chapters.append(report_of(facts[name]))
    sections = [section for chapter in chapters for section in chapter.sections]
    return Report(
        "Sahyouni (2007), reproduced",
        [sentence for chapter in chapters for sentence in chapter.conclusion],
        [*sections, Section("Provenance", [environment_table(facts)])],
        [table for chapter in chapters for table in chapter.headline],
    )
