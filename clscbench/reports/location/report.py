"""Puts chapter 2's report together."""

from typing import Any

import pandas as pd

from clscbench.benchmarks.scores import geometric_mean
from clscbench.benchmarks.solvers.built_in import DEFAULT_SOLVER
from clscbench.instances.cities import CITY_SETS, STAND_IN_NOTE
from clscbench.reports.document import Report, Section
from clscbench.reports.location import figures, tables
from clscbench.reports.location.appendix import appendix_tables
from clscbench.reports.location.claims import Claim, claim_table, claims
from clscbench.reports.location.study import DIRECTIONS, LocationStudy


def location_report(runs: pd.DataFrame, exhibits: dict[str, Any]) -> Report:
    study, plans = LocationStudy(runs), exhibits["plans"]
    found, ratios = claims(study), tables.time_ratios(study)
    value = figures.along_sweeps(
        study,
        ("value",),
        "value_of_integration",
        "Value of integration along α, β and γ",
        "value, %",
    )
    similarity = figures.along_sweeps(
        study,
        DIRECTIONS,
        "similarity",
        "Similarity of the integrated and the sequential network",
        "ratio",
    )
    sections = [
        Section("Claims", [claim_table(study, found)]),
        Section(
            "Value of integration",
            [
                tables.table_2_4(study),
                _why_rd_differs(study),
                tables.table_2_4_by_sweep(study),
                value,
                similarity,
                tables.table_2_3(study),
            ],
        ),
        Section(
            "Algorithm performance",
            [
                ratios,
                figures.time_ratio_figure(study),
                tables.table_2_5(study),
                tables.appendix_gaps(study),
                figures.bounds_figure(exhibits["bounds"]),
            ],
        ),
        Section(
            "Networks",
            [
                figures.data_sets(),
                figures.networks(study),
                tables.table_2_2(plans),
                figures.example_plans(plans),
            ],
        ),
        Section("Appendix A", appendix_tables(study)),
    ]
    return Report(
        "", _conclusion(study, found), sections, [tables.table_2_4(study, ("value",)), ratios]
    )


def _conclusion(study: LocationStudy, found: list[Claim]) -> list[str]:
    europe, us = (geometric_mean(study.speed_ups(DEFAULT_SOLVER, name)) for name in CITY_SETS)
    means = study.designs.groupby("model")["value"].mean()
    plain, searched = (
        100 * study.appendix.loc[study.appendix["solver"] == solver, "true_gap"]
        for solver in ("lagrangian", "lagrangian-ls")
    )
    sample = (
        "This is a quick sample, not the full experiment; do not quote it. "
        if study.is_sample
        else ""
    )
    return [
        f"{sample}Chapter 2: {sum(claim.holds for claim in found)} of {len(found)} claims hold on "
        f"{study.n_sweep_runs:,} runs, all proven optimal. Integration is worth "
        f"{means['cl']:.2f}% (CL), {means['fd']:.2f}% (FD) and {means['rd']:.2f}% (RD) on average.",
        f"Branch and bound agrees with HiGHS on the {study.n_reference_runs} appendix cases that "
        f"both ran, and is {europe:,.0f} (europe150) and {us:,.0f} (us263) times faster. The "
        f"published heuristic ends more than 0.1% above the optimum in {(plain > 0.1).sum()} of "
        f"{len(plain)} cases; with local search its worst gap is {searched.max():.4f}%.",
        STAND_IN_NOTE,
    ]


def _why_rd_differs(study: LocationStudy) -> str:
    rd = study.designs[study.designs["model"] == "rd"]
    top = rd.sort_values("value").iloc[-1]
    runs = study.sweeps[study.sweeps["solver"] == DEFAULT_SOLVER]
    for column in ("instance", "model", "sweep", "alpha", "beta", "gamma"):
        runs = runs[runs[column] == top[column]]
    integrated, sequential = (
        len(sites.split()) for sites in runs.sort_values("mode")["forward_sites"]
    )
    return (
        f"The RD maxima come from small γ. At γ = {top['gamma']:g} on {top['instance']}, "
        "collection is so cheap that the first stage opens few sites, and delivery is confined "
        f"to them: {sequential} against {integrated} in the integrated design, at "
        f"{top['value']:.0f}% more cost. From γ = 0.5 up, the largest RD value is "
        f"{rd.loc[rd['gamma'] >= 0.5, 'value'].max():.1f}%."
    )
