import pandas as pd
import pytest
from support import conclusion, run_bench

from clscbench import scores
from clscbench.benchmarks.likeness import left_out
from clscbench.benchmarks.migration import with_every_column
from clscbench.benchmarks.scores import scored_runs

SOURCE = "from clscbench import Plan\ndef solve(problem, run):\n    return Plan([{0}], [{0}])"


def runs_of(*rows):
    usual = {"status": "feasible", "reference": 100.0, "time_limit": 9.0, "seconds": 1.0, "seed": 0}
    names = ("solver", "instance", "objective")
    table = [usual | dict(zip(names, row, strict=False)) | dict(*row[3:]) for row in rows]
    return with_every_column(pd.DataFrame(table))


def told(runs):
    return " ".join(left_out(runs, scored_runs(runs)))


def test_solvers_are_ranked_on_the_cases_that_they_share():
    runs = runs_of(("a", "easy", 101), ("a", "hard", 150), ("b", "easy", 102))
    table = scores(runs)
    assert table[["solver", "cases", "left_out"]].to_numpy().tolist() == [["a", 1, 1], ["b", 1, 0]]
    assert told(runs) == "Left out: 1 run of a, on 1 case that not every ranked solver ran (hard)."


def test_a_solver_that_shares_no_case_has_no_rank():
    table = scores(runs_of(("a", "x", 102), ("b", "x", 101), ("c", "y", 100)))
    assert table["solver"].tolist() == ["b", "a", "c"]
    assert (
        table["rank"].isna().tolist() == table["speed_up"].isna().tolist() == [False, False, True]
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"instance_hash": "b"}, "with other data"),
        ({"time_limit": 1.0}, "under another time limit"),
    ],
)
def test_other_data_or_another_limit_is_another_case(change, cause):
    apart = runs_of(("a", "x", 101), ("b", "x", 102, change | {"finished": "2"}))
    assert scores(apart)[["rank", "speed_up"]].isna().all(axis=None)
    assert cause in told(apart)
    mixed = runs_of(("a", "x", 101), ("a", "x", 150, change | {"seed": 1, "finished": "2"}))
    assert scores(mixed)[["runs", "mean_gap"]].to_numpy().tolist() == [[1, 0.5]]


def test_each_case_weighs_the_same_whatever_its_seeds():
    runs = runs_of(("a", "x", 100), ("a", "x", 100, {"seed": 1}), ("a", "y", 130))
    assert scores(runs)["mean_gap"][0] == pytest.approx(0.15)


def test_an_edited_plug_in_is_not_pooled_with_its_past(tmp_path, saved):
    solver, out = f"{saved(SOURCE.format(0), 'mine.py')}:solve", tmp_path / "out"
    run_bench(["uniform-4"], {"mine": solver}, out)
    saved(SOURCE.format(1), "mine.py")
    runs = run_bench(["uniform-5"], {"mine": solver}, out, repeats=2)
    assert (len(runs), scores(runs)["runs"][0]) == (3, 2)
    assert "On 1 case, mine" in conclusion(out)
    assert "Left out: 1 run of mine with another source" in conclusion(out)


def test_an_edited_data_file_is_not_ranked_against_its_past(tmp_path, saved):
    out = tmp_path / "out"
    for site in (0, 1):
        data = saved(f"name,x,y,demand,fixed\na,0,0,1,5\nb,1,1,1,{site + 1}\n")
        run_bench([data], {f"s{site}": f"{saved(SOURCE.format(site), f'{site}.py')}:solve"}, out)
    assert conclusion(out).startswith("No solver is ranked")
