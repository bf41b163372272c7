import numpy as np
import pytest

from clscbench import InputError, load, solve

PLACES = """city,lat,lng,sales,opening cost
Boston,42.36,-71.06,10,500
Albany,42.65,-73.75,4,300
Newark,40.74,-74.17,7,400
Dover,39.16,-75.52,2,200
"""
CUSTOMERS = "customer,demand\nA,1\nB,2\nC,3\n"
SITES = "site,fixed cost\nX,10\nY,20\n"
MATRICES = {
    "wide": ",X,Y\nA,1,2\nB,3,\nC,5.5,6\n",
    "titled and shuffled": "Distances in km\n\ncustomer;y;x\nC;6;5,5\nA;2;1\nB;n/a;3\n",
    "names last, with remarks": "X,Y,customer,remarks\n1,2,A,checked\n3,,B,\n5.5,6,C,new\n",
    "two header rows": "who,north,south\ncustomer,X,Y\nA,1,2\nB,3,\nC,5.5,6\n",
    "transposed": "site,A,B,C\nX,1,3,5.5\nY,2,inf,6\n",
    "long": "from,to,km\nX,A,1\nY,A,2\nx,B,3\nX,C,5.5\nY,C,6\n",
    "long, other titles": "store,dc,note,cost\nA,X,,1\nA,Y,toll,2\nB,X,,3\nC,X,,5.5\nC,Y,,6\n",
    "long, unknown titles": "wer,wo,wieviel\nA,X,1\nA,Y,2\nB,X,3\nC,X,5.5\nC,Y,6\n",
}


def test_units_and_cost_per_distance(saved):
    miles, km = load(saved(PLACES)), load(saved(PLACES), unit="km", cost_per_distance=2)
    assert miles.unit_cost[0, 1] == pytest.approx(138.5, abs=0.5)
    assert km.unit_cost == pytest.approx(2 * 1.609344 * miles.unit_cost)
    assert "'sales' as demand, 'opening cost' as fixed-cost" in miles.notes[0]


def test_planar_customers_with_separate_sites_and_values_per_row(saved):
    customers = saved("id,x,y,demand,return rate (%)\na,0,0,2,50\nb,6,8,1,10\n")
    sites = saved("id,x,y,fixed,reverse fixed cost,saving\ns,3,4,100,40,7\n", "sites.csv")
    costs = solve(load(customers, sites=sites), "cl").costs
    assert (costs.forward_transport, costs.reverse_fixed, costs.saving) == (15, 40, 7)
    assert costs.reverse_transport == pytest.approx(5.5)


@pytest.mark.parametrize("layout", MATRICES)
def test_matrices_are_matched_by_name(saved, layout):
    matrix = saved(MATRICES[layout], "matrix.csv")
    instance = load(saved(CUSTOMERS), sites=saved(SITES, "sites.csv"), matrix=matrix)
    assert instance.unit_cost.tolist() == [[1, 2], [3, np.inf], [5.5, 6]]
    assert "'Y' to 'B'. They are forbidden" in instance.warnings[-1]


def test_a_matrix_can_name_the_sites(saved):
    instance = load(saved(CUSTOMERS), matrix=saved(MATRICES["wide"], "m.csv"), fixed_cost=9)
    assert (instance.sites, instance.fixed_cost.tolist()) == (("X", "Y"), [9, 9])


