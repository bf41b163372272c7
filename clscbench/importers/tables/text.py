"""From a file's bytes to its text, whatever its compression, encoding and line ends."""

import codecs
import gzip
import json
import re
import zlib
from pathlib import Path
from typing import NamedTuple

from clscbench.errors import InputError

MAX_BYTES = 1 << 29

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gb18030", "cp949", "big5"]
# What Western text does not contain: stray symbols, a capital inside a word, runs of accents.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7fÀ-ÖØ-öø-ÿšžœŠŽ€£¥°ºª²\xa0’‘“”–—…]|[a-z][À-ÞŠŽ]|[A-Z][À-Þ][a-z]|[À-ÿ]{4}"
)


class Text(NamedTuple):
    content: str
    warnings: tuple[str, ...] = ()


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    too_large = InputError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MB")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large
        with path.open("rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            stream, data = gzip.GzipFile(fileobj=file) if packed else file, bytearray()
            while len(data) <= MAX_BYTES and (chunk := stream.read(1 << 22)):
                data += chunk
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip data is damaged or cut short ({error})") from error
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from error
    if len(data) > MAX_BYTES:
        raise too_large
    return bytes(data)


def read_text(path: Path) -> str:
    """The text of a file to which --encoding may not apply, so no message suggests it."""
    return decode(path, read_bytes(path), has_flag=False).content


def json_error(path: Path, error: json.JSONDecodeError) -> InputError:
    """Some of Python's messages end in "at", and expect the place to follow."""
    cause = f"{error.msg.removesuffix(' at')} at column {error.colno}"
    if error.msg.startswith("Unterminated") or not error.doc[error.pos :].strip():
        cause += ". The file may have been cut short."
    return InputError(f"{path}, line {error.lineno}: not valid JSON: {cause}")


def decode(path: Path, data: bytes, encoding: str | None = None, *, has_flag: bool = True) -> Text:
    """`has_flag` says whether --encoding applies to the file. A byte-order mark overrules it."""
    warnings: tuple[str, ...] = ()
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    flag = "give --encoding or " if has_flag and not marked else ""
    encoding = marked or encoding or _unmarked_unicode(data)
    if encoding is None:
        encoding = _likeliest_code_page(data)
        warnings = (
            f"{path} is not UTF-8 and was read as {encoding}. If names look wrong, "
            f"{flag}save it as UTF-8.",
        )
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise InputError(f"unknown encoding {encoding!r}") from error
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: not valid {encoding}; {flag}retype the damaged character "
            "and save the file as UTF-8"
        ) from error
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path}: not a text file or a workbook")
    return Text(re.sub(r"\r+\n?", "\n", text) if "\r" in text else text, warnings)


def _unmarked_unicode(data: bytes) -> str | None:
    start = data[:4000]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        # Code pages hardly ever form valid sequences, so these mean UTF-8 with a damaged byte.
        text = data.decode(errors="replace")
        damaged = text.count("\ufffd")
        return "utf-8" if len(text) - len(text.encode("ascii", "ignore")) > 3 * damaged else None
    return "utf-8"


def _likeliest_code_page(data: bytes) -> str:
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])
    # Detectors are unreliable on a few accented names, so plausible Western text wins outright.
    for encoding in ("cp1252", "mac_roman", "cp850"):
        if not _NOT_WESTERN.search(sample.decode(encoding, "replace")):
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
