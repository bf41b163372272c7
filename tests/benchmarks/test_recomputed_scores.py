"""Every score again, from runs.csv and the definitions in docs/scores.md, with no code shared."""

import csv
import math
import shutil
import statistics
import time
from collections import defaultdict
from functools import partial
from itertools import product

import pytest
from scipy import stats

import clscbench

LIMIT, TARGET = 0.2, 0.05


def erratic(problem, run, tries=3):
    """By seed: on time, late, killed and crashed."""
    fate = run.seed if problem.n_sites == 9 and problem.model == "cl" else 0
    for _ in range(tries):
        sites = run.rng.choice(problem.n_sites, 2, replace=False)
        run.report(clscbench.Plan(sites, sites), lower_bound=10)
    time.sleep([0, run.time_left + 0.1, 60, 0][fate])
    if fate == 3:
        raise ValueError
    if fate == 1:
        pairs = (clscbench.Plan(two, two) for two in product(range(9), repeat=2))
        run.report(min(pairs, key=lambda plan: clscbench.check(problem, plan).total))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    solvers = {
        "few": partial(erratic, tries=1),
        "many": partial(erratic, tries=30),
        "exact": "branch-and-bound",
    }
    clscbench.bench(
        [f"euclidean-{size}" for size in (6, 7, 8, 9)],
        solvers,
        model=["cl", "ufl"],
        out=out,
        time_limit=LIMIT,
        repeats=4,
        target_gap=TARGET,
        baseline="many",
    )
    return out


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def runs(folder):
    """By solver and case: each seed's figures."""
    stored, found = rows(folder / "runs.csv"), defaultdict(lambda: defaultdict(list))
    assert {"timeout", "error"} <= {row["status"] for row in stored}
    assert any(row["late_objective"] for row in stored)
    for row in stored:
        best, seconds = float(row["reference"]), float(row["seconds"])
        has_plan = row["objective"] and row["status"] not in ("error", "invalid")
        cost = float(row["objective"]) if has_plan else None
        steps = [tuple(map(float, step.split(":"))) for step in row["trace"].split()]
        steps = (steps or [(seconds, cost)]) if has_plan else []
        assert all(when <= 0.2205 for when, _ in steps)
        failed = row["status"] not in ("optimal", "feasible")
        edges = [0, *(min(when, LIMIT) for when, _ in steps), LIMIT]
        heights = [1, *(1 - best / own for _, own in steps)]
        found[row["solver"]][row["instance"], row["model"]].append(
            {
                "cost": cost,
                "best": best,
                "failures": failed,
                "late": seconds > 0.22,
                "solved": bool(has_plan) and cost <= best * (1 + TARGET),
                "proven": row["status"] == "optimal",
                "mean_proven_gap": 1 - float(row["lower_bound"]) / cost if has_plan else 1,
                "seconds": max(seconds, LIMIT) if failed else seconds,
                "target_seconds": next(
                    (t for t, own in steps if own <= best * (1 + TARGET)), LIMIT
                ),
                "primal_integral": sum(
                    h * (b - a) for h, a, b in zip(heights, edges, edges[1:], strict=False)
                ),
                "peak_memory_mb": float(row["peak_memory_mb"] or 0),
                "cpu_seconds": float(row["cpu_seconds"]),
            }
        )
    for case in found["exact"]:
        rivals = [run for own in found.values() for run in own[case]]
        worst = max(run["cost"] / run["best"] - 1 for run in rivals if run["cost"])
        for run in rivals:
            run["mean_gap"] = run["cost"] / run["best"] - 1 if run["cost"] else max(1, worst)
    return found


