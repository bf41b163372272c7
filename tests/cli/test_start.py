"""`--start`: the forms that a start takes, who gets it, and what is refused."""

import json

import pandas as pd
import pytest
from support import EXAMPLES

import clscbench
from clscbench import Constraints, InputError, Plan

STORES = EXAMPLES / "stores.csv"
STUDY = {
    "instance": "uniform-8",
    "opening": 0.2,
    "product": [{"sales": [0.2, 3, 0], "returns": [0, 0.3, 2]}],
}
SINGLE = Constraints(single_source=True)

pytestmark = pytest.mark.usefixtures("undrawn")


@clscbench.handles("lifecycle", "capacities", "single-source")
def idle(problem, run):
    """The answer is then the start, as it was read."""


def read(start, network=STORES, **settings):
    return clscbench.solve(network, solver=idle, start=start, **settings).plan


@pytest.fixture(scope="module")
def uneven():
    """It has a joint site, a forward one and a reverse one."""
    return clscbench.solve(STORES, solver=lambda problem, run: Plan([0, 2], [2, 5]))


def test_every_form_of_an_answer_is_a_start(uneven, tmp_path):
    uneven.save(tmp_path)
    uneven.sites.to_excel(tmp_path / "sites.xlsx", index=False)
    (tmp_path / "a.answer").write_text("plan 0 / 0\nplan 0 2 / 2 5\nbound 3\n")
    (tmp_path / "record.json").write_text('{"format_version": 1, "plan": "0 2 / 2 5"}')
    files = ["", "plan.json", "sites.csv", "sites.xlsx", "a.answer", "record.json"]
    for start in [
        uneven,
        uneven.plan,
        uneven.to_dict(),
        uneven.sites,
        *map(tmp_path.joinpath, files),
    ]:
        assert read(start) == uneven.plan


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("a.txt", "{0}\r\n\r\n{1}\r\n", "utf-8-sig"),
        ("a.csv", "Site\n{0}\n{1}\n", "utf-16"),
        ("a.csv", "Our sites\n\nSITE;Role\n{0};Joint\n;\n{1};both\n", "cp1252"),
        ("a.txt", "site\tdirection\n{0}\tjoint\n{1}\tforward\n{1}\treverse\n", "utf-8"),
    ],
)
def test_a_list_as_people_save_it(saved, name, text, encoding):
    sites = clscbench.load(STORES).sites
    both = [0, sites.index("München")]
    path = saved(text.format(sites[0].upper(), "München"), name, encoding)
    assert read(path) == read([sites[0], "München"]) == read(both) == Plan(both, both)


def test_sites_are_matched_by_name_and_not_by_position(tmp_path):
    places = pd.read_csv(STORES)
    places.iloc[0, 0] = "=Depot"  # which sites.csv must hide from a spreadsheet
    first = clscbench.solve(places, solver=lambda problem, run: Plan([0, 1], [1]))
    first.save(tmp_path)
    last = len(places) - 1
    for start in (first, tmp_path, tmp_path / "sites.csv"):
        assert read(start, places[::-1]) == Plan([last, last - 1], [last - 1])


def test_a_single_source_needs_each_customers_one_site(tmp_path):
    whole = clscbench.solve("tight-8x4", constraints=SINGLE, solver="greedy")
    whole.save(tmp_path)
    for start in (tmp_path, whole.assignments, whole.to_dict()):
        assert read(start, "tight-8x4", constraints=SINGLE).forward_assignment == (
            whole.plan.forward_assignment
        )
    split = pd.concat([whole.assignments, whole.assignments.assign(site="0")])
    for start, cause in (
        (tmp_path / "sites.csv", "needs each customer's site"),
        (whole.sites, "needs each customer's site"),
        (whole.assignments[1:], "customer '0' has no forward site"),
        (split, "a single source allows one"),
    ):
        with pytest.raises(InputError, match=cause):
            read(start, "tight-8x4", constraints=SINGLE)


