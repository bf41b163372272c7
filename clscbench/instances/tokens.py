"""Files that are a stream of numbers, with errors that name the line."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from clscbench.errors import InputError
from clscbench.models.arrays import MAX_VALUE, Floats

_TOKEN = re.compile(r"\S+")
_CHUNK_CHARACTERS = 1 << 22  # a list of all the words would take 50 bytes a number


class Tokens:
    """The non-negative numbers of `text`, whatever its line breaks."""

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        chunks: list[Floats] = []
        start = 0
        while start < len(text):
            following = _TOKEN.search(text, start + _CHUNK_CHARACTERS)
            end = following.end() if following else len(text)
            chunks.append(self._parse(text[start:end].split(), sum(map(len, chunks))))
            start = end
        self.values = np.concatenate(chunks) if chunks else np.empty(0)

    def error(self, position: int, cause: str) -> InputError:
        """An error at the token numbered `position`, or at the last one if there are fewer."""
        offset = 0
        for token in islice(_TOKEN.finditer(self._text), position + 1):
            offset = token.start()
        line = self._text.count("\n", 0, offset) + 1
        return InputError(f"{self._path}, line {line}: {cause}")

    def _parse(self, words: list[str], before: int) -> Floats:
        try:
            values = np.array(words, dtype=np.float64)
        except ValueError:
            values = np.array([_number_or_nan(word) for word in words])
        if (bad := np.flatnonzero(~((values >= 0) & (values <= MAX_VALUE)))).size:
            cause = f"expected a finite, non-negative number, found {words[bad[0]][:40]!r}"
            raise self.error(before + int(bad[0]), cause)
        return values


def _number_or_nan(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