def test_the_scores(folder, runs):
    table = clscbench.scores(clscbench.load_runs(folder), "many", target_gap=TARGET)
    printed = {row["solver"]: row for row in rows(folder / "tables" / "ranking.csv")}
    order = {}
    for score in table.to_dict("records"):
        by_case = runs[score["solver"]]
        own = {
            key: [r[key] for seeds in by_case.values() for r in seeds]
            for key in next(iter(by_case.values()))[0]
        }
        logs = [
            math.log(
                statistics.geometric_mean(run["seconds"] for run in runs["many"][case])
                / statistics.geometric_mean(run["seconds"] for run in seeds)
            )
            for case, seeds in by_case.items()
        ]
        margin = 2.364624 * statistics.stdev(logs) / math.sqrt(8)  # Student's t, 7 degrees
        means = (
            "solved",
            "proven",
            "mean_gap",
            "mean_proven_gap",
            "primal_integral",
            "cpu_seconds",
        )
        expected = {key: statistics.mean(own[key]) for key in means} | {
            "runs": 32,
            "failures": sum(own["failures"]),
            "late": sum(own["late"]),
            "worst_gap": max(own["mean_gap"]),
            "peak_memory_mb": max(own["peak_memory_mb"]),
            "seed_spread": statistics.mean(
                statistics.stdev(run["mean_gap"] for run in seeds) for seeds in by_case.values()
            ),
        }
        for key in ("seconds", "target_seconds"):
            expected[key] = statistics.geometric_mean(t + 0.001 for t in own[key]) - 0.001
        for key, side in (("speed_up", 0), ("speed_up_low", -1), ("speed_up_high", 1)):
            expected[key] = math.exp(statistics.mean(logs) + side * margin)
        assert {key: score[key] for key in expected} == pytest.approx(expected, rel=1e-5, abs=1e-9)
        shown = printed[score["solver"]]
        assert float(shown["solved, %"]) == pytest.approx(100 * expected["solved"])
        assert float(shown["speed-up"]) == pytest.approx(expected["speed_up"])
        order[score["solver"]] = (
            -expected["solved"],
            round(expected["mean_gap"], 6),
            -expected["proven"],
        )
    assert [*printed] == sorted(order, key=order.get)


def test_the_table_by_case(folder, runs):
    table = rows(folder / "tables" / "by_case.csv")
    assert len(table) == 8
    for row, solver in product(table, runs):
        seeds = runs[solver][row["instance"], row["model"]]
        costs = [run["cost"] for run in seeds if run["cost"]]
        expected = {
            "best": min(costs),
            "mean": statistics.mean(costs),
            "sd": statistics.stdev(costs),
            "time, s": statistics.mean(run["seconds"] for run in seeds),
        }
        shown = {key: float(row[f"{solver}: {key}"]) for key in expected}
        assert shown == pytest.approx(expected, abs=1e-7)
        assert float(row["optimum"]) == pytest.approx(seeds[0]["best"])
    optimum = f"{float(table[0]['optimum']):,.2f}"
    assert f"| **{optimum}** | **{optimum}** |" in (folder / "tables" / "by_case.md").read_text()
    assert f"\\textbf{{{optimum}}}" in (folder / "tables" / "by_case.tex").read_text()
    assert f"<b>{optimum}</b>" in (folder / "report.html").read_text()


def test_the_statistics(folder, runs):
    gaps = {
        solver: [
            round(statistics.mean(run["mean_gap"] for run in own[case]), 9) for case in sorted(own)
        ]
        for solver, own in runs.items()
    }
    for row in rows(folder / "tables" / "pairwise_gap.csv"):
        differences = [a - b for a, b in zip(gaps[row["first"]], gaps[row["second"]], strict=True)]
        counts = [
            sum(d < 0 for d in differences),
            differences.count(0),
            sum(d > 0 for d in differences),
        ]
        assert [int(row[f"of the first: {n}"]) for n in ("wins", "ties", "losses")] == counts
        if counts[1] <= 2:
            assert float(row["p: Wilcoxon"]) == pytest.approx(by_enumeration(differences))
        else:
            assert row["verdict"] in ("too few cases", "always tied")
    for row in rows(folder / "tables" / "friedman_gap.csv"):
        ranks = [
            sum(0.5 + 0.5 * ((own[k] < gap) - (own[k] > gap)) for own in gaps.values()) + 0.5
            for k, gap in enumerate(gaps[row["solver"]])
        ]
        assert float(row["mean rank"]) == pytest.approx(statistics.mean(ranks))
        assert float(row["Friedman's p"]) == pytest.approx(
            stats.friedmanchisquare(*gaps.values()).pvalue
        )
        assert float(row["critical difference"]) == pytest.approx(2.343 * math.sqrt(12 / 48), 1e-3)


def by_enumeration(differences):
    ordered = sorted(filter(None, differences), key=abs)
    observed = abs(sum(math.copysign(rank, d) for rank, d in enumerate(ordered, 1)))
    signs = list(product((-1, 1), repeat=len(ordered)))
    sums = (abs(sum(rank * sign for rank, sign in enumerate(own, 1))) for own in signs)
    return sum(total >= observed for total in sums) / len(signs)


def test_a_report_can_be_redrawn_with_other_labels_and_another_target(
    folder, cli, tmp_path, undrawn
):
    for name in ("runs.csv", "manifest.json"):
        shutil.copy(folder / name, tmp_path)
    shown = cli(
        "report", tmp_path, "--label", "B&B=branch-and-bound", "--label=M=many", "--target-gap=1%"
    )
    assert "B&B ranks first: it ends within 1% " in shown.out
    assert "times the speed of M." in shown.out
    assert "write 5%" in cli("report", tmp_path, "--target-gap", "5").err
