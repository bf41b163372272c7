"""What passes between the harness and a worker."""

from typing import Any, NamedTuple

from clscbench.models.instance import Instance
from clscbench.models.result import Result

USERS_PYTHONPATH = "CLSCBENCH_USERS_PYTHONPATH"
"""A worker starts on the harness's import path, and gives the user's own back to its children."""


class Job(NamedTuple):
    instance: Instance | None
    """None for the instance of the job before."""
    case: dict[str, Any]
    seed: int
    time_limit: float | None


class Outcome(NamedTuple):
    result: Result
    peak_memory_mb: float | None = None
    probe_seconds: float | None = None
    undisturbed_share: float = 1.0
