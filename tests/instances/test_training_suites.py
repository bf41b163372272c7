"""The training and test suites. test_constrained_benchmarks.py prices their shipped plans."""

import runpy

import numpy as np
import pytest
from support import EXAMPLES

import clscbench
from clscbench.suites.built_in import SUITES

FAMILIES = ("gap", "capacitated", "single-source", "lifecycle")


@pytest.mark.parametrize("family", FAMILIES)
def test_training_and_test_cases_are_alike_distinct_and_proven(family):
    train, test = SUITES[f"{family}-train"](), SUITES[f"{family}-test"]()
    cases = [*train, *test]
    assert len(train) == len(test) == 20
    assert len({case.key for case in cases}) == len({case.instance.name for case in cases}) == 40
    assert all(case.columns() == cases[0].columns() for case in cases)
    assert all(case.known().proven for case in cases)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_key_depends_on_no_function_whose_last_bit_varies_by_machine(family, monkeypatch):
    def unusable(*_, **__):
        raise AssertionError("a case's numbers must come from arithmetic and square roots alone")

    for name in ("exp", "log", "power", "sin", "cos", "arcsin", "hypot"):
        monkeypatch.setattr(np, name, unusable)
    assert SUITES[f"{family}-train"]()[0].known()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_first_heuristic_finds_a_plan_that_is_not_optimal(family, monkeypatch):
    heuristic = runpy.run_path(str(EXAMPLES / "first_heuristics.py"))[family.replace("-", "_")]
    case, looks = SUITES[f"{family}-train"]()[0], iter(range(150, 0, -1))
    monkeypatch.setattr(clscbench.Run, "time_left", property(lambda _: next(looks, 0)))
    costs = []
    run = clscbench.Run(case.problem(), on_progress=lambda now, _: costs.append(now.objective))
    heuristic(run.problem, run)
    assert 1.005 < costs[-1] / case.known().value < 2
