"""A heuristic to copy and change: open every site, then close them one by one.

clscbench bench smoke --solver examples/drop_heuristic.py:solve --solver greedy --out out/drop
"""

import numpy as np

from clscbench import Plan, Problem, Run


def solve(problem: Problem, run: Run, restarts: int = 5) -> None:
    """Keyword arguments are options: `drop_heuristic.py:solve,restarts=50` sets this one."""
    for _ in range(restarts):
        # run.rng is seeded, so the same command gives the same answer.
        sites = drop_sites(problem, run.rng.permutation(problem.n_sites))
        # Report each plan when you have it. The harness prices it and keeps the best, even if
        # the run is killed later. Sites that are open both ways are feasible in every model.
        run.report(Plan(forward=sites, reverse=sites))
        if run.time_left == 0:
            break


def drop_sites(problem: Problem, order: np.ndarray) -> list[int]:
    sites = list(range(problem.n_sites))
    best = cost(problem, sites)
    for site in order:
        fewer = [other for other in sites if other != site]
        if fewer and (total := cost(problem, fewer)) < best:
            sites, best = fewer, total
    return sites


def cost(problem: Problem, sites: list[int]) -> float:
    # The matrices are customers × sites, and already include demand, α and γ.
    fixed = problem.forward_fixed + problem.reverse_fixed - problem.saving
    deliveries = problem.forward_cost[:, sites].min(axis=1)
    returns = problem.reverse_cost[:, sites].min(axis=1)
    return float(fixed[sites].sum() + deliveries.sum() + returns.sum())
