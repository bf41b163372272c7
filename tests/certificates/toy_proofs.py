"""Tiny problems, an enumerator, a naive prover and a proof writer, for testing the checker.

All of it follows docs/certificate-format.md, in Python's exact numbers, and uses no solver.
A step is a tuple: ("C", claim), ("F", differences, pairs), ("B", site, mask), ("P", differences)
or ("E", plan).
"""

import io
import itertools
import math
import struct
from dataclasses import dataclass, field, replace
from fractions import Fraction

from clscbench.certificates.verify import verify

INF = math.inf
STATES = {"ufl": {0, 1}, "cl": {0, 1, 2, 3}, "fd": {0, 1, 3}, "rd": {0, 2, 3}}


@dataclass
class Toy:
    """A problem. Its lists have an entry for each of the two directions, even in `ufl`."""

    model: str
    fixed: list  # F, R and V
    links: list  # [d][i][j]
    counts: list  # [d], the fewest and the most
    must_open: list = field(default_factory=lambda: [set(), set()])
    closed: set = field(default_factory=set)

    def __post_init__(self):
        self.n, self.m = len(self.links[0]), len(self.fixed[0])

    @property
    def directions(self):
        return range(1 if self.model == "ufl" else 2)

    @property
    def limit(self):
        return 2**60 // (len(self.directions) * self.n + 2)

    @property
    def whole(self):
        rows = self.fixed[:1] + self.links[0]
        if self.model != "ufl":
            rows += self.fixed[1:] + self.links[1]
        return all(cost == INF or cost == int(cost) for row in rows for cost in row)

    def text(self):
        flags = [[int(j in on) for j in range(self.m)] for on in [*self.must_open, self.closed]]
        rows = [["clscbench", 2], [self.model, self.n, self.m], [0, INF]]
        rows += [*self.fixed, *self.links[0], *self.links[1]]
        rows += [[*self.counts[0], *self.counts[1], 0], *flags]
        rows += [[INF] * self.m] * 2 + [[1] * self.n] * 2
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)

    def root(self):
        return [
            {
                s
                for s in STATES[self.model]
                if all(s >> d & 1 for d in self.directions if j in self.must_open[d])
                and (s == 0 or j not in self.closed)
            }
            for j in range(self.m)
        ]

    def state_cost(self, j, s):
        forward, reverse, saving = (Fraction(row[j]) for row in self.fixed)
        return [0, forward, reverse, forward + reverse - saving][s]

    def cost(self, plan):
        """The exact cost of a plan, which is infinite if the plan is infeasible."""
        if any(s not in states for s, states in zip(plan, self.root(), strict=True)):
            return INF
        links = []
        for d in self.directions:
            sites = [j for j, s in enumerate(plan) if s >> d & 1]
            if not self.counts[d][0] <= len(sites) <= self.counts[d][1]:
                return INF
            links += [min((row[j] for j in sites), default=INF) for row in self.links[d]]
        if INF in links:
            return INF
        return sum(map(Fraction, links)) + sum(self.state_cost(j, s) for j, s in enumerate(plan))

    def plans(self):
        """Every feasible plan with its cost, the cheapest first."""
        priced = ((self.cost(plan), plan) for plan in itertools.product(*self.root()))
        return sorted(entry for entry in priced if entry[0] != INF)

    def optimum(self):
        return min((cost for cost, _ in self.plans()), default=INF)


def ufl(fixed, links, counts=None, **constraints):
    zeros = [0] * len(fixed)
    counts = [counts or [0, len(fixed)], [0, len(fixed)]]
    return Toy("ufl", [fixed, zeros, zeros], [links, [zeros] * len(links)], counts, **constraints)


def random_toy(rng):
    """Draw a problem of any model, with any mixture of constraints, and an exponent to suit it."""
    model = rng.choice(list(STATES))
    n, m = rng.randint(1, 4), rng.randint(1, 5 if model == "ufl" else 3)
    unit, k = rng.choice(
        [(1, 0), (1, 0), (1, 3), (1, 26), (1, 50), (0.25, 2), (0.1, 4), (0.1, 40), (2.0**70, -68)]
    )
    forbidden = rng.choice([0, 0, 0.3])

    def draw():
        return [unit * rng.randint(0, 9) for _ in range(m)]

    fixed = [draw(), draw()]
    fixed.append([rng.choice([0, f, r]) for f, r in zip(*fixed, strict=True)])
    links = [
        [[INF if rng.random() < forbidden else c for c in draw()] for _ in range(n)] for _ in "fr"
    ]
    toy = Toy(model, fixed, links, [[0, m], [0, m]])
    if rng.random() < 0.5:
        toy.counts = [sorted([rng.randint(0, m), rng.randint(1, m)]) for _ in "fr"]
    if rng.random() < 0.4:
        *toy.must_open, toy.closed = ({j for j in range(m) if rng.random() < 0.15} for _ in "frc")
    return toy, k


