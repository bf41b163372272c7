"""A table as CSV, Markdown and LaTeX. In each, text stays text."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from clscbench.files import spreadsheet_text
from clscbench.reports.document import Cell, Table

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # or a row's end would take them
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "–": "--",
        "²": "$^2$",
        "−": "$-$",
        "×": r"$\times$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "α": r"$\alpha$",
        "β": r"$\beta$",
        "γ": r"$\gamma$",
        "τ": r"$\tau$",
    }
)
_MARKDOWN = str.maketrans({character: f"\\{character}" for character in "\\`*_[]<>|&$~"})
_NEGATIVE = re.compile(r"-[0-9]+([.,][0-9]+)?")  # as in a user's own column; it is no formula
_WRAP_FROM = 30  # characters
_MOST_COLUMNS = 14
_LONG_FROM = 40  # rows


def as_csv(table: Table) -> str:
    def value(cell: Cell) -> Cell:
        if isinstance(cell, str):
            return cell if _NEGATIVE.fullmatch(cell) else spreadsheet_text(cell)
        return "" if cell is None or math.isnan(cell) else f"{cell:z.15g}"

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(value(column.full_title) for column in table.columns)
    writer.writerows(zip(*(map(cache(value), cells) for cells in table.cell_columns), strict=True))
    return text.getvalue()


def markdown_text(text: str) -> str:
    return " ".join(text.split()).translate(_MARKDOWN)


def as_markdown(table: Table) -> str:
    header = [markdown_text(column.full_title) for column in table.columns]
    rule = ["---:" if numeric else "---" for numeric in table.numeric_columns()]
    body = _marked_up(table, markdown_text, "**{}**")
    lines = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))
    return (
        f"**{markdown_text(table.title)}**\n\n{lines}\n{markdown_text(table.note)}".rstrip() + "\n"
    )


def as_latex(table: Table) -> str:
    parts = map(_latex_table, table.in_parts(_MOST_COLUMNS))
    return "\n".join([r"% Needs \usepackage{booktabs,graphicx,longtable}", *parts, ""])


def _latex_table(table: Table) -> str:
    """A float that shrinks to the text width, or a longtable if it would not fit a page."""
    wrapped = [max(map(len, texts), default=0) > _WRAP_FROM for texts in table.text_columns]
    width = f"p{{{0.7 / max(2, sum(wrapped)):.2f}\\linewidth}}"
    layout = "".join(
        width if wraps else "r" if numeric else "l"
        for wraps, numeric in zip(wrapped, table.numeric_columns(), strict=True)
    )
    head = [
        "\\toprule",
        *_latex_groups(table),
        _latex_row([_latex(c.title) for c in table.columns]),
        "\\midrule",
    ]
    body = [*map(_latex_row, _marked_up(table, _latex, r"\textbf{{{}}}")), "\\bottomrule"]
    caption, note = (
        f"\\caption{{{_latex(table.title)}}}",
        f"{{\\footnotesize\\raggedright {_latex(table.note)}\\par}}",
    )
    if len(table.rows) > _LONG_FROM:
        lines = [r"{\tiny\setlength{\tabcolsep}{2.5pt}", f"\\begin{{longtable}}{{{layout}}}"]
        lines += [caption + r"\\", *head, r"\endfirsthead", *head, r"\endhead", *body]
        lines += [r"\end{longtable}}", note]
    else:
        fit = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
        lines = [r"\begin{table}[htbp]\centering\small", caption, fit]
        lines += [f"\\begin{{tabular}}{{{layout}}}", *head, *body, r"\end{tabular}}"]
        lines += [r"\par\smallskip", note, r"\end{table}"]
    return "\n".join(lines)


def _marked_up(table: Table, escaped: Callable[[str], str], bold: str) -> Iterator[tuple[str, ...]]:
    """The rows, with each text escaped and the bold ones put in the format `bold`."""
    escaped = cache(escaped)  # a long table repeats most of its cells
    columns = [list(map(escaped, texts)) for texts in table.text_columns]
    for row, column in table.bold:
        columns[column][row] = bold.format(columns[column][row])
    return zip(*columns, strict=True)


def _latex(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX)


def _latex_row(texts: Iterable[str]) -> str:
    return " & ".join(texts) + r" \\"


def _latex_groups(table: Table) -> list[str]:
    cells, rules, start = [], "", 1
    for name, span in table.groups():
        cells.append(f"\\multicolumn{{{span}}}{{c}}{{{_latex(name)}}}")
        rules += f"\\cmidrule(lr){{{start}-{start + span - 1}}}" if name else ""
        start += span
    return [" & ".join(cells) + r" \\", rules] if cells else []
