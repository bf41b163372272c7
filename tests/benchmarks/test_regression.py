import numpy as np
import pandas as pd
import pytest

from clscbench.benchmarks.regression import compare_results
from clscbench.benchmarks.results import Results, _typed


def results(noise=0, machine="a", speed=1.0, slower=1.0, **changes):
    """Forty runs with noisy times, on a machine that is `speed` times as fast as usual."""
    rng = np.random.default_rng(noise)
    share = rng.uniform(0.5, 1, 40)
    runs = _typed(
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
                * rng.lognormal(0, 0.15, 40)
                / speed
                / share,
                "undisturbed_share": share,
                "probe_seconds": rng.lognormal(0, 0.1, 40) / speed,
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
    for seed in range(1, 6):
        assert compare_results(results(), results(seed, speed=speed)).passed
        (regression,) = compare_results(
            results(), results(seed, speed=speed, slower=1.5)
        ).regressions
        assert regression.startswith("slower time: mine")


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
