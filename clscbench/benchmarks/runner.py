"""The one runner behind `bench` and `reproduce`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Any

from rich import progress as bars
from rich.console import Console

from clscbench.benchmarks.environment import usable_cores
from clscbench.benchmarks.records import record_of
from clscbench.benchmarks.results import EXPORTS, MANIFEST, Results, export, results_of
from clscbench.benchmarks.store import STORE_NAME, Store, writing_store
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.cluster import run_on_cluster
from clscbench.benchmarks.workers.local import OnOutcome, run_locally
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.errors import InputError
from clscbench.files import refuse_to_overwrite

_OUTPUTS = (*EXPORTS, MANIFEST, "report.html", "tables", "figures")
_LOG_SECONDS = 15


@dataclass(frozen=True)
class RunnerOptions:
    jobs: int | None = None
    scheduler: str | None = None
    memory_limit: int | None = None
    """Megabytes for each worker."""
    compress: bool = False
    overwrite: bool = False
    progress: bool = False

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= 1024:
            raise InputError(f"--jobs must be from 1 to 1024, not {self.jobs}")
        if self.memory_limit is not None and self.memory_limit < 1:
            raise InputError(f"--memory-limit must be positive, not {self.memory_limit}")


class Study:
    """A results folder that is open for writing."""

    def __init__(self, folder: Path, store: Store, options: RunnerOptions) -> None:
        self.folder, self.store, self._options = folder, store, options

    def run(self, tasks: Sequence[Task]) -> None:
        """Run and store each task that has no stored run yet."""
        pending = self.store.pending(tasks)
        self.store.set_fact("unfinished", bool(pending))
        environments = self.store.fact("environments", {})

        def keep(task: Task, outcome: Outcome, environment: dict[str, Any]) -> None:
            if environment["id"] not in environments:
                environments[environment["id"]] = environment
                self.store.set_fact("environments", environments)
            self.store.add(task, record_of(task, outcome, environment["id"]))

        self.execute(pending, keep, "Runs", already=len({t.key for t in tasks}) - len(pending))
        self.store.set_fact("unfinished", False)

    def execute(self, tasks: Sequence[Task], keep: OnOutcome, title: str, already: int = 0) -> None:
        options = self._options
        console = Console(stderr=True, quiet=not options.progress)
        if already:
            console.print(f"{already:,} runs are stored already; {len(tasks):,} to go.")
        if not tasks:
            return
        columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeElapsedColumn())
        total, logged = already + len(tasks), monotonic()
        with bars.Progress(title, *columns, console=console, refresh_per_second=1) as progress:
            bar, done = progress.add_task("", total=total, completed=already), already

            def on_outcome(task: Task, outcome: Outcome, environment: dict[str, Any]) -> None:
                nonlocal done, logged
                keep(task, outcome, environment)
                progress.update(bar, completed=(done := done + 1))
                if not console.is_terminal and monotonic() - logged > _LOG_SECONDS:
                    logged = monotonic()
                    console.print(f"{title}: {done:,} of {total:,}")  # a log shows no live bar

            limit = options.memory_limit
            if options.scheduler:
                run_on_cluster(tasks, on_outcome, address=options.scheduler, memory_limit_mb=limit)
            else:
                jobs = options.jobs or usable_cores()
                run_locally(tasks, on_outcome, jobs=jobs, memory_limit_mb=limit)

    def export(self) -> Results:
        results = results_of(self.store)
        export(results, self.folder, self._options.compress)
        return results


@contextmanager
def open_study(folder: Path, kind: str, options: RunnerOptions) -> Iterator[Study]:
    if not (folder / STORE_NAME).exists() and not options.overwrite:
        refuse_to_overwrite(folder / name for name in _OUTPUTS)
    with writing_store(folder) as store:
        if (held := store.fact("kind", kind)) != kind:
            raise InputError(f"{folder} holds the results of `{held}`. Choose another --out.")
        store.set_fact("kind", kind)
        study = Study(folder, store, options)
        try:
            yield study
        except KeyboardInterrupt:
            with suppress(InputError):
                study.export()
            raise