class Bound:
    """The page's formula for L, term by term. A scale of 0 gives the one for an infinite claim."""

    def __init__(self, toy, scale):
        def rounded(cost, cap):
            return cap if cost == INF else min(cap, math.floor(scale * Fraction(cost)))

        self.toy = toy
        self.links = [[[rounded(c, toy.limit) for c in row] for row in rows] for rows in toy.links]
        self.fixed = [
            [rounded(toy.state_cost(j, s), 2**60) for s in range(4)] for j in range(toy.m)
        ]

    def __call__(self, allowed, multipliers):
        """Return L, and each r_js as reduced[j][s]."""
        toy, n = self.toy, self.toy.n
        mu = multipliers[len(toy.directions) * n :]
        bound = sum(multipliers[: -len(mu)])
        reduced = [{s: self.fixed[j][s] for s in states} for j, states in enumerate(allowed)]
        for d in toy.directions:
            bound += mu[d] * (max(1, toy.counts[d][0]) if mu[d] > 0 else toy.counts[d][1])
            for j, costs in enumerate(reduced):
                gain = sum(max(0, multipliers[d * n + i] - self.links[d][i][j]) for i in range(n))
                for s in costs:
                    costs[s] -= (s >> d & 1) * (mu[d] + gain)
        return bound + sum(min(costs.values(), default=INF) for costs in reduced), reduced

    def multipliers_for(self, plan):
        """Multipliers that make L exact for a node with only this plan, or huge if infeasible."""
        toy, lam, mu = self.toy, [], []
        for d in toy.directions:
            sites = [j for j, s in enumerate(plan) if s >> d & 1]
            lam += [min((row[j] for j in sites), default=toy.limit) for row in self.links[d]]
            fewest, most = toy.counts[d]
            mu.append(toy.limit * (1 if len(sites) < fewest else -(len(sites) > most)))
        return lam + mu


def threshold(toy, k, claim):
    if claim == INF:
        return 1
    if toy.whole:
        return math.floor(Fraction(2) ** k * (math.ceil(claim) - 1)) + 1
    return math.ceil(Fraction(2) ** k * Fraction(claim))


def double_below(number):
    """The highest double that is not above a number."""
    return float(number) if float(number) <= number else math.nextafter(float(number), -INF)


def provable_claim(toy, k):
    """The optimum for the costs as the checker rounds them, which full enumeration proves."""
    scale = Fraction(2) ** k
    bound = Bound(toy, scale)
    costs = [bound([{s} for s in plan], bound.multipliers_for(plan))[0] for _, plan in toy.plans()]
    return double_below(min(costs) / scale) if costs else INF


def prove(toy, k, claim, rng, plan=None):
    """Return the steps of a branch and bound that guesses its multipliers.

    It prunes each node that has one plan left, with or without grounds. So if the claim is too
    high, the proof is well formed and false.
    """
    steps = []
    zeros = [0] * (len(toy.directions) * (toy.n + 1))

    def visit(allowed, old, bound, needed):
        guesses = [[rng.choice(sorted(states or {0})) for states in allowed] for _ in range(3)]
        new = max(map(bound.multipliers_for, guesses), key=lambda new: bound(allowed, new)[0])
        differences = [a - b for a, b in zip(new, old, strict=True)]
        value, reduced = bound(allowed, new)
        if value >= needed or all(len(states) == 1 for states in allowed):
            steps.append(("P", differences))
            return
        pairs = [
            (j, s)
            for j, costs in enumerate(reduced)
            for s in costs
            if value + costs[s] - min(costs.values()) >= needed
        ]
        steps.append(("F", differences, pairs))
        allowed = [{s for s in states if (j, s) not in pairs} for j, states in enumerate(allowed)]
        free = [j for j, states in enumerate(allowed) if len(states) > 1]
        if not free:
            visit(allowed, new, bound, needed)
            return
        j = rng.choice(free)
        first = set(rng.sample(sorted(allowed[j]), rng.randint(1, len(allowed[j]) - 1)))
        steps.append(("B", j, sum(1 << s for s in first)))
        for states in (first, allowed[j] - first):
            visit([*allowed[:j], states, *allowed[j + 1 :]], new, bound, needed)

    if claim != INF:
        steps += [("C", 2 * claim + 1), ("C", claim)][rng.randint(0, 1) :]
    scale = 0 if claim == INF else Fraction(2) ** k
    visit(toy.root(), zeros, Bound(toy, scale), threshold(toy, k, claim))
    return [*steps, ("E", plan)]


def encode_vector(differences):
    """Write differences with the largest shift and the least width that hold them."""
    if not any(differences):
        return bytes(2)
    shift = min((d & -d).bit_length() - 1 for d in differences if d)
    values = [d >> shift for d in differences]
    width = next(w for w in (1, 2, 4, 8) if all(-(256**w) <= 2 * v < 256**w for v in values))
    fields = (value.to_bytes(width, "little", signed=True) for value in values)
    return bytes([width, shift]) + b"".join(fields)


def encode_step(step):
    match step:
        case bytes():
            return step
        case "C", claim:
            return b"C" + struct.pack("<d", claim)
        case "F", differences, pairs:
            numbers = [len(pairs), *(4 * j + s for j, s in pairs)]
            return b"F" + encode_vector(differences) + struct.pack(f"<{len(numbers)}I", *numbers)
        case "B", site, mask:
            return b"B" + struct.pack("<IB", site, mask)
        case "P", differences:
            return b"P" + encode_vector(differences)
        case "E", plan:
            return b"E\0" if plan is None else b"E\1" + bytes(plan)
    raise ValueError(step)


def encode(steps, k=0):
    return b"clscbench proof 1\n" + struct.pack("<h", k) + b"".join(map(encode_step, steps))


def check(folder, toy, steps, k=0):
    """Run the checker on a problem and a list of steps. Keep only what the verdict claims."""
    (folder / "problem.txt").write_text(toy.text())
    verdict = verify(folder, io.BytesIO(encode(steps, k)))
    return replace(verdict, model="", customers=0, sites=0, forward_sites=None, reverse_sites=None)


def example():
    """The problem and the proof that the format's page ends with."""
    toy = ufl([2, 2, 2, 5], [[0, 0, INF, 0], [INF, 0, 0, 0], [0, INF, 0, 0]])
    steps = [
        ("C", 4),
        ("F", [1, 1, 1, 0], [(3, 1)]),
        ("B", 0, 0b10),
        ("P", [-1, 1, -1, 0]),
        ("P", [1, -1, 1, 0]),
        ("E", (1, 1, 0, 0)),
    ]
    return toy, steps
