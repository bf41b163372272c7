"""What `reproduce` computes and stores."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.environment import environment
from clscbench.benchmarks.records import CASE_COLUMNS, FAILURES
from clscbench.benchmarks.references import keep_references, references_from_runs
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.runner import RunnerOptions, open_study
from clscbench.benchmarks.tasks import Task, interleaved
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.dissertation.experiment import (
    EXAMPLE_PARAMETERS,
    TIME_LIMIT,
    appendix_cases,
    is_example,
    sweep_cases,
)
from clscbench.dissertation.lifetime.chapter_3 import chapter_3
from clscbench.dissertation.lifetime.chapter_4 import chapter_4
from clscbench.dissertation.sensitivity.running import run_sensitivity
from clscbench.errors import CheckError, InputError
from clscbench.instances.cities import CITY_SETS, STAND_IN_NOTE, city_instance
from clscbench.kinds.location.case import LocationCase
from clscbench.models.location.geography import distances
from clscbench.models.location.similarity import cover_distance_lp
from clscbench.solvers.built_in import BASELINES, DEFAULT_SOLVER, REFERENCE_SOLVER, TUNED_SOLVER
from clscbench.solvers.spec import solver_spec

HEURISTICS = ("lagrangian", "lagrangian-ls")
FAST_SOLVERS = (*HEURISTICS, DEFAULT_SOLVER)
EXAMPLE_INSTANCE = "us263"

_TABLE_2_2 = (
    ("Chicago, IL", "New York City, NY", "Houston, TX", "Los Angeles, CA"),
    ("Chicago, IL", "New York City, NY", "Houston, TX", "Jacksonville, FL"),
    ("Milwaukee, WI", "Allentown, PA", "Pasadena, TX", "Burbank, CA"),
)
_BURBANK = {"Burbank, CA": [-118.30897, 34.18084]}  # too small to be in us263


def run_reproduction(
    folder: Path,
    options: RunnerOptions,
    *,
    chapters: Collection[int],
    quick: bool,
    highs_on_all: bool,
) -> Results:
    exhibits: dict[int, Callable[[], dict[str, Any]]] = {2: _chapter_2, 3: chapter_3, 4: chapter_4}
    for chapter in (asked for asked in chapters if asked not in [*exhibits]):
        raise InputError(f"there is no chapter {chapter} to reproduce; choose from 2, 3 and 4")
    with open_study(folder, "reproduce", options) as study:
        chapters = sorted(chapters or exhibits)
        if 2 in chapters:
            study.store.set_fact("notes", {name: [STAND_IN_NOTE] for name in CITY_SETS})
            study.run(tasks := _tasks(quick, highs_on_all))
            keep_references(study, references_from_runs(study, [task.case for task in tasks]))
        for chapter in chapters:
            study.store.update_fact(f"chapter_{chapter}", exhibits[chapter]())
        study.store.update_fact("environments", {environment()["id"]: environment()})
        if 2 in chapters:
            try:
                run_sensitivity(study, quick)
            except CheckError:
                study.export()  # runs.csv may show the cause
                raise
        return study.export()


def check_reproduction(runs: pd.DataFrame) -> None:
    """Raise unless every run ended well, and the exact solvers proved the same optima."""
    exact = runs["solver"].isin([DEFAULT_SOLVER, *BASELINES])
    failed = runs["status"].isin(FAILURES) | exact & (runs["status"] != "optimal")
    faults = [
        f"{_described(run)}: {run['solver']} ended as {run['status']}. {run['reason']}"
        for run in runs[failed].to_dict("records")
    ]
    ours, theirs = runs[runs["solver"] == DEFAULT_SOLVER], runs[runs["solver"].isin(BASELINES)]
    pairs = ours.merge(theirs, on=CASE_COLUMNS, suffixes=("", "_highs"))
    apart = (pairs["objective"] / pairs["objective_highs"] - 1).abs() > PROOF_TOLERANCE
    faults[:0] = [
        f"{_described(pair)}: {DEFAULT_SOLVER} and HiGHS disagree, "
        f"{pair['objective']:.12g} against {pair['objective_highs']:.12g}"
        for pair in pairs[apart].to_dict("records")
    ]
    if faults:
        raise CheckError(
            f"{len(faults):,} checks failed, so no table was written. runs.csv has every run.\n  "
            + "\n  ".join(faults[:10])
        )


def _described(run: dict[Any, Any]) -> str:
    return "{instance} {model} {mode} alpha={alpha:g} beta={beta:g} gamma={gamma:g}".format(**run)


def _tasks(quick: bool, highs_on_all: bool) -> list[Task]:
    # The slowest to compile comes first, so that another core can get on with the rest.
    fast = [solver_spec(name) for name in reversed(FAST_SOLVERS)]
    every = [*fast, solver_spec(REFERENCE_SOLVER)]
    appendix = [case for case in appendix_cases() if not quick or case.gamma == 2]
    timed = [case for case in appendix if not quick or _is_sampled(case)]
    batches = (
        (timed, [*every, solver_spec(TUNED_SOLVER)]),
        ([case for case in appendix if case not in timed], fast),
        (sweep_cases(quick), every if highs_on_all else fast),
    )
    return [task for batch in batches for task in interleaved(*batch, time_limit=TIME_LIMIT)]


def _is_sampled(case: LocationCase) -> bool:
    sampled = (("europe150", "fd"), ("us263", "cl"))
    return is_example(case) and (case.instance.name, case.model) in sampled


def _chapter_2() -> dict[str, Any]:
    from clscbench.heuristics.lagrangian import Parameters, bounds_by_iteration

    cities = city_instance(EXAMPLE_INSTANCE)
    assert cities.geography is not None
    where = dict(zip(cities.sites, cities.geography.sites.tolist(), strict=True)) | _BURBANK
    points = [np.array([where[name] for name in plan]) for plan in _TABLE_2_2]
    problem = cities.problem("cl", **EXAMPLE_PARAMETERS)
    bounds = {}
    for solver, local_search in zip(HEURISTICS, (False, True), strict=True):
        *_, lower, upper = bounds_by_iteration(problem, local_search, Parameters()).T.round(2)
        bounds[solver] = {"lower": lower.tolist(), "upper": upper.tolist()}
    plans = []
    for names, sites in zip(_TABLE_2_2, points, strict=True):
        miles = cover_distance_lp(distances(points[0], sites))
        plans.append({"names": names, "points": sites.tolist(), "miles": miles})
    return {"plans": plans, "bounds": bounds}