def test_a_lifecycle_starts_from_its_own_answer_or_from_one_period(tmp_path):
    def started(start):
        return clscbench.lifecycle(STUDY, solver=idle, designs=False, start=start)

    best = clscbench.lifecycle(STUDY, designs=False)
    best.save(tmp_path)
    assert len(set(best.plan)) == 3
    tables = tmp_path / "sites.csv", tmp_path / "timeline.csv"
    for start in (best, best.plan, best.sites, tmp_path, *tables):
        assert started(start).plan == best.plan
    static = started(Plan([1], [2]))
    assert static.plan == (Plan([1], [2]),) * 3
    assert static.to_dict()["start"] == {"objective": static.objective, "file": None}
    with pytest.raises(InputError, match="3 periods, and 2 plans"):
        started(best.plan[:2])
    for start in (tmp_path, *tables):
        with pytest.raises(InputError, match="a start for `lifecycle`"):
            read(start, "uniform-8")


@pytest.mark.parametrize(
    ("titles", "cells", "cause"),
    [
        ("year", "2", "'year' would be ignored"),
        ("from,to", "1,2", "'from' would be ignored"),
        ("last period", "2", "'last period' would be ignored"),
        ("periods", "2", "'periods' would be ignored"),
        ("period,last period", "1,2", "'last period' would be ignored"),
        ("first period,last period", "3,2", "'2' is before the first period, '3'"),
    ],
)
def test_periods_are_never_passed_over(saved, titles, cells, cause):
    with pytest.raises(InputError, match=cause):
        clscbench.lifecycle(STUDY, start=saved(f"site,role,{titles}\n1,joint,{cells}\n", "a.csv"))


def test_sites_that_are_named_by_numbers(saved):
    places = pd.read_csv(STORES)
    places[places.columns[0]] = [str(j + 1) for j in range(len(places))]
    by_hand = saved('{"forward_sites": [1, 5], "reverse_sites": [5]}', "a.json")
    assert read(by_hand, places) == Plan([0, 4], [4])
    assert read(["1", "5"], places) == Plan([0, 4], [0, 4])
    with pytest.raises(InputError, match="1 could be the site named '1' or the one at position 1"):
        read([1, 5], places)


def test_a_folder_without_a_plan_is_named_as_that(tmp_path):
    (tmp_path / "runs.sqlite").touch()
    with pytest.raises(InputError, match=r"has no plan\.json: it holds the runs of `bench`"):
        read(tmp_path)


def test_a_result_gives_the_cost_of_its_start(uneven):
    assert "start" not in uneven.to_dict()
    started = clscbench.solve(STORES, solver=idle, start=uneven)
    assert started.to_dict()["start"] == {"objective": uneven.objective, "file": None}


def test_the_simpler_designs_of_a_lifecycle_ignore_the_start():
    cold = clscbench.lifecycle(STUDY)
    assert clscbench.lifecycle(STUDY, start=cold).designs.objective.equals(cold.designs.objective)


def test_the_answer_and_its_record_name_the_start(cli, tmp_path):
    clscbench.solve("gap-30", solver="greedy").save(tmp_path / "a")
    before = json.loads((tmp_path / "a" / "plan.json").read_text())
    done = cli("solve", "gap-30", "--start", tmp_path / "a", "--out", tmp_path / "b")
    after = json.loads((tmp_path / "b" / "plan.json").read_text())
    assert f"which costs {before['objective']:,.2f}." in done.out and "saved for" not in done.out
    assert "start" not in before
    assert after["start"] == {"objective": before["objective"], "file": str(tmp_path / "a")}
    assert "was saved for gap-30" in cli("solve", "uniform-30", "--start", tmp_path / "a").out


def test_a_start_is_priced_with_its_lost_returns():
    losses = {"reach": 200, "lost_return_cost": 300}
    result = clscbench.solve(STORES, solver=idle, start=[0], **losses)
    assert result.costs.lost_returns > 0
    assert f"which costs {result.objective:,.2f}." in str(result)


def test_a_checkpoint_and_a_start_go_together(tmp_path):
    best, path = clscbench.solve("gap-60", "ufl"), tmp_path / "proof"
    cut = clscbench.solve("gap-60", "ufl", checkpoint=path, time_limit=1e-9)
    assert cut.objective > best.objective
    clscbench.solve("gap-60", "ufl", checkpoint=path, time_limit=1e-9, start=best)
    assert clscbench.solve("gap-60", "ufl", checkpoint=path, time_limit=1e-9).plan == best.plan
    assert clscbench.solve("gap-60", "ufl", checkpoint=path).status == "optimal"


