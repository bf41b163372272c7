"""A benchmark suite for closed-loop supply chain models.

The names below, and those of `clscbench.lifetime`, are the public interface. Each is imported on
first use, so that `import clscbench` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clscbench.api.alternatives import compare_designs, site_curve
    from clscbench.api.benchmarking import bench, reproduce
    from clscbench.api.bounds import lagrangian_bounds
    from clscbench.api.catalogue import catalogue
    from clscbench.api.certificates import verify
    from clscbench.api.commits import bisect, history
    from clscbench.api.evaluating import Evaluator
    from clscbench.api.exchanging import export_suite, import_answers
    from clscbench.api.exporting import export
    from clscbench.api.lifecycle import lifecycle, lifecycle_problem
    from clscbench.api.lifetime import lifetime_buy
    from clscbench.api.mip import solve_mip
    from clscbench.api.results.designs import DesignComparison, Designs
    from clscbench.api.results.lifecycle import LifecycleResult
    from clscbench.api.results.lifetime import LifetimeBuy
    from clscbench.api.results.location import Result
    from clscbench.api.results.mip import MipResult
    from clscbench.api.results.site_curve import SiteCurve
    from clscbench.api.similarity import Similarity, similarity
    from clscbench.api.solving import solve
    from clscbench.api.studies import compare, report, scores
    from clscbench.benchmarks.commits.bisection import Bisection
    from clscbench.benchmarks.evaluation import Evaluation
    from clscbench.benchmarks.regression.changes import Change, Comparison
    from clscbench.benchmarks.results import load_runs
    from clscbench.certificates.verify import Verdict
    from clscbench.core.answer import Progress
    from clscbench.core.run import Run
    from clscbench.errors import CheckError, InputError
    from clscbench.heuristics.pricing import Pricer
    from clscbench.importers.loading import load
    from clscbench.models.lifecycle.checker import LifecycleCosts
    from clscbench.models.lifecycle.problem import LifecycleProblem, Stream
    from clscbench.models.location.checker import Costs, check
    from clscbench.models.location.constraints import Constraints
    from clscbench.models.location.direction import Direction
    from clscbench.models.location.geography import Geography
    from clscbench.models.location.instance import Instance
    from clscbench.models.location.plan import Plan
    from clscbench.models.location.problem import Problem
    from clscbench.solvers.abilities import handles

__all__ = [
    "Bisection",
    "Change",
    "CheckError",
    "Comparison",
    "Constraints",
    "Costs",
    "DesignComparison",
    "Designs",
    "Direction",
    "Evaluation",
    "Evaluator",
    "Geography",
    "InputError",
    "Instance",
    "LifecycleCosts",
    "LifecycleProblem",
    "LifecycleResult",
    "LifetimeBuy",
    "MipResult",
    "Plan",
    "Pricer",
    "Problem",
    "Progress",
    "Result",
    "Run",
    "Similarity",
    "SiteCurve",
    "Stream",
    "Verdict",
    "bench",
    "bisect",
    "catalogue",
    "check",
    "compare",
    "compare_designs",
    "export",
    "export_suite",
    "handles",
    "history",
    "import_answers",
    "lagrangian_bounds",
    "lifecycle",
    "lifecycle_problem",
    "lifetime_buy",
    "load",
    "load_runs",
    "report",
    "reproduce",
    "scores",
    "similarity",
    "site_curve",
    "solve",
    "solve_mip",
    "verify",
]

_HOMES = {
    "api.alternatives": ["compare_designs", "site_curve"],
    "api.benchmarking": ["bench", "reproduce"],
    "api.bounds": ["lagrangian_bounds"],
    "api.catalogue": ["catalogue"],
    "api.certificates": ["verify"],
    "api.commits": ["bisect", "history"],
    "api.evaluating": ["Evaluator"],
    "api.exchanging": ["export_suite", "import_answers"],
    "api.exporting": ["export"],
    "api.lifecycle": ["lifecycle", "lifecycle_problem"],
    "api.lifetime": ["lifetime_buy"],
    "api.mip": ["solve_mip"],
    "api.results.mip": ["MipResult"],
    "api.similarity": ["Similarity", "similarity"],
    "api.solving": ["solve"],
    "api.studies": ["compare", "report", "scores"],
    "benchmarks.commits.bisection": ["Bisection"],
    "benchmarks.evaluation": ["Evaluation"],
    "benchmarks.regression.changes": ["Change", "Comparison"],
    "benchmarks.results": ["load_runs"],
    "certificates.verify": ["Verdict"],
    "errors": ["CheckError", "InputError"],
    "heuristics.pricing": ["Pricer"],
    "importers.loading": ["load"],
    "core.answer": ["Progress"],
    "models.location.checker": ["Costs", "check"],
    "models.location.constraints": ["Constraints"],
    "models.location.direction": ["Direction"],
    "models.location.geography": ["Geography"],
    "models.location.instance": ["Instance"],
    "models.lifecycle.checker": ["LifecycleCosts"],
    "models.lifecycle.problem": ["LifecycleProblem", "Stream"],
    "models.location.plan": ["Plan"],
    "models.location.problem": ["Problem"],
    "core.run": ["Run"],
    "api.results.lifecycle": ["LifecycleResult"],
    "api.results.lifetime": ["LifetimeBuy"],
    "api.results.designs": ["DesignComparison", "Designs"],
    "api.results.location": ["Result"],
    "api.results.site_curve": ["SiteCurve"],
    "solvers.abilities": ["handles"],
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
