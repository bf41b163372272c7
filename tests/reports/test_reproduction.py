import copy
import csv
import shutil

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp
from support import PROJECT

import clscbench
from clscbench.benchmarks.results import load_results
from clscbench.dissertation import reproduction
from clscbench.dissertation.lifetime_report import chapter_4_report
from clscbench.dissertation.location_report.sensitivity import OtherDesigns, sensitivity_report
from clscbench.dissertation.location_report.study import LocationStudy
from clscbench.dissertation.location_report.tables import appendix_tables, table_2_4
from clscbench.models.location.similarity import cover_distance_lp
from clscbench.solvers.built_in import BASELINES

COMMITTED = PROJECT / "results" / "dissertation"


@pytest.fixture(scope="module")
def results():
    return load_results(COMMITTED)


@pytest.fixture(scope="module")
def study(results):
    return LocationStudy(results.runs)


def test_the_quick_reproduction(cli, tmp_path):
    finished = cli("reproduce", "--quick", "--out", tmp_path)
    assert finished.code == 0
    for expected in (
        "quick sample",
        "stand-ins",
        "published",
        "not reproduced on our data",
        "3 are not testable",
        "another guess",
        "Chapter 4",
        "report.html",
    ):
        assert expected in finished.out
    for name in ("2_2", "2_3", "2_4", "2_4_by_sweep", "2_5", "a_1", "a_2", "3_1", "4_1", "4_2"):
        assert all(
            (tmp_path / "tables" / f"table_{name}.{kind}").exists() for kind in ("csv", "md", "tex")
        )
    assert "halve_after=25" in (tmp_path / "tables" / "sensitivity_heuristic.csv").read_text()
    assert set(clscbench.load_runs(tmp_path)["sweep"]) == {"alpha", "beta", "gamma", "appendix"}
    assert (tmp_path / "figures" / "figure_2_6.pdf").read_bytes().startswith(b"%PDF")
    rows = list(csv.reader((tmp_path / "tables" / "table_2_2.csv").read_text().splitlines()))
    assert [round(float(row[-1]), 1) for row in rows[1:]] == [0, 2143.4, 181.5]


def test_a_disagreement_with_highs_fails_the_reproduction(cli, tmp_path, study):
    runs = study.runs.copy()
    runs.loc[runs.index[runs["solver"] == "highs"][5], "objective"] *= 1.00001
    runs.to_csv(tmp_path / "runs.csv", index=False)
    shutil.copy(COMMITTED / "manifest.json", tmp_path)
    finished = cli("report", tmp_path)
    assert finished.code == 1
    assert "branch-and-bound and HiGHS disagree" in finished.err


def test_the_committed_run_is_whole(study):
    assert not study.is_sample
    assert study.runs["solver"].value_counts().to_dict() == dict.fromkeys(
        BASELINES, 162
    ) | dict.fromkeys(reproduction.FAST_SOLVERS, 11_442)
    reproduction.check_reproduction(study.runs)
    assert study.designs["value"].min() >= -1e-4


def test_todays_code_gives_the_committed_optima(study):
    for run in study.runs[study.runs["solver"] == "branch-and-bound"][::40].to_dict("records"):
        parameters = {name: run[name] for name in ("alpha", "beta", "gamma")}
        result = clscbench.solve(
            run["instance"], run["model"], sequential=run["mode"] == "sequential", **parameters
        )
        assert result.objective == pytest.approx(run["objective"], rel=1e-6)


