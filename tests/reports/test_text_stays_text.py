import csv
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from clscbench.reports.curve_figures import curve_figure
from clscbench.reports.document import Column, Report, Section, Table
from clscbench.reports.table_formats import as_csv, as_latex, as_markdown
from clscbench.reports.writing import write_report

NAMES = ["<script>alert(1)</script>", "=1+1", "50%_a&b", "[x] \\input{y} ~^#", "_$a^$|b"]
TABLE = Table(
    "names",
    NAMES[2],
    [Column("name"), Column("n", ".1f", NAMES[2])],
    [[n, -1] for n in NAMES],
    NAMES[0],
)


def test_csv_disarms_formulas_and_leaves_numbers():
    rows = list(csv.reader(as_csv(TABLE).splitlines()))
    assert rows[2:4] == [["'=1+1", "-1"], ["50%_a&b", "-1"]]


def test_markdown_escapes_markup():
    assert r"| \<script\>alert(1)\</script\> | -1.0 |" in as_markdown(TABLE)
    assert r"\_\$a^\$\|b" in as_markdown(TABLE)


def test_the_page_and_its_figures(tmp_path):
    figure = curve_figure(
        "lines", NAMES[0], ("x", "y"), {"": {name: [[0, 1], [0, 1]] for name in NAMES}}
    )
    page = write_report(
        Report(NAMES[0], NAMES, [Section(NAMES[0], [TABLE, figure, *NAMES])]), tmp_path
    )
    assert page.read_text().count("<script>") == 1
    texts = {
        text.strip()
        for text in ElementTree.parse(tmp_path / "figures" / "lines.svg").getroot().itertext()
    }
    assert texts >= set(NAMES)


def test_latex_escapes_commands():
    assert r"50\%\_a\&b & -1.0 \\" in as_latex(TABLE)
    assert r"\input{" not in as_latex(TABLE)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    long = Table("long", TABLE.title, TABLE.columns, TABLE.rows * 20)
    (tmp_path / "a.tex").write_text(
        f"{preamble}\n{as_latex(TABLE)}{as_latex(long)}\\end{{document}}"
    )
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "a.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0


def test_a_wide_latex_table_is_cut_between_its_groups():
    columns = [Column("case"), *(Column(title, "d", group) for group in "abcd" for title in "wxyz")]
    text = as_latex(
        Table("wide", "Wide", columns, [["k", *range(16)]], bold={(0, 14)}, key_columns=1)
    )
    assert "k & 0 & 1 & 2 & 3 & 4 & 5 & 6 & 7 & 8 & 9 & 10 & 11 \\\\" in text
    assert "k & 12 & \\textbf{13} & 14 & 15 \\\\" in text
