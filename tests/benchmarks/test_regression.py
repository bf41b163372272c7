import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from support import run_bench

from clscbench import InputError, compare
from clscbench.benchmarks.exports import write_export
from clscbench.benchmarks.migration import with_every_column
from clscbench.benchmarks.regression import comparison
from clscbench.benchmarks.results import Results


def compare_results(old, new, **rules):
    return comparison.compare_results(old, new, comparison.Rules(**rules))


def results(noise=0, machine="a", speed=1.0, slower=1.0, **changes):
    """Forty runs with noisy times, on a machine that is `speed` times as fast as usual."""
    rng = np.random.default_rng(noise)
    share = rng.uniform(0.5, 1, 40)
    runs = with_every_column(
        pd.DataFrame(
            {
                "instance": [f"case{k}" for k in range(40)],
                "model": "cl",
                "mode": "integrated",
                "solver": "mine",
                "seed": 0,
                "status": "optimal",
                "objective": 100.0,
                "lower_bound": 100.0,
                "iterations": 200,
                "nodes": 10,
                "time_limit": 60.0,
                "seconds": slower
                * np.geomspace(0.001, 1, 40)
                * rng.lognormal(0, 0.1, 40)
                / speed**0.85
                / share,
                "undisturbed_share": share,
                "probe_seconds": rng.lognormal(0, 0.1, 40) / speed,
                "cold_probe_seconds": rng.lognormal(0, 0.1, 40) / speed,
                "environment": "e",
            }
        )
    )
    for column, value in changes.items():
        runs.loc[3, column] = value
    return Results(runs, {"environments": {"e": {"machine": {"name": machine}, "versions": {}}}})


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"objective": 100.001}, "worse objective"),
        ({"lower_bound": 99.0}, "worse bound"),
        ({"lower_bound": np.nan}, "worse bound"),
        ({"status": "feasible"}, "lost proof"),
        ({"status": "timeout"}, "new failure"),
        ({"seed": 1}, "missing run"),
        ({"iterations": 900}, "more iterations"),
        ({"nodes": 75}, "more nodes"),
    ],
)
def test_each_kind_of_regression_is_named(changes, named):
    (regression,) = compare_results(results(), results(1, **changes)).regressions
    assert regression.startswith(f"{named}: mine")


def test_improvements_pass():
    assert compare_results(results(status="error"), results(1, slower=0.5, nodes=1)).passed


@pytest.mark.parametrize("speed", [0.6, 1, 1.7])
def test_the_code_is_judged_and_not_the_machine(speed):
    for seed in range(1, 4):
        assert compare_results(results(), results(seed, speed=speed)).passed
        (regression,) = compare_results(
            results(), results(seed, speed=speed, slower=1.3)
        ).regressions
        assert regression.startswith("slower time: mine")


def test_a_passing_load_is_no_regression_but_a_slow_family_is():
    old, new = results(), results(1)
    for own in (old, new):
        own.runs["family"], own.runs["seed"] = ["a"] * 12 + ["b"] * 28, np.arange(40) // 4 % 3
    new.runs.loc[:7, "seconds"] *= 2.1
    assert compare_results(old, new).passed
    new.runs.loc[8:11, "seconds"] *= 2.1
    assert compare_results(old, new).regressions[0].startswith("slower time: mine on a takes")


@pytest.mark.parametrize("speed", [0.6, 1.7])
def test_a_solver_that_works_by_the_clock_is_not_corrected(speed):
    old, new = results(), results(1, speed=speed)
    old.runs["seconds"] = new.runs["seconds"] = 0.01
    assert compare_results(old, new).changes == []
    new.runs["seconds"] = 0.013
    assert not compare_results(old, new).passed


def test_a_steady_spell_of_a_slow_machine_is_not_taken_for_clockwork():
    old, new = results(), results(1, speed=0.6)
    jitter = np.random.default_rng(0).lognormal(0, 0.015, 40)
    new.runs["seconds"] = old.runs["seconds"] / 0.6**0.85 * jitter
    new.runs["undisturbed_share"] = old.runs["undisturbed_share"]
    assert compare_results(old, new).passed


