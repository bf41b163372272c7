"""A reference is never a contestant's own cost."""

import dataclasses
from pathlib import Path

import pandas as pd
import pytest
from support import conclusion, run_bench

import clscbench
from clscbench import scores
from clscbench.benchmarks import references, runner
from clscbench.benchmarks.gaps import with_gaps
from clscbench.benchmarks.migration import with_every_column
from clscbench.solvers import versions

FIRST_SITE = f"{Path(__file__).with_name('mistakes.py')}:first_site"
EVERYTHING = f"{Path(__file__).with_name('plugins.py')}:everything"


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CLSCBENCH_CACHE", str(tmp_path / "cache"))


def with_matrix(name):
    return dataclasses.replace(clscbench.load(name))


def test_the_memory_limit_does_not_bind_the_reference(tmp_path):
    runs = run_bench(
        [with_matrix("euclidean-2500")],
        [FIRST_SITE],
        tmp_path / "out",
        memory_limit=290,
        reference=60,
    )
    assert runs["true_gap"].tolist() == pytest.approx([5.3059], abs=1e-4)


def test_a_failed_reference_leaves_the_gap_unknown_and_says_why(tmp_path, monkeypatch):
    run_locally = runner.run_locally

    def short_of_memory(tasks, keep, *, jobs, memory_limit_mb):
        run_locally(tasks, keep, jobs=jobs, memory_limit_mb=memory_limit_mb or 330)

    monkeypatch.setattr(runner, "run_locally", short_of_memory)
    runs = run_bench(
        [with_matrix("euclidean-3500")],
        [FIRST_SITE],
        tmp_path / "out",
        memory_limit=2000,
        reference=60,
    )
    assert runs[["reference", "true_gap"]].isna().all(axis=None)
    assert scores(runs)[["solved", "mean_gap"]].isna().all(axis=None)
    assert "gaps are unknown: branch-and-bound failed: out of memory" in conclusion(
        tmp_path / "out"
    )


def test_without_references_solvers_are_ranked_but_have_no_gap(tmp_path):
    runs = run_bench(["uniform-9"], {"one": FIRST_SITE, "all": EVERYTHING}, tmp_path / "out")
    table, costs = scores(runs), runs.set_index("solver")["objective"].sort_values()
    assert table["solver"].tolist() == costs.index.tolist()
    assert table["mean_excess"].tolist() == pytest.approx((costs / costs.min() - 1).tolist())
    assert table["mean_gap"].isna().all()
    assert "unknown: --reference-time was 0" in conclusion(tmp_path / "out")


def test_an_unproven_contestant_is_not_its_own_reference(tmp_path):
    hard, out = ["gap-150"], tmp_path / "out"
    runs = run_bench(hard, ["branch-and-bound"], out, time_limit=0.2)
    assert runs["reference_status"].tolist() == ["unknown"]
    runs = run_bench(hard, ["branch-and-bound"], out, time_limit=0.2, reference=0.1)
    assert runs["reference_status"].tolist() == ["best_known"]
    assert "left a gap of" in runs["reference_note"][0]
    assert "unproven for 1 of 1 case" in conclusion(out)


@pytest.mark.parametrize("proven", [False, True])
def test_a_run_that_beats_the_reference_does_not_become_it(proven):
    runs = pd.DataFrame({"mode": "integrated", "objective": [90.0, 110.0], "case_key": "k"})
    runs = with_gaps(with_every_column(runs), {"k": {"value": 100.0, "proven": proven}})
    assert runs["true_gap"].tolist() == [-0.1, 0.1]
    assert runs["reference_status"].tolist() == ["best_known"] * 2
    assert ("a run beats it" in runs["reference_note"][0]) == proven


def test_references_are_computed_once_for_each_version_of_their_solver(tmp_path, monkeypatch):
    solved, task = [], references.Task
    monkeypatch.setattr(references, "Task", lambda *parts: solved.append(parts) or task(*parts))
    gaps = []
    for folder, source, count in (("a", "one", 1), ("b", "one", 1), ("b", "fixed", 2)):
        monkeypatch.setattr(versions, "source_hash", lambda *_, source=source: source)
        gaps += [
            *run_bench(["uniform-7"], [FIRST_SITE], tmp_path / folder, reference=10)["true_gap"]
        ]
        assert len(solved) == count
    assert gaps[0] == gaps[1] == gaps[2] > 0
