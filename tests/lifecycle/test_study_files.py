"""Study files, the command, and lifecycle studies in the harness."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from support import EXAMPLES, by_highs, run_bench

import clscbench
from clscbench import InputError, Plan, lifecycle, lifecycle_problem

HEAD = 'instance = "euclidean-8"\nopening = 1\nclosing = 0.5\ndiscount_rate = 0.1\n'
PRODUCT = '[[product]]\nname = "a"\nsales = [1, 2, 0]\nreturns = [0, 0.5, 1]\n'
PLACES = """name;x;y;phones;tablets;fixed cost;handling
A;0;0;10;0;100;1,5
B;30;40;20;5;120;0,25
C;90;0;0;8;80;3
"""


def volumes(study):
    return lifecycle_problem(study).volume.T


def test_a_bass_curve_solves_its_differential_equation():
    bass = {"innovation": 0.03, "imitation": 0.6, "total": 5, "start": 3}
    product = {"sales": bass, "returns": {"share": 0.7, "delay": 2}}
    sales, returns = volumes({"instance": "euclidean-3", "periods": 12, "product": product})
    adopted = solve_ivp(
        lambda _, F: (0.03 + 0.6 * F) * (1 - F),
        (0, 10),
        [0],
        t_eval=range(11),
        rtol=1e-10,
        atol=1e-12,
    ).y[0]
    demand = clscbench.load("euclidean-3").demand.sum()
    assert sales == pytest.approx([0, 0, *(5 * demand * np.diff(adopted))])
    assert returns == pytest.approx([0, 0, *(0.7 * sales[:-2])])


@pytest.mark.parametrize(
    ("table", "encoding"),
    [
        ("year,sales,returns\n2025,1,0\n2026,2,0.5\n2027,0,1\n", "utf-8"),
        ("Forecast für 2025\n\nYear;Sales;Returns\n2027;0;1\n2025;1;0\n\n2026;2;0,5\n", "cp1252"),
        ("year,sales,returns\n2025,100%,0\n2026,200%,50%\n2027,0,100%\n", "utf-8"),
        ("SALES\tRETURNS\n1\t0\n2\t0.5\n0\t1\n", "utf-16"),
    ],
)
def test_curves_from_a_table_as_users_save_it(saved, table, encoding):
    saved(table, "curves.csv", encoding)
    curves = "".join(
        f'{k} = {{ file = "curves.csv", column = "{k}" }}\n' for k in ("sales", "returns")
    )
    from_table = volumes(saved(f"{HEAD}[[product]]\n{curves}", "table.toml"))
    assert (from_table == volumes(saved(HEAD + PRODUCT, "lists.toml"))).all()


def test_products_take_their_own_columns(saved):
    saved(PLACES, "places.csv")
    products = PRODUCT + 'demand = "phones"\nprocessing = "handling"\n'
    products += PRODUCT.replace('"a"', '"b"') + 'demand = "tablets"\nprocessing = 2\n'
    streams = lifecycle_problem(saved(f'instance = "places.csv"\n{products}', "s.toml")).streams
    assert [own.volume[0].tolist() for own in streams[::2]] == [[10, 20, 0], [0, 5, 8]]
    assert [own.processing.tolist() for own in streams[1::2]] == [[1.5, 0.25, 3], [2, 2, 2]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0, 0.5, 1]", "[0, 1]", "product 'a', returns: there are 2 values, and .*sales gives 3"),
        ("[1, 2, 0]", "[1, -2, 0]", "product 'a', sales, period 2: the value must be"),
        ("[1, 2, 0]", "[1, 2, nan]", "sales, period 3: the value is missing"),
        ("[1, 2, 0]", '[1, "2", 0]', "sales, period 2"),
        ("returns = [0, 0.5, 1]", "", "'returns' is missing"),
        ("opening", "openning", "unknown key 'openning'. Did you mean 'opening'"),
        ("name", "nmae", "product 1: unknown key 'nmae'"),
        ("name", "beta = 1\nname", "'beta' belongs above"),
        ("opening = 1", 'existing_forward = ["Atlantis"]', "'existing_forward': unknown site"),
        ("opening = 1", "opening = -1", "'opening' must be a finite number"),
        ("opening = 1", 'model = "ufl"', "unknown model"),
        ("0.1\n", "5\n", "such as 0.05"),
        ("opening = 1", "periods = 1_000_000_000", "1,000,000,000 periods, above the limit"),
        ("[1, 2, 0]", "{ innovation = 0.1, imitation = 0.5 }", "sales: 'total' is missing"),
        ("[1, 2, 0]", '{ file = "no.csv", column = "a" }', "sales: .*no.csv"),
        ("name", "reach = 50\nname", "'reach' needs 'lost_return_cost'"),
        ("name", 'demand = "x"\nname', "was not read from a table"),
        ("opening = 1", "gamma = 2", "'gamma' belongs in each"),
        ("opening = 1", "unit = 'km'", "'unit' belongs in the instance"),
        ("opening = 1", "n_forward = '3:1'", "'n_forward': the range"),
        (
            "[1, 2, 0]",
            "{ innovation = 0.1, imitation = 1, total = 1, start = 2025 }",
            "from 1 to 3",
        ),
        (PRODUCT, "", r"no \[\[product\]\]"),
        (PRODUCT, PRODUCT * 2, "another product is called 'a'"),
    ],
)
def test_a_mistake_is_named_with_its_place(saved, old, new, message):
    with pytest.raises(InputError, match=rf"^\S*study.toml.*{message}"):
        lifecycle(saved((HEAD + PRODUCT).replace(old, new, 1), "study.toml"))


def test_whole_demand_costs_cover_the_instance_s_demand_whatever_the_products(saved):
    options = {
        "file": saved("name,demand,tab\nA,10,1\nB,20,1\n", "c.csv"),
        "sites": saved("name,fixed cost\nS,0\n", "s.csv"),
        "matrix": saved("customer,S\nA,100\nB,200\n", "m.csv"),
        "whole_demand": True,
    }
    products = [{"sales": [1], "returns": [0], "demand": own} for own in ("tab", "demand")]
    for chosen, cost in ((products, 320), (products[::-1], 320), (products[:1], 20)):
        result = lifecycle({"instance": options, "product": chosen})
        assert (result.objective, "Not used: 'tab'" in str(result)) == (cost, False)


def test_a_header_in_percent_scales_its_curve(saved):
    curve = {"file": saved("year,sales %\n2025,50\n2026,150\n"), "column": "sales %"}
    sales, returns = volumes(
        {"instance": "uniform-2", "product": {"sales": curve, "returns": [0.5, 1.5]}}
    )
    assert sales == pytest.approx(returns)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("[1, 2, 0]", "[50000, 2, 0]", "50,000 times each customer's demand"),
        ("opening = 1", "opening = 50000", "not an amount"),
        ("[0, 0.5, 1]", "{ share = 70 }", "70 units come back"),
        ("[0, 0.5, 1]", "{ share = 0.7, delay = 3 }", "after the last period"),
    ],
)
def test_a_doubtful_unit_gets_a_warning(saved, old, new, warning):
    said = lifecycle(saved((HEAD + PRODUCT).replace(old, new), "s.toml")).warnings[0]
    assert warning in said


def test_a_gap_in_a_table_is_refused_by_row(saved, cli):
    saved("year,sales\n2025,1\n2026,\n2027,0\n", "c.csv")
    study = (HEAD + PRODUCT).replace("[1, 2, 0]", '{ file = "c.csv", column = "sales" }')
    code, _, err = cli("lifecycle", saved(study, "s.toml"))
    assert (code, "c.csv, row 3, column 'sales'" in err) == (2, True)


def test_a_study_past_the_size_limit_is_refused():
    product = {"sales": [1] * 500, "returns": [1] * 500}
    with pytest.raises(InputError, match="links over all periods and products, above the limit"):
        lifecycle({"instance": "us263", "product": [product] * 40})


def test_the_files_of_an_answer_add_up_and_a_second_answer_replaces_them(
    saved, cli, tmp_path, undrawn
):
    study, out = saved(HEAD + PRODUCT.replace('"a"', '"=a"'), "s.toml"), tmp_path / "out"
    answer = json.loads(cli("lifecycle", study, "--json", "--out", out).out)
    assert answer == json.loads((out / "plan.json").read_text())
    assert sum(period["cost"] for period in answer["periods"]) == pytest.approx(answer["objective"])
    assert pd.read_csv(out / "costs.csv")["total"].iloc[-1] == pytest.approx(answer["objective"])
    flows, sites = pd.read_csv(out / "assignments.csv"), pd.read_csv(out / "sites.csv")
    assert flows["volume"].sum() == pytest.approx(volumes(study).sum()) == sites["load"].sum()
    assert not flows["product"].str.startswith("=").any()
    assert pd.read_csv(out / "timeline.csv")["periods"].sum() == len(sites)
    assert len([*out.glob("figures/map_*.svg")]) == 3
    assert cli("lifecycle", study, "--out", out).code == 2
    assert cli("solve", "uniform-4", "--out", out, "--overwrite").code == 0
    assert not [*out.glob("**/timeline.*"), *out.glob("figures/*")]


def test_a_study_without_any_volume_or_plan_is_written_too(saved, cli, tmp_path):
    idle = HEAD + "[[product]]\nsales = [0]\nreturns = [0]\n"
    code, out, err = cli("lifecycle", saved(idle, "idle.toml"), "--out", tmp_path / "idle")
    assert (code, "total cost 0.00" in out, "neither sales nor returns" in err) == (0, True, True)
    code, out, _ = cli(
        "lifecycle", saved("n_forward = 9\n" + HEAD + PRODUCT, "s.toml"), "--out", tmp_path / "no"
    )
    assert (code, "Infeasible: in period 1" in out) == (1, True)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_export_has_the_same_optimum(saved, cli, tmp_path, suffix):
    site = clscbench.load("euclidean-8").sites[3]
    study = saved(f'existing_reverse = "{site}"\n{HEAD}{PRODUCT}', "s.toml")
    assert cli("export", study, "--out", tmp_path / f"s.{suffix}").code == 0
    assert by_highs(tmp_path / f"s.{suffix}") == pytest.approx(lifecycle(study).objective)


def silent(problem, run):
    return [Plan([0], [0])] * problem.n_periods


def test_a_study_is_a_case_of_the_harness(saved, tmp_path):
    study = saved(HEAD + PRODUCT, "s.toml")
    suite = saved('instances = ["s.toml"]\n', "suite.toml")
    mine = f"Mine={shutil.copy(EXAMPLES / 'best_static_site.py', tmp_path)}:solve"
    with pytest.raises(InputError, match='handles\\("lifecycle"\\)'):
        run_bench([study], [silent], tmp_path / "refused")
    with pytest.raises(InputError, match="its own model"):
        run_bench([study], ["multistart"], tmp_path / "refused", model="fd")
    solvers = ["branch-and-bound", mine]
    runs = run_bench([suite], solvers, tmp_path / "before", repeats=2).set_index("solver")
    assert runs["reference"].tolist() == pytest.approx([lifecycle(study).objective] * 4)
    assert (runs.loc["Mine", "true_gap"] > 0).all()
    assert (runs["kind"] == "lifecycle").all() and runs["plan"].str.count(r"\|").eq(2).all()
    run_bench([study], ["branch-and-bound", mine + ",rank=3"], tmp_path / "after", repeats=2)
    comparison = clscbench.compare(tmp_path / "before", tmp_path / "after", ignore_time=True)
    assert comparison.regressions and all("Mine" in own for own in comparison.regressions)


def test_a_bare_number_among_percentages_is_refused(saved):
    curve = {"file": saved("year,sales %\n2025,50%\n2026,0.8\n"), "column": "sales %"}
    with pytest.raises(InputError, match=r"row 3.*no %"):
        volumes({"instance": "uniform-2", "product": {"sales": curve, "returns": [0, 1]}})


def test_months_beside_quarters_are_refused(saved):
    product = {
        name: {"file": saved(f"month,{name}\n{rows}", f"{name}.csv"), "column": name}
        for name, rows in (
            ("sales", "2025-01,1\n2025-02,1\n2025-03,1\n"),
            ("returns", "2025-01,1\n2025-04,1\n2025-07,1\n"),
        )
    }
    with pytest.raises(InputError, match="goes on at '2025-04'"):
        volumes({"instance": "uniform-2", "product": product})


@pytest.mark.parametrize(
    ("head", "product", "message"),
    [
        ("", 'demand = "phone"', "phone"),
        ("", 'processing = "cleaning"', "product 'a', processing = 'cleaning'"),
        ("collect_at_least = 0.5", "", "needs a 'reach'"),
        ("discount_rate = 0\ndiscount-rate = 1", "", "given twice"),
        ("periods = 0", "", "'periods' must be 1 or more, not 0"),
    ],
)
def test_a_study_that_cannot_mean_what_it_says_is_refused(saved, head, product, message):
    saved(PLACES.replace("tablets", "demand"), "places.csv")
    with pytest.raises(InputError, match=message):
        lifecycle_problem(saved(f'instance = "places.csv"\n{head}\n{PRODUCT}{product}', "s.toml"))


def test_a_studys_saving_holds_at_every_site(saved):
    assert (
        lifecycle_problem(saved(f"{HEAD}saving = 3\n{PRODUCT}", "s.toml")).saving.tolist()
        == [3] * 8
    )
