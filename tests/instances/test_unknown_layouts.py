"""Files in a layout that is not inferred are refused, and never read as the nearest one."""

import numpy as np
import pytest

from clscbench import InputError, load

MEDIANS = "6 2\n0 0 10 4\n1 0 10 4\n0 2 10 4\n9 9 10 2\n10 9 10 2\n9 12 10 3\n"
FOREIGN = {
    "medians": MEDIANS,
    "medians below zero": MEDIANS.replace("0 2", "0 -2"),
    "medians as long as a Díaz-Fernández file": "4 2\n0 0 10 4\n1 0 10 4\n0 2 10 4\n9 9 10 2\n",
    "points": "3 4\n120 100 0 0\n100 100 40 0\n110 200 20 35\n50 2 3\n50 38 4\n75 21 3\n75 18 3\n",
    "two stages": "1 2 3\n5\n6\n7\n90 400\n3 4\n20 100\n20 150\n1 2 3\n3 2 1\n",
    "MiniZinc": "% sites\nm = 2;\nn = 2;\nfixed = [30, 40];\ncost = [|1, 2\n|3, 4|];\n",
    "AMPL": "set SITES := a b;\nparam fixed := a 30 b 40;\n",
    "MPS": "NAME ufl\nROWS\n N cost\n E one\nCOLUMNS\n x cost 1 one 1\nRHS\n r one 1\nENDATA\n",
    "LP": "\\ sites\nMinimize\n cost: 3 x + 4 y\nSubject To\n one: x + y = 1\nEnd\n",
}


def drawn(rng, m, n):
    demand, fixed = rng.integers(5, 50, n), rng.integers(300, 900, m)
    capacity = rng.integers(2, 5, m) * demand.sum() // m
    return capacity, fixed, demand, rng.integers(10, 100, (n, m)) * demand[:, None]


def as_lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(("m", "n"), [(6, 14), (10, 20), (10, 50), (8, 8), (8, 9), (12, 4), (2, 6)])
@pytest.mark.parametrize("width", [None, 7])
def test_customer_rows_ask_for_their_format(saved, m, n, width):
    capacity, fixed, demand, cost = drawn(np.random.default_rng(0), m, n)
    rows = [(m, n), capacity, fixed, demand, *cost]
    if width:
        rows = [row[k : k + width] for row in rows for k in range(0, len(row), width)]
    path = saved(as_lines(rows), "file")
    with pytest.raises(InputError, match="--format customer-rows "):
        load(path)
    read = load(path, format="customer-rows")
    arrays = read.capacity, read.fixed_cost, read.true_demand, read.problem().forward_cost
    assert all(map(np.array_equal, arrays, (capacity, fixed, demand, cost)))


@pytest.mark.parametrize(("m", "n"), [(6, 14), (5, 20), (12, 4), (9, 7)])
def test_the_known_blocks_in_another_order_are_refused(saved, m, n):
    capacity, fixed, demand, cost = drawn(np.random.default_rng(0), m, n)
    pairs, sites = np.column_stack([capacity, fixed]), np.column_stack([capacity, fixed, cost.T])
    for rows in (
        [(m, n), *pairs, demand, *cost],
        [(m, n), *pairs, *demand[:, None], *cost],
        [(m, n), capacity, fixed, demand, *cost.T],
        [(m, n), demand, capacity, fixed, *cost],
        [(m, n), capacity, fixed, *np.column_stack([demand, cost])],
        [(m, n), demand, *sites],
        [(m, n), *sites, demand],
        [(n, m), *cost.T, demand, fixed, capacity],
    ):
        with pytest.raises(InputError, match="line breaks"):
            load(saved(as_lines(rows), "file"))


def test_a_file_whose_lines_show_nothing_says_how_it_was_read(saved):
    capacity, fixed, demand, cost = drawn(np.random.default_rng(0), 6, 14)
    numbers = np.concatenate([(14, 6), *cost, demand, fixed, capacity])
    read = load(saved(as_lines([numbers[k : k + 9] for k in range(0, len(numbers), 9)]), "file"))
    assert np.array_equal(read.unit_cost, cost)
    assert "a row of costs for each customer, then demands" in read.warnings[0]


