"""Screens the text of an LP file, in the format of CPLEX."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from clscbench.importers.mip.screening import (
    UNSIGNED,
    FormatError,
    Screened,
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
_TITLE_WITH_COLON = re.compile(
    r"\A\s*(?:min|max)(?:imi[sz]e|imum)?:[ \t]*$|^[ \t]*(?:subject +to|such +that)[ \t]*:"
    r"|^[ \t]*(?:s\.t\.|bounds|generals?|integers|binary|binaries)[ \t]*:[ \t]*$",
    _FLAGS,
)
_GLPK_CONSTANT = re.compile(rf"^\\\* constant term = ([+-]?{UNSIGNED}) \*\\", _FLAGS)
_TYPESET_SIGN = re.compile("[\u2010-\u2015\u2212\u00d7\u00f7\u00b7\u22c5\u2264\u2265\u00b2\u00b3]")
_INDEX = re.compile(r"(?<=[\w)»])(?:\(.*\)|«.*»)")
_MOST_DOUBTS = 3


def screened_lp(text: str) -> Screened:
    """Raise FormatError unless each statement is well formed and the model is linear and whole."""
    constant = float(found[1]) if (found := _GLPK_CONSTANT.search(text)) else 0.0
    text = re.sub(r"\\.*", "", text)
    if title := _TITLE_WITH_COLON.search(text):
        cause = f"{title[0].strip()!r} is the title of a section, which takes no colon"
        raise FormatError(cause, text, title.start() + title[0].index(":"))
    text = re.sub(r"(?<=[\w\]])\[([^\s\[\]^*]*)\]", r"«\1»", text)  # Gurobi writes x[1,2]
    sections = [_with_usual_title(section) for section in sections_of(text, _TITLES)]
    _check_outline(text, sections)
    _refuse_unsupported(text, sections)
    sections = [section for section in sections if section.title in _SECTIONS]
    _check_objective(text, sections[0])
    for section in sections[1:]:
        _check_statements(text, section)
    doubts = _checked_columns(text, sections)
    plain = "".join(f"{s.title}{text[s.start : s.end]}\n" for s in sections).replace("*", " ")
    return Screened(re.sub(r"=?([<>])=?", r"\1=", plain), constant=constant, doubts=doubts)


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
        raise _misfit(text, place, "terms of the objective, joined by + or -")
    for name, count in Counter(_names_in(objective[1])).items():
        if count > 1:  # some versions of HiGHS add the coefficients, and others keep the last
            cause = f"{name.translate(BRACKETS)} is in the objective twice; join its terms"
            raise FormatError(cause, text, section.start)


def _check_statements(text: str, section: Section) -> None:
    _, statement, wanted = _SECTIONS[section.title]
    statements = re.compile(rf"(?:\s*+(?:{statement})(?!\S))*+\s*", _FLAGS)
    sound = statements.match(text, section.start, section.end)
    if sound and (place := sound.end()) < section.end:
        raise _misfit(text, place, wanted)


def _misfit(text: str, place: int, wanted: str) -> FormatError:
    if sign := _TYPESET_SIGN.search(text[place : place + 1000].partition("\n")[0]):
        return FormatError(f"{line_at(text, place)} {_has_typeset(sign[0])}", text, place)
    return FormatError(f"{line_at(text, place)} should be {wanted}", text, place)


def _has_typeset(sign: str) -> str:
    return f"has the typeset sign {sign} (U+{ord(sign):04X}); write signs in ASCII, as - or <="


def _checked_columns(text: str, sections: list[Section]) -> tuple[FormatError, ...]:
    """Refuse a column that is plainly a slip, and return the doubts about others.

    Nothing declares a column, and a name may hold most signs. So a typo makes a new column, and
    so does arithmetic such as x/2.
    """
    text = re.sub(r"(?<!\S)[^\s:]++[ \t]*:", lambda label: " " * len(label[0]), text)

    def names_under(*titles: str) -> Counter[str]:
        bodies = (text[s.start : s.end] for s in sections if s.title in titles)
        found = (name for body in bodies for name in _names_in(body))
        return Counter(name for name in found if name.lower() not in ("inf", "infinity", "free"))

    def about(name: str, cause: str) -> FormatError:
        places = (m.start() for m in re.finditer(rf"(?i){UNSIGNED}|{_NAME}", text) if m[0] == name)
        return FormatError(f"{name.translate(BRACKETS)[:60]} {cause}", text, next(places, None))

    used, bounded = names_under("minimize", "maximize", "subject to"), names_under("bounds")
    listed = names_under("general", "binary")
    for name in listed:
        if name not in used and name not in bounded:  # a mistyped title, too
            raise about(name, "is in no row, bound or objective")
    doubts = {}
    for name in used:
        cause, is_plain = _arithmetic_in(name, used)
        if is_plain:
            raise about(name, cause)
        if cause:
            doubts[name] = cause
    commonest = {name.lower(): name for name, _ in reversed(used.most_common())}
    for name, count in (used + bounded + listed).items():
        twin = commonest.get(name.lower(), name)
        if name not in used:  # writers do list such columns, so that alone is no fault
            doubts[name] = "has a bound, but is in no row and not in the objective"
            if twin != name and twin not in bounded:
                raise about(name, f"{doubts[name]}; is {twin.translate(BRACKETS)} meant?")
        elif twin != name and count == 1:
            doubts[name] = f"occurs only once, and is not the column {twin.translate(BRACKETS)}"
    found = [about(name, cause) for name, cause in islice(doubts.items(), _MOST_DOUBTS)]
    if len(doubts) > _MOST_DOUBTS:
        found.append(FormatError(f"{len(doubts) - _MOST_DOUBTS:,} more columns may be slips too"))
    return (*found, *islice(_repeated_terms(text, sections), _MOST_DOUBTS))


def _arithmetic_in(name: str, columns: Counter[str]) -> tuple[str, bool]:
    """Why this name may be meant as arithmetic, if it may, and whether it plainly is."""
    outside_index = _INDEX.sub("", name)
    if sign := _TYPESET_SIGN.search(outside_index):
        return _has_typeset(sign[0]), True
    if name.count("(") != name.count(")") or (name[0] == "(" and name[1:-1] in columns):
        return "would be a column's name: the format has no parentheses, so multiply out", True
    if "/" in outside_index:
        dividend = name.rpartition("/")[0]
        is_plain = not dividend or dividend in columns
        if is_plain or re.search(rf"/{UNSIGNED}$", name):
            return "is one column's name: the format has no division, so write as 0.5 x", is_plain
    if name.endswith((";", ",")):
        return f"is a column's name, with its {name[-1]!r}", name[:-1] in columns
    return "", False


def _repeated_terms(text: str, sections: list[Section]) -> Iterator[FormatError]:
    """`text` has no labels, so all the names between two comparisons are one row's."""
    for section in (section for section in sections if section.title == "subject to"):
        for row in re.compile(r"[^<>=]+").finditer(text, section.start, section.end):
            if len(names := _names_in(row[0])) > len({*names}):
                name = Counter(names).most_common(1)[0][0].translate(BRACKETS)
                cause = f"{name} is in this row more than once, and its coefficients are added"
                yield FormatError(cause, text, row.end())


def _names_in(text: str) -> list[str]:
    return [*filter(None, re.findall(rf"{UNSIGNED}|({_NAME})", text, re.IGNORECASE))]
