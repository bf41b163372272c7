"""Lets OpenEvolve score its candidates on a training suite. See docs/tuning.md.

openevolve-run examples/annealing.py examples/openevolve_evaluator.py --config config.yaml

A candidate is a file with a function `solve(problem, run)`. OpenEvolve maximises `combined_score`,
and shows the other entries to the language model.
"""

from functools import cache

import clscbench


@cache
def evaluator() -> clscbench.Evaluator:
    """One for all the candidates of a process. Its warm processes end when that process does."""
    return clscbench.Evaluator("gap-train", time_limit=1)


def evaluate(program_path: str) -> dict[str, float | str]:
    """The score is 1 if every plan is optimal, and 0 if every run fails."""
    result = evaluator()(f"{program_path}:solve")
    share_finished = 1 - result.failed / len(result.cases)
    scores: dict[str, float | str] = {
        "combined_score": share_finished / (1 + result.mean_gap),
        "mean_gap": result.mean_gap,
        "primal_integral": result.primal_integral,
        "failed": result.failed,
    }
    if reasons := list(dict.fromkeys(run["reason"] for run in result.cases if run["reason"])):
        scores["reasons"] = "; ".join(reasons[:3])
    return scores
