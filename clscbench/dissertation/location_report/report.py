"""Puts chapter 2's report together."""

from typing import Any

import pandas as pd

from clscbench.benchmarks.scores import geometric_mean
from clscbench.dissertation.experiment import ALPHA_LEVELS
from clscbench.dissertation.location_report import claims, figures, tables
from clscbench.dissertation.location_report.sensitivity import sensitivity_report
from clscbench.dissertation.location_report.study import (
    MISS_PERCENT,
    PARAMETERS,
    LocationStudy,
    where,
)
from clscbench.dissertation.reproduction import HEURISTICS
from clscbench.dissertation.verdicts import Verdict, tally
from clscbench.instances.cities import CITY_SETS, STAND_IN_NOTE
from clscbench.reports.document import Block, Report, Section
from clscbench.solvers.built_in import DEFAULT_SOLVER


def location_report(runs: pd.DataFrame, exhibits: dict[str, Any]) -> Report:
    study, plans = LocationStudy(runs), exhibits["plans"]
    found, ratios = claims.judged_claims(study), tables.time_ratios(study)
    sensitivity = sensitivity_report(study, exhibits)
    integration: list[Block] = [
        tables.table_2_4(study),
        _where_rd_differs(study),
        tables.table_2_4_by_sweep(study),
        figures.value_along_sweeps(study),
        figures.similarity_along_sweeps(study),
        tables.table_2_3(study),
    ]
    performance: list[Block] = [
        ratios,
        figures.time_ratio_figure(study),
        tables.table_2_5(study),
        tables.appendix_gaps(study),
        figures.bounds_figure(exhibits["bounds"]),
    ]
    maps = [figures.data_sets(), figures.networks(study)]
    sections = [
        Section("Claims", [claims.claim_table(study, found)]),
        Section("Value of integration", integration),
        *sensitivity.sections,
        Section("Algorithm performance", performance),
        Section("Networks", [*maps, tables.table_2_2(plans), figures.example_plans(plans)]),
        Section("Appendix A", tables.appendix_tables(study)),
    ]
    conclusion = [_verdicts(study, found), *sensitivity.conclusion, _solvers(study), STAND_IN_NOTE]
    headline = [claims.verdict_table(found), tables.table_2_4(study, ("value",)), ratios]
    return Report("", conclusion, sections, headline)


def _verdicts(study: LocationStudy, found: list[claims.Judged]) -> str:
    sample = "This is a quick sample, not the full experiment; do not quote it. " * study.is_sample
    by_set = " ".join(
        f"On {name}, {tally(claim.findings[name].verdict for claim in found)}."
        for name in CITY_SETS
    )
    return (
        f"{sample}Chapter 2: {len(found)} claims, judged on {study.n_sweep_runs:,} runs, all "
        f"proven optimal. {by_set} Our cities and our levels of α are not the author's, so "
        f"'{Verdict.NOT_REPRODUCED}' does not mean that a claim is wrong."
    )


def _solvers(study: LocationStudy) -> str:
    ratios = [
        " and ".join(
            f"{geometric_mean(study.speed_ups(DEFAULT_SOLVER, name, baseline)):,.0f} ({name})"
            for name in CITY_SETS
        )
        + f" times faster than {baseline}"
        for baseline in study.baselines
    ]
    plain, searched = (where(study.appendix, solver=solver) for solver in HEURISTICS)
    misses = (100 * plain["true_gap"] > MISS_PERCENT).groupby(plain["instance"])
    missed = " and ".join(f"{m.sum()} of {len(m)} cases on {name}" for name, m in misses)
    return (
        f"Branch and bound agrees with HiGHS on the {study.n_reference_runs} appendix cases that "
        f"both ran, and by geometric mean is {', and '.join(ratios)}. Our "
        f"implementation of the published heuristic ends more than {MISS_PERCENT}% above the "
        f"optimum in {missed}; with local search its worst gap is "
        f"{100 * searched['true_gap'].max():.4f}%."
    )


def _where_rd_differs(study: LocationStudy) -> str:
    rd = where(study.designs, model="rd")
    top, large = rd.sort_values("value").iloc[-1], rd[rd["value"] >= 2]
    point = {column: top[column] for column in ("instance", "model", "sweep", *PARAMETERS)}
    runs = where(study.sweeps, solver=DEFAULT_SOLVER, **point).sort_values("mode")
    integrated, sequential = (len(sites.split()) for sites in runs["forward_sites"])
    low = ALPHA_LEVELS["rd"][0]
    return (
        f"RD's value reaches 2% at {len(large)} of {len(rd):,} points, and "
        f"{(large['alpha'] == low).sum()} of those lie at α = {low:g}, our guess of the low level. "
        "We design collection first and confine delivery to its sites, which are few where α·γ "
        f"is small. At α = {top['alpha']:g} and γ = {top['gamma']:g} on {top['instance']}, "
        f"delivery has {sequential} against {integrated} in the integrated design, at "
        f"{top['value']:.0f}% more cost."
    )
