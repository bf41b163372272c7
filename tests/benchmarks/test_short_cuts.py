"""Each short cut that keeps a run cheap gives what the long way round gives."""

import pickle
import tempfile
from dataclasses import replace
from math import fsum

import numpy as np
import pandas as pd
import pytest

import clscbench
from clscbench import Constraints, InputError, Plan
from clscbench.benchmarks.columns import COLUMNS, typed
from clscbench.benchmarks.exports import write_export
from clscbench.benchmarks.store import reading_store, writing_store
from clscbench.benchmarks.workers.journal import Journal
from clscbench.core.answer import Progress
from clscbench.files import spreadsheet_text
from clscbench.kinds.location.case import LocationCase
from clscbench.models.location.checker import plan_flows
from clscbench.models.location.constraints import NO_CONSTRAINTS
from clscbench.models.location.instance import is_plain
from clscbench.reports.bench.convergence import _mean_gaps

INSTANCE = clscbench.load("euclidean-12")
FORBIDDING = np.where(np.eye(12), np.inf, INSTANCE.unit_cost)


@pytest.mark.parametrize("model", ["cl", "fd", "rd", "ufl"])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"return_rate": np.linspace(0, 1, 12)},
        {"reverse_fixed_cost": np.arange(12.0)},
        {"unit_cost": FORBIDDING},
        {"fixed_cost": 5.0},
        {"constraints": Constraints(n_forward=2)},
    ],
    ids=lambda change: next(iter(change), "plain"),
)
def test_a_case_builds_the_problem_that_its_instance_builds(model, change):
    instance = replace(INSTANCE, **change)
    assert is_plain(instance) == (not change)
    for parameters in ({}, {"alpha": 0.0, "beta": 1.7, "gamma": 0.3}):
        built = LocationCase.of(instance, model, **parameters).problem()
        np.testing.assert_equal(vars(built), vars(instance.problem(model, **parameters)))


def test_two_runs_share_no_array_and_can_write_to_none():
    case = LocationCase.of(INSTANCE, "cl")
    first, second = (
        [array for array in vars(case.problem()).values() if isinstance(array, np.ndarray)]
        for _ in range(2)
    )
    assert len(first) == 7
    for array in first:
        others = (*second, INSTANCE.unit_cost, INSTANCE.demand, INSTANCE.fixed_cost)
        assert not any(np.shares_memory(array, other) for other in others)
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.setflags(write=True)


@pytest.mark.parametrize("field", ["unit_cost", "demand", "fixed_cost"])
@pytest.mark.parametrize("wrong", [-1, np.nan, 1e101])
def test_a_case_refuses_bad_data_every_time(field, wrong):
    values = getattr(INSTANCE, field).copy()
    values.flat[3] = wrong
    case = LocationCase.of(replace(INSTANCE, **{field: values}))
    for _ in range(2):
        with pytest.raises(InputError, match="non-negative"):
            case.problem()


def test_the_checker_prices_a_plan_as_its_flows_cost():
    problem, rng = replace(INSTANCE, unit_cost=FORBIDDING).problem(), np.random.default_rng(0)
    for _ in range(20):
        plan = Plan(*(rng.choice(12, rng.integers(2, 12), replace=False) for _ in range(2)))
        costs = clscbench.check(problem, plan)
        of_flows = [fsum(flows.cost) for flows in plan_flows(problem, plan)]
        assert [costs.forward_transport, costs.reverse_transport] == of_flows


def test_constraints_survive_pickling():
    assert pickle.loads(pickle.dumps(NO_CONSTRAINTS)) is NO_CONSTRAINTS
    assert pickle.loads(pickle.dumps(Constraints(closed=3))) == Constraints(closed=3)


def test_the_journal_shows_only_the_current_run_however_many_came_before():
    with tempfile.TemporaryFile() as file:
        harness, worker = Journal(file.fileno()), Journal(file.fileno())
        for run in range(100):
            harness.clear()
            assert harness.read(False)[:2] == (None, [])
            worker.note_start(float(run))
            worker.note_progress(Progress(0.1, run, None), "x" * 5_000)
            start, findings, _ = harness.read(False)
            assert [start.queued_seconds, *(f.progress.objective for f in findings)] == [run, run]
        assert file.seek(0, 2) < 100_000


def test_a_run_is_committed_at_once_and_several_all_or_none(tmp_path):
    with writing_store(tmp_path, lambda new: None) as store:
        store.add_one("a", "a", {"status": "optimal"})
        with pytest.raises(KeyError):
            store.add([("b", "b", {"status": "error"}), ("c", "c", {})])
        with reading_store(tmp_path) as reader:
            assert reader.records() == [{"status": "optimal"}]


def test_the_export_is_what_pandas_would_write(tmp_path):
    texts = ["", "a,b", 'say "so"', "two\nlines", "=1+1", "-3", " é ", "a,b"]
    numbers = [0.1 + 0.2, np.nan, 1e-7, 1e16, -5.0, np.inf, 0.0, 123456789.125]
    counts = [0, None, 2**53, 7, 7, None, 1, 2]
    runs = typed(pd.DataFrame({"instance": texts, "objective": numbers, "nodes": counts}))
    write_export(runs, {}, tmp_path, compress=False)
    safe = runs.assign(instance=runs["instance"].map(spreadsheet_text))[list(COLUMNS)]
    assert (tmp_path / "runs.csv").read_text("utf-8") == safe.to_csv(index=False)


def test_mean_gaps_weigh_each_case_alike_and_count_a_plan_from_its_moment():
    paths = [[(1.0, 0.5), (2.0, 0.0)], [], [(2.0, 0.25)]]
    runs = pd.DataFrame({"case": [0, 0, 1], "path": paths})
    times = np.array([[0.5], [1], [2], [np.inf]])
    assert _mean_gaps(runs, times).tolist() == [100, 87.5, 37.5, 37.5]
    assert _mean_gaps(runs, np.array([[1, 9, 2]])).tolist() == [50]
