"""The cells of a table in LaTeX source."""

import re

from clscbench.importers.tables.grids import Rows

_ROW_END = re.compile(r"\\\\\*?(?:\[[^\]\n]*\])?|\\tabularnewline")
_AMPERSAND = re.compile(r"(?<!\\)&")
_ARGUMENT = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_LAYOUT = re.compile(
    r"(?<!\\)%.*|\\(?:hline|(?:top|mid|bottom)rule|addlinespace|centering)\b(?:\[[^\]]*\])?"
    rf"|\\(?:begin|end|caption|label|cline|cmidrule)\b(?:\[[^\]]*\]|\(\w*\)|{_ARGUMENT})*"
)
_PREAMBLE = re.compile(r"\A.*?(?=\\begin\{(?:tabular|longtable))", re.DOTALL)
_SPAN = re.compile(rf"\\multicolumn\{{(\d\d?)\}}{_ARGUMENT}")
_STYLE = re.compile(
    r"\\(?:text(?:bf|it|tt|sc|rm)?|math(?:bf|it|rm)|bf(?:series)?|it|em(?:ph)?|bm|underline|num)\b"
    rf"|\\multirow{_ARGUMENT}{_ARGUMENT}|\\(?:phantom|cite[pt]?|tnote|cellcolor){_ARGUMENT}"
    # A raised digit stays, since it may be a power.
    r"|(?:\^|\\textsuperscript)(?:\{[^{}\d]*\}|\\[a-z]+|[*a-z])|\\d?dag(?:ger)?\b"
)


def is_latex(text: str) -> bool:
    return "&" in text and any("&" in line and _ROW_END.search(line) for line in text.split("\n"))


def latex_rows(text: str) -> Rows:
    """Each row, numbered by the line on which it starts.

    Rules and type styles are removed. Any other command stays, so that its cell is no number.
    """
    for pattern in (_PREAMBLE, _LAYOUT):
        text = pattern.sub(lambda match: "\n" * match[0].count("\n"), text)
    line = 1
    for row in _ROW_END.split(text):
        cells = [cell for source in _AMPERSAND.split(row) for cell in _cells(source)]
        if not _AMPERSAND.search(row):  # a heading across the table is no column's title
            del cells[1:]
        yield line + row.removesuffix(row.lstrip()).count("\n"), [*cells]
        line += row.count("\n")


def _cells(source: str) -> list[str]:
    """One cell, or as many with the same text as it spans."""
    span = _SPAN.search(source)
    text = _STYLE.sub("", _SPAN.sub("", source))
    text = re.sub(r"\\[,;: ]|~", " ", re.sub(r"\\?[${}]", "", text))
    return [" ".join(re.sub(r"\\(?=[%&_#])", "", text).split())] * (int(span[1]) if span else 1)
