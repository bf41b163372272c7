import numpy as np
import pytest

import clscbench
from clscbench import Constraints, InputError
from clscbench.kinds.location.case import LocationCase

CAPACITATED = Constraints(capacitated=True)


def table(header, *cells, separator=","):
    rows = [["name", "x", "y", "demand", "fixed cost", *header.split("|")]]
    rows += [
        [name, x, 0, 10, 100, *cell.split("|")]
        for name, x, cell in zip("ABC", (0, 1, 9), cells, strict=True)
    ]
    return "\n".join(separator.join(map(str, row)) for row in rows)


def capacities(path, **reading):
    return clscbench.load(path, **reading).problem(constraints=CAPACITATED)


@pytest.mark.parametrize(
    "header", ["Capacity", "max_capacity (units)", "KAPAZITÄT", "Site capacity"]
)
def test_capacities_are_used_only_when_asked_for(saved, cli, header):
    path = saved(table(header, "12,5", "Unlimited", "0", separator=";"))
    assert capacities(path).forward_capacity.tolist() == [12.5, np.inf, 0]
    assert not clscbench.load(path).problem().needs
    assert "add --capacitated" in cli("solve", path, "--solver=highs-direct").out
    assert "ignored" not in cli("solve", path, "--solver=highs-direct", "--uncapacitated").out


def test_each_direction_has_its_own_column(saved):
    problem = capacities(saved(table("returns capacity|capacity|capacity used", *["9|30|5"] * 3)))
    assert (problem.forward_capacity[0], problem.reverse_capacity[0]) == (30, 9)


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("capacity", ("5", "big", "5"), "row 3, column 'capacity': 'big' is not a number"),
        ("capacity", ("5", "", "5"), "row 3, column 'capacity': it is empty"),
        ("capacity", ("5", "n/a", "5"), "row 3"),
        ("capacity", ("5", "-1", "5"), "cannot be negative"),
        ("capacity 2025|capacity 2026", ("5|6",) * 3, "--column 'capacity=capacity 2025'"),
        ("notes", ("a", "b", "c"), "has no capacities"),
    ],
)
def test_a_bad_capacity_stops_only_a_capacitated_problem(saved, header, cells, cause):
    path = saved(table(header, *cells))
    assert clscbench.load(path).problem().n_sites == 3
    with pytest.raises(InputError, match=cause):
        capacities(path)


def test_a_scaled_demand_leaves_the_unit_of_a_capacity_open(saved):
    path = saved(table("capacity", "20", "20", "20"))
    with pytest.raises(InputError, match="--capacity-scale 52"):
        capacities(path, demand_scale=52)
    assert capacities(path, demand_scale=52, capacity_scale=52).forward_capacity[0] == 1040


def test_columns_of_yes_and_no(saved):
    path = saved(table("Existing|Barred", "YES|", "no|0", "|x"))
    assert not clscbench.load(path).problem().needs
    instance = clscbench.load(path, columns={"open-forward": "existing", "closed": "Barred"})
    problem = instance.problem(constraints=Constraints(open_forward="b"))
    assert (problem.open_forward, problem.closed) == ((0, 1), (2,))
    for cell in ("maybe", "2", "-1", "?"):
        with pytest.raises(InputError, match="row 3, column 'Existing': write yes or no"):
            clscbench.load(saved(table("Existing", "1", cell, "0")), columns={"closed": "Existing"})


def test_a_distance_limit_comes_before_the_cost_per_distance(saved):
    path = saved(table("notes", "a", "b", "c"))
    for rate in (0.1, 0, 30):
        instance = clscbench.load(path, cost_per_distance=rate)
        cost = instance.problem(constraints=Constraints(max_distance=8)).forward_cost
        assert np.argwhere(np.isinf(cost)).tolist() == [[0, 2], [2, 0]]


def test_whole_demand_costs_leave_the_demand_to_count_against_capacities(saved):
    matrix = saved(",A,B,C\nA,0,5,7\nB,5,0,6\nC,7,6,0\n", "matrix.csv")
    instance = clscbench.load(saved(table("notes", *"abc")), matrix=matrix, whole_demand=True)
    problem = instance.problem("fd", alpha=0.5, constraints=Constraints(capacity=15))
    assert (problem.demand[0], problem.returns[0], problem.forward_cost[0, 1]) == (10, 5, 5)


def test_a_key_goes_by_content_and_kind(saved):
    def key(cell, **constraints):
        instance = clscbench.load(saved(table("capacity", *[cell] * 3)))
        return LocationCase.of(instance, constraints=Constraints(**constraints)).key

    assert key("20") == key("30") == key("20", single_source=True)
    assert key("20", capacitated=True) == key("30", capacity=20) != key("30", capacitated=True)
    assert key("20", capacity=20) != key("20", capacity=20, single_source=True)
    assert key("20", closed="A") == key("20", closed=0) != key("20", open_forward=0)


@pytest.mark.parametrize(
    ("file", "constraints", "value"),
    [
        ("orlib_cap/cap41.txt.gz", {"capacitated": True}, 1040444.375),
        ("orlib_cap/cap63.txt.gz", {"capacitated": True, "single_source": True}, 1014099.61),
        ("holmberg/p1.gz", {"single_source": True}, 8848),
        ("orlib_pmed/pmed1.txt.gz", {}, 5819),
    ],
)
def test_published_values_are_found_and_reached(public_data, file, constraints, value):
    instance, asked = clscbench.load(public_data / "constrained" / file), Constraints(**constraints)
    assert LocationCase.of(instance, constraints=asked).known()[:2] == (value, True)
    result = clscbench.solve(instance, constraints=asked, solver="highs")
    assert result.objective == pytest.approx(value, abs=0.01)
    assert f"The published optimum costs {value:,}" in str(result)


def test_a_daily_capacity_beside_a_weekly_demand_gets_its_factor(saved):
    text = table("capacity per day", "5", "5", "5").replace("demand", "demand per week")
    said = " ".join(clscbench.load(saved(text)).warnings)
    assert float(said.partition("--capacity-scale ")[2].split()[0].rstrip(".")) == pytest.approx(
        7, rel=0.01
    )


@pytest.mark.parametrize(("yes", "no"), [("1.0", "0.0"), ("1,0", "0,0")])
def test_marks_that_were_saved_as_decimals(saved, yes, no):
    path = saved(table("must open", no, yes, no, separator=";"))
    instance = clscbench.load(path, columns={"open-forward": "must open"})
    assert instance.problem("ufl").open_forward == (1,)
