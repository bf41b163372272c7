from collections import Counter

import pytest
from support import EXAMPLES, planned

from clscbench import InputError
from clscbench.dissertation.experiment import appendix_cases, sweep_cases


def tasks(*targets, **settings):
    return planned(targets, **settings).tasks()


def test_table_2_3():
    assert Counter(case.model for case in sweep_cases()) == {"cl": 3840, "fd": 3840, "rd": 3600}
    assert len(appendix_cases()) == 162
    assert len(tasks("dissertation", solvers=["greedy"])) == 11_280


def test_a_suite_file_and_what_overrides_it():
    whole = tasks(EXAMPLES / "suite.toml")
    assert len(whole) == 2 * 2 * 2 * 3 * 2
    assert {(task.seed, task.time_limit) for task in whole} == {(1, 10), (2, 10)}
    narrowed = tasks(
        EXAMPLES / "suite.toml",
        solvers=["greedy"],
        model="ufl",
        repeats=1,
        time_limit=3,
    )
    assert [(task.case.model, task.seed, task.time_limit) for task in narrowed] == [
        ("ufl", 0, 3)
    ] * 2


def test_a_folder_tells_files_of_the_same_name_apart(tmp_path):
    for folder, cost in (("a", 1), ("b", 2)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "tiny.txt").write_text(f"1 1\n0 5\n1 {cost}\n")
        (tmp_path / folder / "tiny.txt.opt").write_text(f"0 {5 + cost}")
    cases = [task.case for task in tasks(tmp_path, solvers=["greedy"])]
    assert [case.instance.best_known for case in cases] == [6, 7]
    assert len({case.instance.name for case in cases}) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('instances = ["gap-5"]\nsolver = ["greedy"]', "Did you mean 'solvers'"),
        ('instances = ["gap-5"]\nalpha = ["0,5"]', "'alpha' must be a number"),
        ('instances = ["gap-5"]\nalpha = [-1]', "alpha must be a finite, non-negative"),
        ('instances = ["gone.csv"]', "instance 1.*gone.csv: no such file"),
        ("instances = [", "not valid TOML"),
        ("", "'instances' is missing"),
    ],
)
def test_bad_suite_files(saved, text, cause):
    with pytest.raises(InputError, match=f"suite.toml.*{cause}"):
        tasks(saved(text, "suite.toml"), solvers=["greedy"])


def test_advice_for_a_table_is_put_as_keys_which_work(saved):
    saved("name,x,y\na,0,0\nb,3,4\n", "points.csv")
    with pytest.raises(InputError, match=r"--demand.*write each flag as a key"):
        tasks(saved('instances = "points.csv"', "suite.toml"), solvers=["greedy"])
    mended = saved('instances = { file = "points.csv", demand = 2, fixed_cost = 9 }', "suite.toml")
    assert tasks(mended, solvers=["greedy"])[0].case.instance.demand.tolist() == [2, 2]


def test_reading_options_reach_generated_instances_and_suite_files(saved):
    def fixed_costs(target, **reading):
        planned_tasks = tasks(target, solvers=["greedy"], reading=reading)
        return [{*task.case.instance.fixed_cost} for task in planned_tasks]

    saved("name,x,y,demand,fixed cost\nA,0,0,1,2\n", "c.csv")
    suite = saved('instances = ["c.csv", { file = "euclidean-5", fixed_cost = 3 }]', "s.toml")
    assert fixed_costs("euclidean-5", fixed_cost=7) == [{7}]
    assert fixed_costs(suite) == [{2}, {3}]
    assert fixed_costs(suite, fixed_cost=7) == [{7}, {7}]
