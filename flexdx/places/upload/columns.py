"""A table's columns, and what each is taken for."""

from dataclasses import dataclass, field

from flexdx.places.upload.column_types import ColumnType
from flexdx.places.upload.header_matching import Meaning
from flexdx.reading.header_rows import Heading, is_number
from flexdx.reading.table_finder import letter
from flexdx.reading.values import is_blank_marker


@dataclass
class FileColumn:
    position: int
    heading: Heading
    meaning: Meaning
    texts: list[str]  # its first cells, in the rows that have figures
    shows_percent: bool
    key: str | None = None
    is_chosen: bool = False  # by the user

    @property
    def letter(self) -> str:
        return letter(self.position)

    @property
    def header(self) -> str:
        return " ".join(self.heading) or self.letter

    @property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text and not is_blank_marker(text)]

    @property
    def is_text(self) -> bool:
        return 2 * sum(map(is_number, self.filled)) < len(self.filled)


@dataclass
class Columns:
    all: list[FileColumn]
    types: dict[str, ColumnType]
    years: list[int] = field(default_factory=list)  # that several columns offer
    year: int | None = None
    unclear: list[FileColumn] = field(default_factory=list)  # needed, but with two meanings
    rivals: list[list[FileColumn]] = field(default_factory=list)  # for one value

    @property
    def used(self) -> dict[str, FileColumn]:
        """By the value that each fills."""
        return {self.types[one.key].target: one for one in self.all if one.key}

    @property
    def pending(self) -> set[str]:
        """The values that an answer may yet bring."""
        asked = [*self.unclear, *(rivals[0] for rivals in self.rivals)]
        return {self.types[key].target for one in asked for key in one.meaning.keys}
