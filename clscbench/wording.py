"""Small pieces of sentences."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], most: int = 6) -> str:
    """As in "a, b and c" or "a, b and 7 more"."""
    shown = list(items)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def unused_title(title: str, taken: Iterable[str]) -> str:
    """The title itself or, if it is `taken` in any letter case, "title (2)" or the next free."""
    folded, free, number = {name.casefold() for name in taken}, title, 1
    while free.casefold() in folded:
        number += 1
        free = f"{title} ({number})"
    return free


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def one_line(text: str) -> str:
    """Without the control characters that could steer a terminal or break a file."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else " " for character in text)
