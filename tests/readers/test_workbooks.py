import json
import random
import re
import subprocess
import sys
import zipfile
from itertools import product
from operator import methodcaller

import openpyxl
import pytest
from python_calamine import CalamineWorkbook
from workbook_writers import (
    SUFFIXES,
    UNCALCULATED,
    Formatted,
    edit_parts,
    write_book,
    write_ods,
    write_parts,
    write_xlsb,
)

from clscbench import InputError, load
from clscbench.importers.tables.grids import workbook_grids
from clscbench.importers.tables.table import as_text

PLACES = [
    ["name", "latitude", "longitude", "demand", "fixed cost"],
    ["A", 40, -80, 100, 1000],
    ["B", 41, -85, 200, 1000],
    ["C", 35, -90, 300, 1000],
    ["D", 33, -100, 50, 1000],
]
MATRIX = [
    [None, *"ABCD"],
    ["A", 0, 5, 9, 7],
    ["B", 5, 0, 3, 8],
    ["C", 9, 3, 0, 4],
    ["D", 7, 8, 4, 0],
]
RATES = [0.12, 0.1, 0.07, 0.1234567]
FAULTS = [
    *((suffix, error, f"the error {error}") for suffix in SUFFIXES for error in ("#REF!", "#N/A")),
    *((suffix, UNCALCULATED, "a formula with no stored value") for suffix in SUFFIXES),
]


def with_column(title, values, rows=PLACES):
    return [[*row, value] for row, value in zip(rows, [title, *values], strict=True)]


def with_cell(rows, i, j, value):
    return [
        [value if (r, c) == (i, j) else v for c, v in enumerate(row)] for r, row in enumerate(rows)
    ]


def cells_of(path):
    return [cells for _, cells in workbook_grids(path, path.read_bytes(), None)[0].rows()]


@pytest.fixture(params=SUFFIXES)
def path(request, tmp_path):
    return tmp_path / f"book{request.param}"


@pytest.mark.parametrize("title", ["return rate %", "Return rate (pct)", "return rate"])
@pytest.mark.parametrize("code", ["0%", "0.00%", "[Red]0.0%;-0.0%"])
def test_a_percent_cell_is_its_fraction_to_the_last_bit(path, title, code):
    rates = [Formatted(rate, code, f"{rate:.0%}") for rate in RATES]
    assert load(write_book(path, with_column(title, rates))).return_rate.tolist() == RATES


@pytest.mark.parametrize(
    ("title", "code", "sign"),
    [("return rate %", "0", ""), ("return rate %", '0"%"', "%"), ("return rate", r"0\%", "%")],
)
def test_a_number_that_is_only_labelled_as_percent_is_divided_once(path, title, code, sign):
    rates = [Formatted(number, code, f"{number}{sign}") for number in (12, 10, 20, 30)]
    instance = load(write_book(path, with_column(title, rates)), decimal=",")
    assert instance.return_rate.tolist() == [0.12, 0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (2101, "00000", "02101"),
        (121010, "00000", "121010"),
        (21010042, r"00000\-0000", "02101-0042"),
        (2101, r"[<=99999]00000;00000\-0000", "02101"),
        (21010042, r"[<=99999]00000;00000\-0000", "02101-0042"),
        (7, '"DC-"000', "DC-007"),
        (2101, "General", "2101"),
    ],
)
def test_a_padded_code_is_a_name_as_shown_and_a_number_as_stored(path, value, code, shown):
    cell = Formatted(value, code, shown)
    instance = load(write_book(path, with_cell(with_cell(PLACES, 1, 0, cell), 1, 3, cell)))
    assert (instance.sites[0], instance.demand[0]) == (shown, value)


@pytest.mark.parametrize(
    "code", ["#,##0", '0.0 "days"', "0.00E+00", "[$USD] #,##0_);[Red](0)", "0,"]
)
def test_other_formats_change_no_number(path, code):
    rows = with_cell(PLACES, 1, 3, Formatted(1234.56, code, "1,235"))
    assert load(write_book(path, rows)).demand[0] == 1234.56


