"""Writes a suite as files: each case in the protocol for programs, and cases.csv."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from clscbench.benchmarks.bench import Benchmark, check_reference_time
from clscbench.benchmarks.outside.names import NamedCases, protocol_of
from clscbench.benchmarks.references import Reference, find_references
from clscbench.benchmarks.runner import RunnerOptions, open_study
from clscbench.core.case import Case
from clscbench.errors import InputError
from clscbench.files import atomic_path, refuse_to_overwrite, write_file
from clscbench.solvers.execution import check_settings
from clscbench.solvers.protocol import write_problem

INDEX, PROBLEM_SUFFIX = "cases.csv", ".txt"
MAX_EXPORTED_PAIRS = 200_000_000
"""Over all cases. As text, two matrices of that size take about 8 GB."""


def write_suite(
    benchmark: Benchmark,
    named: NamedCases,
    folder: Path,
    options: RunnerOptions,
    reference_seconds: float,
) -> pd.DataFrame:
    """Write every case and then the index, whose rows are returned."""
    check_reference_time(reference_seconds)
    _refuse_too_many_pairs(named.cases)
    suite_of = {case: suite for suite in benchmark.suites for case in suite.cases}
    for suite in benchmark.suites:
        check_settings(suite.time_limit, suite.seeds[0])
    files = {stem: stem + PROBLEM_SUFFIX for stem in named.by_stem}
    if not options.overwrite:
        refuse_to_overwrite(folder / name for name in (INDEX, *files.values()))
    for stem, case in named.by_stem.items():
        seed, seconds = suite_of[case].seeds[0], float(suite_of[case].time_limit or math.inf)
        with atomic_path(folder / files[stem]) as scratch:
            write_problem(scratch, case.problem(), protocol_of(case), seed, seconds)
    with TemporaryDirectory() as nowhere, open_study(Path(nowhere), "bench", options) as study:
        references = find_references(study, named.cases, reference_seconds)
    rows = [
        (stem, files[stem], found.value, proven_bound(case, found), found.proven)
        for stem, case in named.by_stem.items()
        for found in [references[case.key]]
    ]
    index = pd.DataFrame(rows, columns=["case", "file", "best_known", "lower_bound", "proven"])
    index = index.astype({"best_known": float, "lower_bound": float})
    write_file(folder / INDEX, index.to_csv(index=False, lineterminator="\n"))
    return index


def proven_bound(case: Case, reference: Reference) -> float | None:
    """A cost that no plan is below, if one is known. It is infinite if there is no plan."""
    if reference.proven:
        return math.inf if reference.value is None else reference.value
    return known.lower_bound if (known := case.known()) else None


def _refuse_too_many_pairs(cases: list[Case]) -> None:
    sizes = (case.columns() for case in cases)
    if (pairs := sum(size["n_customers"] * size["n_sites"] for size in sizes)) > MAX_EXPORTED_PAIRS:
        raise InputError(
            f"these {len(cases):,} cases have {pairs:,} customer-site pairs, above the limit of "
            f"{MAX_EXPORTED_PAIRS:,} for one export. Narrow them with --model, --alpha or --beta."
        )
