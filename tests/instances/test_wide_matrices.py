import numpy as np
import pandas as pd
import pytest
from user_files import (
    advice,
    in_scratch_folder,  # noqa: F401
    loaded,
    optimum,
    refusal,
    warning,
    write,
    write_book,
)

from clscbench import InputError, load

CUSTOMERS = "name,demand\nAshby,12\nBrook End,30\nCarlow,15\nDunmore,9\n"
HUBS = (
    "customer,North Hub,East Hub\nAshby,120,400\nBrook End,310,90\nCarlow,440,350\nDunmore,95,600\n"
)
OWN_SITES = "customers.csv --matrix m.csv --fixed-cost 1000"
PLACES = "name,demand,fixed_cost\nAshby,10,500\nBrook End,20,300\nCarlow,30,400\n"
SQUARE = [[0, 40, 25], [40, 0, 30], [25, 30, 0]]
NUMBERED = ",1,2,3\n1,0,40,25\n2,40,0,30\n3,25,30,0\n"


def with_column(text, title, values=(12, 30, 15, 9)):
    lines = zip(text.splitlines(), (title, *values), strict=True)
    return "".join(f"{line},{cell}\n" for line, cell in lines)


@pytest.mark.parametrize(
    "title",
    ["demand", "Min distance", "Annual Sales (t)", "TOTAL", "Lat", "Unnamed: 0", "Nearest site km"],
)
def test_a_column_of_other_data_is_no_site(title):
    write(customers=CUSTOMERS, m=with_column(HUBS, title))
    instance = loaded(OWN_SITES)
    assert (instance.sites, optimum(instance)) == (("North Hub", "East Hub"), 12_245)
    assert warning(instance, f"{title!r} was not used")


def test_one_table_can_be_both_the_customers_and_the_matrix():
    table = with_column(with_column(with_column(HUBS, "Kisten"), "x"), "y", (1, 2, 3, 4))
    write(table=table)
    instance = loaded("table.csv --matrix table.csv --fixed-cost 1000 --column demand=Kisten")
    assert (instance.sites, optimum(instance)) == (("North Hub", "East Hub"), 12_245)


@pytest.mark.parametrize(
    "title", ["Sales Office", "Long Beach", "Max Depot", "Y", "No 3", "Site 1"]
)
def test_a_site_may_sound_like_data(title):
    write(customers=CUSTOMERS, m=HUBS.replace("East Hub", title))
    assert loaded(OWN_SITES).sites == ("North Hub", title)


@pytest.mark.parametrize("sites", ["", "--sites sites.csv"])
def test_an_unknown_column_is_never_a_site_unnoticed(sites):
    write(customers=CUSTOMERS, m=with_column(HUBS, "Kürzeste"), sites="site\nNorth Hub\nEast Hub\n")
    command = f"{OWN_SITES} {sites}"
    message = refusal(command) if sites else warning(loaded(command), "'Kürzeste'")
    assert optimum(loaded(f"{command} {advice(message)}")) == 12_245


@pytest.mark.parametrize(
    "matrix",
    [
        HUBS + "Capacity,50,60\nAverage,1,2\n",
        "hub,Ashby,Brook End,Carlow,Dunmore,fixed cost\nNorth Hub,120,310,440,95,7\n"
        "East Hub,400,90,350,600,7\nDemand,12,30,15,9,\n",
        with_column(HUBS, "Nearest depot", ["North Hub", "East Hub", "East Hub", "North Hub"]),
        with_column(with_column(HUBS, "region", "aabb"), "Notes", [""] * 4),
        "".join(f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(HUBS.splitlines())),
    ],
)
def test_other_extras(matrix):
    write(customers=CUSTOMERS, m=matrix)
    instance = loaded(OWN_SITES)
    assert (instance.sites, optimum(instance)) == (("North Hub", "East Hub"), 12_245)


def test_small_whole_distances_are_not_taken_for_numbered_places():
    write(customers="id,demand\n1,1\n2,1\n3,1\n4,1\n")
    write(m="id,Depot A,To B,C\n1,1,2,1\n2,1,3,2\n3,2,2,2\n4,2,3,1\n")
    assert loaded(OWN_SITES).sites == ("Depot A", "To B", "C")


@pytest.mark.parametrize("sheet", ["--matrix-sheet distance", ""])
def test_numbers_match_numbered_names(sheet):
    cost = (
        "Facility number,Fixed cost,demand\nFacility 3,400,30\nFacility 1,500,10\nFacility 2,300,20"
    )
    write_book(cost=cost, distance=NUMBERED)
    instance = loaded(f"book.xlsx --matrix book.xlsx {sheet}")
    assert (optimum(instance), instance.unit_cost[0].tolist()) == (950, [0, 25, 30])
    assert "It was matched to the places by number: '1' is 'Facility 1'." in instance.notes