def test_an_asymmetric_square_matrix_says_how_it_was_read(saved):
    options = {"matrix": saved(",1,2\n1,0,5\n2,7,0\n", "m.csv"), "fixed_cost": 1}
    places = saved("id,demand\n1,1\n2,1\n")
    assert "--matrix-rows sites" in load(places, **options).warnings[0]
    assert load(places, matrix_rows="sites", **options).unit_cost.tolist() == [[0, 7], [5, 0]]


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (",X,Y\nA,1,2\nB,,\nC,5,6\n", "no site can serve customer 'B'"),
        (",X,Y\nA,1,2\nC,5,6\n", "no site can serve customer 'B'"),
        (",X,Y\nA,1,2\nB,1,2\nC,5,6\nD,1,1\n", "row 5: 'D' is not the name of a customer"),
        (",X,Z\nA,1,2\nB,1,2\nC,5,6\n", "'Z' is not the name of a site"),
        (",X,Y\nA,1,2\nB,1,2\nA,5,6\n", "row 4.*duplicate name 'A'"),
        (",X,Y\nA,1,2\nB,-1,2\nC,5,6\n", "row 3, column 'X'.*negative"),
        ("from,to,km\nX,A,1\nX,A,2\n", "row 3.*a second, different value"),
    ],
)
def test_bad_matrices(saved, matrix, cause):
    with pytest.raises(InputError, match=f"m.csv.*{cause}"):
        load(saved(CUSTOMERS), sites=saved(SITES, "s.csv"), matrix=saved(matrix, "m.csv"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Dover,39.16,-75.52,2,200", "Albany,42.65,-73.75,4,300", "row 5.*the whole of row 3"),
        (",4,", ",,", "row 3, column 'sales'.*is empty"),
        (",10,", ",,", "row 2, column 'sales'.*is empty"),
        (",4,", ",-4,", "row 3, column 'sales'.*negative"),
        ("42.65,-73.75", "-122.3,47.6", "row 3.*outside -90 to 90.*swapped"),
        ("42.65,-73.75", "-73.75,42.65", "row 3.*look swapped"),
        ("lat,lng", "lng,lat", "row 2.*look swapped"),
        ("-73.75", "-737.5", "row 3, column 'lng'.*outside"),
        ("opening cost", "volume", "'sales' and 'volume'.*--column 'demand=sales'"),
        ("opening cost", "colour", "no fixed-cost column.*--fixed-cost"),
    ],
)
def test_bad_places(saved, old, new, cause):
    with pytest.raises(InputError, match=f"table.csv.*{cause}"):
        load(saved(PLACES.replace(old, new)))


def test_radians_get_a_warning_and_a_flag(saved):
    path = saved("name,lat,lon,demand,fixed cost\na,0,0.5,1,1\nb,0,1.5,1,1\n")
    assert "--radians" in load(path).warnings[0]
    assert load(path, radians=True).unit_cost[0, 1] == pytest.approx(3958.8)


def test_a_grt_file_counts_longitude_to_the_west(saved):
    instance = load(
        saved(
            " 1  100.5 40 7 1 90 < Alpha NE >\r\n 2 80 35.25 9 2 80 < Beta City NC >\r\n", "a.grt"
        )
    )
    assert (instance.sites, instance.demand.tolist()) == (("Alpha NE", "Beta City NC"), [7, 9])
    assert instance.geography.sites.tolist() == [[-100.5, 40], [-80, 35.25]]


@pytest.mark.parametrize(
    ("name", "options", "shape"),
    [
        (
            "california_returns__stores_with_returns.csv",
            {
                "sites": "california_returns__candidate_facilities.csv",
                "matrix": "california_returns__distance_matrix.csv",
            },
            (54, 5),
        ),
        (
            "indonesia__indonesia_cities_demand.csv",
            {"sites": "indonesia__warehouse_candidates.csv"},
            (30, 10),
        ),
        ("cog_semicolon__sample_data.csv", {"fixed_cost": 1e6}, (6, 6)),
        ("greenville_zip__Database.csv", {"fixed_cost": 1e5}, (18, 18)),
        (
            "india_radians__districtsCompleteData.csv",
            {"fixed_cost": 1e6, "radians": True, "columns": {"demand": "pop_density"}},
            (640, 640),
        ),
        ("daskin__city1990.csv", {"columns": {"demand": "first.demand"}}, (88, 88)),
        ("daskin__data88UFLP.xls", {}, (88, 88)),
        ("daskin__sortcap.grt", {}, (49, 49)),
    ],
)
def test_tables_from_real_studies(public_data, monkeypatch, name, options, shape):
    monkeypatch.chdir(public_data / "user_tables")
    instance = load(name, **options)
    assert instance.unit_cost.shape == shape
    assert solve(instance).status == "optimal"
