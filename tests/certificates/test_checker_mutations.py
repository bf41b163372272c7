"""Whatever the checker accepts is true, as enumeration in exact fractions confirms.

The proofs come from a naive prover and from the solver. For a longer run, call `campaign` or
`solver_campaign` with more seeds.
"""

import copy
import gzip
import io
import math
import random
from collections import Counter

import numpy as np
from certificates.toy_proofs import (
    INF,
    STATES,
    Toy,
    check,
    double_below,
    encode,
    provable_claim,
    prove,
    random_toy,
)

import clscbench
from clscbench.certificates.verify import UnreadableCertificate, verify


def mutate_steps(toy, steps, rng):
    """Drop, repeat or move a step, or change one of its fields."""
    steps = copy.deepcopy(steps)
    at = rng.randrange(len(steps))
    site, state = rng.randrange(toy.m), rng.randrange(4)
    match rng.randrange(6), steps[at]:
        case 0, _:
            del steps[at : at + rng.randint(1, 3)]
        case 1, step:
            steps.insert(rng.randrange(len(steps)), step)
        case 2, _:
            steps.insert(rng.randrange(len(steps)), steps.pop(at))
        case 3, ("F", _, pairs):
            pairs.append((site, state))
        case _, ("F" | "P", differences, *_):
            change = rng.choice([1, 2, 2 ** rng.randrange(62), toy.limit])
            differences[rng.randrange(len(differences))] += rng.choice([-1, 1]) * change
        case _, ("B", *_):
            steps[at] = ("B", site, rng.randrange(16))
        case _, ("C", claim):
            steps[at] = ("C", claim * rng.choice([0.5, 1, 2]) + rng.choice([-1, 0.5, 1]))
        case _, ("E", _):
            steps[at] = ("E", tuple(rng.randrange(4) for _ in range(toy.m)))
    return steps


def mutate_bytes(data, rng):
    """Flip a bit, or replace a few bytes, anywhere from the exponent on."""
    data = bytearray(data)
    at = rng.randrange(18, len(data))
    if rng.random() < 0.7:
        data[at] ^= 1 << rng.randrange(8)
    else:
        data[at : at + rng.randint(0, 3)] = rng.randbytes(rng.randint(0, 3))
    return bytes(data)


def mutate_problem(toy, rng):
    """Change a cost, a constraint or the model."""
    toy = copy.deepcopy(toy)
    d, i, j = rng.randrange(2), rng.randrange(toy.n), rng.randrange(toy.m)

    def changed(cost):
        if cost == INF:
            return rng.choice([0, 1e30])
        return rng.choice([0, cost / 2, max(0, cost - 1), math.nextafter(cost, 0), cost + 1])

    match rng.randrange(7):
        case 0 | 1:
            toy.links[d][i][j] = changed(toy.links[d][i][j]) if rng.random() < 0.9 else INF
        case 2:
            toy.fixed[d][j] = changed(toy.fixed[d][j])
            toy.fixed[2][j] = min(toy.fixed[2][j], toy.fixed[d][j])
        case 3:
            toy.fixed[2][j] = max(toy.fixed[0][j], toy.fixed[1][j])
        case 4:
            toy.counts[d][rng.randrange(2)] = rng.randint(0, toy.m + 1)
        case 5:
            rng.choice([*toy.must_open, toy.closed]).symmetric_difference_update({j})
        case 6:
            toy.model = rng.choice(list(STATES))
    return toy


def mutants(toy, k, claim, steps, rng):
    """Yield the kind of each mutation, its problem and its proof."""
    for _ in range(4):
        once = mutate_steps(toy, steps, rng)
        yield "steps", toy, encode(once, k)
        yield "bytes", toy, mutate_bytes(encode(steps, k), rng)
        yield "problem", mutate_problem(toy, rng), encode(steps, k)
        yield "both", mutate_problem(toy, rng), encode(once, k)
    # A prover that does its best for another claim. It names no plan that could betray it.
    optimum = toy.optimum()
    if optimum != INF:
        barely_false = math.nextafter(double_below(optimum), INF)
        for other in [barely_false, claim + 1, INF, claim - 0.5, claim / 2]:
            false_steps = prove(toy, k, other, rng)
            yield "claim", toy, encode(false_steps, k)
            yield "claim and steps", toy, encode(mutate_steps(toy, false_steps, rng), k)


def confirm(verdict, toy, optimum, proof):
    """Assert that all that a valid verdict says is true."""
    if verdict.infeasible:
        assert optimum == INF
    else:
        assert verdict.lower_bound <= optimum
    if verdict.objective is not None:
        cost = toy.cost(proof[-toy.m :])
        assert cost != INF
        assert verdict.objective == float(cost)