@pytest.mark.parametrize(("suffix", "fault", "cause"), FAULTS)
def test_a_cell_with_no_value_is_refused_by_its_address(tmp_path, suffix, fault, cause):
    path, places = tmp_path / f"book{suffix}", write_book(tmp_path / "places.xlsx", PLACES)
    blank_rates = with_column("return rate", [None] * 4)
    for rows, cell in [
        ([*PLACES[:3], [fault] * 5, PLACES[4]], "A4"),
        ([*PLACES, [fault]], "A6"),
        ([*PLACES, [None, None, None, fault]], "D6"),
        (with_column("return rate", [fault] * 4), "F2"),
        (with_cell(blank_rates, 1, 5, fault), "F2"),
        (with_column(fault, RATES), "F1"),
        (with_cell(PLACES, 2, 0, fault), "A3"),
        (with_cell([row[::-1] for row in PLACES], 2, 4, fault), "E3"),
        (with_cell(PLACES, 2, 3, fault), "D3"),
    ]:
        with pytest.raises(InputError, match=f"book{suffix}.*cell {cell} holds {cause}"):
            load(write_book(path, rows))
    for rows, cell in [
        (with_cell(MATRIX, 1, 2, fault), "C2"),
        (with_cell(MATRIX, 0, 2, fault), "C1"),
        (with_column("E", [fault] * 4, MATRIX), "F2"),
    ]:
        with pytest.raises(InputError, match=f"cell {cell} holds {cause}"):
            load(places, matrix=write_book(path, rows))


@pytest.mark.parametrize(("suffix", "fault", "cause"), FAULTS)
def test_one_that_is_not_needed_does_no_harm(tmp_path, suffix, fault, cause):
    rows = with_column("population", [5, fault, 7, 8], with_column("remark", [fault] * 4))
    rows = [[fault], *rows, ["Total", None, None, fault]]
    instance = load(write_book(tmp_path / f"book{suffix}", rows))
    assert instance.digest == load(write_book(tmp_path / "clean.xlsx", PLACES)).digest
    assert " in G4" in instance.warnings[-1]


def test_formulas_count_by_their_stored_values(tmp_path):
    def stored(*results):
        rows = [*with_cell(with_cell(PLACES, 1, 3, UNCALCULATED), 2, 3, UNCALCULATED), ['=""']]
        values = iter(results)

        def edit(xml):
            xml = re.sub(r'(<c r="A6")(><f>[^<]*</f>)<v ?/>', r'\1 t="str"\2<v></v>', xml)
            return re.sub(r"(1\+1</f>)<v ?/>", lambda m: f"{m[1]}<v>{next(values)}</v>", xml)

        return edit_parts(write_book(tmp_path / "book.xlsx", rows), edit)

    assert load(stored(7, 2)).demand.tolist() == [7, 2, 300, 50]
    for mark, results in product(('fullCalcOnLoad="1"', 'calcOnSave="0"'), ((0, 0), (0, 2))):
        path = edit_parts(stored(*results), methodcaller("replace", 'fullCalcOnLoad="1"', mark))
        with pytest.raises(InputError, match="cell D2 holds a formula with no stored value"):
            load(path)  # as XlsxWriter leaves them
    saved_by_excel = edit_parts(stored(0, 0), lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert load(saved_by_excel).demand.tolist() == [0, 0, 300, 50]


def test_a_zero_counts_in_an_ods_formula_only_if_it_is_shown(tmp_path):
    def stored(text):
        path = write_book(tmp_path / "book.ods", with_cell(PLACES, 1, 3, UNCALCULATED))
        zero = f'1+1" office:value-type="float" office:value="0">{text}</table:table-cell>'
        return edit_parts(path, lambda xml: xml.replace('1+1"/>', zero))

    assert load(stored("<text:p>0</text:p>")).demand.tolist() == [0, 200, 300, 50]
    with pytest.raises(InputError, match="cell D2 holds a formula with no stored value"):
        load(stored(""))


def test_a_zero_counts_in_an_xls_formula_only_if_the_book_was_calculated(tmp_path):
    path = write_book(tmp_path / "book.xls", with_cell(PLACES, 1, 3, UNCALCULATED))
    zero = path.read_bytes().replace(b"\3\0\0\0\0\0\xff\xff", bytes(8))
    path.write_bytes(zero)
    with pytest.raises(InputError, match="cell D2 holds a formula with no stored value"):
        load(path)
    path.write_bytes(zero.replace(b"\x40\0\2\0\0\0", b"\xc1\1\2\0\0\0"))  # Backup to RecalcId
    assert load(path).demand.tolist() == [0, 200, 300, 50]


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".xlsb"])
def test_a_value_under_a_merged_cell_is_not_used(tmp_path, suffix):
    def book(rows, *merge):
        return write_book(tmp_path / f"book{suffix}", rows, merge=merge)

    with pytest.raises(InputError, match="cell D3 holds a value that the merged cell D2:D3 hides"):
        load(book(PLACES, 1, 2, 3, 3))
    with pytest.raises(InputError, match="cell E5 holds a value that the merged cell D5:E5 hides"):
        load(book(PLACES, 4, 4, 3, 4))
    same = load(book(PLACES, 1, 4, 4, 4))
    titled = load(book([["Stores", "an old title"], *PLACES], 0, 0, 0, 4))
    assert same.fixed_cost.tolist() == titled.fixed_cost.tolist() == [1000] * 4
    assert "merged cells" not in " ".join(same.warnings + titled.warnings)
    marked = book(with_column("open", ["yes", None, "no", "no"]), 1, 2, 5, 5)
    assert "merged cells: F2:F3" in " ".join(load(marked, columns={"closed": "open"}).warnings)