def test_numbered_sites_of_a_matrix_are_not_the_numbered_customers():
    write(customers="name,demand\nC1,1\nC2,1\n", m=",1,2\nC1,5,6\nC2,7,8\n")
    instance = loaded(OWN_SITES)
    assert (instance.sites, instance.unit_cost.tolist()) == (("1", "2"), [[5, 6], [7, 8]])


UNNAMED = {
    "from 1": NUMBERED,
    "from 0": ",0,1,2\n0,0,40,25\n1,40,0,30\n2,25,30,0\n",
    "numbers alone": "0,40,25\n40,0,30\n25,30,0\n",
    "spaces": "0.0e+00 4.0e+01 2.5e+01\n4.0e+01 0.0e+00 3.0e+01\n2.5e+01 3.0e+01 0.0e+00\n",
    "decimal commas": "0,0;40,0;25,0\n40,0;0,0;30,0\n25,0;30,0;0,0\n",
    "header alone": "0,1,2\n0,40,25\n40,0,30\n25,30,0\n",
    "row numbers alone": "1,0,40,25\n2,40,0,30\n3,25,30,0\n",
    "row names alone": "Ashby,0,40,25\nBrook End,40,0,30\nCarlow,25,30,0\n",
    "from R": '"","V1","V2","V3"\n"1",0,40,25\n"2",40,0,30\n"3",25,30,0\n',
    "other names": ",ASH,BRO,CAR\nASH,0,40,25\nBRO,40,0,30\nCAR,25,30,0\n",
    "other ids": "id,17,5,9\n17,0,40,25\n5,40,0,30\n9,25,30,0\n",
    "names and numbers": ",1,2,3\nAshby,0,40,25\nBrook End,40,0,30\nCarlow,25,30,0\n",
    "lower half": "1,2,3\n0,,\n40,0,\n25,30,0\n",
    "upper half": "-,40,25\n,-,30\n,,-\n",
}


@pytest.mark.parametrize("form", UNNAMED)
def test_matching_by_position_is_advised_and_works(form):
    write(places=PLACES, m=UNNAMED[form])
    command = "places.csv --matrix m.csv"
    instance = loaded(f"{command} {advice(refusal(command), 'position')}")
    assert (instance.unit_cost.tolist(), optimum(instance)) == (SQUARE, 950)


def test_by_position_in_workbooks_and_frames():
    write(places=PLACES)
    write_book(distances="0,1.234,25\n1.234,0,30\n25,30,0")
    assert loaded("places.csv --matrix book.xlsx --matrix-by-position").unit_cost[0, 1] == 1.234
    instance = load("places.csv", matrix=pd.DataFrame(SQUARE), matrix_by_position=True)
    assert instance.unit_cost.tolist() == SQUARE


@pytest.mark.parametrize(
    "matrix", ["5,6\n7,8\n9,4\n", "5,7,9\n6,8,4\n", ",A,B\n1,5,6\n2,7,8\n3,9,4\n"]
)
def test_by_position_the_shape_shows_the_customers(matrix):
    write(places=PLACES, sites="name,fixed cost\nP,1\nQ,2\n", m=matrix)
    instance = loaded("places.csv --sites sites.csv --matrix m.csv --matrix-by-position")
    assert instance.unit_cost.tolist() == [[5, 6], [7, 8], [9, 4]]


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ("0,40,25,9\n40,0,30,8\n25,30,0,7\n9,8,7,0\n", "4 × 4 values, but .* needs 3 × 3"),
        (",1,2\n1,0,40\n2,40,0\n3,25,30\n", "needs 3 × 3"),
        ("0,1,2\n0,40,25\n40,0,30\n", "needs 3 × 3"),
        (",1,2,3\nCarlow,0,1,2\nAshby,1,0,2\nBrook End,2,2,0\n", "in another order"),
    ],
)
def test_by_position_nothing_is_cut_to_fit(matrix, cause):
    write(places=PLACES, m=matrix)
    with pytest.raises(ValueError, match=cause):
        loaded("places.csv --matrix m.csv --matrix-by-position")


def test_rows_without_names_follow_the_header_if_the_diagonal_is_zero():
    write(places=PLACES, m="Carlow,Ashby,Brook End\n0,25,30\n25,0,40\n30,40,0\n")
    assert loaded("places.csv --matrix m.csv").unit_cost.tolist() == SQUARE


