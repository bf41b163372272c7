"""Each rule of the certificate format, with a proof that keeps it and a proof that breaks it."""

import math
import random
import sys
from fractions import Fraction

import pytest
from certificates.toy_proofs import (
    INF,
    Bound,
    Toy,
    check,
    double_below,
    example,
    random_toy,
    threshold,
    ufl,
)

from clscbench.certificates.verify import Checker, Verdict

LIMIT = example()[0].limit
NO_PLAN = ("E", None)


def test_the_example_is_valid(tmp_path):
    assert check(tmp_path, *example()) == Verdict(True, 4, 4, 0, steps=6)


# The step of the example to replace, the steps to put there, and the step that fails and why.
DAMAGE = {
    "a dropped branch": (5, [], 5, "1 of its nodes still open"),
    "a dropped branching": (3, [], 3, "the node's bound is 3"),
    "a changed multiplier": (4, [("P", [-1, 0, -1, 0])], 4, "the node's bound is 3"),
    "a fix without grounds": (2, [("F", [1, 1, 1, 0], [(3, 1), (2, 1)])], 2, "site 2 in state 1"),
    "a fix of the cheaper state": (2, [("F", [1, 1, 1, 0], [(3, 0)])], 2, "site 3 in state 0"),
    "a fix of a state not allowed": (2, [("F", [1, 1, 1, 0], [(3, 2)])], 2, "no state 2"),
    "a fix of no site": (2, [("F", [1, 1, 1, 0], [(4, 1)])], 2, "site 4 has no state"),
    "a fix of every state": (5, [("F", [1, -1, 1, 0], [(1, 0), (1, 1)])], 5, "without a state"),
    "a fix of the last state": (4, [("F", [-1, 1, -1, 0], [(3, 0)])], 4, "without a state"),
    "a fix of too many pairs": (2, [b"F\0\0\xff\xff\xff\xff"], 2, "4294967295 pairs"),
    "a claim too high": (1, [("C", 4.5)], 4, "needs 5"),
    "a claim that rises": (6, [("C", 5), NO_PLAN], 6, "above the last"),
    "a claim of nan": (1, [("C", math.nan)], 1, "not finite"),
    "a claim of -inf": (1, [("C", -INF)], 1, "not finite"),
    "no claim": (1, [], 1, "the claim inf needs 1"),
    "a branch on no site": (3, [("B", 2**32 - 1, 2)], 3, "does not split"),
    "a branch on a fixed site": (3, [("B", 3, 2)], 3, "does not split"),
    "a branch that keeps all": (3, [("B", 0, 3)], 3, "does not split"),
    "a mask above 15": (3, [("B", 0, 18)], 3, "does not split"),
    "a prune of no node": (6, [("P", [0] * 4)], 6, "no node is left"),
    "a fix of no node": (6, [("F", [0] * 4, [])], 6, "no node is left"),
    "a branch of no node": (6, [("B", 1, 2)], 6, "no node is left"),
    "a negative λ": (4, [("P", [-2, 1, -1, 0])], 4, "outside its limits"),
    "a λ above M": (4, [("P", [0, 0, LIMIT, 0])], 4, "outside its limits"),
    "a μ above M": (4, [("P", [0, 0, 0, LIMIT + 1])], 4, "outside its limits"),
    "a μ below -M": (4, [("P", [0, 0, 0, -LIMIT - 1])], 4, "outside its limits"),
    "a μ without an absolute value": (4, [("P", [0, 0, 0, -(2**63)])], 4, "outside its limits"),
    "a sum that would overflow": (4, [("P", [2**62] * 3 + [0])], 4, "outside its limits"),
    "a λ that wraps around": (4, [("P", [2**63 - 1, 0, 0, 0])], 4, "outside its limits"),
    "a width of 3": (4, [b"P\3\0" + bytes(12)], 4, "width 3"),
    "a shift of 64": (4, [b"P\1\x40" + bytes(4)], 4, "shift 64"),
    "an unknown letter": (4, [b"Q"], 4, "0x51"),
    "a plan that strands a customer": (6, [("E", (1, 0, 0, 0))], 6, "customer 1"),
    "a plan with no site": (6, [("E", (0, 0, 0, 0))], 6, "opens 0 forward sites"),
    "a plan of another model": (6, [("E", (3, 1, 0, 0))], 6, "site 0 state 3"),
    "a plan with no such state": (6, [("E", (1, 1, 0, 255))], 6, "site 3 state 255"),
    "an end of another kind": (6, [b"E\2\1\1\0\0"], 6, "not 0 or 1"),
    "no end": (6, [], 6, "cut off"),
    "a trailing byte": (7, [b"\0"], 6, "more bytes"),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_a_damaged_proof_fails_at_the_damage(tmp_path, name):
    number, replacement, failed_step, reason = DAMAGE[name]
    toy, steps = example()
    steps[number - 1 : number] = replacement
    verdict = check(tmp_path, toy, steps)
    assert reason in verdict.reason
    assert verdict == Verdict(
        False, steps=failed_step - 1, failed_step=failed_step, reason=verdict.reason
    )


def test_a_problem_edited_to_have_a_cheaper_plan_fails_by_arithmetic(tmp_path):
    toy, steps = example()
    toy.fixed[0][3] = 3
    assert toy.optimum() == 3
    assert check(tmp_path, toy, steps).failed_step == 2


def test_a_plan_below_the_claim_would_expose_a_fault_in_the_checker(tmp_path, monkeypatch):
    monkeypatch.setattr(Checker, "prune", lambda checker: checker.stack.pop())
    verdict = check(tmp_path, example()[0], [("C", 5), b"P", ("E", (1, 1, 0, 0))])
    assert verdict.reason == "the plan costs 4.0, below the claim 5.0"


def test_an_edit_that_leaves_the_claim_true_is_accepted(tmp_path):
    toy, steps = example()
    toy.fixed[0][1] = 3
    assert check(tmp_path, toy, steps) == Verdict(True, 5, 4, 0.2, steps=6)


@pytest.mark.parametrize(
    ("constraints", "plan", "reason"),
    [
        ({"counts": [2, 2]}, (1, 0), "opens 1 forward sites, not from 2 to 2"),
        ({"counts": [0, 1]}, (1, 1), "opens 2 forward sites, not from 1 to 1"),
        ({"closed": {1}}, (1, 1), "site 1 state 1"),
        ({"must_open": [{1}, set()]}, (1, 0), "site 1 state 0"),
    ],
)
def test_a_plan_must_keep_the_constraints(tmp_path, constraints, plan, reason):
    steps = [("C", 0), ("P", [0, 0]), ("E", plan)]
    assert check(tmp_path, ufl([1, 1], [[1, 1]]), steps).valid
    assert reason in check(tmp_path, ufl([1, 1], [[1, 1]], **constraints), steps).reason


@pytest.mark.parametrize("plan", [None, (1, 1, 0, 0)])
def test_a_lower_claim_leaves_a_gap(tmp_path, plan):
    steps = [("C", 2.5), ("P", [1, 1, 1, 0]), ("E", plan)]
    objective, gap = (4, 0.25) if plan else (None, None)
    assert check(tmp_path, example()[0], steps) == Verdict(True, objective, 3, gap, steps=3)


@pytest.mark.parametrize("fractional", [None, *range(5)])
def test_bounds_are_rounded_up_only_if_every_cost_is_whole(tmp_path, fractional):
    rows = [[2], [2], [1], [2], [2]]
    if fractional is not None:
        rows[fractional][0] += 0.5
    toy = Toy("cl", rows[:3], [rows[3:4], rows[4:]], [[0, 1], [0, 1]])
    steps = [("C", 1), ("P", [1, 0, 0, 0]), NO_PLAN]  # L is 1/4.
    assert check(tmp_path, toy, steps, k=2).valid == (fractional is None)


def test_the_fixed_cost_of_both_directions_is_not_rounded(tmp_path):
    # As doubles, 1 + 1 − 2^−60 is 2.
    toy = Toy("cl", [[1], [1], [2**-60]], [[[0]], [[0]]], [[0, 1], [0, 1]], [{0}, {0}])
    for claim, valid in [(2, False), (math.nextafter(2, 0), True)]:
        assert check(tmp_path, toy, [("C", claim), ("P", [0] * 4), NO_PLAN], k=55).valid == valid


def test_a_child_inherits_the_best_bound_and_a_sibling_does_not(tmp_path):
    toy, _ = example()
    worse = ("P", [-1, -1, -1, 0])
    steps = [("C", 4), ("F", [1, 1, 1, 0], []), ("B", 0, 2), ("C", 3), worse, worse, NO_PLAN]
    assert check(tmp_path, toy, steps).lower_bound == 3
    steps = [("C", 4), ("B", 3, 2), ("F", [0] * 4, []), ("P", [0] * 4), ("P", [0] * 4), NO_PLAN]
    assert check(tmp_path, toy, steps).failed_step == 5


@pytest.mark.parametrize(
    ("constraints", "multipliers"),
    [
        ({"closed": {1}}, [1, 0]),
        ({"counts": [3, 3]}, [0, 1]),
        ({"counts": [0, 1], "must_open": [{0, 1}, set()]}, [0, -1]),
        ({"closed": {0}, "must_open": [{0}, set()]}, [0, 0]),
    ],
)
def test_a_proof_without_a_claim_shows_infeasibility(tmp_path, constraints, multipliers):
    steps = [("P", multipliers), NO_PLAN]
    verdict = check(tmp_path, ufl([5, 5], [[INF, 7]], **constraints), steps)
    assert verdict == Verdict(True, infeasible=True, steps=2)
    assert check(tmp_path, ufl([5, 5], [[INF, 7]]), steps).failed_step == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("k", [-1000, 0, 1000])
@pytest.mark.parametrize("cost", [5e-324, sys.float_info.max])
def test_the_most_extreme_costs_give_finite_answers(tmp_path, cost, k):
    steps = [("C", -sys.float_info.max), ("P", [1, 0]), ("E", (1,))]
    verdict = check(tmp_path, ufl([cost], [[cost]]), steps, k)
    assert verdict.objective == min(2 * cost, sys.float_info.max)
    assert verdict.gap == (2 if cost > 1 else sys.float_info.max)


def test_a_bound_may_need_more_than_64_bits(tmp_path):
    """Twenty sites add about −2^60 each. In 64 bits their sum would wrap around."""
    toy = ufl([0] * 20, [[0] * 20] * 30)
    verdict = check(tmp_path, toy, [("C", 1), ("P", [toy.limit] * 30 + [0]), NO_PLAN])
    assert f"is {-19 * 30 * toy.limit} in" in verdict.reason


def claims_around(toy, k, bound):
    """The highest claim that a bound reaches, and the next double."""
    value = bound / Fraction(2) ** k
    claim = double_below(math.ceil(value) if toy.whole else value)
    above = math.nextafter(claim, INF)
    assert threshold(toy, k, claim) <= bound < threshold(toy, k, above)
    return claim, above


@pytest.mark.parametrize("seed", range(4))
def test_prunes_and_fixes_hold_up_to_the_formula_and_no_further(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(100):
        toy, k = random_toy(rng)
        k += rng.choice([0, 0, -2, 12, 70])
        if not all(toy.root()):
            continue
        # The checker changes from 32 to 64 bits where n times the largest λ reaches 2^31.
        top = rng.choice([9, 2**20, (2**31 - 1) // toy.n, 2**31 // toy.n + 1, 2**40, toy.limit])
        multipliers = [
            rng.choice([top, rng.randint(0, top)]) for _ in toy.directions for _ in range(toy.n)
        ]
        multipliers += [rng.choice([0, top, -top]) for _ in toy.directions]
        bound, reduced = Bound(toy, Fraction(2) ** k)(toy.root(), multipliers)
        trials = [(("P", multipliers), bound)]
        j = rng.randrange(toy.m)
        if len(reduced[j]) > 1:
            s = rng.choice(list(reduced[j]))
            raised = bound + reduced[j][s] - min(reduced[j].values())
            trials.append((("F", multipliers, [(j, s), (j, s)]), raised))
        for step, value in trials:
            held = [check(tmp_path, toy, [("C", c), step], k) for c in claims_around(toy, k, value)]
            assert [verdict.steps for verdict in held] == [2, 1], (toy, k, step)
