import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, PROJECT

import clscbench

WEEKLY = (
    "--returns",
    EXAMPLES / "weekly.csv",
    "--fixed",
    15,
    "--repair",
    0.55,
    "--holding",
    0.0015,
    "--replace",
    1,
)


def test_help_imports_nothing_heavy():
    code = (
        "import sys, clscbench.cli; print({'numpy', 'pandas', 'numba', 'pyomo'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists():
    assert all(callable(getattr(clscbench, name)) for name in clscbench.__all__)


@pytest.mark.parametrize("solver", ["branch-and-bound", "highs-direct"])
def test_solve_json_prints_one_object(cli, solver):
    answer = json.loads(
        cli("solve", EXAMPLES / "stores.csv", "--model", "FD", "--solver", solver, "--json").out
    )
    fields = {
        "status",
        "objective",
        "lower_bound",
        "gap",
        "forward_sites",
        "reverse_sites",
        "seconds",
        "build_seconds",
    }
    assert fields <= answer.keys()
    assert answer["status"] == "optimal"
    assert answer["objective"] == pytest.approx(
        clscbench.solve(EXAMPLES / "stores.csv", "fd").objective
    )
    assert "München" in answer["forward_sites"]


def test_saved_plans_and_their_similarity(cli, tmp_path):
    solve = ("solve", EXAMPLES / "stores.csv", "--cost-per-distance", 0.02, "--out", tmp_path / "a")
    assert "'fixed_cost' as fixed-cost" in cli(*solve).out
    assert "already exists" in cli(*solve).err
    plan = json.loads((tmp_path / "a" / "plan.json").read_text())
    features = json.loads((tmp_path / "a" / "network.geojson").read_text())["features"]
    carried = sum(feature["properties"].get("cost", 0) for feature in features)
    assert carried == pytest.approx(
        plan["costs"]["forward_transport"] + plan["costs"]["reverse_transport"]
    )
    assert {"sites.csv", "assignments.csv", "costs.csv", "map.png"} <= {
        p.name for p in (tmp_path / "a").iterdir()
    }
    (tmp_path / "b.json").write_text(cli("solve", EXAMPLES / "stores.csv", "--json").out)
    apart = json.loads(cli("similarity", tmp_path / "a", tmp_path / "b.json", "--json").out)
    assert apart["forward"]["distance"] > 0
    assert "0.0 miles apart" in cli("similarity", tmp_path / "a", tmp_path / "a").out


def test_comparing_designs(cli):
    designs = json.loads(cli("solve", "europe150", "--compare", "--gamma", 4, "--json").out)[
        "designs"
    ]
    for design in designs:
        ratio = design["sequential"]["objective"] / design["integrated"]["objective"]
        assert design["value_of_integration"] == pytest.approx(ratio - 1)
    assert [design["model"] for design in designs] == ["cl", "fd", "rd"]
    assert designs[1]["value_of_integration"] > 0.01
    assert designs[1]["forward_similarity"] > 0


def test_a_lifetime_buy_in_words_and_json(cli, tmp_path):
    answer = json.loads(cli("lifetime-buy", *WEEKLY, "--json").out)
    # Week 34 has 38 returns, which earn 38·(0.45 − 0.0015·34) = 15.2 against a fixed cost of 15.
    assert (answer["switch_time"], answer["order_quantity"]) == (34, 2110)
    assert (
        "Buy 2,110 parts. Stop repairing after 34 of the 52 periods"
        in cli("lifetime-buy", *WEEKLY).out
    )
    assert (
        json.loads(cli("lifetime-buy", *WEEKLY, "--capacity", 60, "--json").out)["total_cost"]
        > answer["total_cost"]
    )
    assert "Buy 9,461 parts" in cli("lifetime-buy", EXAMPLES / "scenarios.toml").out
    assert (
        "pager: Buy 300 parts"
        in cli("lifetime-buy", EXAMPLES / "products.toml", "--out", tmp_path).out
    )
    assert (tmp_path / "figures" / "cost_curve.svg").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve us236", "Did you mean 'us263'"),
        ("solve gone.csv", "gone.csv: no such file"),
        ("solve us263 --model xl", "unknown model 'xl'"),
        ("solve us263 --solver lagrange", "Did you mean 'lagrangian'"),
        ("solve us263 --alpha -1", "alpha must be a finite, non-negative"),
        ("solve us263 --gamma nan", "gamma must be a finite"),
        ("solve us263 --saving 1e9", "above its limit"),
        ("solve us263 --time-limit 0", "time limit must be"),
        ("solve us263 --model ufl --sequential", "no sequential design"),
        ("solve us263 --fixed-cost 3", "--fixed-cost is for tables"),
        ("solve cities-500000", "above the limit"),
        ("bench smoke --out x", "name at least one solver"),
        ("bench smok --solver greedy --out x", "Did you mean 'smoke'"),
        ("bench smoke --solver gone.py:f --out x", "gone.py: cannot read"),
        ("bench smoke --solver greedy --jobs 0 --out x", "--jobs"),
        ("reproduce --chapter 5 --out x", "no chapter 5"),
        ("compare . .", "not a results folder"),
        ("export us263 --out model.txt", "must end in .lp or .mps"),
        ("similarity us263 Chicago Atlantis", "unknown site"),
        ("lifetime-buy --returns w.csv --fixed 1 --repair 1", "give --holding, --replace"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(cli, tmp_path, monkeypatch, command, cause):
    monkeypatch.chdir(tmp_path)
    finished = cli(*command.split())
    assert (finished.code, finished.out) == (2, "")
    assert cause in finished.err
    assert finished.err.count("\n") == 1


def test_the_tutorial(cli, tmp_path, monkeypatch, undrawn):
    """Follows the tutorial in docs/heuristics.md, block by block."""
    tutorial = (PROJECT / "docs" / "heuristics.md").read_text().split("\n## ")[1]
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLES, "examples")
    codes = []
    for language, block in re.findall(r"```(python|sh)\n(.*?)```", tutorial, re.DOTALL):
        if language == "python":
            (tmp_path / "mine.py").write_text(block)
        else:
            codes += [cli(*shlex.split(line)[1:]) for line in block.splitlines()]
    assert [finished.code for finished in codes] == [0, 0, 1]
    assert "worse objective: mine.py:solve" in codes[-1].out
    assert len(clscbench.load_runs("out/first")) == 32
