import json
from functools import partial

import numpy as np
import pytest
from support import EXAMPLES, conclusion, planned, run_bench

import clscbench
from clscbench import Constraints, InputError, Plan
from clscbench.core.case import Known
from clscbench.instances.known_values import shipped
from clscbench.kinds.location import case as location_case
from clscbench.models.location.plan import plan_from_text
from clscbench.suites.built_in import WITH_RECORDS

TWO = Constraints(n_forward=2)


def silent(problem, run):
    return Plan([0, 1], [0])


@clscbench.handles("counts")
def first_sites(problem, run, gives_up=False):
    if gives_up:
        return run.report_infeasible("too hard")
    return Plan(range(problem.n_forward[0]), [0])


@pytest.mark.parametrize(
    ("solver", "cure"),
    [
        (silent, r'@clscbench.handles\("counts"\)'),
        ("lagrangian", "Choose from branch-and-bound"),
        (f"exec:awk -f {EXAMPLES / 'best_single_site.awk'}", "exec2:"),
    ],
)
def test_a_solver_that_says_nothing_is_refused_before_any_run(tmp_path, solver, cure):
    with pytest.raises(InputError, match=f"does not handle counts, which .*{cure}"):
        run_bench(
            ["uniform-5"], ["highs-direct", solver], tmp_path, constraints=[Constraints(), TWO]
        )
    assert clscbench.load_runs(tmp_path).empty
    with pytest.raises(InputError, match="does not handle counts"):
        clscbench.solve("uniform-5", constraints=TWO, solver=solver)


def test_infeasible_cases_are_not_scored_and_false_claims_are_invalid(tmp_path):
    solvers = {"First": first_sites, "Quitter": partial(first_sites, gives_up=True)}
    grid = [TWO, Constraints(n_forward=3), Constraints(n_forward=9)]
    runs = run_bench(["uniform-5"], solvers, tmp_path, constraints=grid, jobs=1, reference=10)
    statuses = runs.pivot(index="variant", columns="solver", values="status")
    assert statuses.loc["n-forward=2"].tolist() == ["feasible", "invalid"]
    assert statuses.loc["n-forward=9"].tolist() == ["infeasible"] * 2
    assert clscbench.scores(runs)["cases"].tolist() == [2, 2]
    assert "Not scored: 1 infeasible case" in conclusion(tmp_path)
    (tmp_path / "runs.sqlite").unlink()
    assert run_bench(["uniform-5"], solvers, tmp_path, constraints=grid).equals(runs)


def test_a_program_of_protocol_2(tmp_path):
    program = f"exec2:awk -f {EXAMPLES / 'first_fit.awk'}"
    limits = Constraints(single_source=True, closed=0, open_forward=3)
    (run,) = run_bench(["tight-20x8"], [program], tmp_path, constraints=limits).to_dict("records")
    plan = plan_from_text(run["plan"])
    assert (run["status"], plan.forward) == ("feasible", tuple(range(1, 8)))
    problem = clscbench.load("tight-20x8").problem(constraints=limits)
    assert clscbench.check(problem, plan).total == run["objective"]


def test_a_suite_file_spans_a_grid_of_constraints(saved):
    suite = saved(
        'instances = ["uniform-5", { file = "uniform-6", n_forward = "1:4", closed = [2] }]\n'
        'n_forward = [2, 3]\nreverse_capacity = 9\nmodels = ["fd", "ufl"]\n',
        "suite.toml",
    )
    found = planned([suite], constraints=Constraints(closed="1")).cases
    assert [case.columns()["variant"] for case in found] == [
        "n-forward=2 closed=1 reverse-capacity=9",
        "n-forward=3 closed=1 reverse-capacity=9",
        "n-forward=2 closed=1",
        "n-forward=3 closed=1",
        "n-forward=1:4 closed=1;2 reverse-capacity=9",
        "n-forward=1:4 closed=1;2",
    ]


def test_namesakes_that_differ_only_in_their_capacities_are_told_apart(tmp_path):
    for folder, capacity in (("a", 5), ("b", 6)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "t.csv").write_text(f"x,y,demand,fixed,capacity\n0,0,1,1,{capacity}\n")
    found = planned([tmp_path], constraints=Constraints(capacitated=True)).cases
    assert len({case.instance.name for case in found}) == 2


def test_a_run_that_beats_a_record_is_told_so_and_its_plan_is_saved(tmp_path, monkeypatch):
    monkeypatch.setenv("CLSCBENCH_CACHE", str(tmp_path / "cache"))  # a proof outranks a record
    problem = clscbench.load("uniform-5").problem(constraints=TWO)
    cost = clscbench.check(problem, Plan([0, 1], [0])).total
    for name, record in (("equal", cost), ("beaten", cost + 1)):
        monkeypatch.setattr(
            location_case, "known_value", lambda _, v=record: Known(v, False, "record", 1)
        )
        run_bench(["uniform-5"], [first_sites], tmp_path / name, constraints=TWO)
    assert "New record" not in conclusion(tmp_path / "equal")
    (file,) = tmp_path.glob("*/records/*")
    assert f"records/{file.name}" in conclusion(tmp_path / "beaten")
    saved = json.loads(file.read_text())
    assert (saved["plan"], saved["objective"], saved["previous"]) == ("0 1 / 0", cost, cost + 1)
    result = clscbench.solve("uniform-5", constraints=TWO, solver=first_sites)
    assert "a new record" in str(result)


def test_every_case_has_its_record_whose_plan_costs_what_it_says():
    for name, suite in WITH_RECORDS.items():
        for case in suite():
            row, known = shipped("records")[case.key], case.known()
            cost = case.problem().checked(case.plan_from(row["plan"]))[1].total
            assert cost == pytest.approx(known.value, 1e-9)
            assert known.proven == np.isclose(known.lower_bound, cost, 1e-6, 0)
            assert known.lower_bound <= known.value
            assert not (known.proven and name.endswith("-hard"))
