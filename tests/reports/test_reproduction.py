import csv
import shutil

import pytest
from support import PROJECT

import clscbench
from clscbench.benchmarks import reproduction
from clscbench.benchmarks.results import load_results
from clscbench.reports.location.appendix import appendix_tables
from clscbench.reports.location.study import LocationStudy

COMMITTED = PROJECT / "results" / "dissertation"


@pytest.fixture(scope="module")
def study():
    return LocationStudy(load_results(COMMITTED).runs)


def test_the_quick_reproduction(cli, tmp_path):
    finished = cli("reproduce", "--quick", "--out", tmp_path)
    assert finished.code == 0
    for expected in (
        "quick sample",
        "stand-ins",
        "published",
        "Chapter 4: 13 of 15",
        "report.html",
    ):
        assert expected in finished.out
    for name in ("2_2", "2_3", "2_4", "2_4_by_sweep", "2_5", "a_1", "a_2", "3_1", "4_1", "4_2"):
        assert all(
            (tmp_path / "tables" / f"table_{name}.{kind}").exists() for kind in ("csv", "md", "tex")
        )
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
    assert study.runs["solver"].value_counts().to_dict() == {"highs": 162} | dict.fromkeys(
        reproduction.FAST_SOLVERS, 11_442
    )
    reproduction.check_reproduction(study.runs)
    assert study.designs["value"].min() >= -1e-4


def test_todays_code_gives_the_committed_optima(study):
    for run in study.runs[study.runs["solver"] == "branch-and-bound"][::40].to_dict("records"):
        parameters = {name: run[name] for name in ("alpha", "beta", "gamma")}
        result = clscbench.solve(
            run["instance"], run["model"], sequential=run["mode"] == "sequential", **parameters
        )
        assert result.objective == pytest.approx(run["objective"], rel=1e-6)


def test_table_2_4_agrees_with_an_independent_trial(study):
    values = study.designs.groupby(["model", "instance"])["value"]
    assert values.mean().tolist() == pytest.approx([0.61, 1.26, 2.37, 1.80, 0.72, 0.58], abs=0.01)
    assert values.max().tolist() == pytest.approx([2.35, 4.17, 22.9, 24.8, 65.0, 114.0], abs=0.06)


def test_appendix_a_agrees_with_an_independent_trial(study):
    europe, us = appendix_tables(study)[0].rows
    assert (europe[1:4], us[1:4]) == ([162, 92, 132], [118, 98, 115])
    assert (europe[4], us[4]) == pytest.approx((0.82, 0.88), abs=0.005)
