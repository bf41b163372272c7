import numpy as np
import pandas as pd
import pytest

from clscbench import scores
from clscbench.benchmarks.columns import typed
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.scores import performance_ratios, ratio_with_interval, scored_runs
from clscbench.benchmarks.view import PLAIN_VIEW
from clscbench.reports.bench.figures import performance_profiles
from clscbench.reports.bench.report import Scoring

COLUMNS = ["instance", "solver", "seed", "status", "objective", "seconds", "trace"]
RUNS = typed(
    pd.DataFrame(
        [
            ["a", "highs", 0, "optimal", 100, 4.0, ""],
            ["b", "highs", 0, "optimal", 100, 9.0, ""],
            ["a", "mine", 0, "feasible", 100, 2.0, "0.5:200 1:100"],
            ["b", "mine", 0, "error", None, 0.1, ""],
        ],
        columns=COLUMNS,
    ).assign(reference=100, time_limit=10)
)


def test_scores_match_a_calculation_by_hand():
    mine = scores(RUNS).set_index("solver").loc["mine"]
    assert (mine["failures"], mine["solved"], mine["proven"], mine["mean_gap"]) == (1, 0.5, 0, 0.5)
    assert mine["seconds"] == pytest.approx(np.sqrt(2.001 * 10.001) - 0.001)
    assert mine["target_seconds"] == pytest.approx(np.sqrt(1.001 * 10.001) - 0.001)
    assert mine["primal_integral"] == pytest.approx((0.5 + 0.5 * 0.5 + 10) / 2)
    assert mine["speed_up"] == pytest.approx(np.sqrt(4 / 2 * 9 / 10))


def test_spread_over_seeds():
    runs = pd.concat(
        [RUNS[2:3], RUNS[2:3].assign(seed=1, objective=110.0, trace="")], ignore_index=True
    )
    assert scores(runs)["seed_spread"][0] == pytest.approx(np.std([0, 0.1], ddof=1))


def test_a_failure_never_enters_a_profile():
    scored = scored_runs(RUNS)
    ratios = performance_ratios(scored, scored["target_seconds"])
    assert (ratios["highs"].tolist(), ratios["mine"].tolist()) == ([1, 4], [1, np.inf])


def test_the_interval_covers_the_true_ratio_95_times_in_100():
    samples = np.random.default_rng(0).lognormal(np.log(3), 1, (1000, 6))
    covered = [low <= 3 <= high for _, low, high in map(ratio_with_interval, samples)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_a_seed_that_one_solver_ran_alone_is_in_no_profile():
    def curves(runs):
        figure = performance_profiles(scored_runs(runs), ["highs", "mine"], 0.001)
        return [line.get_ydata().tolist() for line in figure.drawing.axes[0].lines]

    assert curves(pd.concat([RUNS, RUNS[:1].assign(seed=1)], ignore_index=True)) == curves(RUNS)


def test_a_speed_against_highs_is_given_against_its_tuned_settings_too():
    runs = [
        RUNS[:1],
        RUNS[:1].assign(solver="highs-tuned", seconds=3.0),
        RUNS[2:3].assign(status="optimal"),
    ]
    results = Results(pd.concat(runs, ignore_index=True).eval("solver_name = solver"), {})
    assert (
        Scoring(results, PLAIN_VIEW)
        .conclusion()[0]
        .endswith("2.00 times the speed of highs and 1.50 times the speed of highs-tuned.")
    )
