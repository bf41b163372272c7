"""Options, labels and grids."""

from dataclasses import dataclass

import pytest
from support import EXAMPLES, planned, run_bench

from clscbench import InputError, Plan
from clscbench.solvers.options import option_text, option_value
from clscbench.solvers.spec import solver_spec

DROP = f"{EXAMPLES / 'drop_heuristic.py'}:solve"


def labels(*solvers, target="uniform-4", held=None, **settings):
    return [task.solver.label for task in planned([target], solvers, **settings).tasks(held)]


def test_options_are_values():
    text = "greedy,e=None,w=[1,2],t=(1, 'a'),d={'k': 1},b=True,s=none,q='5',z='a,b=c',o=[on,off]"
    options = solver_spec(text).options
    assert [*options] == [*"bdeoqstwz"]
    assert [*options.values()] == [
        True,
        {"k": 1},
        None,
        "[on,off]",
        "5",
        "none",
        (1, "a"),
        [1, 2],
        "a,b=c",
    ]
    assert all(option_value(option_text(value)) == value for value in options.values())


def test_two_spellings_are_one_solver():
    held = {}
    assert labels("lagrangian,gap=0.1", "Lagrangian, gap=0.10", held=held) == ["lagrangian,gap=0.1"]
    assert labels("lagrangian,gap=1e-1", held=held) == ["lagrangian,gap=0.1"]


def test_instances_of_one_class_are_different_solvers(tmp_path):
    @dataclass
    class Search:
        site: int

        def __call__(self, problem, run):
            return Plan([self.site], [self.site])

    for site in (0, 1, 2, 1):
        runs = run_bench(["uniform-4"], [Search(site)], tmp_path)
    assert runs["solver_name"].tolist() == [f"Search,site={site}" for site in range(3)]
    assert runs["forward_sites"].tolist() == ["0", "1", "2"]


def test_labels_and_grids():
    assert labels(f"My drop={DROP},restarts=2", "greedy") == ["My drop", "greedy"]
    assert labels(lambda p, r: 1, lambda p, r: 2) == ["<lambda>", "<lambda>#2"]
    tasks = planned(
        ["uniform-4"], grid=["LR=lagrangian,step=[1,2],gap=0,damping=[0.3, 0.5]"]
    ).tasks()
    assert {task.solver.label: task.solver.options for task in tasks} == {
        f"LR,damping={d},gap=0,step={s}": {"damping": d, "gap": 0, "step": s}
        for d in (0.3, 0.5)
        for s in (1, 2)
    }
    assert labels(grid=["highs,presolve=[on,off]"]) == ["highs,presolve=on", "highs,presolve=off"]


def test_a_suite_file_has_labels_grids_and_conditions(saved):
    suite = saved(
        'instances = "gap-5"\nfresh_process = true\nsolvers = ["greedy", { solver = "lagrangian", '
        'label = "LR", options = { gap = 0 }, grid = { step = [1, 2] } }]',
        "suite.toml",
    )
    tasks = planned([suite], warm_up=3).tasks()
    assert [task.solver.label for task in tasks] == ["greedy", "LR,step=1", "LR,step=2"]
    assert tasks[2].solver.name == "lagrangian,gap=0,step=2"
    assert str(tasks[0].conditions) == "fresh-process"  # a built-in solver's warm-up is its own
    assert (
        str(planned([suite], [DROP], warm_up=3).tasks()[0].conditions) == "fresh-process warm-up=3"
    )


@pytest.mark.parametrize(
    ("solvers", "grid", "cause"),
    [
        ([f"highs={DROP}"], [], "'highs' is a built-in solver"),
        (["A=greedy", "A=lagrangian"], [], "two solvers have the label 'A'"),
        ([], ["lagrangian,step=1,2"], "in brackets"),
        ([], ["lagrangian,step=[]"], "no value for step"),
        ([], ["greedy," + ",".join(f"{key}=[1,2,3,4]" for key in "abcde")], "1,024 points"),
    ],
)
def test_bad_lineups(solvers, grid, cause):
    with pytest.raises(InputError, match=cause):
        labels(*solvers, grid=grid)
