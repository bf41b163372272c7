"""Screens the text of an MPS file, free or fixed."""

import re

from clscbench.importers.mip.screening import (
    UNSIGNED,
    FormatError,
    Screened,
    Section,
    line_at,
    sections_of,
    unsupported,
)

_FLAGS = re.MULTILINE | re.IGNORECASE
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets (SOS)"),
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise-linear objective",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_NUMBER = rf"[+-]?(?:{UNSIGNED.replace('e', '[ed]')}|inf|infinity)"
_PAIRS = rf"\S+ +{_NUMBER}(?: +\S+ +{_NUMBER})?"
_LINES = {
    "ROWS": (r"[NLGE] +\S+", "N, L, G or E, and a name"),
    "COLUMNS": (
        rf"\S+ +(?:{_PAIRS}|'MARKER' +'INT(?:ORG|END)')",
        "a column, and one or two rows with a number each",
    ),
    "RHS": (rf"(?:\S+ +)?{_PAIRS}", "a name, and one or two rows with a number each"),
    "RANGES": (rf"\S+ +{_PAIRS}", "a name, and one or two rows with a number each"),
    "BOUNDS": (
        rf"(?:UP|LO|FX|LI|UI) +(?:\S+ +)?\S+ +{_NUMBER}"
        rf"|(?:FR|MI|PL|BV) +(?:\S+ +)?\S+(?: +{_NUMBER})?",
        "a type of bound, a name, a column and a number",
    ),
}
_TITLES = re.compile(
    rf"^ *((?:{'|'.join([*_LINES, *_UNSUPPORTED])}|ENDATA)(?= *$)"
    r"|(?<! )(?:NAME|OBJSENSE|OBJNAME|QSECTION|QCMATRIX|CSECTION)(?!\S))",
    _FLAGS,
)
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_SIDES = {
    "lower": ("LO", "LI", "MI", "FX", "FR", "BV"),
    "upper": ("UP", "UI", "PL", "FX", "FR", "BV"),
}


def screened_mps(text: str) -> Screened:
    """Raise FormatError unless each line is well formed and the model is linear and whole.

    The text that it returns is free MPS, without the sense.
    """
    # PuLP gives the sense only in this comment.
    is_maximised = bool(re.match(r"\*SENSE:Maximize", text))
    text = re.sub(r"(?m)^\*.*", "", text).replace("\t", " ")
    sections = sections_of(text, _TITLES)
    _refuse_unsupported(text, sections)
    _check_outline(text, sections)
    bodies = _bodies(text, sections)
    for section in sections:
        if section.title == "OBJSENSE":
            is_maximised = _is_maximised(text, section)
        elif section.title == "OBJNAME":
            _check_objective_name(text, section)
    integers = frozenset[str]()
    if "BOUNDS" in bodies:
        bodies["BOUNDS"], integers = _without_integer_bounds(bodies["BOUNDS"])
    parts = (f"{title}{bodies[title]}\n" for title in _LINES if title in bodies)
    plain = re.sub(r"\n(?: *\n)+", "\n", "".join(parts))
    return Screened(f"NAME model\n{plain}ENDATA\n", is_maximised, integers)


def _without_integer_bounds(bounds: str) -> tuple[str, frozenset[str]]:
    """Turn LI and UI into LO and UP, and return the columns that they make integer.

    HiGHS objects to such a bound unless it fits an integer type, and Pyomo writes 10E20 for none.
    """
    integers = re.findall(r"^ +[LU]I +(?:\S+ +)?(\S+) +\S+ *$", bounds, _FLAGS)
    for old, new in (("LI", "LO"), ("UI", "UP")):
        bounds = re.sub(rf"^ +{old} ", f" {new} ", bounds, flags=_FLAGS)
    return bounds, frozenset(integers)


def _refuse_unsupported(text: str, sections: list[Section]) -> None:
    """Also after ENDATA, where some files keep their quadratic terms."""
    for section in sections:
        if section.title in _UNSUPPORTED and text[section.start : section.end].strip():
            raise FormatError(unsupported(_UNSUPPORTED[section.title]), text, section.start)
        if section.title == "BOUNDS":
            bound = re.compile(r"^ +S[CI] ", _FLAGS).search(text, section.start, section.end)
            if bound:
                raise FormatError(unsupported("semi-continuous columns"), text, bound.start())
    if (marker := text.find("'SOSORG'")) >= 0:
        raise FormatError(unsupported(_UNSUPPORTED["SOS"]), text, marker)