HEADER = ",Ashby,Brook End,Carlow\n"
GAPS = {
    "dashes": HEADER + "Ashby,-,40,25\nBrook End,40,-,30\nCarlow,25,30,-\n",
    "upper half": HEADER + "Ashby,0,40,25\nBrook End,,0,30\nCarlow,,,0\n",
    "lower half": HEADER + "Ashby,,,\nBrook End,40,,\nCarlow,25,30,\n",
    "ragged half": HEADER + "Ashby,x\nBrook End,40,x\nCarlow,25,30,x\n",
    "half of zeros": HEADER + "Ashby,0,40,25\nBrook End,0,0,30\nCarlow,0,0,0\n",
    "road atlas": ",Ashby,Brook End\nBrook End,40,\nCarlow,25,30\n",
    "pairs": "from,to,distance\nAshby,Brook End,40\nAshby,Carlow,25\nBrook End,Carlow,30\n",
}
LINKS = (
    "Ashby,Brook End,40\nAshby,Carlow,25\nBrook End,Ashby,40\nBrook End,Brook End,0\n"
    "Brook End,Carlow,30\nCarlow,Ashby,25\nCarlow,Brook End,30\nCarlow,Carlow,0\n"
)
GAPS |= {
    f"first link {end!r}": f"Our roads\nfrom,to,distance\nAshby,Ashby{end}\n{LINKS}"
    for end in (",", "", ",-", ",NA")
}


@pytest.mark.parametrize("form", GAPS)
def test_a_blank_diagonal_and_half_a_matrix(form):
    write(places=PLACES, m=GAPS[form])
    instance = loaded("places.csv --matrix m.csv")
    assert (instance.unit_cost.tolist(), optimum(instance)) == (SQUARE, 950)
    assert instance.warnings and all("--missing-links forbid" in w for w in instance.warnings)
    asked = loaded("places.csv --matrix m.csv --missing-links mirror")
    assert (asked.digest, asked.warnings) == (instance.digest, ())


def test_gaps_can_be_kept():
    write(places=PLACES, m=GAPS["dashes"])
    command = "places.csv --matrix m.csv"
    assert optimum(loaded(f"{command} {advice(loaded(command).warnings[0])}")) == 2450
    write(m=GAPS["dashes"].replace("-", "inf"))
    assert optimum(loaded(command)) == 2450


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        ("Ashby,5,40,25\nBrook End,40,,30\nCarlow,25,30,5\n", 0),
        ("Ashby,5,40,25\nBrook End,,5,30\nCarlow,,,5\n", 40),
        ("Ashby,0,40,25\nBrook End,,0,30\nCarlow,25,30,0\n", 40),
    ],
)
def test_gaps_without_a_clear_pattern_stay_forbidden_with_a_cure(rows, cost):
    write(places=PLACES, m=HEADER + rows)
    instance = loaded("places.csv --matrix m.csv")
    gap = np.isinf(instance.unit_cost[1]).argmax()
    assert instance.unit_cost[1, gap] == np.inf
    cured = loaded(f"places.csv --matrix m.csv {advice(warning(instance, 'forbidden'))}")
    assert cured.unit_cost[1, gap] == cost


def test_a_place_with_no_column_does_not_become_a_site():
    write(places=PLACES, m=",Ashby,Carlow\nAshby,0,25\nBrook End,40,30\nCarlow,25,0\n")
    assert np.isinf(loaded("places.csv --matrix m.csv").unit_cost[:, 1]).all()


def test_equal_ids_in_two_tables_are_not_known_to_be_one_place():
    write(c="id,demand\n1,1\n2,1\n", s="id,fixed cost\n1,1\n2,1\n", m=",1,2\n1,,4\n2,4,\n")
    instance = loaded(command := "c.csv --sites s.csv --matrix m.csv")
    assert instance.unit_cost.tolist() == [[np.inf, 4], [4, np.inf]]
    assert loaded(f"{command} {advice(instance.warnings[0])}").unit_cost.tolist() == [
        [0, 4],
        [4, 0],
    ]


def test_two_sheets_that_could_be_the_matrix():
    write_book(places=PLACES, km=GAPS["dashes"], hours=GAPS["dashes"].replace("40", "1"))
    command = "book.xlsx --matrix book.xlsx"
    assert loaded(f"{command} {advice(refusal(command), '--matrix-sheet')}").unit_cost[0, 1] == 40


@pytest.mark.parametrize(
    ("text", "cause", "mend"),
    [
        ("a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n", "give it one", "name,"),
        ("a,0\nb,1,0\nc,2,3,0\n", "names every column", ",a,b,c\n"),
    ],
)
def test_rows_longer_than_the_header_get_advice_that_works(saved, text, cause, mend):
    places = saved("name,demand,fixed cost\na,1,9\nb,1,9\nc,1,9\n", "places.csv")
    with pytest.raises(InputError, match=cause):
        load(places, matrix=saved(text))
    assert load(places, matrix=saved(mend + text)).unit_cost.tolist() == [
        [0, 1, 2],
        [1, 0, 3],
        [2, 3, 0],
    ]
