"""A benchmark suite for closed-loop supply chain models.

The names below, and those of `clscbench.lifetime`, are the public interface. Each is imported on
first use, so that `import clscbench` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clscbench.api.catalogue import catalogue
    from clscbench.api.commits import bisect, history
    from clscbench.api.similarity import similarity
    from clscbench.api.solving import compare_designs, export, lagrangian_bounds, solve
    from clscbench.api.studies import bench, compare, report, reproduce, scores
    from clscbench.benchmarks.results import load_runs
    from clscbench.errors import CheckError, InputError
    from clscbench.instances.loading import load
    from clscbench.models.checker import check
    from clscbench.models.instance import Instance
    from clscbench.models.plan import Plan
    from clscbench.models.problem import Problem
    from clscbench.models.result import Result
    from clscbench.models.run import Run

__all__ = [
    "CheckError",
    "InputError",
    "Instance",
    "Plan",
    "Problem",
    "Result",
    "Run",
    "bench",
    "bisect",
    "catalogue",
    "check",
    "compare",
    "compare_designs",
    "export",
    "history",
    "lagrangian_bounds",
    "load",
    "load_runs",
    "report",
    "reproduce",
    "scores",
    "similarity",
    "solve",
]

_HOMES = {
    "api.catalogue": ["catalogue"],
    "api.commits": ["bisect", "history"],
    "api.similarity": ["similarity"],
    "api.solving": ["compare_designs", "export", "lagrangian_bounds", "solve"],
    "api.studies": ["bench", "compare", "report", "reproduce", "scores"],
    "benchmarks.results": ["load_runs"],
    "errors": ["CheckError", "InputError"],
    "instances.loading": ["load"],
    "models.checker": ["check"],
    "models.instance": ["Instance"],
    "models.plan": ["Plan"],
    "models.problem": ["Problem"],
    "models.result": ["Result"],
    "models.run": ["Run"],
}


def __getattr__(name: str) -> Any:
    if name == "lifetime":
        return import_module("clscbench.lifetime")
    if name == "__version__":
        return import_module("importlib.metadata").version("clscbench")
    for module, names in _HOMES.items():
        if name in names:
            return globals().setdefault(name, getattr(import_module(f"clscbench.{module}"), name))
    raise AttributeError(f"module 'clscbench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "lifetime"]
