"""A solver's options, as written after its name: `tabu.py:solve,tenure=7,weights=[1,2]`."""

import ast
import json
import re
from typing import Any

_NEXT_OPTION = re.compile(r",(?=\s*[\w/-]+\s*=)")


def split_options(text: str) -> tuple[str, dict[str, str]]:
    """The name, and each option's value as it was written."""
    name, *pieces = _NEXT_OPTION.split(text)
    settings: list[list[str]] = []
    for piece in pieces:
        if settings and _is_in_open_quotes(settings[-1][1]):
            settings[-1][1] += f",{piece}"
        else:
            settings.append(piece.split("=", 1))
    return name.strip(), dict(sorted((key.strip(), value.strip()) for key, value in settings))


def option_value(text: str) -> Any:
    """A number, true or false, a Python literal such as None or [1, 2], or else the text."""
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if text != "None" and not text.startswith(tuple("[({'\"")):
        return text
    try:
        value = ast.literal_eval(text)
        json.dumps(value, sort_keys=True)  # a solver's hash needs this, and a set has no order
    except (ValueError, TypeError, SyntaxError, RecursionError):
        return text
    return value


def option_text(value: Any) -> str:
    """The one spelling of a value, which `option_value` reads back."""
    if isinstance(value, str):
        is_plain = option_value(value) == value.strip() and not _NEXT_OPTION.search(value)
        return value if is_plain else repr(value)
    if isinstance(value, list):
        return f"[{','.join(map(repr, value))}]"
    return repr(value)


def grid_values(text: str) -> list[Any]:
    """The entries of `[0.3,0.5]` or `[on,off]`. Anything else is a single value."""
    if not (text.startswith("[") and text.endswith("]")):
        return [option_value(text)]
    if isinstance(values := option_value(text), list):
        return values
    return [option_value(entry.strip()) for entry in text[1:-1].split(",")]


def _is_in_open_quotes(value: str) -> bool:
    value = value.strip()
    return value.startswith(("'", '"')) and (len(value) == 1 or value[-1] != value[0])
