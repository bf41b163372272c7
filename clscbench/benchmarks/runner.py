"""The one runner behind `bench` and `reproduce`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Any

from rich import progress as bars
from rich.console import Console

from clscbench.benchmarks.environment import usable_cores
from clscbench.benchmarks.exports import EXPORTS, MANIFEST, read_export, restore, write_export
from clscbench.benchmarks.git import commit_of
from clscbench.benchmarks.mismatches import refuse_mismatches
from clscbench.benchmarks.records import record_of
from clscbench.benchmarks.results import Results, results_of
from clscbench.benchmarks.store import Store, writing_store
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.cluster import run_on_cluster
from clscbench.benchmarks.workers.local import MOST_WORKERS, OnOutcome, in_batches, run_locally
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.errors import InputError
from clscbench.files import refuse_to_overwrite
from clscbench.wording import one_line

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
        self._console = Console(stderr=True, quiet=not options.progress)

    def say(self, text: str) -> None:
        self._console.out(one_line(text), highlight=False)

    def run(self, tasks: Sequence[Task], title: str = "Runs") -> None:
        """Run and store each task that has no stored run yet."""
        refuse_mismatches(tasks)
        pending = self.store.pending(tasks)
        self.store.set_fact("unfinished", bool(pending))
        environments = self.store.fact("environments", {})
        commits = {s: s.commit or commit_of(s) for s in {task.solver for task in pending}}
        self.store.update_fact("solvers", {solver.digest: solver.versions for solver in commits})

        def keep(task: Task, outcome: Outcome, environment: dict[str, Any]) -> None:
            if environment["id"] not in environments:
                environments[environment["id"]] = environment
                self.store.set_fact("environments", environments)
            record = record_of(task, outcome, environment["id"]) | {"commit": commits[task.solver]}
            self.store.add_one(task.key, task.slot, record)

        self.execute(pending, keep, title, already=len({t.key for t in tasks}) - len(pending))
        self.store.set_fact("unfinished", False)

    def execute(
        self,
        tasks: Sequence[Task],
        keep: OnOutcome,
        title: str,
        already: int = 0,
        *,
        is_contest: bool = True,
    ) -> None:
        """The user's memory limit binds the runs of a contest only."""
        options = self._options if is_contest else replace(self._options, memory_limit=None)
        console = self._console
        if already:
            stored = "1 run is" if already == 1 else f"{already:,} runs are"
            self.say(f"{stored} stored already; {len(tasks):,} to go.")
        if not tasks:
            return
        columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeElapsedColumn())
        total, shown, is_live = already + len(tasks), monotonic(), console.is_terminal
        pause = 0.01 if is_live else _LOG_SECONDS  # a log shows no live bar
        with bars.Progress(title, *columns, console=console, refresh_per_second=1) as progress:
            bar, done = progress.add_task("", total=total, completed=already), already

            def on_outcome(task: Task, outcome: Outcome, environment: dict[str, Any]) -> None:
                nonlocal done, shown
                keep(task, outcome, environment)
                done += 1
                if monotonic() - shown > pause:
                    shown = monotonic()
                    progress.update(bar, completed=done)
                    if not is_live and done < total:
                        self.say(f"{title}: {done:,} of {total:,}")

            try:
                _dispatch(tasks, on_outcome, options)
            finally:
                progress.update(bar, completed=done)

    def export(self) -> Results:
        results = results_of(self.store)
        write_export(results.runs, results.facts, self.folder, self._options.compress)
        return results


def _dispatch(tasks: Sequence[Task], on_outcome: OnOutcome, options: RunnerOptions) -> None:
    limit = options.memory_limit
    if options.scheduler:
        tasks = [task for batch in in_batches(tasks, MOST_WORKERS) for task in batch]
        run_on_cluster(tasks, on_outcome, address=options.scheduler, memory_limit_mb=limit)
    else:
        run_locally(tasks, on_outcome, jobs=options.jobs or usable_cores(), memory_limit_mb=limit)


@contextmanager
def open_study(folder: Path, kind: str, options: RunnerOptions) -> Iterator[Study]:
    def check_kind(held: str) -> None:
        if held != kind:
            raise InputError(f"{folder} holds the results of `{held}`. Choose another --out.")

    def fill(new: Store) -> None:
        """A folder that was shared without its store goes on from its export."""
        try:
            export = read_export(folder)
        except InputError as error:
            if (folder / MANIFEST).exists():  # ours, so its runs are worth mending
                raise InputError(f"{error}. Mend it, or choose another --out.") from error
            export = None
        if export is not None:
            check_kind(export[1].get("kind", kind))
            restore(new, *export)
        elif not options.overwrite:
            refuse_to_overwrite(folder / name for name in _OUTPUTS)

    with writing_store(folder, fill) as store:
        check_kind(store.fact("kind", kind))
        store.set_fact("kind", kind)
        study = Study(folder, store, options)
        try:
            yield study
        except KeyboardInterrupt:
            with suppress(InputError):
                study.export()
            raise
