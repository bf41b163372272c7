"""A results folder with the runs at many commits, each under the label NAME@COMMIT.

What changes from commit to commit is the solver, the files of the cases, or both.
"""

from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import distributions
from typing import Any

import pandas as pd

from clscbench.benchmarks.bench import Benchmark
from clscbench.benchmarks.commits.repository import Checkout, Commit, Repository
from clscbench.benchmarks.references import find_references, keep_references
from clscbench.benchmarks.results import Results, results_of
from clscbench.benchmarks.runner import Study
from clscbench.benchmarks.tasks import Task
from clscbench.core.case import Case, digest_of
from clscbench.errors import InputError
from clscbench.solvers.loading import LoadError
from clscbench.solvers.sources import is_installed, locations_of
from clscbench.solvers.spec import SolverSpec, solver_spec
from clscbench.solvers.versions import import_versions

KIND = "history"


class History:
    def __init__(
        self,
        study: Study,
        repository: Repository,
        benchmark: Benchmark,
        solvers: dict[str, str],
        build: str | None,
        reference_seconds: float,
    ) -> None:
        self._study, self._repository, self._benchmark = study, repository, benchmark
        self._solvers, self._build = solvers, build
        self._reference_seconds = reference_seconds
        files = {case.file for case in benchmark.cases}
        self._tracked = {file: path for file in files if (path := repository.tracked(file))}
        self._case_keys = {case.key for case in benchmark.cases}
        # A commit's runs are found again without building it, so all that it might use counts.
        installed = sorted((found.name or "", found.version or "") for found in distributions())
        ours = import_versions(["clscbench"], ())
        self._surroundings = digest_of(build, str(repository.start), installed, ours)
        self._visited: dict[str, dict[str, Any]] = {}
        self._warned = {*benchmark.warnings()}

    def run(self, commit: Commit) -> str:
        """Have the commit's runs stored. Return why it was skipped, if it was."""
        stand_ins = [self._stand_in(label, commit) for label in self._solvers]
        self._visited[commit.hash] = commit._asdict() | {"skipped": ""}
        try:
            if self._tracked or self._study.store.pending(self._tasks(stand_ins)):
                with self._repository.checked_out(commit, self._build) as checkout:
                    specs = [self._loadable(spec, checkout) for spec in stand_ins]
                    benchmark = self._benchmark_at(checkout).with_solvers(specs)
                    for warning in benchmark.warnings():
                        if warning not in self._warned:
                            self._warned.add(warning)
                            self._study.say(f"warning: at {commit.short}, {warning}")
                    self._study.run(benchmark.tasks(), commit.short)
            else:
                self._study.say(f"{commit.short}: its runs are stored already.")
        except LoadError as error:
            self._study.store.set_fact("unfinished", False)
            self.skip(commit, str(error))
            return str(error)
        return ""

    def skip(self, commit: Commit, why: str) -> None:
        self._visited[commit.hash]["skipped"] = why
        self._study.say(f"{commit.short} is skipped: {why}")

    def results(self, commit: Commit) -> Results:
        stored = results_of(self._study.store)
        return Results(runs_at(stored.runs, self.scope(), commit.hash), stored.facts)

    def scope(self) -> dict[str, Any]:
        """What this command ran, among all that the folder may hold."""
        suites = self._benchmark.suites
        return {
            "solvers": list(self._solvers),
            "cases": sorted(self._case_keys),
            "seeds": sorted({seed for suite in suites for seed in suite.seeds}),
        }

    def finish(self, order: Sequence[Commit], **facts: Any) -> Results:
        commits = [self._visited[commit.hash] for commit in order if commit.hash in self._visited]
        self._study.store.set_fact(KIND, self.scope() | {"commits": commits} | facts)
        return self._study.export()

    def _tasks(self, specs: Sequence[SolverSpec]) -> list[Task]:
        return self._benchmark.with_solvers(specs).tasks()

    def _benchmark_at(self, checkout: Checkout) -> Benchmark:
        """With the cases whose files git follows as this commit has them, and their references."""

        def as_committed(case: Case) -> Case:
            if case.file is None or case.file not in self._tracked:
                return case
            return case.read_from(checkout.top / self._tracked[case.file], checkout.import_path)

        if not self._tracked:
            return self._benchmark
        suites = self._benchmark.suites
        benchmark = Benchmark([replace(s, cases=[*map(as_committed, s.cases)]) for s in suites])
        if all(case.fault for case in benchmark.cases):
            raise LoadError(benchmark.cases[0].fault)
        self._case_keys |= {case.key for case in benchmark.cases}
        references = find_references(self._study, benchmark.cases, self._reference_seconds)
        keep_references(self._study, references)
        return benchmark

    def _stand_in(self, label: str, commit: Commit) -> SolverSpec:
        name = self._solvers[label]
        return SolverSpec(
            f"{label}@{commit.short}",
            name,
            "script",
            has_own_label=True,
            commit=commit.hash,
            fixed_digest=digest_of(commit.hash, name, self._surroundings)[:16],
        )

    def _loadable(self, stand_in: SolverSpec, checkout: Checkout) -> SolverSpec:
        work_tree = self._repository.top
        text = stand_in.name.replace(f"{work_tree}/", f"{checkout.top}/")
        try:
            spec = solver_spec(text, checkout.folder, checkout.import_path)
        except InputError as error:
            raise LoadError(str(error)) from error
        if not (spec.built_in or spec.root.resolve().is_relative_to(checkout.top)):
            raise LoadError(f"{stand_in.name} is not in this commit")
        for module in spec.imported.keys() - {"clscbench"}:
            for place in locations_of(module, checkout.import_path):
                if place.resolve().is_relative_to(work_tree) and not is_installed(place):
                    raise LoadError(f"it imports {module}, which only the work tree has")
        kept = ("label", "name", "has_own_label", "commit", "fixed_digest")
        return replace(
            spec, folder=checkout.folder, **{key: getattr(stand_in, key) for key in kept}
        )


def runs_at(runs: pd.DataFrame, scope: dict[str, Any], commit: str) -> pd.DataFrame:
    """One commit's runs, under their solvers' plain labels."""
    labels = runs["solver"].str.rpartition("@")[0] if len(runs) else runs["solver"]
    wanted = (runs["commit"] == commit) & labels.isin(scope["solvers"])
    wanted &= runs["case_key"].isin(scope["cases"]) & runs["seed"].isin(scope["seeds"])
    return runs.assign(solver=labels)[wanted].reset_index(drop=True)
