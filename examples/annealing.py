"""A heuristic to tune: simulated annealing over the set of open sites.

clscbench evaluate gap-train --solver examples/annealing.py:solve,first_temperature=0.5

It makes a fixed number of moves and never reads the clock. So its plans depend on its options and
its seed alone, and not on how fast or how busy the machine is.
"""

import numpy as np

from clscbench import Plan, Problem, Run


def solve(
    problem: Problem,
    run: Run,
    first_temperature: float = 1.0,
    last_temperature: float = 0.01,
    swap_share: float = 0.5,
    moves: int = 3000,
) -> None:
    """Temperatures are in units of the mean fixed cost, and run geometrically from first to last.

    A share of the moves swap an open site for another. The rest open or close one, at even odds.
    A site is open in both directions or in neither, which is feasible in every model.
    """
    fixed = problem.forward_fixed + problem.reverse_fixed - problem.saving
    link_costs = np.hstack([direction.cost.T for direction in problem.directions])

    def cost_of(sites: list[int]) -> float:
        return float(fixed[sites].sum() + link_costs[sites].min(axis=0).sum())

    temperatures = fixed.mean() * np.geomspace(first_temperature, last_temperature, moves)
    # Metropolis's rule: a rise of Δ is accepted with probability exp(−Δ / temperature).
    allowed_rises = temperatures * run.rng.exponential(size=moves)
    sites = best_sites = [int(run.rng.integers(problem.n_sites))]
    cost = best_cost = cost_of(sites)
    for allowed_rise, (kind, leaving, entering) in zip(
        allowed_rises, run.rng.random((moves, 3)).tolist(), strict=True
    ):
        is_swap = kind < swap_share
        is_closing = not is_swap and kind < (1 + swap_share) / 2
        neighbour = sites.copy()
        if is_swap or is_closing:
            del neighbour[int(leaving * len(sites))]
        if not is_closing and (site := int(entering * problem.n_sites)) not in neighbour:
            neighbour.append(site)
        if neighbour and (new_cost := cost_of(neighbour)) - cost <= allowed_rise:
            sites, cost = neighbour, new_cost
            if cost < best_cost:
                best_sites, best_cost = sites, cost
    run.report(Plan(best_sites, best_sites))