def _check_outline(text: str, sections: list[Section]) -> None:
    titles = [section.title for section in sections]
    if "ROWS" not in titles:
        raise FormatError("this is no MPS file: it has no section ROWS")
    if "ENDATA" not in titles:
        raise FormatError("it does not end with ENDATA, so it may be cut short")
    for place, section in enumerate(sections):
        if section.title in titles[:place]:
            raise FormatError(f"a second section {section.title}", text, section.start)
    outside = [(0, sections[0].title_start), (sections[titles.index("ENDATA")].start, len(text))]
    outside += [(text.find("\n", s.start), s.end) for s in sections if s.title == "NAME"]
    for start, end in outside:
        if stray := re.compile(r"\S").search(text, start, end):
            place = stray.start()
            raise FormatError(f"{line_at(text, place)} is in no section", text, place)


def _bodies(text: str, sections: list[Section]) -> dict[str, str]:
    """Each section's lines in the free format. A file that does not fit that may be fixed."""
    sections = [section for section in sections if section.title in _LINES]
    free = {title: text[start:end] for title, _, start, end in sections}
    try:
        return _checked(text, sections, free)
    except FormatError as as_free:
        fixed = {title: _from_fixed(body, title) for title, body in free.items()}
        if not all(fixed.values()):
            raise
        try:
            return _checked(text, sections, fixed)
        except FormatError as as_fixed:  # the format that gets further is the file's
            raise max(as_free, as_fixed, key=lambda error: error.line or 0) from None


def _checked(text: str, sections: list[Section], bodies: dict[str, str]) -> dict[str, str]:
    bodies = {title: re.sub(r"\n(?=\S)", "\n ", body) for title, body in bodies.items()}
    for title, _, start, _ in sections:
        (shape, wanted), body = _LINES[title], bodies[title]
        if misfit := re.search(rf"^(?! *(?:(?:{shape}) *)?$).", body, _FLAGS):
            cause = f"{line_at(body, misfit.start())} should be {wanted}, in the section {title}"
            raise FormatError(cause, text, start, lines_on=body.count("\n", 0, misfit.start()))
    _check_names(text, sections, bodies)
    return bodies


def _from_fixed(body: str, title: str) -> str:
    """Read the fields by their places in the line. Return nothing if a line does not fit them."""
    lines, name = [], "" if title == "COLUMNS" else "set"
    for line in body.split("\n"):
        for start in (14, 39):  # a dollar sign there starts a comment
            line = line[:start] if line[start : start + 1] == "$" else line
        fields = [line[start:end].strip() for start, end in _FIXED_FIELDS]
        if "".join(fields).replace(" ", "") != line.replace(" ", ""):
            return ""
        if any(fields):
            name = fields[1] = fields[1] or name  # a blank name repeats the last
        lines.append(" ".join(field.replace(" ", "_") for field in fields))
    return "\n".join(lines)


def _is_maximised(text: str, section: Section) -> bool:
    """HiGHS takes `OBJSENSE MAXIMIZE` on one line for minimising, so the sense is read here."""
    word = text[section.start : section.end].strip()
    if not re.fullmatch(r"(?i)(MAX|MIN)(IMI[ZS]E)?", word):
        raise FormatError(f"OBJSENSE must be MAX or MIN, not {word[:40]!r}", text, section.start)
    return word.upper().startswith("MAX")


def _check_objective_name(text: str, section: Section) -> None:
    name = text[section.start : section.end].strip()
    first = re.search(r"^ *N +(\S+) *$", text, _FLAGS)
    if not first or first[1] != name:
        cause = f"OBJNAME names {name[:40]}, but the objective must be the first row of type N"
        raise FormatError(cause, text, section.start)


def _check_names(text: str, sections: list[Section], bodies: dict[str, str]) -> None:
    """For an unknown name, HiGHS may add a column, skip an entry or start again in fixed format."""
    rows = set(bodies["ROWS"].split()[1::2]) | {"'MARKER'"}
    columns = set(re.findall(r"(?m)^ +(\S+)", bodies.get("COLUMNS", "")))
    bounded: set[tuple[str, str]] = set()
    for title, _, start, _ in (s for s in sections if s.title != "ROWS"):
        for number, line in enumerate(bodies[title].split("\n")):
            words = line.split()
            if title == "BOUNDS" and words and columns.isdisjoint(words[1:3]):
                cause = f"the bound {' '.join(words)[:60]!r} is on no column of COLUMNS"
            elif title == "BOUNDS" and words:
                has_number = words[0].upper() in ("UP", "LO", "FX", "LI", "UI")
                column = words[-2] if has_number else [w for w in words[1:3] if w in columns][-1]
                sides = {(side, column) for side in _SIDES if words[0].upper() in _SIDES[side]}
                if bounded.isdisjoint(sides):
                    bounded |= sides
                    continue
                cause = f"{column[:60]} has a second {min(sides & bounded)[0]} bound; keep one"
            elif title != "BOUNDS" and not rows.issuperset(words[-2::-2]):
                cause = f"the row {min(set(words[-2::-2]) - rows)[:60]} is not in ROWS"
            else:
                continue
            raise FormatError(cause, text, start, lines_on=number)
