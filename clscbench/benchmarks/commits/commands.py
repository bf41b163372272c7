"""`history` and `bisect`, from their arguments to stored results."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from clscbench.benchmarks.bench import Benchmark, check_reference_time, note_data
from clscbench.benchmarks.commits.bisection import Bisection, bisect_history
from clscbench.benchmarks.commits.history import KIND, History
from clscbench.benchmarks.commits.repository import Repository
from clscbench.benchmarks.references import find_references, keep_references
from clscbench.benchmarks.regression.comparison import Rules
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.runner import RunnerOptions, open_study
from clscbench.benchmarks.unchecked import check_claims
from clscbench.errors import InputError
from clscbench.solvers.built_in import is_plug_in
from clscbench.solvers.lineup import split_label
from clscbench.solvers.protocol import version_named


@dataclass(frozen=True)
class Replay:
    """What to run at each commit."""

    benchmark: Benchmark
    solvers: Sequence[str]
    out: Path
    repo: Path | None
    build: str | None
    options: RunnerOptions
    reference_seconds: float

    def __post_init__(self) -> None:
        check_reference_time(self.reference_seconds)
        if not self.solvers or not all(isinstance(solver, str) for solver in self.solvers):
            raise InputError("name your solver with --solver, as FILE.py:FUNCTION or exec:COMMAND")
        if not self._files():
            self._refuse_built_in()

    def over(self, revisions: str) -> Results:
        repository = self._repository()
        commits = repository.commits(revisions)
        with self._opened(repository) as history:
            skipped = [history.run(commit) for commit in commits]
            if all(skipped):
                raise InputError(f"no commit in {revisions} loads. The last: {skipped[-1]}")
            return history.finish(commits)

    def bisected(self, good: str, bad: str, rules: Rules) -> tuple[Bisection, Results]:
        repository = self._repository()
        first = repository.commit(good)
        if not (candidates := repository.between(first, repository.commit(bad))):
            raise InputError(f"the bad commit {bad} must come after the good one, {good}")
        with self._opened(repository) as history:
            found, verdicts = bisect_history(history, first, candidates, rules)
            told = {"conclusion": found.conclusion, "regressions": found.regressions}
            told |= {"suspects": found.suspects}
            return found, history.finish([first, *candidates], verdicts=verdicts, **told)

    def _files(self) -> list[Path]:
        """Those of the cases that may change from commit to commit."""
        return [case.file.resolve() for case in self.benchmark.cases if case.file]

    def _refuse_built_in(self, remark: str = "") -> None:
        for _, name in map(split_label, self.solvers):
            if _is_built_in(name):
                raise InputError(
                    f"{name} is built in, so it is the same at each of your commits{remark}"
                )

    def _repository(self) -> Repository:
        """The one that is named, or else that of the solver's file, the models or this folder."""
        name = split_label(self.solvers[0])[1]
        script = self._files()[0] if _is_built_in(name) else _script_of(name)
        if self.repo or not script:
            return Repository.around(self.repo or Path())
        top = Repository.around(script.parent).top
        return Repository.around(Path() if Path.cwd().is_relative_to(top) else top)

    @contextmanager
    def _opened(self, repository: Repository) -> Iterator[History]:
        named = {}
        for label, name in map(split_label, self.solvers):
            if (script := _script_of(name)) and script.is_relative_to(repository.top):
                path = os.path.relpath(script, repository.top / repository.start)
                name = f"{path}:{name.partition(':')[2]}"
            named[label or name] = name
        cases = [case for case in self.benchmark.cases if not repository.tracked(case.file)]
        if len(cases) == len(self.benchmark.cases):
            self._refuse_built_in(", and git follows none of these models")
        with open_study(self.out, KIND, self.benchmark.with_memory_limit(self.options)) as study:
            if repository.has_uncommitted_changes():
                study.say("Only commits are run; your uncommitted changes play no part.")
            note_data(study, cases)
            seconds = self.reference_seconds
            keep_references(study, find_references(study, cases, seconds))
            check_claims(study.store, cases)
            yield History(study, repository, self.benchmark, named, self.build, seconds)


def _is_built_in(name: str) -> bool:
    return not (is_plug_in(name.lower()) or version_named(name))


def _script_of(name: str) -> Path | None:
    path = Path(name.partition(":")[0]).expanduser()
    return path.resolve() if path.suffix == ".py" and path.is_file() else None
