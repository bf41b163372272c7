"""A suite goes out as files, and answers come back as runs."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, brute_force, conclusion, run_bench
from toy_kind.benchmark import shelves

import clscbench
from clscbench import Constraints, InputError, Instance
from clscbench.kinds.location.case import LocationCase

COSTS = np.array([[1.0, 9, 5], [9, 1, 5]])  # with fixed costs of 2, both 0 and 1 open, for 6


def tiny(name, best_known=6.0, is_optimal=True):
    instance = Instance(
        name,
        ["a", "b"],
        ["x", "y", "z"],
        [1, 1],
        [2, 2, 2 + len(name)],
        COSTS,
        best_known=best_known,
        known_optimal=is_optimal,
    )
    return LocationCase.of(instance, "ufl")


CASES = [tiny("a"), tiny("bb"), tiny("ccc")]
GOOD = dict.fromkeys(("a_ufl", "bb_ufl", "ccc_ufl"), "plan 0 1\nseconds 2.5\n")


@pytest.fixture
def bring(tmp_path, monkeypatch):
    """Imports answers, given by stem, into tmp_path/out. It writes no report."""
    monkeypatch.setattr("clscbench.api.exchanging.write_results_report", lambda *_, **__: None)

    def run(answers, cases=CASES, label="Mine", out="out", **options):
        (folder := tmp_path / f"answers{len([*tmp_path.iterdir()])}").mkdir()
        for stem, text in answers.items():
            content = text if isinstance(text, bytes) else text.encode()
            (folder / (stem if "." in stem else f"{stem}.answer")).write_bytes(content)
        return clscbench.import_answers(cases, folder, label=label, out=tmp_path / out, **options)

    return run


def first_site(problem, run):
    return clscbench.Plan([0])


@pytest.mark.parametrize(
    ("suite", "program", "version"),
    [("single-source-easy", "first_fit.awk", 2), ("lifecycle-easy", "one_site_for_life.awk", 3)],
)
def test_a_round_trip_gives_what_the_same_program_gets_in_bench(
    cli, tmp_path, bring, suite, program, version
):
    assert cli("export", suite, "--out", tmp_path / "files", "--time-limit", 7).code == 0
    index = pd.read_csv(tmp_path / "files" / "cases.csv")
    assert [*index] == ["case", "file", "best_known", "lower_bound", "proven"]
    for file in (tmp_path / "files" / name for name in index["file"]):
        assert file.read_text().split("\n")[:3:2] == [f"clscbench {version}", "0 7.0"]
        subprocess.run(
            ["awk", "-f", EXAMPLES / program, file, file.with_suffix(".answer")], check=True
        )
    assert (
        cli("import", suite, tmp_path / "files", "--label", "Awk", "--out", tmp_path / "out").err
        == ""
    )
    solver = f"Here=exec{version}:awk -f {EXAMPLES / program}"
    runs = run_bench([suite], [solver], tmp_path / "out", jobs=1)
    outside, here = (runs[runs["solver"] == s].reset_index() for s in ("Awk", "Here"))
    assert here["status"].tolist() == ["feasible"] * 3
    same = ["case_key", "status", "objective", "plan", "reference", "true_gap"]
    assert outside[same].equals(here[same])
    assert sorted(index["best_known"]) == pytest.approx(sorted(here["reference"]), rel=1e-12)


def test_the_index_has_true_optima_and_nothing_is_overwritten(tmp_path):
    problems = {"instances": "uniform-4", "model": ["cl", "fd"], "out": tmp_path}
    index = clscbench.export_suite(**problems)
    optima = [brute_force(clscbench.load("uniform-4").problem(m)) for m in ("cl", "fd")]
    assert index["best_known"].tolist() == index["lower_bound"].tolist() == pytest.approx(optima)
    assert index["proven"].all()
    with pytest.raises(InputError, match=r"cases\.csv already exists"):
        clscbench.export_suite(**problems)


def test_what_the_protocol_cannot_hold_is_named(cli, tmp_path):
    with pytest.raises(InputError, match="shelf-1 is a covering problem"):
        clscbench.export_suite(shelves(), out=tmp_path)
    sequential = LocationCase.of(CASES[0].instance, "cl", sequential=True)
    with pytest.warns(UserWarning, match="Left out: 1 case, since a sequential design"):
        assert len(clscbench.export_suite([*CASES, sequential], out=tmp_path)) == 3
    assert "must name a folder" in cli("export", "smoke", "--out", tmp_path / "a.lp").err
    for suite, prefix, cure in (
        ("lifecycle-easy", "exec2", "exec3:"),
        ("uniform-4", "exec3", "exec2:"),
    ):
        with pytest.raises(InputError, match=cure):
            run_bench([suite], [f"{prefix}:true"], tmp_path / prefix)


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        (None, "no_solution", "bb_ufl.answer is missing"),
        ("", "no_solution", "bb_ufl.answer has no plan"),
        (b"plan\0\1\2 0 1 2 0 1 2", "no_solution", "bb_ufl.answer: not a text file"),
        ("\nplan 0 x", "invalid", "bb_ufl.answer, line 2: answer line 'plan 0 x' is not like"),
        ("plan 3", "invalid", "line 1: forward site 3 is outside 0 to 2"),
        ("plan", "invalid", "line 1: no forward site"),
        ("plan 0\n1", "invalid", "line 2: answer line '1' is not like"),
        ("plan 0\nbound 12", "invalid", "false bound: 12 is above a known plan's cost, 6"),
        ("infeasible", "invalid", "called infeasible, but a known plan costs 6"),
        ("PLAN 2\r\nplan 0 1\r\n".encode("utf-16"), "feasible", ""),
    ],
)
def test_a_bad_answer_fails_alone_with_its_cause(bring, text, status, cause):
    answers = {stem: text for stem, text in (GOOD | {"bb_ufl": text}).items() if text is not None}
    runs = bring(answers)
    assert runs["status"].tolist() == ["feasible", status, "feasible"]
    assert cause in runs["reason"][1] and runs["reference"].tolist() == [6, 6, 6]


def test_an_answer_may_be_typed_or_saved_from_a_spreadsheet(bring):
    texts = [
        "plan,0,1,,\nseconds,1.5,,,\nbound,5.5,,,\n,,,,\n",
        '"plan";0;1\nseconds;1,5;\nbound;5,5;\n',
        '# mine\n"Plan: 0 1"  # the best\nseconds 1,5\nbound = 5.5\n',
    ]
    runs = bring(dict(zip(GOOD, texts, strict=True)))
    assert runs[["objective", "seconds", "lower_bound"]].to_numpy().tolist() == [[6, 1.5, 5.5]] * 3


@pytest.mark.parametrize(
    "lines", [["cost 1234", "seconds -1", "bound 1,234"], ["```", "seconds", "bound 5 or so"]]
)
def test_a_bad_optional_line_is_named_and_the_plan_counts(bring, lines):
    with pytest.warns(UserWarning) as warned:
        runs = bring({stem: f"plan 0 1\n{line}" for stem, line in zip(GOOD, lines, strict=True)})
    for line, warning in zip(lines, warned, strict=True):
        assert f"line 2 was skipped: {line!r}" in str(warning.message)
    assert runs["objective"].tolist() == [6, 6, 6] and runs["seconds"].isna().all()


def test_an_answer_under_the_name_of_its_problem_is_named(bring):
    with pytest.warns(UserWarning, match=r"bb_ufl\.txt was skipped") as warned:
        bring({"a_ufl": "plan 0", "a_ufl.txt": "clscbench 2\n", "bb_ufl.txt": "plan 0"})
    assert len(warned) == 1


def test_a_stray_file_is_named_and_an_answer_to_other_settings_is_not_taken(bring):
    with pytest.warns(UserWarning) as warned:
        runs = bring({"A": "plan 0", "bb_ufl.ans": "plan 0", "other": "plan 0"})
    assert [str(w.message).partition("skipped: ")[2] for w in warned] == [
        "its name does not end in .answer.",
        "no case is called 'other'.",
    ]
    assert runs["objective"].fillna(0).tolist() == [12, 0, 0]
    with pytest.raises(InputError, match=r"no file answers a case.*n-forward-2\.answer"):
        bring(GOOD, [case.constrained(Constraints(n_forward=2)) for case in CASES])


def test_a_second_import_replaces_nothing_unasked(bring, tmp_path):
    bring({"a_ufl": "plan 0"})
    first = bring({"bb_ufl": "plan 0"})  # the rest of a batch
    assert first["objective"].fillna(0).tolist() == [12, 12, 0]
    assert bring({"a_ufl": "plan  0\r\n"}).equals(first)
    with pytest.raises(InputError, match=r"other answers to 2 cases .*--overwrite"):
        bring(GOOD)
    assert clscbench.load_runs(tmp_path / "out").equals(first)
    assert bring(GOOD, overwrite=True)["objective"].tolist() == [6, 6, 6]
    assert (clscbench.load_runs(tmp_path / "out", superseded=True)["objective"] == 12).sum() == 2
    assert len(bring({"a_ufl": "plan 0"}, seed=1)) == 6

    (tmp_path / "out" / "runs.sqlite").unlink()  # as when the folder is shared
    assert bring(GOOD)["objective"].dropna().tolist() == [6, 12, 6, 6]
    with pytest.raises(InputError, match="other answers"):
        bring({"a_ufl": "plan 2"})


def test_a_checked_plan_is_a_record_but_a_claimed_proof_is_no_reference(bring, tmp_path):
    cases = [tiny("a", 7.0, False), tiny("bb", None, False)]
    runs = bring({"a": "plan 0 1\nbound 6", "bb": "plan 0\nbound 12"}, cases, reference_time=0)
    assert runs["reference_status"].tolist() == ["best_known", "unknown"]
    (record,) = (tmp_path / "out" / "records").iterdir()
    assert json.loads(record.read_text())["objective"] == 6
    assert "make no reference" in conclusion(tmp_path / "out")


@pytest.mark.parametrize("order", ["import, bench", "bench, import"])
def test_imported_runs_are_ranked_beside_those_of_bench_by_cost_alone(bring, tmp_path, order):
    out = tmp_path / "out"
    steps = {
        "import": lambda: bring(GOOD),
        "bench": lambda: run_bench(CASES, {"Here": first_site}, out, time_limit=1, jobs=1),
    }
    runs = [steps[step]() for step in order.split(", ")][-1]
    mine = runs[runs["solver"] == "Mine"]
    assert {*mine["seconds"]} == {2.5} and {*mine["flags"]} == {"reported-time"}
    scores = clscbench.scores(runs, "Here").set_index("solver")
    assert scores["rank"].to_dict() == {"Mine": 1, "Here": 2}
    timed = ["seconds", "speed_up", "target_seconds", "target_speed_up", "primal_integral"]
    assert scores.loc["Mine", timed].isna().all() and scores.loc["Here", timed].notna().sum() >= 4
    with pytest.raises(InputError, match="a solver that `bench` ran"):
        bring(GOOD, label="Here")
    with pytest.raises(InputError, match="labels imported runs"):
        run_bench(CASES, {"Mine": first_site}, out)


def test_reported_times_are_shown_and_never_compared(bring, cli, tmp_path, undrawn):
    out = tmp_path / "out"
    run_bench(CASES, {"Here": first_site}, out, time_limit=1, jobs=1)
    shutil.copytree(out, tmp_path / "slower")
    bring(GOOD)
    printed = cli("report", out).out
    assert "as reported by the author" in printed and "times the speed" not in printed
    assert (
        pd.read_csv(out / "tables" / "by_case.csv")["Mine: reported time, s"].tolist() == [2.5] * 3
    )
    assert not (out / "tables" / "pairwise_time.csv").exists()
    assert "Mine" not in (out / "tables" / "time_to_target.csv").read_text()

    slower = {stem: text.replace("2.5", "250") for stem, text in GOOD.items()}
    bring(slower, out="slower")
    found = clscbench.compare(out, tmp_path / "slower")
    assert not [change for change in found.changes if change.solver == "Mine"]
    assert "Mine: imported runs' times are reported, not compared." in found.notes
    bring(GOOD | {"a_ufl": "plan 0"}, out="worse")
    (worse,) = clscbench.compare(out, tmp_path / "worse", common=True).regressions
    assert worse.startswith("worse objective: Mine on a")
