"""Pairs the runs of two results folders, and applies the rules."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from clscbench.benchmarks.columns import is_imported
from clscbench.benchmarks.likeness import is_latest_version, older_versions
from clscbench.benchmarks.migration import under_todays_rules
from clscbench.benchmarks.records import CASE_NAME, FAILURES
from clscbench.benchmarks.regression import paired
from clscbench.benchmarks.regression.changes import Change, Comparison, case_text, run_text
from clscbench.benchmarks.regression.over_seeds import DEFAULT_TOLERANCE, compare_over_seeds
from clscbench.benchmarks.regression.slowdown import compare_times
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.scores import AT_THE_LIMIT
from clscbench.benchmarks.senses import flipped
from clscbench.benchmarks.view import checked_share, label_of, names_by_label
from clscbench.errors import InputError
from clscbench.wording import counted, listed

_CASE = [*CASE_NAME, "solver"]
_RUN = [*_CASE, "seed"]
_COMPARED = [
    *("status", "reason", "objective", "lower_bound", "gap", "reference", "iterations", "nodes"),
    *("seconds", "cpu_seconds", "undisturbed_share", "probe_seconds", "cold_probe_seconds"),
    *("time_limit", "family", "instance_hash", "conditions", "solver_name", "sense", "tolerance"),
    "reference_status",
]


@dataclass(frozen=True)
class Rules:
    ignore_time: bool = False
    over_seeds: bool = False
    tolerance: float | None = None
    """The rise in the mean gap that `over_seeds` lets pass."""
    common: bool = False
    """A run that the new folder lacks is no regression."""
    pairs: Mapping[str, str] = field(default_factory=dict)
    """A baseline solver's label in the new folder."""

    def __post_init__(self) -> None:
        if self.tolerance is not None:
            checked_share("--tolerance", self.tolerance)
            if not self.over_seeds:
                raise InputError("--tolerance is for --over-seeds")


def compare_results(baseline: Results, new: Results, rules: Rules) -> Comparison:
    if baseline.runs.empty:
        only = ", only claimed values, which are not compared" * ("claims" in baseline.facts)
        raise InputError(f"the baseline holds no runs{only}")
    sides = [flipped(under_todays_rules(results.runs)) for results in (baseline, new)]
    sides = [runs.assign(seconds=runs["seconds"].mask(is_imported(runs))) for runs in sides]
    old_runs, new_runs = (runs.loc[is_latest_version(runs), _RUN + _COMPARED] for runs in sides)
    old_runs = _with_paired_labels(old_runs, new_runs, rules.pairs)
    merged = _merged(old_runs, new_runs, _RUN)
    pairs = merged[merged["status_new"].notna()].copy()
    for side in ("old", "new"):
        pairs[f"clocked_{side}"] = (
            pairs[f"seconds_{side}"] >= AT_THE_LIMIT * pairs[f"time_limit_{side}"]
        )
    comparison = Comparison(solvers=sorted({*old_runs["solver"]}))
    cases = _merged(old_runs.drop_duplicates(_CASE), new_runs.drop_duplicates(_CASE), _CASE)
    comparison.notes += _differences(baseline, new, cases.dropna(subset="status_new"))
    for side, runs in zip(("the baseline", "the new folder"), sides, strict=True):
        comparison.notes += (f"Left out of {side}: {text}." for text in older_versions(runs))
    comparison.notes += _unpaired_solvers(old_runs, new_runs)
    _note_missing(cases if rules.over_seeds else merged, rules, comparison)

    if rules.over_seeds:
        tolerance = DEFAULT_TOLERANCE if rules.tolerance is None else rules.tolerance
        both = cases.dropna(subset="status_new").rename(columns={"seed_old": "seed"})
        comparison.add(*filter(None, map(paired.changed_model, both.to_dict("records"))))
        for solver, runs in old_runs.groupby("solver"):
            compare_over_seeds(runs, new_runs[new_runs["solver"] == solver], tolerance, comparison)
    else:
        comparison.runs_compared = len(pairs)
        for pair in pairs.to_dict("records"):
            comparison.add(*paired.changed_answers(pair))
    if extra := len(new_runs) - comparison.runs_compared:
        comparison.notes.append(f"{counted(extra, 'new run')} without a baseline.")
    if rules.common and not comparison.runs_compared:
        advice = _unpaired_solvers(old_runs, new_runs)
        raise InputError(" ".join(["the two folders have no run in common.", *advice]))

    times_count = not rules.ignore_time and all(runs["seconds"].notna().any() for runs in sides)
    if times_count and not _described(baseline, "machine") == _described(new, "machine") != set():
        comparison.notes.append(
            "The results are from another machine, or an unrecorded one, so times are not compared."
        )
        times_count = False
    sound = pairs[~pairs["status_old"].isin(FAILURES) & ~pairs["status_new"].isin(FAILURES)]
    for solver, runs in sound.groupby("solver"):
        if not rules.over_seeds:
            comparison.add(*paired.changed_at_the_limit(str(solver), runs[runs["clocked_old"]]))
            comparison.add(*paired.changed_work(str(solver), runs[~runs["clocked_old"]]))
        is_measured = runs["seconds_old"].notna() & runs["seconds_new"].notna()
        if not (is_measured.any() or rules.ignore_time):
            comparison.notes.append(f"{solver}: imported runs' times are reported, not compared.")
        elif times_count:
            is_timed = is_measured & ~runs["clocked_old"] & (runs["status_old"] != "infeasible")
            compare_times(str(solver), runs[is_timed], comparison)
    return comparison


