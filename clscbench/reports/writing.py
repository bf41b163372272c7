"""Writes a report: one self-contained page, and each table and figure in files of its own."""

import json
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import jinja2

from clscbench.files import write_file
from clscbench.reports.document import Figure, Report, Table
from clscbench.reports.rendering import figure_files
from clscbench.reports.table_formats import as_csv, as_latex, as_markdown
from clscbench.wording import one_line

PAGE = "report.html"
_MOST_ROWS = 2000  # of one table on the page
_UNESCAPED = ' "<>=/:;,()'  # harmless in a data URL between single quotes, and far smaller so
_TABLE_FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def write_report(report: Report, folder: Path) -> Path:
    blocks = [block for section in report.sections for block in section.blocks]
    _remove_left_overs(report, folder)
    for table in (block for block in blocks if isinstance(block, Table)):
        for suffix, formatted in _TABLE_FORMATS.items():
            write_file(folder / "tables" / f"{table.name}.{suffix}", formatted(table))
    figures = [block for block in blocks if isinstance(block, Figure)]
    drawn = figure_files(figures)
    for name, content in drawn.items():
        write_file(folder / "figures" / name, content)
    images = {f.name: quote(drawn[f"{f.name}.svg"], _UNESCAPED) for f in figures}
    template = (files("clscbench.reports") / "data" / "page.html").read_text("utf-8")
    jinja = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    tips = {figure.name: _placed_tips(figure) for figure in figures if figure.tips}
    page = jinja.from_string(template).render(
        report=report, images=images, tips=tips, most_rows=_MOST_ROWS
    )
    write_file(folder / PAGE, page)
    return folder / PAGE


def _placed_tips(figure: Figure) -> str:
    """As JSON, each by its share of the drawn picture's width and height from the top left."""
    to_picture = figure.drawing.transFigure.inverted()
    placed = []
    for panel, point, lines in figure.tips:
        x, y = to_picture.transform(panel.transData.transform(point)).tolist()
        placed.append([round(x, 4), round(1 - y, 4), "\n".join(map(one_line, lines))])
    return json.dumps(placed, ensure_ascii=False)


def _remove_left_overs(report: Report, folder: Path) -> None:
    """A table of an earlier report, such as that of failures since mended, would mislead."""
    for stem in report.optional_files:
        for place, suffixes in (("tables", [*_TABLE_FORMATS]), ("figures", ["svg", "pdf"])):
            for suffix in suffixes:
                for path in (folder / place).glob(f"{stem}.{suffix}"):
                    path.unlink()
