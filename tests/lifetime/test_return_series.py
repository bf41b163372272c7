"""Which column of a table holds the returns, and in which order its periods put them."""

import json
import random
import re
import shlex
import warnings
from calendar import monthrange
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from clscbench import InputError
from clscbench.lifetime import read_returns

COSTS = ("--fixed", 40, "--repair", 0.5, "--holding", 0.02, "--replace", 1)
COUNTS = [400, 380, 340, 300, 250, 200, 150, 100, 60, 30, 15, 5]
MONTHS = [date(2025, month, 1) for month in range(1, 13)]
FIRSTS = [date(2024 + k // 12, k % 12 + 1, 1) for k in range(7, 19)]  # August to July
LASTS = [d.replace(day=monthrange(d.year, d.month)[1]) for d in FIRSTS]
WEEKS = [date(2020, 11, 23) + timedelta(weeks=k) for k in range(12)]  # 2020 has a 53rd
DAYS = [date(2024, 2, 24) + timedelta(k) for k in range(12)]
QUARTERS = [(2023 + k // 4, k % 4 + 1) for k in range(2, 14)]
GERMAN = "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
SPELLINGS = [
    *(
        [d.strftime(form) for d in FIRSTS]
        for form in (
            *("%Y-%m", "%Y/%m", "%Y%m", "%m%Y", "%m/%Y", "%m.%Y", "%YM%m", "%Y年%m月", "%Y %b"),
            *("%b-%y", "%b %Y", "%B %Y", "%b '%y", "%y-%b", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"),
        )
    ),
    *(
        [d.strftime(form) for d in dates]
        for dates in (LASTS, WEEKS, DAYS)
        for form in ("%Y%m%d", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y")
    ),
    *(
        [d.strftime(form) for d in LASTS]
        for form in (
            *("%Y-%m-%d", "%m/%d/%y", "%d%b%Y", "%B %d, %Y", "%A, %d %B %Y"),
            *("%Y-%m-%d 23:59:59", "%Y-%m-%dT08:30:00.000Z", "%Y-%m-%d 00:00:00+01:00"),
            *("%m/%d/%Y 12:00:00 AM", "%a %b %d 10:00:00 UTC %Y"),
        )
    ),
    *([d.strftime(form) for d in WEEKS] for form in ("%G-W%V", "%GW%V", "KW %V/%G", "%G%V")),
    *([str((d - date(1899, 12, 30)).days) for d in dates] for dates in (LASTS, WEEKS)),
    [f"w/c {d:%d/%m/%Y}" for d in WEEKS],
    [f"{d}/{d + timedelta(6)}" for d in WEEKS],
    *(
        [form.format(y=year, short=year % 100, q=quarter) for year, quarter in QUARTERS]
        for form in ("{y}-Q{q}", "{y}Q{q}", "Q{q} {y}", "{q}Q{short}", "FY{short} Q{q}")
    ),
    *([f"{names.split()[d.month - 1]} {d:%y}" for d in FIRSTS] for names in (GERMAN, FRENCH)),
    [f"2025-01-01 {hour:02}:00" for hour in range(6, 18)],
]


def table(labels, counts=COUNTS, header="when;returns"):
    return "\n".join([header, *(f"{a};{b}" for a, b in zip(labels, counts, strict=True))]) + "\n"


def quietly(source, *column, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read_returns(source, *column, **options).values.tolist()


def buy(cli, *arguments):
    finished = cli("lifetime-buy", *arguments, "--json")
    assert finished.code == 0, finished.err
    answer = json.loads(finished.out)
    assert (answer["order_quantity"], answer["total_cost"]) == pytest.approx((2020, 1617.40))
    return answer["tables_read"][0]


def advice(message):
    return shlex.split(re.search(r"--column ('[^']*'|\S+?)(?=\.$)", message.strip())[0])


@pytest.mark.parametrize("labels", SPELLINGS, ids=lambda labels: labels[0])
def test_dates_are_put_in_order_and_checked_under_any_header(saved, labels):
    rows = list(zip(labels, COUNTS, strict=True))
    for arranged in (rows, rows[::-1], sorted(rows), random.Random(0).sample(rows, 12)):
        assert quietly(saved(table(*zip(*arranged, strict=True)))) == COUNTS
    with pytest.raises(InputError, match=r"row 8, column 'when': .* follows"):
        read_returns(saved(table(*zip(*rows[:6], *rows[7:], strict=True))))
    with pytest.raises(InputError, match=r"row 14, column 'when': .* is in row 4 too"):
        read_returns(saved(table(*zip(*rows, rows[2], strict=True))))


@pytest.mark.parametrize(
    "labels",
    [
        [f"{d:%B}" for d in FIRSTS],
        [f"{d:%b}".upper() for d in MONTHS],
        [f"Week {k}" for k in (*range(47, 53), *range(1, 7))],
        [f"{d:%d-%b}" for d in WEEKS],
        [f"{d:%b %d}" for d in DAYS],
        [f"{d.day}-{d:%b}" for d in FIRSTS],
        [f"{d:%m %b}" for d in MONTHS],
    ],
    ids=lambda labels: labels[0],
)
def test_labels_without_a_year_run_either_way(saved, labels):
    assert quietly(saved(table(labels))) == COUNTS
    assert quietly(saved(table(labels[::-1], COUNTS[::-1]))) == COUNTS
    with pytest.raises(InputError, match=r"row 5, .* follows"):
        read_returns(saved(table(labels[:3] + labels[4:], COUNTS[1:])))


def test_month_names_sorted_as_text_start_in_january_with_a_warning(saved):
    rows = sorted((f"{d:%B}", count) for d, count in zip(MONTHS, COUNTS, strict=True))
    with pytest.warns(UserWarning, match="'January' was taken to come first"):
        assert read_returns(saved(table(*zip(*rows, strict=True)))).values.tolist() == COUNTS


@pytest.mark.parametrize(
    ("header", "form", "dates"),
    [
        ("Year;Month", "%Y;%m", FIRSTS),
        ("name;year", "%B;%Y", FIRSTS),
        ("Jahr;KW", "%G;%V", WEEKS),
        ("year;month;day", "%Y;%m;%d", DAYS),
        ("exported;month;year", "2026-01-05;%b;%Y", FIRSTS),
        ("month;week start", "%Y-%m;%Y-%m-%d", WEEKS),
    ],
)
def test_periods_in_several_columns(saved, header, form, dates):
    rows, header = (
        [(d.strftime(form), n) for d, n in zip(dates, COUNTS, strict=True)],
        f"{header};returns",
    )
    for arranged in (rows, rows[::-1], random.Random(0).sample(rows, 12)):
        assert quietly(saved(table(*zip(*arranged, strict=True), header))) == COUNTS
    with pytest.raises(InputError, match=r"row \d"):
        read_returns(saved(table(*zip(*rows[:6], *rows[7:], strict=True), header)))


def test_a_fiscal_year_is_not_sorted_from_january(saved):
    path = saved(table([f"2025;{d:%b}" for d in FIRSTS], header="year;month;returns"))
    with pytest.warns(UserWarning, match="fiscal year"):
        assert read_returns(path).values.tolist() == COUNTS


def test_date_cells_serial_numbers_and_frames(saved, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["as of", "Returns"])
    for day, count in zip(LASTS[::-1], COUNTS[::-1], strict=True):
        book.active.append([datetime(day.year, day.month, day.day), count])
    book.save(tmp_path / "book.xlsx")
    assert quietly(tmp_path / "book.xlsx") == COUNTS
    serials = [(day - date(1899, 12, 30)).days for day in DAYS]
    assert quietly(saved(table(serials[::-1], COUNTS[::-1], "date;returns"))) == COUNTS
    for frequency in "DWMQY":
        index = pd.period_range("2024-11-01", periods=12, freq=frequency)
        assert quietly(pd.DataFrame({"returns": COUNTS}, index)[::-1]) == COUNTS


@pytest.mark.parametrize(
    "text",
    [
        "week,sales,returns\n1,2003,4\n2,1990,9\n3,2010,2\n",
        "sales,returns\n42000,4\n41000,9\n40000,2\n",
        "price,returns\n12.25,4\n11.25,9\n10.25,2\n",
        "clerk,returns\nMay,4\nJan,9\nMay,2\n",
        "week,returns per week\n1,4\n2,9\n3,2\n",
        "week,Returns (week)\n1,4\n2,9\n3,2\n",
        "week,return rate,return value,returned units\n1,4%,7,4\n2,9%,8,9\n3,2%,9,2\n",
        "day,returns\n0,4\n7,9\n14,2\n",
        "quarter,returns\n20244,4\n20251,9\n20252,2\n",
        "year,week,returns\n2024,60,4\n2024,61,9\n2024,62,2\n",
        "year,month,returns\n2024,Dec,4\n,Jan,9\n,Feb,2\n",
    ],
)
def test_other_columns_do_not_disturb_the_order(saved, text):
    assert quietly(saved(text)) == [4, 9, 2]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("period,returns\nlaunch,4\npeak,9\ntail,2\n", "not checked for order"),
        ("month,returns\n2025-01,4\n2025-03,9\n2025-05,2\n", "stands for 2 months"),
        ("t,date,returns\n1,2025-01-02,4\n2,2025-01-03,9\n3,2025-01-07,2\n", "not evenly spaced"),
        ("week,returns\n202051,4\n202052,9\n202101,2\n", "2020 has no week 53"),
        ("month,returns (000s)\n1,4\n2,9\n3,2\n", "not scaled"),
    ],
)
def test_doubts_are_said(saved, text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert read_returns(saved(text)).values.tolist() == [4, 9, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("month,returns\n2025-11,4\n2025-12,9\n2025-13x,2\n", "row 4.*is not a period"),
        ("month,returns\n2025-01,4\n2025-02,9\nsubtotal,13\n2025-03,1\n", "row 4.*not a period"),
        ("week,returns\n2020-W51,4\n2020-W52,9\n2021-W01,2\n", "row 4.*follows '2020-W52'"),
        ("month,returns\nNov-23,4\nDec-23,9\nJan-25,2\n", "row 4.*follows 'Dec-23'"),
        ("year,month,returns\n2023,11,4\n2023,12,9\n2025,1,2\n", "row 4.*follows '2023 12'"),
        ("year,returns\n2021,4\n2022,9\n2024,2\n", "row 4.*follows '2022'"),
        ("t,month,returns\n1,2025-01,4\n2,2025-02,9\n3,2025-05,2\n", "row 4.*follows '2025-02'"),
        ("month,returns\n" + "1,4\n2,4\n3,4\n4,4\n" * 2, "row 6.*'1' follows '4'"),
        ("month,sku,returns\n2025-01,A,4\n2025-01,B,9\n", "row 3.*in row 2 too"),
        (
            "quarter,sku,returns\n" + "".join(f"Q{q},{s},4\n" for s in "AB" for q in range(1, 5)),
            "row 6.*with another 'sku'",
        ),
        ("month,returns\n1,4%\n2,9%\n", "'returns' looks like a rate"),
        ("month,returns\n1,$4\n2,$9\n", "'returns' looks like money"),
        ("month,Returns (€)\n1,4\n2,9\n", "looks like money"),
        ("returned,sales\n20250101,4\n20250201,9\n20250301,9\n", "'returned' looks like periods"),
        ("returned on,sales\n45658,4\n45689,9\n", "'returned on' looks like periods"),
        ("month,returns per 1000\n1,4\n2,9\n", "looks like a rate"),
        ("month,units,return rate\n1,900,0.1\n2,800,0.2\n", "--column 'returns=units'"),
        ("month,Jan,Feb,Mar\nreturns,4,9,2\n", "The periods run across"),
    ],
)
def test_refusals_name_the_cause(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_returns(saved(text))


@pytest.mark.parametrize(
    ("header", "row", "counted"),
    [
        ("month,qty,return_value_usd", lambda k, n: f"{k},{n},{49.9 * n:.2f}", "qty"),
        ("return_month,units", lambda k, n: f"{202500 + k},{n}", "units"),
        ("month,claims,return_rate", lambda k, n: f"{k},{n},{n / 100:.2f}%", "claims"),
    ],
)
def test_the_counts_are_found_and_named(cli, saved, header, row, counted):
    path = saved("\n".join([header, *(row(k, n) for k, n in enumerate(COUNTS, 1))]))
    read = buy(cli, "--returns", path, *COSTS)
    assert (read["returns_column"], read["period_columns"]) == (counted, header.split(",")[:1])
    assert f"read {counted!r} as the returns" in cli("lifetime-buy", "--returns", path, *COSTS).out


def test_the_answer_says_that_rows_were_put_in_order(cli, saved):
    path = saved(table([f"{d:%Y-%m}" for d in MONTHS][::-1], COUNTS[::-1], "month;returns"))
    assert buy(cli, "--returns", path, *COSTS) == {
        "name": "product",
        "source": str(path),
        "returns_column": "returns",
        "periods": 12,
        "period_columns": ["month"],
        "first_period": "2025-01",
        "last_period": "2025-12",
        "reordered": True,
    }
    said = cli("lifetime-buy", "--returns", path, *COSTS).out
    assert "'month' as the periods, from 2025-01 to 2025-12. The rows were put in" in said


def test_two_products_are_refused_and_their_sums_are_read(cli, saved):
    halves = [(f"{d:%Y-%m};{p}", n / 2) for d, n in zip(MONTHS, COUNTS, strict=True) for p in "AB"]
    path = saved(table(*zip(*halves, strict=True), "month;product;returns"))
    refused = cli("lifetime-buy", "--returns", path, *COSTS)
    assert refused.code == 2 and re.search("row 3.*in row 2 too.*add up", refused.err)
    pd.read_csv(path, sep=";").groupby("month")["returns"].sum().to_csv(path)
    buy(cli, "--returns", path, *COSTS)


@pytest.mark.parametrize(
    ("header", "first_cells"),
    [
        ("month;back in", range(1, 13)),
        ("returns 2024;returns 2025", COUNTS),
        ("date;week;returns", [f"2025-{(1, 2, 9)[k % 3]:02}-{1 + k:02};{k}" for k in range(12)]),
    ],
)
def test_a_suggested_flag_works_for_a_table_and_for_a_study(cli, saved, header, first_cells):
    path = saved(table(first_cells, header=header))
    study = saved("[[product]]\nreturns = 'table.csv'\n", "study.toml")
    for source in (("--returns", path), (study,)):
        refused = cli("lifetime-buy", *source, *COSTS)
        assert refused.code == 2
        buy(cli, *source, *COSTS, *advice(refused.err))


def test_a_chosen_column_is_read_whatever_it_looks_like(saved):
    with pytest.warns(UserWarning, match="looks like a rate"):
        assert read_returns(saved("week,return rate\n1,4\n2,9\n"), "return rate").total == 13
