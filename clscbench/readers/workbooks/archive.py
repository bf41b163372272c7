"""The XML parts inside a zipped workbook."""

import io
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

MAX_UNPACKED_BYTES = 1 << 32


class Archive:
    """Part names ignore letter case and the kind of slash, as writers differ in both."""

    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        self.parts = {_plain(part.filename): part for part in self._zip.infolist()}
        if sum(part.file_size for part in self.parts.values()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GB")

    def __contains__(self, name: str) -> bool:
        return _plain(name) in self.parts

    def open(self, name: str) -> IO[bytes]:
        if name not in self:
            raise ValueError(f"its part {name} is missing")
        return self._zip.open(self.parts[_plain(name)])

    def root(self, name: str) -> Element:
        with self.open(name) as part:
            return parse(part).getroot()

    def stream(self, name: str, *tags: str) -> Iterator[Element]:
        """The elements with these tags, each complete, and emptied once the next is asked for."""
        with self.open(name) as part:
            for _, element in iterparse(part):
                if element.tag in tags:
                    yield element
                    element.clear()


def _plain(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
