import shutil
from functools import partial

import pytest
from support import EXAMPLES, run_bench

import clscbench
from clscbench import InputError, Plan, check, load

SOURCE = """
from clscbench import Plan
from helper import SITE

def solve(problem, run, shift=0):
    return Plan([SITE + shift], [SITE + shift])
"""


def test_every_kind_of_solver_comes_through_the_same_door(tmp_path, saved, monkeypatch):
    script = saved(SOURCE, "mine.py")
    saved("SITE = 1", "helper.py")
    (tmp_path / "lab").mkdir()
    saved(SOURCE, "lab/search.py")
    (tmp_path / "lab-1.dist-info").mkdir()
    saved("Name: lab\nVersion: 1", "lab-1.dist-info/METADATA")
    saved("[clscbench.solvers]\nlabs-best = lab.search:solve", "lab-1.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(tmp_path)

    def closure(problem, run, site):
        return Plan([site], [site])

    solvers = [
        f"{script}:solve",
        "lab.search:solve,shift=1",
        "labs-best,shift=2",
        partial(closure, site=4),
    ]
    runs = run_bench(["uniform-5"], solvers, tmp_path / "out")
    assert dict(zip(runs["solver"], runs["forward_sites"], strict=True)) == {
        f"{script}:solve": "1",
        "lab.search:solve,shift=1": "2",
        "labs-best,shift=2": "3",
        "closure,site=4": "4",
    }
    assert "labs-best" in clscbench.catalogue()["solvers"]


def test_an_edited_heuristic_is_run_again_and_the_old_run_is_kept(tmp_path, saved):
    solver, out = f"{saved(SOURCE, 'mine.py')}:solve", tmp_path / "out"
    saved("SITE = 1", "helper.py")
    first = run_bench(["uniform-5"], [solver], out)
    assert run_bench(["uniform-5"], [solver], out).equals(first)
    saved("SITE = 2", "helper.py")
    assert run_bench(["uniform-5"], [solver], out)["forward_sites"].tolist() == ["2"]
    assert clscbench.load_runs(out, superseded=True)["forward_sites"].tolist() == ["1"]


@pytest.mark.skipif(not shutil.which("awk"), reason="awk is not installed")
def test_a_program_in_another_language(tmp_path, saved, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    problem = load("euclidean-9").problem()
    best = min(check(problem, Plan([j], [j])).total for j in range(9))
    scripts = {
        "b.sh": "echo plan 0 / 0 > $2; echo bound 7 >> $2; grep -q '^cl 12 12' $1 || sleep 600",
        "c.sh": "echo plan zero > $2",
        "d.sh": "echo no licence$PYTHONPATH.; exit 4",
    }
    solvers = [f"exec:awk -f {EXAMPLES / 'best_single_site.awk'}"]
    solvers += [f"exec:sh {saved(script, name)}" for name, script in scripts.items()]
    awk, slow, garbled, failing = run_bench(
        ["euclidean-9"], solvers, tmp_path / "out", time_limit=0.2
    ).to_dict("records")
    assert awk["objective"] == best
    assert (slow["status"], slow["forward_sites"], slow["lower_bound"]) == ("timeout", "0", 7)
    assert (garbled["status"], failing["status"]) == ("invalid", "error")
    assert "code 4. no licence." in failing["reason"]


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        ("def solve(problem, run) pass", "solve", "cannot be loaded: SyntaxError"),
        ("def solve(problem, run): pass", "slove", "Did you mean 'solve'"),
        ("def solve(problem): pass", "solve", r"must be callable as \(problem, run\)"),
        ("def solve(problem, run, k=1): pass", "solve,depth=2", "unknown option 'depth'"),
        ("import os; os.abort()", "solve", "cannot be loaded.*signal 6"),
    ],
)
def test_a_plug_in_that_cannot_be_loaded_is_bad_input(tmp_path, saved, source, name, cause):
    with pytest.raises(InputError, match=cause):
        run_bench(["uniform-5"], [f"{saved(source, 'mine.py')}:{name}"], tmp_path / "out")