def test_hidden_lines_are_read_with_a_warning(path, cli):
    write_book(path, [["A title"], *PLACES], hidden_rows=[0, 3], hidden_columns=[4, 7])
    assert load(path).sites == tuple("ABCD")
    warnings = " ".join(cli("export", path, "--out", path.with_suffix(".lp")).err.split())
    assert "row 4 is hidden" in warnings and "column 'fixed cost' is hidden" in warnings
    assert not load(write_book(path, PLACES)).warnings


def test_the_warning_reaches_the_user_of_each_command(tmp_path, cli):
    places = write_book(tmp_path / "places.xlsx", PLACES, hidden_rows=[2])
    weeks = [["week", "returns"], *([week, 10 * week] for week in range(1, 9))]
    returns = write_book(tmp_path / "returns.xlsx", weeks, hidden_rows=range(2, 9))
    costs = ("--fixed", 40, "--repair", 0.5, "--holding", 0.02, "--replace", 1)
    solved = cli("solve", places, "--model", "ufl", "--solver", "highs-direct")
    bought = cli("lifetime-buy", "--returns", returns, *costs)
    assert (solved.code, bought.code) == (0, 0)
    assert "row 3 is hidden" in " ".join(solved.err.split())
    assert "rows 3, 4, 5, 6, 7 and 2 more are hidden" in " ".join(bought.err.split())


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
def test_dates_and_times_are_spelled_as_calamine_spells_them(tmp_path, suffix):
    rng = random.Random(0)
    days = [0, 0.5, 1, 59, 60, 61, 45000, 45000.25, 2958465]
    days += [rng.uniform(0, 60000) for _ in range(20)]
    codes = ["yyyy-mm-dd", "mm-dd-yy", "mmm-yy", "dd.mm.yyyy hh:mm", "h:mm AM/PM", "[h]:mm:ss"]
    codes += ["mm:ss.0", "[$-409]mmmm\\ yyyy;@", '"week "0', "0.00"]
    rows = [[Formatted(day, code) for code in codes] for day in days]
    path = write_book(tmp_path / f"book{suffix}", rows)
    expected = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    assert cells_of(path) == [
        [v if isinstance(v, int | float) else str(v) for v in row] for row in expected
    ]


def test_dates_from_1904_and_dates_stored_as_text(tmp_path):
    path = write_book(tmp_path / "book.xlsx", [[Formatted(45000, "yyyy-mm-dd")]])
    edit_parts(path, lambda xml: xml.replace("<workbookPr ", '<workbookPr date1904="1" '))
    assert cells_of(path) == [["2027-03-16"]]
    edit_parts(path, lambda xml: xml.replace('"n"><v>45000', '"d"><v>2025-01-31T06:00:00'))
    assert cells_of(path) == [["2025-01-31 06:00:00"]]
    stored = [("date", "2025-01-31"), ("date", "2025-01-31T06:00:00"), ("time", "PT06H30M00S")]
    cell = '<table:table-cell office:value-type="{0}" office:{0}-value="{1}"/>'
    row = "".join(cell.format(*facts) for facts in stored)
    path = write_ods(tmp_path / "book.ods", f"<table:table-row>{row}</table:table-row>")
    assert cells_of(path) == [["2025-01-31", "2025-01-31 06:00:00", "06:30:00"]]


