"""A plug-in for lifecycle studies: one site does everything, for the whole life.

clscbench bench lifecycle-easy --solver examples/best_static_site.py:solve --out out/one-site
"""

import clscbench
from clscbench import LifecycleProblem, Plan, Run


@clscbench.handles("lifecycle")
def solve(problem: LifecycleProblem, run: Run, rank: int = 0) -> list[Plan]:
    """`rank` takes the next best site instead."""
    cost = problem.discount.sum() * (problem.fixed.sum(axis=0) - problem.saving)
    for stream in problem.streams:
        for t, volume in enumerate(stream.volume):
            cost += problem.discount[t] * volume @ problem.unit_costs(stream, t)
    site = cost.argsort()[rank]
    return [Plan([site], [site])] * problem.n_periods