def test_a_large_ratio_without_significance_is_no_regression():
    old, new = results(), results()
    new.runs["seconds"] *= [9, 9, 0.1, 0.1, 9, *[1] * 35]
    assert compare_results(*(Results(r.runs[:5], r.facts) for r in (old, new))).passed


def test_another_machine_is_gated_on_everything_but_time():
    found = compare_results(results(), results(machine="b", slower=3, objective=101.0))
    assert [text.partition(":")[0] for text in found.regressions] == ["worse objective"]
    assert "another machine" in found.notes[0]


def test_runs_that_their_time_limit_stopped_may_vary_a_little():
    old = results(seconds=60.0, status="feasible")
    assert compare_results(
        old, results(seconds=60.0, status="feasible", objective=100.5, iterations=999)
    ).passed
    assert not compare_results(
        old, results(seconds=60.0, status="feasible", objective=103.0)
    ).passed


def test_improvements_are_listed():
    old = results(objective=101.0, lower_bound=99.0, status="feasible")
    found = compare_results(old, results(1, slower=0.5))
    kinds = {text.partition(":")[0] for text in found.improvements}
    assert kinds == {"better objective", "better bound", "new proof", "faster time"}


def renamed(solver, **changes):
    new = results(1, **changes)
    new.runs["solver"] = new.runs["solver_name"] = solver
    return new


def test_a_renamed_solver_is_paired_as_the_note_advises(cli, tmp_path):
    for name, own in (("a", renamed("a.py:f,k=1")), ("b", renamed("b.py:f,k=1", objective=101.0))):
        write_export(own.runs, own.facts, tmp_path / name, compress=False)
    folders = (tmp_path / "a", tmp_path / "b")
    note = next(line for line in cli("compare", *folders).out.splitlines() if "--pair" in line)
    advised = cli("compare", *folders, *shlex.split(note[note.index("--pair") :]))
    assert advised.out.endswith("1 regression in 40 paired runs.\n")


def test_a_relabelled_solver_pairs_by_itself():
    new = results(1)
    new.runs["solver"] = "Mine"
    assert compare_results(results(), new).runs_compared == 40


def test_common_runs():
    old, new = results(), results(1)
    found = compare_results(old, Results(new.runs[:10], new.facts), common=True)
    assert (found.passed, found.runs_compared) == (True, 10)
    assert "Left out: 30 runs of the baseline alone." in found.notes
    with pytest.raises(InputError, match="no run in common"):
        compare_results(old, renamed("other"), common=True)


def test_json_markdown_and_junit(cli, tmp_path):
    name = "<a>&*b*"
    for folder, own in (("a", renamed(name)), ("b", renamed(name, objective=101.0))):
        write_export(own.runs, own.facts, tmp_path / folder, compress=False)
    answers = {
        f: cli("compare", tmp_path / "a", tmp_path / "b", f"--{f}")
        for f in ("json", "markdown", "junit")
    }
    assert [answer.code for answer in answers.values()] == [1, 1, 1]
    (regression,) = json.loads(answers["json"].out)["regressions"]
    assert (regression["kind"], regression["solver"]) == ("worse objective", name)
    assert r"- worse objective: \<a\>\&\*b\* on case3" in answers["markdown"].out
    suite = ElementTree.fromstring(answers["junit"].out).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "1")
    assert suite.find("testcase/failure").text.startswith(f"worse objective: {name} on case3")


def random_runs(stream, worse=0.0, seeds=8, luck=0.02, worse_on_one=0.0):
    """A seed's luck is the same on every case, as with one population on like instances."""
    rng = np.random.default_rng(stream)
    gaps = 0.1 + worse + rng.normal(0, luck, seeds) + rng.normal(0, 0.01, (12, seeds))
    gaps[0] += worse_on_one
    runs = pd.DataFrame(
        {"instance": f"case{case}", "seed": seed + stream % 2, "objective": 100 * (1 + gap)}
        for (case, seed), gap in np.ndenumerate(gaps)
    ).assign(solver="mine", status="feasible", reference=100.0, seconds=1.0)
    return Results(with_every_column(runs), {})


