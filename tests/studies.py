"""Small random lifecycle studies, and their optima by brute force from the study's own numbers."""

import itertools
from dataclasses import replace

import numpy as np

from clscbench import CheckError, Instance, Plan, lifecycle_problem

MODELS = ("cl", "fd", "rd")
FLAVOURS = ("plain", "free switching", "ties", "tiny", "huge", "dear changes", "reach", "limits")


def random_study(seed, model, flavour, n=None, m=None, periods=None):
    """With empty periods, existing sites, and customers whom a product does not reach."""
    rng = np.random.default_rng([seed, 2])
    n, m = n or int(rng.integers(1, 6)), m or int(rng.integers(1, 4))
    periods = periods or int(rng.integers(1, 5))
    cost, fixed = 100 * rng.random((n, m)), 150 * rng.random(m)
    if flavour == "ties":
        cost, fixed = rng.integers(0, 3, (n, m)), np.full(m, 2.0)
    scale = {"tiny": 1e-8, "huge": 1e10}.get(flavour, 1)
    sites = [f"s{j}" for j in range(m)]
    instance = Instance(
        "random", map(str, range(n)), sites, np.ones(n), scale * fixed, scale * cost
    )

    def some(share):
        return [site for site in sites if rng.random() < share]

    def curve():
        return (2 * rng.random(periods) * (rng.random(periods) < 0.7)).tolist()

    switching = {"free switching": 0, "dear changes": 1e9}.get(flavour, 2) * rng.random(2)
    study = {
        "instance": instance,
        "model": model,
        "beta": 2 * rng.random(),
        "opening": switching[0],
        "closing": switching[1],
        "discount_rate": rng.choice([0, 0.3]),
        "existing_forward": some(0.3),
        "existing_reverse": some(0.3),
        "product": [
            {
                "sales": curve(),
                "returns": curve(),
                "gamma": 2 * rng.random(),
                "weight": rng.choice([1, 0.5, 0]),
                "demand": rng.integers(0, 4, n),
                "processing": scale * 30 * rng.random(m if rng.random() < 0.4 else None),
            }
            for _ in range(rng.integers(1, 3))
        ],
    }
    if flavour == "reach":
        study["product"][0] |= {"reach": 60, "lost_return_cost": 200 * rng.random()}
    if flavour == "limits":
        study |= {"open_forward": some(0.2), "open_reverse": some(0.2), "closed": some(0.15)}
        study["max_distance"] = 85
    return study


def networks(study):
    sites = range(len(study["instance"].sites))
    subsets = [{*s} for k in range(len(sites) + 1) for s in itertools.combinations(sites, k)]
    forward, reverse, closed = (named(study, k) for k in ("open_forward", "open_reverse", "closed"))
    return [
        (F, R)
        for F, R in itertools.product(subsets, repeat=2)
        if {"cl": True, "fd": R <= F, "rd": F <= R}[study["model"]]
        if forward <= F and reverse <= R and not closed & (F | R)
    ]


def named(study, key):
    return {study["instance"].sites.index(site) for site in study.get(key, ())}


def running_cost(study, t, network):
    f, c, beta = study["instance"].fixed_cost, study["instance"].unit_cost, study["beta"]
    (F, R), limit = network, study.get("max_distance", np.inf)
    total = sum(f[j] for j in F) + sum(beta * f[j] for j in R)
    total -= sum(min(1, beta) * f[j] / 4 for j in F & R if study["model"] == "cl")
    for product, i in itertools.product(study["product"], range(len(c))):
        w, p = product["weight"], product["processing"] * np.ones(len(f))
        back = w * product["gamma"] * c[i] + p
        if (P := product.get("lost_return_cost")) is not None:
            back = P - np.exp(-c[i] / product["reach"]) * np.maximum(0, P - back)
        for curve, sites, unit in (("sales", F, w * c[i]), ("returns", R, back)):
            if volume := product[curve][t] * product["demand"][i]:
                total += volume * min((unit[j] for j in sites if c[i, j] <= limit), default=np.inf)
    return total


def switching_cost(study, before, network):
    f, total = study["instance"].fixed_cost, 0
    for old, new, share in zip(before, network, (1, study["beta"]), strict=True):
        total += share * study["opening"] * sum(f[j] for j in new - old)
        total += share * study["closing"] * sum(f[j] for j in old - new)
    return total


def brute_force(study, choices=None):
    """A shortest path through whole networks. `choices` may limit them in each period."""
    ends = [((named(study, "existing_forward"), named(study, "existing_reverse")), 0.0)]
    for t in range(len(study["product"][0]["sales"])):
        discount = (1 + study["discount_rate"]) ** -t
        ends = [
            (
                network,
                discount * running_cost(study, t, network)
                + min(
                    (v + discount * switching_cost(study, old, network) for old, v in ends),
                    default=np.inf,
                ),
            )
            for network in (choices[t] if choices else networks(study))
        ]
    return min((value for _, value in ends), default=np.inf)


def constrained_problem(seed, model, flavour):
    """A random study's problem, to which counts, capacities and other rarities are added."""
    rng = np.random.default_rng([seed, 3])
    problem = lifecycle_problem(random_study(seed, model, flavour, m=4))
    may_lose = any(stream.lost_cost is not None for stream in problem.streams)
    most = problem.volume.max(axis=0)
    capacity = [most[d] * rng.uniform(0.3, 0.9, 4) if rng.random() < 0.4 else None for d in (0, 1)]
    streams = [
        s
        if s.lost_cost is None
        else s._replace(lost_cost=s.lost_cost * rng.integers(1, 3, len(s.volume)))
        for s in problem.streams
    ]
    return replace(
        problem,
        streams=tuple(streams),
        capacity=(capacity[0], None if may_lose else capacity[1]),
        n_open=tuple((2, 3) if rng.random() < 0.15 else None for _ in range(2)),
        is_static=bool(rng.random() < 0.15),
    )


def random_plans(problem, rng):
    """A plan for each period. Most keep the model's rule and the forced sites, and a few do not."""
    is_open = rng.random((problem.n_periods, 2, problem.n_sites)) < 0.65
    if rng.random() < 0.3:
        is_open[:] = is_open[0]
    if rng.random() < 0.9:
        is_open = (is_open | problem.must_open) & problem.may_open
        if problem.model != "cl":
            is_open[:, int(problem.model == "rd")] = is_open.any(axis=1)
    return [Plan(*map(np.flatnonzero, period)) for period in is_open]


def checked_cost(problem, plans):
    try:
        return problem.checked(plans)[1].total
    except CheckError:
        return np.inf
