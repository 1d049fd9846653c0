"""Streams the XML parts of a workbook, without building a tree of them in memory."""

from collections.abc import Iterable, Iterator
from typing import Self
from xml.parsers import expat

_DEEPEST = 100
_LONGEST_ELEMENT = 1_000_000  # bytes; a spreadsheet's cell holds at most 32,767 characters


class XmlReader:
    """Calls `start`, `end` and `characters` as it reads. Tags come without their prefix."""

    def __init__(self) -> None:
        self.open_tags: list[str] = []
        self._bytes_since_a_tag = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def characters(self, text: str) -> None:
        pass

    def feed(self, chunks: Iterable[bytes], is_whole: bool = True) -> Iterator[None]:
        """Read the XML, pausing after each chunk so that a caller can stop early."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._on_start
        parser.EndElementHandler = self._on_end
        parser.CharacterDataHandler = self.characters
        parser.StartDoctypeDeclHandler = _refuse_doctype
        for chunk in chunks:
            self._bytes_since_a_tag += len(chunk)
            parser.Parse(chunk)
            if len(self.open_tags) > _DEEPEST or self._bytes_since_a_tag > _LONGEST_ELEMENT:
                raise ValueError("an element is too long, or nested too deeply")
            yield
        parser.Parse(b"", is_whole)
        yield

    def read(self, chunks: Iterable[bytes], is_whole: bool = True) -> Self:
        for _pause in self.feed(chunks, is_whole):
            pass
        return self

    def _on_start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.partition(":")[2]
        self.open_tags.append(tag)
        self._bytes_since_a_tag = 0
        self.start(tag, attributes)

    def _on_end(self, tag: str) -> None:
        self.end(self.open_tags.pop())


def _refuse_doctype(*declaration: object) -> None:
    raise ValueError("a workbook declares no entities")