def test_an_xlsx_as_other_programs_write_it(tmp_path):
    def prefixed(xml):
        if "<worksheet" not in xml:
            return xml
        return re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")

    def checksums(path):
        with zipfile.ZipFile(path) as archive:
            return [part.CRC for part in archive.infolist()]

    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    rich = "<r><t>B</t></r><r><t>_x000D_</t></r><rPh><t>phonetic</t></rPh>"
    rows = with_column("return rate %", [Formatted(rate, "0%") for rate in RATES])
    for edit in [
        prefixed,
        lambda xml: xml.replace(main, "http://purl.oclc.org/ooxml/spreadsheetml/main"),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace("<t>B</t>", rich),
        lambda xml: xml.replace('Target="/xl/worksheets', 'Target="Worksheets'),
        lambda xml: xml.replace('ref="A1:F5"', 'ref="A1"'),
    ]:
        path = write_book(tmp_path / "book.xlsx", rows)
        before = checksums(path)
        instance = load(edit_parts(path, edit))
        assert checksums(path) != before
        assert (instance.sites, instance.return_rate.tolist()) == (tuple("ABCD"), RATES)


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    book = openpyxl.load_workbook(path := write_book(tmp_path / "book.xlsx", PLACES))
    old = book.copy_worksheet(book.active)
    old.title, old.sheet_state, old["D2"] = "Old", "hidden", 1
    book.save(path)
    assert (load(path).demand[0], load(path, sheet="old").demand[0]) == (100, 1)


def test_an_xlsb_is_read_with_a_warning_of_what_cannot_be_seen(tmp_path):
    cells = {(i + 1, j + 2): value for i, row in enumerate(PLACES) for j, value in enumerate(row)}
    instance = load(write_xlsb(tmp_path / "book.xlsb", cells))
    assert instance.digest == load(write_book(tmp_path / "clean.xlsx", PLACES)).digest
    assert "cannot be seen in an .xlsb" in instance.warnings[0]


def test_daskins_workbook_has_the_cells_that_calamine_sees(public_data):
    path = public_data / "user_tables" / "daskin__data88UFLP.xls"
    sheet = CalamineWorkbook.from_path(path).get_sheet_by_index(0)
    expected = [v.strip() if isinstance(v, str) else v for row in sheet.to_python() for v in row]
    ours = [cell for cells in cells_of(path) for cell in cells]
    assert [cell for cell in ours if cell != ""] == [cell for cell in expected if cell != ""]


CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
import clscbench
for path in sys.argv[1:]:
    try:
        print(json.dumps(clscbench.load(path).sites[:4]))
    except clscbench.InputError as error:
        print(json.dumps(str(error)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_far_cells_and_bad_dates_under_a_memory_cap(tmp_path):
    dates = [Formatted(-1e12, "yyyy-mm-dd"), Formatted(1e18, "[h]:mm"), Formatted(1e18, "d"), None]
    readable = []
    for suffix in SUFFIXES:
        last_row, last_column = (65535, 255) if suffix == ".xls" else (1048575, 16383)
        readable += [
            write_book(tmp_path / f"corner{suffix}", PLACES, far=(last_row, last_column, "x")),
            write_book(tmp_path / f"header{suffix}", PLACES, far=(0, last_column, "remark")),
            write_book(tmp_path / f"dates{suffix}", with_column("opened", dates)),
        ]
    book = openpyxl.load_workbook(write_book(tmp_path / "apart.xlsx", PLACES))
    book.create_sheet()["XFD1048576"] = "x"
    book.save(tmp_path / "apart.xlsx")
    everywhere = (
        '<table:table-row table:number-rows-repeated="1048576"><table:table-cell office:value="1" '
        'table:number-columns-repeated="16384"/></table:table-row>'
    )
    refused = [
        write_ods(tmp_path / "full.ods", everywhere),
        write_xlsb(tmp_path / "corner.xlsb", {(0, 0): "name", (1048575, 16383): "x"}),
    ]
    command = [sys.executable, "-c", CAPPED, *refused, *readable, tmp_path / "apart.xlsx"]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    answers = [json.loads(line) for line in lines]
    assert all("spans more than the limit" in answer for answer in answers[:2])
    assert answers[2:] == [list("ABCD")] * 10


def test_a_far_title_does_not_widen_the_rows(tmp_path):
    path = write_book(tmp_path / "book.xlsx", PLACES, far=(0, 16383, "remark"))
    assert list(map(as_text, cells_of(path)[0])) == [*PLACES[0], "", "remark"]


def test_damage_is_never_a_crash(path):
    rng, whole = random.Random(0), write_book(path, PLACES).read_bytes()
    for length in (10, len(whole) // 3):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="not a readable workbook"):
            load(path)
    for _ in range(30):
        damaged = bytearray(whole)
        damaged[rng.randrange(8, len(whole))] ^= 1 << rng.randrange(8)
        path.write_bytes(damaged)
        try:
            load(path)
        except InputError as error:
            assert path.name in str(error)


def test_a_damaged_sheet_is_not_passed_over(tmp_path):
    path = write_book(tmp_path / "book.xlsx", PLACES)
    edit_parts(path, lambda xml: xml.replace("</row>", "", 1))
    with pytest.raises(InputError, match=r"sheet 'Sheet': not a readable workbook \(mismatched"):
        load(path)


def xlsx_of(path, cells, strings=""):
    """One row, written by hand, with a table of shared strings and no styles."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    with zipfile.ZipFile(write_book(path, [["x"]])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "styles" not in name}
    sheet = f'<worksheet {space}><sheetData><row r="1">{cells}</row></sheetData></worksheet>'
    parts["xl/worksheets/sheet1.xml"] = sheet
    parts["xl/sharedStrings.xml"] = f"<sst {space}>{strings}</sst>"
    return write_parts(path, parts)


def test_shared_strings_as_excel_writes_them(tmp_path):
    strings = (
        "<si><t>Köln &amp; Bonn</t></si><si><t/></si>"
        "<si><r><t>New </t></r><r><rPr><b/></rPr><t>York</t></r></si>"
        '<si><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></si>'
    )
    cells = "".join(f'<c t="s"><v>{k}</v></c>' for k in (3, 0, 1, 2, 0))
    path = xlsx_of(tmp_path / "book.xlsx", cells, strings)
    assert cells_of(path) == [["東京", "Köln & Bonn", "", "New York", "Köln & Bonn"]]


def test_unmarked_text_and_a_bad_stored_date_stay_text(tmp_path):
    cells = '<c><v>Bonn</v></c><c t="d"><v>2025-13-01T00:00</v></c><c><v>2.5</v></c>'
    assert cells_of(xlsx_of(tmp_path / "book.xlsx", cells)) == [["Bonn", "2025-13-01T00:00", 2.5]]


def test_true_and_false_are_words_and_not_numbers(path):
    if path.suffix == ".ods":
        cell = '<table:table-cell office:value-type="boolean" office:boolean-value="{}"/>'
        row = cell.format("true") + cell.format("false")
        write_ods(path, f"<table:table-row>{row}</table:table-row>")
    else:
        write_book(path, [[True, False]])
    assert cells_of(path) == [["True", "False"]]


@pytest.mark.parametrize(
    ("value", "code"),
    [(12.5, "00000"), (-12, "00000"), (-3, "yyyy-mm-dd"), (1e9, "yyyy-mm-dd"), (1e12, "[h]:mm")],
)
def test_a_number_that_its_format_cannot_show_stays_that_number(tmp_path, value, code):
    ((cell,),) = cells_of(write_book(tmp_path / "book.xlsx", [[Formatted(value, code)]]))
    assert (type(cell), cell) == (float, value)


def test_the_spaces_of_an_ods_text_are_kept(tmp_path):
    text = 'a<text:s text:c="2"/>b<text:tab/>c<text:line-break/>d'
    assert cells_of(write_book(tmp_path / "book.ods", [[text]])) == [["a  b c d"]]


def test_a_hidden_ods_sheet_is_read_only_by_name(tmp_path):
    hidden = (
        '<style:style xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0" '
        'style:name="shy"><style:table-properties table:display="false"/></style:style>'
        '<table:table table:name="Old" table:style-name="shy"/><table:table '
    )
    path = write_book(tmp_path / "book.ods", PLACES)
    content = edit_parts(path, lambda xml: xml.replace("<table:table ", hidden)).read_bytes()
    assert cells_of(path) == PLACES
    assert [len(workbook_grids(path, content, sheet)) for sheet in (None, "old")] == [1, 1]
    with pytest.raises(InputError, match="Olde"):
        workbook_grids(path, content, "Olde")
