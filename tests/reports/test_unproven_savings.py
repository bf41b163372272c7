"""A saving is a figure only where both sides were solved."""

from dataclasses import replace

import pytest

import clscbench
from clscbench.api import lifecycle, solving
from clscbench.api.attempts import attempt
from clscbench.reports.network.design_summary import design_conclusion

STUDY = {
    "instance": "euclidean-6",
    "periods": 2,
    "product": [{"sales": [1, 3], "returns": [0.1, 2]}],
}


@pytest.fixture
def cut_short(monkeypatch):
    """Leaves each solve with this share of its cost as its bound, as a time limit would."""

    def cut(share):
        def unfinished(problem, name, settings):
            answer = attempt(problem, name, replace(settings, solver="highs-direct", gap=None))
            bound = share and share * answer.objective
            return replace(answer, status="feasible", lower_bound=bound)

        for module in (lifecycle, solving):
            monkeypatch.setattr(module, "attempt", unfinished)

    return cut


def test_without_bounds_no_saving_is_known(cut_short):
    cut_short(None)
    result = clscbench.lifecycle(STUDY)
    assert "saves" not in str(result) and str(result).count("is not known") == 3
    assert result.designs["saving_at_most"].isna().all()


def test_only_the_static_design_has_a_range(cut_short):
    cut_short(0.9)
    result = clscbench.lifecycle(STUDY)
    static = result.designs.loc["static"]
    assert static["saving_at_most"] == pytest.approx(static["objective"] - 0.9 * result.objective)
    assert "saves between" in str(result) and str(result).count("is not known") == 2


def test_within_the_gap_a_saving_is_a_figure(cut_short):
    cut_short(0.9)
    said = str(clscbench.lifecycle(STUDY, gap=0.2))
    assert "saves" in said and "between" not in said and "not known" not in said


@pytest.mark.parametrize(
    "ask",
    [
        lambda gap: clscbench.compare_designs("euclidean-6", gap=gap),
        lambda gap: clscbench.site_curve("euclidean-6", "1:2", gap=gap),
        lambda gap: clscbench.lifecycle(STUDY, reach=50, collect_at_least=0.5, gap=gap),
    ],
    ids=["designs", "site curve", "mandate"],
)
def test_other_comparisons_need_both_sides_solved(cut_short, ask):
    cut_short(0.9)
    assert "not known" in str(ask(None))
    assert "not known" not in str(ask(0.2))


def test_the_cost_of_a_networks_mandate_needs_each_price_solved(cut_short):
    cut_short(0.9)
    said = str(clscbench.solve("euclidean-6", reach=50, collect_at_least=0.5))
    assert "What the mandate costs is not known" in said


def test_an_unproven_integrated_design_gives_its_value_as_a_range():
    design = clscbench.compare_designs("euclidean-6", solver="highs-direct")[0]
    sequential = design.sequential.objective

    def said(bound):
        unproven = replace(design.integrated, status="feasible", lower_bound=bound)
        return " ".join(design_conclusion([replace(design, integrated=unproven)], None))

    least = sequential / design.integrated.objective - 1
    assert f"adds between {least:.2%} and 100.00% under CL" in said(sequential / 2)
    assert "The value under CL is not known" in said(None)


def test_a_site_curve_as_a_table_and_after_ctrl_c(monkeypatch):
    def interrupted(problem, name, settings):
        if problem.n_forward == (3, 3):
            raise KeyboardInterrupt
        return attempt(problem, name, settings)

    monkeypatch.setattr(solving, "attempt", interrupted)
    curve = clscbench.site_curve("euclidean-6", "1:4", "ufl", solver="highs-direct").to_frame()
    assert curve["status"].to_dict() == {1: "optimal", 2: "optimal"}
    whole = clscbench.load("euclidean-6").problem("ufl")
    alone = (whole.forward_cost.sum(axis=0) + whole.forward_fixed).min()
    assert curve.loc[1, ["objective", "lower_bound"]].tolist() == pytest.approx([alone, alone])
    with pytest.raises(KeyboardInterrupt):
        clscbench.site_curve("euclidean-6", "3:4", "ufl")
