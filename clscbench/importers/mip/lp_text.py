"""Screens the text of an LP file, in the format of CPLEX."""

import re
from collections import Counter

from clscbench.importers.mip.screening import (
    UNSIGNED,
    FormatError,
    Section,
    line_at,
    sections_of,
    unsupported,
)

BRACKETS = str.maketrans("«»", "[]")
"""Turns a name that HiGHS has read back into the file's."""

_FLAGS = re.MULTILINE | re.IGNORECASE
_NAME = r"[^\s\d.,:+\-*^<>=\[\]][^\s:+\-*^<>=\[\]]*+"
_LABEL = r"(?:[^\s:]++\s*:)?+"
_NUMBER = rf"(?:[+-]\s*)?(?>{UNSIGNED}|inf(?:inity)?(?!\w))"
_TERM = rf"(?:(?>{UNSIGNED})\s*(?:\*\s*)?)?{_NAME}"
_COMPARISON = r"\s*(?:[<>]=?|=[<>]?)\s*"


def _sum_of(term: str) -> str:
    return rf"(?:[+\-\s]*+(?:{term})(?:\s*[+-][+\-\s]*+(?:{term}))*+)?"


# By section: the spellings of its title, a statement of it, and what that is in words.
_SECTIONS = {
    "minimize": ("min(?:imi[sz]e|imum)?", "", ""),
    "maximize": ("max(?:imi[sz]e|imum)?", "", ""),
    "subject to": (
        r"subject +to|such +that|st\.?|s\.t\.",
        rf"{_LABEL}\s*{_sum_of(_TERM)}{_COMPARISON}{_NUMBER}(?=[ \t]*$|\s+[^\s:]+\s*:)",
        "a row: terms with columns, then <=, = or >=, then one number",
    ),
    "bounds": (
        "bounds?",
        rf"{_NUMBER}{_COMPARISON}{_NAME}(?:{_COMPARISON}{_NUMBER})?"
        rf"|{_NAME}(?:{_COMPARISON}{_NUMBER}|\s+free)",
        "a bound, such as 0 <= x <= 5 or x free",
    ),
    "general": ("gen(?:erals?)?|integers?", _NAME, "a column's name"),
    "binary": ("bin(?:ary|aries)?", _NAME, "a column's name"),
    "end": ("end", "(?!)", "before End"),
}
_UNSUPPORTED = {
    "semi-continuous columns": "semi(?:s|-continuous)?",
    "special ordered sets (SOS)": "sos",
    "lazy constraints": "lazy +constraints",
    "user cuts": "user +cuts",
    "general constraints": "general +constraints",
    "a piecewise-linear objective": "pwl(?:obj)?",
}
_SPELLINGS = _UNSUPPORTED | {title: parts[0] for title, parts in _SECTIONS.items()}
_TITLES = re.compile(rf"^[ \t]*({'|'.join(_SPELLINGS.values())})(?!\S)(?![ \t]*[:<>=])", _FLAGS)
_OBJECTIVE = re.compile(rf"\s*{_LABEL}\s*({_sum_of(f'{_TERM}|{UNSIGNED}')})\s*", _FLAGS)


def screened_lp(text: str) -> str:
    """Raise FormatError unless each statement is well formed and the model is linear and whole."""
    text = re.sub(r"\\.*", "", text)
    text = re.sub(r"(?<=[\w\]])\[([^\s\[\]^*]*)\]", r"«\1»", text)  # Gurobi writes x[1,2]
    sections = [_with_usual_title(section) for section in sections_of(text, _TITLES)]
    _check_outline(text, sections)
    _refuse_unsupported(text, sections)
    sections = [section for section in sections if section.title in _SECTIONS]
    _check_objective(text, sections[0])
    for section in sections[1:]:
        _check_statements(text, section)
    _check_declared_columns(text, sections)
    plain = "".join(f"{s.title}{text[s.start : s.end]}\n" for s in sections).replace("*", " ")
    return re.sub(r"=?([<>])=?", r"\1=", plain)


def _with_usual_title(section: Section) -> Section:
    title = section.title.lower()
    matches = (usual for usual, spelling in _SPELLINGS.items() if re.fullmatch(spelling, title))
    return section._replace(title=next(matches))


def _check_outline(text: str, sections: list[Section]) -> None:
    titles = [section.title for section in sections]
    if titles[:1] not in (["minimize"], ["maximize"]) or text[: sections[0].title_start].strip():
        raise FormatError("it does not start with Minimize or Maximize, as CPLEX's LP format does")
    if "end" not in titles:
        raise FormatError("it does not end with End, so it may be cut short")
    for before, section in zip(titles, sections[1:], strict=False):
        if before == "end":
            raise FormatError("it goes on after End", text, section.start)
        if section.title in ("minimize", "maximize"):
            raise FormatError(unsupported("several objectives"), text, section.start)


def _refuse_unsupported(text: str, sections: list[Section]) -> None:
    for section in sections:
        if section.title in _UNSUPPORTED and text[section.start : section.end].strip():
            raise FormatError(unsupported(section.title), text, section.start)
    marks = {"->": "indicator constraints", "[": "quadratic terms", "^": "quadratic terms"}
    for mark, what in (marks | {"multi-objectives": "several objectives"}).items():
        if (place := text.find(mark)) >= 0:
            raise FormatError(unsupported(what), text, place)


def _check_objective(text: str, section: Section) -> None:
    objective = _OBJECTIVE.match(text, section.start, section.end)
    assert objective  # every part of it is optional
    if (place := objective.end()) < section.end:
        cause = f"{line_at(text, place)} should be terms of the objective, joined by + or -"
        raise FormatError(cause, text, place)
    for name, count in Counter(_names_in(objective[1])).items():
        if count > 1:  # some versions of HiGHS add the coefficients, and others keep the last
            cause = f"{name.translate(BRACKETS)} is in the objective twice; join its terms"
            raise FormatError(cause, text, section.start)


def _check_statements(text: str, section: Section) -> None:
    _, statement, wanted = _SECTIONS[section.title]
    statements = re.compile(rf"(?:\s*+(?:{statement})(?!\S))*+\s*", _FLAGS)
    sound = statements.match(text, section.start, section.end)
    if sound and (place := sound.end()) < section.end:
        raise FormatError(f"{line_at(text, place)} should be {wanted}", text, place)


def _check_declared_columns(text: str, sections: list[Section]) -> None:
    """Under General or Binary, a mistyped title would pass for a column, and so would a typo."""
    lists = [section for section in sections if section.title in ("general", "binary")]
    used = {name for s in sections if s not in lists for name in _names_in(text[s.start : s.end])}
    for section in lists:
        for word in re.compile(r"\S+").finditer(text, section.start, section.end):
            if word[0] not in used:
                cause = f"{word[0].translate(BRACKETS)} is in no row, bound or objective"
                raise FormatError(cause, text, word.start())


def _names_in(text: str) -> list[str]:
    return [*filter(None, re.findall(rf"{UNSIGNED}|({_NAME})", text, re.IGNORECASE))]
