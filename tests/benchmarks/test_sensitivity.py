import json
from dataclasses import replace

import numpy as np
import pytest
from support import PROJECT, random_problem, subset_costs

import clscbench
from clscbench.benchmarks.runner import RunnerOptions, Study, open_study
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.core.answer import Answer
from clscbench.dissertation.experiment import ALPHA_LEVELS
from clscbench.dissertation.sensitivity import running
from clscbench.dissertation.sensitivity.alternatives import (
    DESIGN_ALTERNATIVES,
    HEURISTIC_ALTERNATIVES,
)
from clscbench.dissertation.sensitivity.measuring import (
    changed_cases,
    forward_first,
    heuristic_cases,
    unpacked,
)
from clscbench.errors import CheckError
from clscbench.models.location.checker import check

BY_NAME = {a.name: a for a in (*DESIGN_ALTERNATIVES, *HEURISTIC_ALTERNATIVES)}


@pytest.mark.parametrize("seed", range(20))
def test_forward_first_agrees_with_brute_force(seed):
    problem = random_problem(seed, "rd", "uneven")
    subsets, forward = subset_costs(problem.forward_cost, problem.forward_fixed)
    _, reverse = subset_costs(problem.reverse_cost, problem.reverse_fixed)
    around_them = (subsets >= subsets[forward.argmin()]).all(axis=1)
    expected = forward.min() + reverse[around_them].min()
    assert check(problem, forward_first(problem)).total == pytest.approx(expected)


def test_other_levels_of_alpha_lie_where_their_names_say():
    ranges = {"cl": (0, 5), "fd": (0, 1), "rd": (0.75, 5)}
    others = [a for a in DESIGN_ALTERNATIVES if a.alpha_levels != ALPHA_LEVELS]
    assert others
    for alternative in others:
        shares = [int(word[:-1]) / 100 for word in alternative.name.split() if "%" in word]
        for model, levels in alternative.alpha_levels.items():
            assert levels == pytest.approx(np.interp(shares, (0, 1), ranges[model]), abs=0.0251)
        cases = changed_cases(alternative, sample=True)
        assert {c.alpha for c in cases if c.model == "fd"} == {*alternative.alpha_levels["fd"]}


def test_uneven_fixed_costs_change_nothing_else():
    cities = clscbench.load("us263")
    one, other = (BY_NAME[f"uneven fixed costs, draw {k}"].instance("us263") for k in (1, 2))
    shares = one.fixed_cost / cities.fixed_cost
    assert (shares.min(), shares.max()) == pytest.approx((0.5, 1.5), abs=0.03)
    assert one.digest != other.digest
    assert replace(one, fixed_cost=cities.fixed_cost).digest == cities.digest


def assert_solving_gives(section, every):
    """Every so many stored figures, against the public interface."""
    for name, entry in section["designs"].items():
        for point in unpacked(entry["results"])[::every].itertuples():
            cities = BY_NAME[name].instance(point.instance)
            problem = cities.problem(
                point.model, alpha=point.alpha, beta=point.beta, gamma=point.gamma
            )
            if BY_NAME[name].forward_first:
                sequential = check(problem, forward_first(problem)).total
            else:
                sequential = clscbench.solve(problem, sequential=True).objective
            value = 100 * (sequential / clscbench.solve(problem).objective - 1)
            assert point.value == pytest.approx(value, abs=2e-4), (name, point)
    for name, entry in section["heuristic"].items():
        case = {column: values[0] for column, values in entry["results"].items()}
        parameters = {key: case[key] for key in ("alpha", "beta", "gamma")}
        problem = BY_NAME[name].instance(case["instance"]).problem(case["model"], **parameters)
        solver = f"lagrangian,{name}" if "=" in name else "lagrangian"
        found, best = clscbench.solve(problem, solver=solver), clscbench.solve(problem)
        gap = 100 * (found.objective / best.objective - 1)
        assert (case["true_gap"], case["iterations"]) == pytest.approx(
            (gap, found.iterations), abs=2e-4
        )


@pytest.fixture
def few_cases(monkeypatch):
    """The full section's path, on the sample's cases."""
    monkeypatch.setattr(running, "changed_cases", lambda a, _: changed_cases(a, sample=True))
    monkeypatch.setattr(
        running, "heuristic_cases", lambda a, _: heuristic_cases(a, sample=True)[:1]
    )


@pytest.mark.usefixtures("few_cases")
def test_an_interrupted_section_resumes_and_a_sample_leaves_it_alone(tmp_path, monkeypatch):
    gaps, computed, batches = running.heuristic_gaps, [], []

    def interrupted_once(alternative, cases):
        computed.append(alternative.name)
        if len(computed) == 2:
            raise KeyboardInterrupt
        return gaps(alternative, cases)

    monkeypatch.setattr(running, "heuristic_gaps", interrupted_once)
    with open_study(tmp_path, "reproduce", RunnerOptions(jobs=1)) as study:
        with pytest.raises(KeyboardInterrupt):
            running.run_sensitivity(study, sample=False)
        assert not study.store.fact("chapter_2")["sensitivity"]["finished"]

        monkeypatch.setattr(Study, "execute", lambda _, tasks, *rest: batches.append(tasks))
        running.run_sensitivity(study, sample=False)
        assert (batches, computed.count(computed[0])) == ([[]], 1)

        running.run_sensitivity(study, sample=True)
        facts = study.store.fact("chapter_2")

    full, sample = facts["sensitivity"], facts["sensitivity_sample"]
    assert full["finished"]
    assert len(sample["designs"]) < len(full["designs"]) == len(DESIGN_ALTERNATIVES)
    assert sample["designs"] == {name: full["designs"][name] for name in sample["designs"]}
    assert_solving_gives(full, every=11)


@pytest.mark.usefixtures("few_cases")
def test_an_unproven_run_is_never_stored(tmp_path, monkeypatch):
    def times_out(_, tasks, keep, title):
        keep(tasks[0], Outcome(Answer("timeout")), {})

    monkeypatch.setattr(Study, "execute", times_out)
    with open_study(tmp_path, "reproduce", RunnerOptions()) as study:
        with pytest.raises(CheckError, match=r"ended as timeout.*europe150 cl integrated"):
            running.run_sensitivity(study, sample=False)
        assert study.store.fact("chapter_2") is None


def test_the_committed_section_is_whole_and_todays_code_gives_it():
    manifest = json.loads((PROJECT / "results" / "dissertation" / "manifest.json").read_text())
    section = manifest["chapter_2"]["sensitivity"]
    assert [*section["designs"]] == [alternative.name for alternative in DESIGN_ALTERNATIVES]
    assert [*section["heuristic"]] == [alternative.name for alternative in HEURISTIC_ALTERNATIVES]
    assert_solving_gives(section, every=300)