@pytest.mark.parametrize("kind", FOREIGN)
def test_other_kinds_of_file_are_not_called_damaged(cli, saved, kind):
    refused = cli("solve", saved(FOREIGN[kind], "file"))
    message = " ".join(refused.err.split())
    assert refused.code == 2
    assert "no known layout fits" in message and "orlib, ufllib, holmberg" in message


def test_a_parameter_above_a_table_does_not_make_it_a_data_file(saved):
    table = "p = 2;;;\nname;x;y;demand\nAsh;0;0;10\nElm;3;4;20\n"
    assert load(saved(table), fixed_cost=1).demand.tolist() == [10, 20]


@pytest.mark.parametrize(
    ("file", "original"),
    [
        ("Lib_1_p1.gz", "diaz_fernandez/p1.gz"),
        ("Lib_2_p1.gz", "holmberg/p1.gz"),
        ("Lib_3_p1.gz", "orlib_cap/cap41.txt.gz"),  # cap61, which has other capacities
        ("Lib_4_p1.gz", "yang/p1.gz"),
    ],
)
def test_public_customer_rows_equal_the_files_that_they_were_made_from(public_data, file, original):
    path = public_data / "by_rows" / file
    with pytest.raises(InputError, match=r"give --format customer-rows \([^)]*\)\.$"):
        load(path)
    read, known = load(path, format="customer-rows"), load(public_data / "constrained" / original)
    for part in ("unit_cost", "fixed_cost", "true_demand"):
        assert getattr(read, part) == pytest.approx(getattr(known, part))
    assert read.capacity == pytest.approx(15_000 if known.layout == "orlib" else known.capacity)


@pytest.mark.parametrize("folder", ["capacitated_medians", "two_stage"])
def test_public_files_of_other_problems_are_refused(public_data, folder):
    paths = sorted((public_data / folder).glob("*.gz"))
    assert len(paths) > 20
    for path in paths[::4]:
        with pytest.raises(InputError, match="no known layout fits"):
            load(path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("layout", ["orlib", "holmberg"])
@pytest.mark.parametrize("width", [6, 7])
@pytest.mark.parametrize("is_feasible", [True, False])
def test_lines_that_fit_another_layout_by_accident_never_give_a_silent_misread(
    saved, layout, width, is_feasible
):
    """With 6 sites and 6 customers, OR-Library's rows hold 7 numbers and Holmberg's hold 6."""
    capacity, fixed, demand, cost = drawn(np.random.default_rng(0), 6, 6)
    rest = np.column_stack([demand, cost]) if layout == "orlib" else np.vstack([demand, cost.T])
    pairs = np.column_stack([capacity if is_feasible else capacity // 9, fixed])
    path = saved(as_lines([(6, 6), *pairs, *rest.reshape(-1, width)]), "file")
    try:
        read = load(path)
    except InputError as error:
        assert f"--format {layout}" in str(error)
    else:
        is_right = np.array_equal(read.problem().forward_cost, cost)
        assert is_right or f"--format {layout}" in " ".join(read.warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 1\n9 5\n9", "ends early, in site 2 of 2"),
        ("2 1\n9 5\n9 6\n1 3 4 8\n", "should end here"),
    ],
)
def test_a_file_of_the_wrong_length_says_where(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        load(saved(text, "file"), format="orlib")


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        ("0 8", "expected 2 sites and an objective, found 2"),
        ("0 2 99", "2 is not a site number from 0 to 1"),
        ("0 0.5 99", "0.5 is not a site number"),
    ],
)
def test_a_solution_file_that_does_not_fit_gives_no_best_known_value(saved, solution, cause):
    saved(solution, "file.opt")
    with pytest.raises(InputError, match=cause):
        load(saved("2 2\n9 5\n9 6\n1 3 4\n1 2 7\n", "file"), format="orlib")