def judge(folder, toy, optimum, changed):
    """Check the mutants of a problem's proof, confirm those accepted, and count the outcomes."""
    counts = Counter()
    for kind, problem, proof in changed:
        (folder / "problem.txt").write_text(problem.text())
        try:
            verdict = verify(folder, io.BytesIO(proof))
        except UnreadableCertificate:
            assert kind == "bytes"
            counts[kind, "unreadable"] += 1
            continue
        if verdict.valid:
            confirm(verdict, problem, optimum if problem is toy else problem.optimum(), proof)
        counts[kind, "accepted" if verdict.valid else "rejected"] += 1
    return counts


def campaign(folder, seeds):
    """Check an honest proof and its mutants for each seed, and count the outcomes."""
    counts = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        toy, k = random_toy(rng)
        plans, claim = toy.plans(), provable_claim(toy, k)
        optimum, best_plan = plans[0] if plans else (INF, None)
        steps = prove(toy, k, claim, rng, rng.choice([best_plan, None]))
        verdict = check(folder, toy, steps, k)
        assert verdict.valid, (seed, verdict)
        assert verdict.lower_bound == (claim if plans else None), seed
        counts[toy.model, "feasible" if plans else "infeasible"] += 1

        counts += judge(folder, toy, optimum, mutants(toy, k, claim, steps, rng))
    return counts


def hard_toy(rng):
    """Draw a problem with two cheap links for each customer, which often needs branching."""
    model = rng.choice(list(STATES))
    n, m = 8, {"ufl": 6, "cl": 4}.get(model, 5)
    unit, far = rng.choice([1, 0.1]), rng.choice([30, INF])

    def links():
        row = [unit * rng.randint(0, 2) for _ in range(2)] + [far] * (m - 2)
        return rng.sample(row, m)

    fixed = [[unit * rng.randint(8, 10) for _ in range(m)] for _ in "fr"]
    fixed.append([unit * rng.randint(0, 8) for _ in range(m)] if model == "cl" else [0] * m)
    toy = Toy(model, fixed, [[links() for _ in range(n)] for _ in "fr"], [[0, m], [0, m]])
    if model == "ufl":
        toy.fixed[1], toy.links[1] = [0] * m, [[0] * m for _ in range(n)]
    if rng.random() < 0.5:
        for d in toy.directions:
            toy.counts[d] = sorted(rng.choices(range(2, m + 1), k=2))
    if rng.random() < 0.4:
        forced, toy.closed = ({j} for j in rng.sample(range(m), 2))
        toy.must_open[rng.choice(toy.directions)] = forced
    return toy


def solver_proof(folder, toy):
    """Have the solver write a certificate, and return its proof uncompressed."""
    ranges = [None if fewest == 0 else (fewest, most) for fewest, most in toy.counts]
    problem = clscbench.Problem(
        toy.model,
        *(np.array(costs, float) for costs in [*toy.links, *toy.fixed]),
        demand=np.ones(toy.n),
        returns=np.full(toy.n, float(toy.model != "ufl")),
        customers=tuple(f"c{i}" for i in range(toy.n)),
        sites=tuple(f"s{j}" for j in range(toy.m)),
        n_forward=ranges[0],
        n_reverse=ranges[1],
        open_forward=tuple(toy.must_open[0]),
        open_reverse=tuple(toy.must_open[1]),
        closed=tuple(toy.closed),
    )
    clscbench.solve(problem, certificate=folder)
    return gzip.decompress((folder / "proof.gz").read_bytes())


def solver_campaign(folder, seeds):
    """Check the solver's proof and its mutants for each seed, and count the outcomes."""
    counts = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        toy = hard_toy(rng)
        proof, optimum = solver_proof(folder / str(seed), toy), toy.optimum()
        verdict = verify(folder / str(seed))
        assert verdict.valid, (seed, verdict)
        confirm(verdict, toy, optimum, proof)
        if optimum == INF:
            assert verdict.infeasible, seed
        else:
            assert verdict.lower_bound >= optimum * (1 - 1e-6), seed
            proof = proof[: -toy.m - 1] + b"\0"  # Without its plan, the tree must stand alone.
        changed = [("bytes", toy, mutate_bytes(proof, rng)) for _ in range(10)]
        changed += [("problem", mutate_problem(toy, rng), proof) for _ in range(4)]
        counts += judge(folder, toy, optimum, changed)
    return counts


def test_whatever_is_accepted_is_true(tmp_path):
    counts = campaign(tmp_path, range(120))
    for kind in ["steps", "bytes", "problem", "both", "claim", "claim and steps"]:
        assert min(counts[kind, "accepted"], counts[kind, "rejected"]) >= 40, counts
    for model in STATES:
        assert min(counts[model, "feasible"], counts[model, "infeasible"]) >= 1, counts


def test_whatever_is_accepted_of_the_solvers_proofs_is_true(tmp_path):
    counts = solver_campaign(tmp_path, range(16))
    for kind in ["bytes", "problem"]:
        assert min(counts[kind, "accepted"], counts[kind, "rejected"]) >= 10, counts
