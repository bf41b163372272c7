"""Header spellings, and which column a header stands for."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass


def words(header: str) -> str:
    """Lower-case words without accents or punctuation: `Annual_FixedCost ($)` has three."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=\d)", " ", header).replace(
        "%", " percent "
    )
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


@dataclass(frozen=True)
class Role:
    """What a column can mean."""

    name: str
    spellings: Sequence[str]
    """Patterns for a header's `words`, best first. A later one counts only if no earlier fits."""
    unless: str = r"(?!)"

    def rank(self, header: str) -> int | None:
        spelled = words(header)
        if re.search(rf"\b({self.unless})\b", spelled):
            return None
        fits = (re.search(rf"\b({spelling})\b", spelled) for spelling in self.spellings)
        return next((rank for rank, fit in enumerate(fits) if fit), None)
