"""Reading MPS files, LP files, Pyomo models and .solu files, and checking a plan against them."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from clscbench import CheckError
from clscbench.core.case import Known
from clscbench.importers.mip.sources import mip_source
from clscbench.kinds.mip.case import case_of

MPS = """\
NAME shop
OBJSENSE
    MAX
ROWS
 N gain
 L room
 G need
COLUMNS
 x gain 1 room 2
 x need 1
 m 'MARKER' 'INTORG'
 y gain 3 room 1
 m 'MARKER' 'INTEND'
RHS
 b room 4 need 1
 b gain -2
BOUNDS
 UP b x 3
 PL b y
ENDATA
"""
UNMARKED = "".join(line for line in MPS.splitlines(keepends=True) if "MARKER" not in line)
LP = """\
Maximize
 gain: x + 3 y + 2
Subject To
 room: 2 x + y <= 4
 need: x >= 1
Bounds
 x <= 3
General
 y
End
"""
FIXED = """\
*SENSE:Maximize
NAME          shop
ROWS
 N  gain      $ a remark
 L  the room
 G  need
COLUMNS
    x         gain                1.   the room            2.
              need                1.
    m         'MARKER'                 'INTORG'
    y         gain                3.   the room            1.
    m         'MARKER'                 'INTEND'
RHS
              the room            4.   need                1.
              gain               -2.
BOUNDS
 UP b         x                   3.
 PL b         y
ENDATA
"""
PYOMO = """\
import pyomo.environ as pyo

def build():
    print("building")
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var(domain=pyo.NonNegativeIntegers)
    m.one = pyo.Var()
    m.one.fix(1)
    m.room = pyo.Constraint(expr=2 * m.x + m.y + m.one <= 5)
    m.need = pyo.Constraint(expr=m.x >= 1)
    m.gain = pyo.Objective(expr=m.x + 3 * m.y + 2, sense=pyo.maximize)
    return m

def square():
    m = build()
    m.disc = pyo.Constraint(expr=m.x**2 <= 4)
    return m

def broken():
    return 1 / 0
