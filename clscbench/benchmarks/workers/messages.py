"""What passes between the harness and a worker."""

import pickle
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from clscbench.core.answer import Answer
from clscbench.core.case import Case, Data
from clscbench.solvers.spec import SolverSpec

USERS_PYTHONPATH = "CLSCBENCH_USERS_PYTHONPATH"
"""A worker starts on the harness's import path, and gives the user's own back to its children."""
COMPILING, COMPILED = "compiling", "compiled"
"""May come before Ready, around each of our own kernels that has to be compiled."""


class Preload(NamedTuple):
    """What a template loads, so that no worker that it forks has to."""

    miniatures: list[Case]
    built_in: str
    """A built-in solver's name, or nothing."""
    uses_numba: bool
    uses_pricer: bool


class ForkRequest(NamedTuple):
    """For a template. Three descriptors follow it: the supervisor's, the worker's, the journal."""

    memory_limit_mb: int
    cores: set[int]


class Setup(NamedTuple):
    spec: SolverSpec
    miniature: Case | None
    """None for no warm-up."""
    clock_pauses: bool
    core: int | None
    """Which of the usable cores the worker keeps to."""


class Ready(NamedTuple):
    warm_up_seconds: float = 0.0
    warm_up_fault: str = ""
    cpu_total: float = 0.0


class Job(NamedTuple):
    instance: Data | None
    """None for the instance of the job before."""
    case_of: Callable[[Data], Case]
    seed: int
    time_limit: float | None


class Readings(NamedTuple):
    cpu_seconds: float | None = None
    peak_memory_mb: float | None = None
    cold_probe_seconds: float | None = None
    probe_seconds: float | None = None
    undisturbed_share: float = 1.0
    cpu_total: float = 0.0
    """Of the worker and its children, since it started."""
    is_spent: bool = False
    """The worker could not measure another run's memory, so it needs replacing."""


Reply = tuple[Answer, Answer | None, tuple[Any, ...]]
"""The first three fields of an `Outcome`. Plain tuples are pickled several times as fast."""


class Outcome(NamedTuple):
    result: Answer
    """With the best plan, whenever it was found."""
    at_limit: Answer | None = None
    """What the run had at its time limit, if it found anything later."""
    readings: Readings = Readings()
    start: Ready = Ready()
    earlier_runs: int = 0
    """How many runs on the same data this process had made."""
    memory_limit_mb: int | None = None


def send(connection: Connection, message: object) -> None:
    """As `connection.send`, which sets up a whole pickler for each message."""
    connection.send_bytes(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
