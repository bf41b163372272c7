"""Tables of returns that look like something they are not: fiscal years, bands, other measures."""

import json
import re
import shlex
import warnings
from datetime import date
from itertools import accumulate

import pandas as pd
import pytest

from clscbench import InputError
from clscbench.lifetime import read_returns

COSTS = ("--fixed", 1, "--repair", 0.5, "--holding", 0.01, "--replace", 1)
COUNTS = [40, 30, 20, 10, 1, 0]
TOTALS = list(accumulate(COUNTS))
OTHER = [14, 15, 19, 17, 18, 16]
MONTHS = ["2024-10", "2024-11", "2024-12", "2025-01", "2025-02", "2025-03"]
FISCAL = [date(2025, (k + 3) % 12 + 1, 1) for k in range(12)]  # April to March


@pytest.fixture
def file(saved):
    def write(header, *columns):
        rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
        return saved("\n".join([header, *rows]) + "\n")

    return write


def read(path, *column):
    """The counts, and all warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = read_returns(path, *column).values.tolist()
    return values, " ".join(str(warning.message) for warning in caught)


def buy(cli, path, *flags):
    return json.loads(cli("lifetime-buy", "--returns", path, *COSTS, *flags, "--json").out)


def advised(message):
    return shlex.split(re.search(r"--column ('[^']*'|\S+?)(?=\.$)", message.strip())[0])


def test_a_fiscal_year_buys_for_its_first_seven_months(cli, file):
    counts = [60, 50, 40, 30, 20, 10, 5, 1, 1, 0, 0, 0]
    answer = buy(cli, file("month,returns", [f"{d:%b} FY25" for d in FISCAL], counts))
    assert (answer["switch_time"], answer["total_cost"]) == pytest.approx((7, 121.375))


@pytest.mark.parametrize(
    ("header", "form", "is_declared"),
    [
        ("month", "{d:%b} FY{y}", True),
        ("when", "FY{y} {d:%B}", True),
        ("month", "{d:%b} 20{x}/{y}", True),
        ("month", "20{x}-20{y} {d:%b}", True),
        ("month", "FY{x}/{y} {d:%b}", True),
        ("fiscal year,month", "20{y},{d:%b}", True),
        ("year,month", "20{y},{d.month}", False),
        ("month", "{d:%b}-{y}", False),
        ("month", "{d:%b} {x}/{y}", False),
        ("month", "20{y}{d:%m}", False),
        ("date", "01/{d:%m}/20{y}", False),
    ],
)
def test_months_in_turn_are_not_sorted_apart(file, header, form, is_declared):
    labels = [form.format(d=d, x=y - 1, y=y) for y in (25, 26) for d in FISCAL]
    for stretch in (slice(12), slice(24), slice(6, 15)):
        months, counts = labels[stretch], list(range(100, 76, -1))[stretch]
        for way in (1, -1):
            values, said = read(file(f"{header},returns", months[::way], counts[::way]))
            assert values == counts
            assert said == "" if is_declared else "fiscal years" in said


@pytest.mark.parametrize(
    "months", [FISCAL[:9] + FISCAL[10:], sorted(FISCAL, key=lambda d: f"{d:%b}"), FISCAL * 2]
)
def test_fiscal_months_out_of_turn_are_refused(file, months):
    with pytest.raises(InputError, match=r"row \d+.*(cannot be sorted|is in row)"):
        read_returns(file("month,returns", [f"{d:%b} FY25" for d in months], range(len(months))))


@pytest.mark.parametrize(
    "title",
    [
        *("returns (SEK)", "returns_zar", "Returns (kr)", "returns (TRY)", "returns in RUB"),
        *("returned weight kg", "days to return", "return code"),
    ],
)
def test_another_measure_gives_way_to_the_count(cli, file, title):
    assert buy(cli, file(f"month,{title},qty", MONTHS, OTHER, COUNTS))["order_quantity"] == 100


@pytest.mark.parametrize(
    "title",
    [
        *("Returns (ALL)", "returns top cover", "pen returns", "returns ESP", "sales returns"),
        *("returns per month", "monthly returns", "returns within 30 days"),
    ],
)
def test_counts_that_only_sound_like_something_else(file, title):
    assert read(file(f"month,{title},units sold", MONTHS, COUNTS, OTHER)) == (COUNTS, "")


def test_dates_that_may_be_days_or_months_contradict_no_header(file):
    for title in ("returns per month", "returns per day"):
        dates = [f"0{k}/01/2025" for k in range(1, 7)]
        assert read(file(f"date,{title}", dates, COUNTS)) == (COUNTS, "")


def test_an_unknown_word_beside_another_number_warns_with_the_flag(cli, file):
    path = file("month,returns score,staff,qty", MONTHS, OTHER, OTHER, COUNTS)
    assert buy(cli, path, *advised(read(path)[1]))["order_quantity"] == 100
    assert read(file("month,units returned,staff", MONTHS, COUNTS, OTHER)) == (COUNTS, "")


@pytest.mark.parametrize("title", ["cumulative returns", "YTD returns", "returns to date"])
def test_a_running_total_is_named_and_never_advised(file, title):
    path = file(f"month,{title}", MONTHS, TOTALS)
    with pytest.raises(InputError, match=r"running total.*less the one before\.$"):
        read_returns(path)
    assert "looks like a running total" in read(path, title)[1]
    assert read(file(f"month,{title},returns", MONTHS, TOTALS, COUNTS)) == (COUNTS, "")


@pytest.mark.parametrize("title", ["returns YTD", "total returns"])
def test_a_running_total_gives_way_to_what_it_adds_up(file, title):
    assert read(file(f"month,{title},RMAs", MONTHS, TOTALS, COUNTS))[0] == COUNTS


@pytest.mark.parametrize(
    ("title", "kind"),
    [
        ("avg returns per day", "a rate"),
        ("returns/week", "a rate"),
        ("daily returns", "a rate"),
        ("units sold", "sales"),
    ],
)
def test_no_flag_is_advised_for_what_is_no_count(file, title, kind):
    with pytest.raises(InputError, match=f"looks like {kind}.*Add a column") as refusal:
        read_returns(file(f"month,{title}", MONTHS, OTHER))
    assert "--column" not in str(refusal.value)


def test_units_beside_a_rate_may_be_sales(cli, file):
    path = file("month,return rate,units", MONTHS, OTHER, COUNTS)
    with pytest.raises(InputError, match="'units' may be the units sold") as refusal:
        read_returns(path)
    assert buy(cli, path, *advised(str(refusal.value)))["order_quantity"] == 100


@pytest.mark.parametrize(
    ("header", "columns"), [("returns", [COUNTS]), ("month,returns", [MONTHS, COUNTS])]
)
def test_a_file_without_a_header_is_told_to_add_one(saved, file, header, columns):
    text = file(header, *columns).read_text()
    path = saved(text.partition("\n")[2])
    with pytest.raises(InputError, match=r"add a row above it .* over the counts\.$"):
        read_returns(path)
    assert "was read as the header" in read(path, "40")[1]
    assert read(saved(text)) == (COUNTS, "")


@pytest.mark.parametrize("empty", ["", '""'])
def test_an_empty_period_does_not_vanish_unsaid(saved, empty):
    assert "row 4 holds no number" in read(saved(f"returns\n40\n30\n{empty}\n10\n1\n"))[1]
    assert read(saved("returns\n40\n30\n0\n10\n1\n")) == ([40, 30, 0, 10, 1], "")
    assert read(saved("returns\n\n40\n\n30\n\n10\n\n")) == ([40, 30, 10], "")


@pytest.mark.parametrize(
    ("bands", "cause"),
    [
        (["0-3", "4-6", "7-12"], "row 4.*'7-12' is longer than '0-3'"),
        (["0 to 6 months", "6 to 12 months", "12 to 24 months"], "row 4.*is longer"),
        (["<3", "3-6", "6+"], "row 4.*is longer"),
        (["1", "2", "3-6"], "row 4.*is longer"),
        (["1-3", "4-6", "10-12"], "row 4.*follows '4-6'"),
    ],
)
def test_unequal_bands_are_refused(file, bands, cause):
    with pytest.raises(InputError, match=cause):
        read_returns(file("age,returns", bands, [4, 9, 2]))


@pytest.mark.parametrize(
    "labels",
    [
        ["0-3", "4-6", "7-9"],
        ["1-4", "5-8", "9-13"],
        ["0-6", "6-12", "12-18"],
        ["2411", "2412", "2501"],
        ["1124", "1224", "0125"],
        ["112024", "122024", "12025"],
        ["24/11/01", "24/12/01", "25/01/01"],
    ],
)
def test_equal_bands_and_compact_months_run_either_way(file, labels):
    for way in (1, -1):
        assert read(file("month,returns", labels[::way], [4, 9, 2][::way])) == ([4, 9, 2], "")


def test_ranges_of_days_are_no_bands(file):
    path = file("week,returns", ["15-21 Feb", "22-28 Feb", "1-7 Mar"], [4, 9, 2])
    assert read(path)[0] == [4, 9, 2]


@pytest.mark.parametrize("week", ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu", "1111110"])
@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%d-%b"])
def test_working_days_skip_weekends_but_no_other_day(file, week, form):
    days = list(pd.bdate_range("2025-01-02", periods=20, freq="C", weekmask=week).strftime(form))
    counts = list(range(20))
    values, said = read(file("date,returns", days[::-1], counts[::-1]))
    assert values == counts and "a period is a working day" in said
    with pytest.raises(InputError, match=f"'{days[10]}' follows '{days[8]}'"):
        read_returns(file("date,returns", days[:9] + days[10:], counts[1:]))


@pytest.mark.parametrize(
    ("counts", "doubt"),
    [([*COUNTS, sum(COUNTS)], "If it is a total"), ([0.4, 0.3, 0.1], "if they are rates")],
)
def test_odd_counts_are_read_as_they_stand_with_a_warning(file, counts, doubt):
    values, said = read(file("period,returns", range(1, len(counts) + 1), counts))
    assert values == counts and doubt in said


@pytest.mark.parametrize(("title", "is_doubted"), [("batch", True), ("year", False)])
def test_months_that_come_again_are_later_periods(file, title, is_doubted):
    months = [f"{date(2025, k + 1, 1):%b}" for k in range(12)] + ["Jan", "Feb"]
    counts = [*OTHER, *OTHER, 3, 1]
    values, said = read(file(f"{title},month,returns", [1] * 12 + [2] * 2, months, counts))
    assert (values, "comes again" in said) == (counts, is_doubted)