def test_a_plug_in_in_a_worker_reads_the_start(cli, saved):
    code = "def solve(problem, run):\n    run.nodes = sum(run.start.forward) if run.start else 99\n"
    command = "solve", "uniform-9", "--json", "--solver", f"{saved(code, 'mine.py')}:solve"
    assert json.loads(cli(*command, "--start", saved("3\n4\n", "a.txt")).out)["nodes"] == 7
    assert json.loads(cli(*command).out)["nodes"] == 99


def test_a_program_finds_the_start_in_its_environment(saved, tmp_path, monkeypatch):
    seen = tmp_path / "seen"
    script = saved(f'{{ echo $#; cat "${{CLSCBENCH_START:-/dev/null}}"; }} > {seen}\n', "p.sh")
    clscbench.solve("uniform-9", solver=f"exec:sh {script}", start=Plan([1, 4], [4]))
    assert seen.read_text() == "2\nplan 1 4 / 4\n"
    monkeypatch.setenv("CLSCBENCH_START", str(script))  # as when one solve runs inside another
    clscbench.solve("uniform-9", solver=f"exec:sh {script}")
    assert seen.read_text() == "2\n"


@pytest.mark.parametrize(
    ("name", "text", "flags", "cause"),
    [
        ("a.json", '{"forward_sites": ["1"', "", "line 1: not valid JSON"),
        ("a.json", "[" * 5000, "", "a.json"),
        ("a.json", '{"designs": []}', "", "no list of forward_sites"),
        ("a.json", '{"forward_sites": [1.5]}', "", "a name or a number"),
        ("a.json", '{"forward_sites": ["1"], "flows": [3]}', "", "each of its flows"),
        ("a.json", '{"forward_sites": [], "status": "infeasible"}', "", "holds no plan"),
        ("a.json", '{"forward_sites": ["1"], "format_version": 2}', "", "newer clscbench"),
        ("a.json", '{"forward_sites": ["Oslo"], "instance": "x"}', "", "saved for x: unknown site"),
        ("a.json", '{"forward_sites": ["1"]}', "", "no reverse site is open"),
        (
            "a.json",
            '{"forward_sites": ["1',
            "",
            "starting at column 20. The file may have been cut",
        ),
        ("a.json", '{"forward_sites": [1], "reverse": [1]}', "", "'reverse' would be ignored"),
        ("a.json", '{"periods": [{"forward_sites": [1], "period": 2}]}', "", "2 is in place 1"),
        ("a.txt", "1\n99", "", "This form takes names only"),
        ("a.txt", "0\n1\n1\n0", "", "not a yes or no for every site"),
        ("a.csv", "site,role,open\n1,joint,1\n2,joint,0", "", "'open' would be ignored"),
        ("a.csv", "site,role,direction\n1,joint,forward", "", "'role' would be ignored"),
        ("a.csv", "site,,role\n1,shut,joint", "", "column 2 would be ignored"),
        ("a.txt", "", "", "no forward site is open"),
        ("a.txt", "plan 1 99 / 1", "", "site 99 is outside 0 to 8"),
        ("a.txt", "plan 1 x / 1", "", "is not like"),
        ("a.txt", "1\n2", "--n-forward 3", "not a feasible plan for uniform-9: forward sites: 2"),
        ("a.csv", "site,open\n1,0\n2,1", "", "needs a column 'role'"),
        ("a.csv", "site,role\n1,joint\n2,shut", "", "row 3, column 'role': 'shut' is not"),
        ("a.csv", "1\n2\n", "", "no column 'site'"),
        ("a.txt", "1", "--sequential", "leave out --sequential"),
        ("a.txt", "1", "--compare", "leave out --compare"),
        ("a.txt", "1", "--site-curve 1:3", "--site-curve"),
    ],
)
def test_a_start_that_cannot_be_used_gets_one_message(cli, saved, name, text, flags, cause):
    done = cli("solve", "uniform-9", "--start", saved(text, name), *flags.split())
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


def test_a_mandate_refuses_a_start():
    mandate = {"reach": 200, "collect_at_least": 0.5, "start": [0]}
    with pytest.raises(InputError, match="no --start"):
        clscbench.solve(STORES, **mandate)
    with pytest.raises(InputError, match="no --start"):
        clscbench.lifecycle(STUDY | {"instance": "euclidean-8"}, **mandate)
