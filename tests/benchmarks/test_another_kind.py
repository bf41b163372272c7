from itertools import compress, product

import pytest
from toy_kind import CoveringCase, shelf

import clscbench

CASES = [CoveringCase(shelf(seed), load) for seed in (1, 2) for load in (60, 120)]


@clscbench.handles("covering")
def cheapest_first(problem, run, spare=0):
    order = sorted(range(10), key=lambda k: problem.prices[k] / problem.weights[k])
    enough = (n for n in range(11) if sum(problem.weights[k] for k in order[:n]) >= problem.load)
    return order[: next(enough) + spare]


def brute_force(case):
    own = case.instance
    picks = (p for p in product((0, 1), repeat=10) if sum(compress(own.weights, p)) >= case.load)
    return min(sum(compress(own.prices, pick)) for pick in picks)


def test_a_toy_kind_goes_through_bench_report_and_compare(tmp_path, cli, undrawn):
    too_heavy = CoveringCase(shelf(1), 10_000)
    runs = clscbench.bench(CASES, {"Mine": cheapest_first}, out=tmp_path / "a", jobs=1)
    assert {*runs["kind"]} == {"covering"} and {*runs["reference_source"]} == {"highs"}
    found = runs.set_index("case_key")
    for case in CASES:
        run = found.loc[case.key]
        assert run["reference"] == brute_force(case)
        assert run["objective"] == sum(case.instance.prices[int(k)] for k in run["plan"].split())
    assert runs["true_gap"].max() > 0

    (tmp_path / "a" / "runs.sqlite").unlink()
    assert "On 4 cases, Mine" in cli("report", tmp_path / "a").out
    assert "load=120" in (tmp_path / "a" / "report.html").read_text()
    again = clscbench.bench(
        [*CASES, too_heavy], {"Mine": cheapest_first}, out=tmp_path / "a", jobs=1
    )
    assert again["finished"].isin(runs["finished"]).sum() >= 4 and len(again) == 5
    assert again["reference_status"].tolist().count("infeasible") == 1

    @clscbench.handles("covering")
    def wasteful(problem, run):
        return cheapest_first(problem, run, spare=1)

    clscbench.bench(CASES, {"Mine": wasteful}, out=tmp_path / "b", jobs=1)
    worse = cli("compare", tmp_path / "a", tmp_path / "b", "--ignore-time", "--common")
    assert (worse.code, worse.out.count("worse objective: Mine on shelf-")) == (1, 4)


def test_a_location_solver_is_refused_another_kind(tmp_path):
    with pytest.raises(clscbench.InputError, match=r"greedy does not handle covering.* highs"):
        clscbench.bench(CASES, "greedy", out=tmp_path)