"""


@pytest.fixture
def read(saved):
    return lambda content, name: case_of(mip_source(saved(content, name)))


def test_the_matrix_is_that_of_the_file(read):
    mip = read(LP, "shop.lp").problem()
    assert (mip.sign, mip.cost.tolist(), mip.constant) == (-1, [-1, -3], -2)
    assert mip.matrix.toarray().tolist() == [[2, 1], [1, 0]]
    assert (mip.row_lower.tolist(), mip.row_upper.tolist()) == ([-np.inf, 1], [4, np.inf])
    assert (mip.upper.tolist(), mip.integer.tolist()) == ([3, np.inf], [False, True])


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (MPS, "shop.mps"),
        (FIXED, "shop.mps"),
        (MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"), "shop.mps"),
        (gzip.compress(MPS.encode()), "SHOP.MPS.GZ"),
        (MPS.replace("\n", "\r\n\r\n").replace(" ", "\t").encode("utf-16"), "shop.Mps"),
        ("\ufeff" + LP.replace("Maximize", "MAXIMISE \\ a remark").replace("<=", "=<"), "shop.LP"),
        (LP.replace(" x", " x[1,a]").replace("End", "Semi\nEnd"), "shop.lp"),
        (LP.replace(" + 2\n", "\n\\* constant term = 2 *\\\n"), "shop.lp"),
        (LP.replace(" x", " x(km/2,a\u2013b)").replace(" y", " in/out"), "shop.lp"),
        (UNMARKED.replace(" PL b y", " LI b y 0\n UI b y 10E20"), "shop.mps"),
    ],
    ids=[
        *("free", "fixed", "sense on one line", "gzip", "utf-16", "marked", "brackets"),
        *("glpsol's constant", "signs in names", "Pyomo's integers"),
    ],
)
def test_every_spelling_of_a_model_is_the_same_case(read, content, name):
    case = read(content, name)
    assert (case.warnings(), case.instance.name.lower()) == ([], "shop")
    assert case.data_hash == read(LP, "plain.lp").data_hash


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("a.mps", "room 2", "room 2,5", "line 9: 'x gain 1 room 2,5' should be a column"),
        ("a.mps", "x need", "x nede", "line 10: the row nede is not in ROWS"),
        ("a.mps", "UP b x", "UP b z", "line 18: the bound 'UP b z 3' is on no column"),
        ("a.mps", "x need", "x room", "HiGHS cannot read all of it"),
        ("a.mps", "BOUNDS", "BONDS", "line 17: 'BONDS' should be"),
        ("a.mps", "UP b x", "SC b x", "line 18: it has semi-continuous columns"),
        ("a.mps", "ENDATA", "ENDATA\nQUADOBJ\n x x 1\nENDATA", "it has quadratic terms"),
        ("a.mps", "ENDATA", "SOS\n S1 s\nENDATA", "it has special ordered sets"),
        ("a.mps", "ENDATA", "INDICATORS\n IF need y 1\nENDATA", "it has indicator constraints"),
        ("a.lp", "2 x", "2,5 x", "line 4: 'room: 2,5 x + y <= 4' should be a row"),
        ("a.lp", "y <=", "y + 1 <=", "line 4"),
        ("a.lp", "x >= 1", "1 <= x + y <= 2", "line 5"),
        ("a.mps", "PL b y", "UI b x 2", "line 19: x has a second upper bound"),
        ("a.lp", "2 x", "x/2", "line 4: x/2 is one column's name: the format has no division"),
        ("a.lp", "2 x", "1/2x", "line 4: /2x is one column's name"),
        ("a.lp", "2 x + y", "2 (x + y)", "line 4: (x would be a column's name"),
        ("a.lp", "y + 2", "y;", "line 2: y; is a column's name, with its ';'"),
        ("a.lp", "x <= 3", "X <= 3", "line 7: X has a bound, but is in no row"),
        ("a.lp", " y\nEnd", " room\nEnd", "line 9: room is in no row"),
        ("a.lp", "Subject To", "Subject to:", "line 3: 'Subject to:' is the title of a section"),
        ("a.lp", "Bounds", "Bounds:", "line 6: 'Bounds:' is the title of a section"),
        ("a.lp", "+ 3 y", "\u2212 3 y", "has the typeset sign \u2212 (U+2212)"),
        ("a.lp", "x + y", "x\u2212y", "line 4: x\u2212y has the typeset sign"),
        ("a.lp", "+ 2", "+ 2\n\\* constant term = 2 *\\", "a comment gives one too"),
        ("a.lp", "Bounds", "Bonds", "line 6: 'Bonds' should be a row"),
        ("a.lp", " y\nEnd", " y\nBinarys\n x\nEnd", "line 10: Binarys is in no row"),
        ("a.lp", "+ 2", "+ x", "x is in the objective twice"),
        ("a.lp", "+ 2", "+ [ x^2 ] / 2", "line 2: it has quadratic terms"),
        ("a.lp", "need:", "need: y = 1 ->", "line 5: it has indicator constraints"),
        ("a.lp", "End", "Semi-Continuous\n x\nEnd", "it has semi-continuous columns"),
    ],
)
def test_a_fault_is_named(read, name, old, new, cause):
    fault = read({"a.mps": MPS, "a.lp": LP}[name].replace(old, new), name).fault
    assert name in fault
    assert cause in fault


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("2 x", "x + x", "line 4: x is in this row more than once, and its coefficients are added"),
        ("x <= 3", "xx <= 3", "line 7: xx has a bound, but is in no row and not in the objective"),
        ("2 x", "2 x + w/2", "line 4: w/2 is one column's name"),
        ("2 x", "2 x + Y", "line 4: Y occurs only once, and is not the column y"),
    ],
)
def test_what_may_be_a_slip_is_read_with_a_warning(read, old, new, doubt):
    case = read(LP.replace(old, new), "a.lp")
    assert [doubt in warning for warning in case.warnings()] == [True]
    assert case.problem().matrix[0, 0] == 2


@pytest.mark.parametrize("text", [MPS, UNMARKED], ids=["marked", "unmarked"])
@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        ("LI b y -10E20\n UI b y 10E20", -np.inf, np.inf),
        ("LI b y 0.5\n UI b y 9.5", 0.5, 9.5),
        ("LI b y 2", 2, np.inf),
        ("UI y 3000000000", 0, 3e9),
    ],
)
def test_an_integer_bound_may_be_any_number(read, text, bounds, lower, upper):
    mip = read(text.replace("PL b y", bounds), "a.mps").problem()
    assert (mip.lower[1], mip.upper[1], mip.integer.tolist()) == (lower, upper, [False, True])


@pytest.mark.parametrize(("content", "name"), [(MPS, "a.mps"), (LP, "a.lp")], ids=["mps", "lp"])
def test_no_file_that_is_cut_short_is_read(read, content, name):
    assert all(read(content[:end], name).fault for end in range(len(content) - 1))


def test_a_pyomo_model_is_the_same_case_as_its_file_and_fails_with_its_cause(read, saved):
    script = saved(PYOMO, "shop.py")
    built, square, broken = (
        case_of(mip_source(Path(f"{script}:{name}"))) for name in ("build", "square", "broken")
    )
    assert built.data_hash == read(LP, "shop.lp").data_hash
    assert "it has a quadratic term in disc" in square.fault
    assert broken.fault.endswith("shop.py:broken: ZeroDivisionError: division by zero (line 20)")


@pytest.mark.parametrize(
    ("line", "known", "warning"),
    [
        ("=opt=  shop  9", Known(-9, True), ""),
        ("=BEST=\tSHOP.lp 8.50000", Known(-8.5, False, rounding=pytest.approx(1e-5)), ""),
        ("=opt= shop.mps 9", None, ""),
        ("=inf= shop", Known(np.inf, True), ""),
        ("=unbd= shop", Known(-np.inf, True), ""),
        ("=unkn= shop\n=opt= shop2 4", None, ""),
        ("=opt= shop 9,5", None, "line 1: '9,5' is not a number"),
        ("=opt= shop 9\n=opt= shop 10", None, "line 2 disagree on shop"),
    ],
)
def test_a_solu_file_gives_the_known_value(read, saved, line, known, warning):
    saved(line, "values.SOLU")
    case = read(LP, "shop.lp")
    assert (case.known() and case.known()._replace(place="")) == known
    assert [warning in text for text in case.warnings()] == [True] * bool(warning)


def test_a_solu_line_that_fits_two_files_counts_only_if_they_are_one_model(read, saved):
    saved("=opt= shop 9", "values.solu")
    saved(MPS, "shop.mps")
    assert read(LP, "shop.lp").known().value == -9
    saved(MPS.replace("MAX", "MIN"), "shop.mps")
    case = read(LP, "shop.lp")
    assert case.known() is None
    assert "line 1 fits shop.lp and shop.mps, which differ" in case.warnings()[0]
    saved("=opt= shop.lp 9", "values.solu")
    assert read(LP, "shop.lp").known().value == -9


def test_the_checker_rounds_and_then_prices_a_plan(read):
    case = read(LP, "shop.lp")
    plan, objective = case.problem().checked({"x": 1.000004, "y": 1.999992})
    assert (plan, objective.total) == ((1.000004, 2), pytest.approx(-9.000004, abs=1e-12))
    assert case.plan_from(case.plan_text(plan)) == [*plan]


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ([1, 1.5], "column y is 1.5, but must be whole"),
        ([1, -1], "column y is -1, but must be at least 0"),
        ([1.00002, 2], "row room is 4.00004, but must be at most 4"),
        ([0, 2], "row need is 0, but must be at least 1"),
        ([np.nan, 2], "column x is nan"),
        ([1], "a number for each of the 2 columns"),
        ({"z": 1}, "no column 'z'"),
    ],
)
def test_the_checker_names_what_a_plan_breaks(read, plan, cause):
    with pytest.raises(CheckError, match=cause):
        read(LP, "shop.lp").problem().checked(plan)


def test_a_binary_column_that_is_nearly_zero_lets_nothing_through(read):
    text = "Min\n y - x\nst\n link: x - 1e6 y <= 0\nBinary\n y\nEnd"
    with pytest.raises(CheckError, match="row link is 1,"):
        read(text, "leak.lp").problem().checked({"x": 1, "y": 1e-6})