def _with_paired_labels(
    old: pd.DataFrame, new: pd.DataFrame, given: Mapping[str, str]
) -> pd.DataFrame:
    """The baseline takes the new labels. A solver that was only relabelled pairs by itself."""
    old_names, new_names = names_by_label(old), names_by_label(new)
    renamed = {
        label_of(a, old_names, "solver of the baseline"): label_of(b, new_names, "new solver")
        for a, b in given.items()
    }
    if len({*renamed.values()}) < len(renamed):
        raise InputError("--pair gives two of the baseline's solvers the same partner")
    old = old[old["solver"].isin([*renamed]) | ~old["solver"].isin([*renamed.values()])]
    for label in sorted(old_names.keys() - new_names.keys() - renamed.keys()):
        free = sorted(new_names.keys() - old_names.keys() - {*renamed.values()})
        if same := [other for other in free if new_names[other] == old_names[label]]:
            renamed[label] = same[0]
    return old.assign(solver=old["solver"].replace(renamed))


def _merged(old: pd.DataFrame, new: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    old, new = (
        runs.assign(repeat=runs.groupby(key, dropna=False).cumcount()) for runs in (old, new)
    )
    return old.merge(new, "left", [*key, "repeat"], suffixes=("_old", "_new"))


def _note_missing(merged: pd.DataFrame, rules: Rules, comparison: Comparison) -> None:
    missing = merged[merged["status_new"].isna()].to_dict("records")
    what = "case" if rules.over_seeds else "run"
    if rules.common and missing:
        comparison.notes.append(f"Left out: {counted(len(missing), what)} of the baseline alone.")
        return
    for run in missing:
        detail = f"{run['solver']} on {case_text(run)}" if rules.over_seeds else run_text(run)
        comparison.add(Change(True, f"missing {what}", run["solver"], detail))


def _unpaired_solvers(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    gone, added = (
        sorted({*old["solver"]} - {*new["solver"]}),
        sorted({*new["solver"]} - {*old["solver"]}),
    )
    if gone and added:
        yield (
            f"Only the baseline has {listed(gone)}, and only the new folder {listed(added)}. "
            f"If one was renamed, add: --pair {shlex.quote(f'{gone[0]}={added[0]}')}"
        )


def _described(results: Results, aspect: str) -> set[tuple[tuple[str, Any], ...]]:
    known = results.facts.get("environments", {})
    return {
        tuple(known[name][aspect].items()) for name in set(results.runs["environment"]) & {*known}
    }


def _versions(results: Results) -> set[tuple[str, str]]:
    """Of the machines' packages, and of each solver's own back ends and imports."""
    found = {entry for versions in _described(results, "versions") for entry in versions}
    of_solver = results.facts.get("solvers", {})
    for digest in of_solver.keys() & {*results.runs["solver_hash"]}:
        found |= {(n, v) for n, v in of_solver[digest].items() if not v.startswith("sha256:")}
    return found


def _differences(baseline: Results, new: Results, pairs: pd.DataFrame) -> Iterator[str]:
    """What else has changed, and might explain a regression."""
    old_versions = _versions(baseline)
    for package, version in sorted(_versions(new) - old_versions):
        if package in (earlier := dict(old_versions)):
            yield f"{package} changed from {earlier[package]} to {version}."
    other_data = pairs.loc[pairs["instance_hash_old"] != pairs["instance_hash_new"], "instance"]
    if len(other_data):
        yield f"The data of {listed(other_data.unique())} differ, if only in a last digit."
    if (pairs["time_limit_old"].fillna(0) != pairs["time_limit_new"].fillna(0)).any():
        yield "The time limits differ."
    if "claims" in baseline.facts or "claims" in new.facts:
        yield "Claimed values are not compared, since they have no checked plans."
    if (pairs["conditions_old"] != pairs["conditions_new"]).any():
        yield "The settings of --warm-up, --fresh-process or --one-core differ."
