"""A steady-state genetic algorithm, whose random stream can be shifted."""

import numpy as np

from clscbench import Plan, check


def solve(problem, run, generations=12, draws=0, size=20):
    def plan(mask):
        return Plan(np.flatnonzero(mask), np.flatnonzero(mask))

    def cost(mask):
        return check(problem, plan(mask)).total if mask.any() else np.inf

    rng, n = run.rng, problem.n_sites
    rng.random(draws)
    population = rng.random((size, n)) < 0.2
    costs = np.array([cost(mask) for mask in population])
    for _ in range(generations * size):
        parents = (min(rng.integers(size, size=2), key=costs.__getitem__) for _ in range(2))
        child = np.where(rng.random(n) < 0.5, *population[[*parents]]) ^ (rng.random(n) < 0.05)
        if (own := cost(child)) < costs[worst := costs.argmax()]:
            population[worst], costs[worst] = child, own
    return plan(population[costs.argmin()])
