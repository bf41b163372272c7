import numpy as np
import pandas as pd
import pytest

from clscbench.benchmarks.significance import costs_by_case, duels, friedman, holm


def test_holm_by_hand():
    corrected = holm(np.array([0.04, 0.01, np.nan, 0.015, 0.6]))
    assert corrected == pytest.approx([0.12, 0.05, np.nan, 0.06, 1], nan_ok=True)


@pytest.mark.parametrize(("cases", "p_value"), [(5, np.nan), (6, 2 / 2**6)])
def test_seeds_do_not_make_up_for_too_few_cases(cases, p_value):
    runs = pd.DataFrame(
        {"case": case, "solver": solver, "charged_gap": np.nan, "excess": excess * (case + 1)}
        for case in range(cases)
        for solver, excess in (("a", 0), ("b", 0.1))
        for _ in range(50)
    )
    (duel,) = duels(costs_by_case(runs))
    assert (duel.wins, duel.p_value) == pytest.approx((cases, p_value), nan_ok=True)


def test_costs_that_a_proof_cannot_tell_apart_tie():
    runs = pd.DataFrame(
        {"case": case, "solver": solver, "charged_gap": np.nan, "excess": excess}
        for case in range(8)
        for solver, excess in (("a", 0), ("b", 4e-7), ("c", 9e-7))
    )
    table = costs_by_case(runs)
    assert [duel.ties for duel in duels(table)] == [8, 8, 8]
    assert (friedman(table).p_value, friedman(table).mean.tolist()) == (1, [2, 2, 2])