def highs_sites(costs, fixed, coupling=None):
    """The optimal sites of each direction, from a MIP that shares no code with the package.

    `coupling` holds each direction's coefficient in a row ≤ 0 for every site.
    """
    (n, m), blocks = costs[0].shape, len(costs)
    assign = sparse.kron(sparse.eye_array(n), np.ones((1, m)))
    opened = sparse.kron(np.ones((n, 1)), sparse.eye_array(m))
    one_way = sparse.block_array([[None, assign], [-opened, sparse.eye_array(n * m)]])
    sites = sparse.eye_array(m, m + n * m)
    is_assignment = np.tile(np.arange(n + n * m) < n, blocks)
    rows = [
        LinearConstraint(
            sparse.block_diag([one_way] * blocks),
            np.where(is_assignment, 1, -np.inf),
            is_assignment,
        )
    ]
    if coupling:
        rows.append(LinearConstraint(sparse.hstack([c * sites for c in coupling]), ub=0))
    found = milp(
        np.concatenate([np.append(f, cost) for f, cost in zip(fixed, costs, strict=True)]),
        constraints=rows,
        integrality=np.tile(np.arange(m + n * m) < m, blocks),
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return found.fun, [np.flatnonzero(x[:m] > 0.5) for x in found.x.reshape(blocks, -1)]


@pytest.mark.parametrize("model", ["fd", "rd"])
def test_highs_gives_the_largest_values_of_table_2_4(study, model):
    own = study.designs.query("model == @model and instance == 'europe150'")
    point, cities = own.loc[own["value"].idxmax()], clscbench.load("europe150")
    delivery = cities.demand[:, None] * cities.unit_cost
    order = 1 if model == "fd" else -1  # the dominant direction comes first
    costs = [delivery, point.alpha * point.gamma * delivery][::order]
    fixed = [cities.fixed_cost, point.beta * cities.fixed_cost][::order]

    integrated, together = highs_sites(costs, fixed, coupling=(-1, 1))
    first_cost, (first,) = highs_sites(costs[:1], fixed[:1])
    second_cost, (second,) = highs_sites([costs[1][:, first]], [fixed[1][first]])
    ratios = [
        cover_distance_lp(cities.unit_cost[np.ix_(one, other)]) / cities.unit_cost.max()
        for one, other in zip(together, (first, first[second]), strict=True)
    ]

    row = next(row for row in table_2_4(study).rows if row[:2] == [model.upper(), "europe150"])
    assert row[5] == pytest.approx(100 * ((first_cost + second_cost) / integrated - 1), abs=1e-3)
    assert [point.forward, point.reverse] == pytest.approx(ratios[::order])


def test_the_agreement_with_appendix_a_follows_from_the_plans_of_highs(study):
    with (PROJECT / "clscbench/dissertation/published/appendix_a.csv").open() as file:
        printed = {
            (row["dataset"], *(float(row[name]) for name in ("alpha", "beta", "gamma"))): row
            for row in csv.DictReader(file)
        }
    apart = {"europe150": [], "us263": []}
    for run in study.runs[study.runs["solver"] == "highs"].to_dict("records"):
        row = printed[run["instance"], run["alpha"], run["beta"], run["gamma"]]
        for sites in ("forward_sites", "reverse_sites"):
            if count := row[f"{run['model']}_{sites}"]:
                apart[run["instance"]].append(abs(int(count) - len(run[sites].split())))
    assert [row[:4] for row in appendix_tables(study)[0].rows] == [
        [name, len(own), own.count(0), own.count(0) + own.count(1)] for name, own in apart.items()
    ]


def test_every_alternative_is_summarised_over_whole_sweeps(results, study):
    designs = OtherDesigns(study, results.facts["chapter_2"]["sensitivity"]["designs"])
    for model, alternatives, points in (("cl", 6, 960), ("fd", 6, 960), ("rd", 7, 900)):
        sizes = [len(own) for own in designs.by_alternative(model, "us263").values()]
        assert sizes == [points] * alternatives


def test_results_of_the_first_release_still_get_a_report(results, study):
    facts = copy.deepcopy(results.facts)
    facts["chapter_2"].pop("sensitivity", None)
    report = sensitivity_report(study, facts["chapter_2"])
    assert any("no sensitivity section" in sentence for sentence in report.conclusion)

    todays = chapter_4_report(facts["chapter_4"]).conclusion
    for row in facts["chapter_4"]["quantities"]:
        row[2] = 1e9  # that release stored tolerances of its own
    assert chapter_4_report(facts["chapter_4"]).conclusion == todays
    assert "9 are reproduced and 6 are not reproduced on our data" in todays[0]
