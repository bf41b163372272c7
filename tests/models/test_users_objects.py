"""Problems and instances as people build them in a notebook."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import clscbench
from clscbench import Constraints, Geography, InputError, Instance, Problem, Run, solve

COST = pd.DataFrame([[1, 5], [4, 2], [6, 3]], index=[*"abc"], columns=[*"XY"])
FIXED, DEMAND = pd.Series({"X": 1, "Y": 100}), pd.Series({"a": 1, "b": 2, "c": 9})
TABLE = "name,x,y,demand,fixed cost,{},{}\nA,0,0,5,1,6,6\nB,500,0,5,1,6,6\nC,501,0,0,9,6,6\n"


def test_labels_in_another_order_are_followed():
    clean = Problem.from_cost_matrix(COST, FIXED, "cl", demand=DEMAND, alpha=DEMAND, gamma=COST)
    mixed = Problem.from_cost_matrix(
        COST,
        FIXED[::-1],
        "cl",
        demand=DEMAND[::-1],
        alpha=DEMAND[::-1],
        gamma=COST.iloc[::-1, ::-1],
    )
    instance = Instance("mine", [*"abc"], [*"XY"], DEMAND[::-1], FIXED[::-1], COST[::-1])
    for problem in (mixed, instance.problem(alpha=DEMAND[::-1], beta=1, gamma=COST[::-1])):
        for name in ("forward_cost", "reverse_cost", "forward_fixed"):
            assert (getattr(problem, name) == getattr(clean, name)).all()


def test_sites_may_be_named_by_numbers():
    limits = Constraints(open_forward=["20"])
    problem = Problem.from_cost_matrix(COST, 50, sites=np.array([10, 20]), constraints=limits)
    assert json.loads(json.dumps(solve(problem).to_dict()))["forward_sites"] == [20]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: Problem.from_cost_matrix(COST, 1, sites={"X", "Y"}),
        lambda: Problem.from_cost_matrix(np.ma.masked_greater(COST.to_numpy(), 4), 1),
        lambda: Constraints(capacity=FIXED),
        lambda: replace(clscbench.load("euclidean-3"), constraints=None),
        lambda: replace(clscbench.load("euclidean-3"), geography=Geography([[0, 0]], [[1, 1]])),
        lambda: solve("euclidean-3").plot("map.png"),
        lambda: solve("euclidean-3", solver=lambda problem: None),
        lambda: Run(Problem.from_cost_matrix(COST, 1), time_limit="5"),
        lambda: clscbench.compare_designs(Problem.from_cost_matrix(COST, 1)),
    ],
)
def test_a_mistake_is_bad_input(mistake):
    with pytest.raises(InputError):
        mistake()


def test_a_customer_without_demand_is_shown_at_the_nearest_site(saved):
    flows = solve(saved(TABLE.format("u", "v"))).assignments
    assert flows.loc[flows["customer"] == "C", "site"].tolist() == ["B", "B"]


@pytest.mark.parametrize(
    ("headers", "flags", "warning"),
    [
        (("capcity", "return capacity"), ["--capacitated"], "no capacity column"),
        (("capacity", "return capacity"), ["--capacity", 8], "reverse capacities are ignored"),
        (("capacity (t)", "u"), ["--capacitated"], "different units"),
    ],
)
def test_capacities_are_never_dropped_or_misread_in_silence(saved, cli, headers, flags, warning):
    table = TABLE.format(*headers).replace("demand", "demand (kg)")
    assert warning in cli("solve", saved(table), *flags, "--json").err


def test_a_plug_in_is_named_as_the_source_of_its_claim():
    result = solve("uniform-3", solver=lambda problem, run: run.report_infeasible())
    assert "claims, unchecked" in result.reason