def test_over_seeds_keeps_its_error_rate_although_seeds_are_shared_by_cases():
    verdicts = [
        compare_results(random_runs(2 * trial), random_runs(2 * trial + 1), over_seeds=True).passed
        for trial in range(12)
    ]
    assert verdicts.count(False) <= 1
    assert not compare_results(random_runs(0), random_runs(2)).passed


def test_over_seeds_finds_a_worse_gap_beyond_its_tolerance():
    old, new = random_runs(0), random_runs(1, worse=0.06)
    assert compare_results(old, new, over_seeds=True).regressions[0].startswith("worse gap: mine:")
    assert compare_results(new, old, over_seeds=True).improvements[0].startswith("better gap")
    assert compare_results(old, new, over_seeds=True, tolerance=0.1).passed


def test_over_seeds_finds_one_ruined_case():
    found = compare_results(random_runs(0), random_runs(0, worse_on_one=0.5), over_seeds=True)
    assert [text.split()[4] for text in found.regressions] == ["case0:"]


def test_over_seeds_needs_seeds():
    with pytest.raises(InputError, match="at least 3 seeds"):
        compare_results(random_runs(0, seeds=2), random_runs(1), over_seeds=True)


def test_a_genetic_algorithm_passes_with_a_shifted_stream_and_fails_when_cut_short(tmp_path):
    solver = f"{Path(__file__).with_name('genetic.py')}:solve"
    versions = {"old": "draws=0", "shifted": "draws=1", "short": "draws=1,generations=4"}
    for name, options in versions.items():
        run_bench(["smoke"], {"GA": f"{solver},{options}"}, tmp_path / name, model="cl", repeats=5)

    def passes(name, **rules):
        return compare(tmp_path / "old", tmp_path / name, ignore_time=True, **rules).passed

    assert not passes("shifted")
    assert passes("shifted", over_seeds=True)
    assert not passes("short", over_seeds=True)


@pytest.mark.parametrize("over_seeds", [False, True])
def test_runs_of_an_earlier_version_do_not_hide_a_regression(over_seeds):
    old, new = random_runs(0), random_runs(0)
    rerun = new.runs["seed"] < 3
    new.runs.loc[rerun, ["solver_hash", "finished"]] = "edited"
    new.runs.loc[rerun, "objective"] *= 1.5
    found = compare_results(old, new, over_seeds=over_seeds, common=True)
    assert (found.passed, found.runs_compared) == (False, 36)
    assert any(note.startswith("Left out of the new folder: 60 runs") for note in found.notes)


def test_over_seeds_names_a_new_failure_and_a_fixed_one():
    sound, failing = random_runs(0), random_runs(0)
    failing.runs.loc[5, ["status", "objective", "reason"]] = "error", np.nan, "it crashed"
    worse = compare_results(sound, failing, over_seeds=True).regressions[0]
    assert worse.startswith("new failure: mine on case0") and worse.endswith("error. it crashed")
    better = compare_results(failing, sound, over_seeds=True).improvements[0]
    assert better == "fixed failure: mine failed in 1 run, and now in none"


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"instance_hash": "other"}, "differ, if only in a last digit"),
        ({"time_limit": 30.0}, "The time limits differ"),
        ({"conditions": "one-core"}, "--one-core differ"),
        ({}, "numpy changed from 1.0 to 2.0"),
    ],
)
def test_what_else_changed_is_noted(changes, note):
    old, new = results(), results()
    for column, value in changes.items():
        new.runs[column] = value
    for own, version in ((old, "1.0"), (new, "1.0" if changes else "2.0")):
        own.facts["environments"]["e"]["versions"]["numpy"] = version
    assert note in " ".join(compare_results(old, new).notes)
    assert note not in " ".join(compare_results(old, old).notes)


def test_a_late_run_that_had_a_plan_and_now_crashes_is_a_new_failure():
    found = compare_results(results(status="timeout"), results(status="error", objective=np.nan))
    assert "timeout became error" in found.regressions[0]


def test_less_work_is_an_improvement():
    (better,) = compare_results(results(iterations=9000), results()).improvements
    assert better.startswith("fewer iterations: mine")
