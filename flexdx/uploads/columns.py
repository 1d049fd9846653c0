"""Describes a table's columns, and what each is taken for."""

import re
from dataclasses import dataclass, field

from flexdx.reading.records import Cell, StoredNumber
from flexdx.tables.cells import cell_text, is_blank_marker, is_number, letter
from flexdx.tables.headers import Heading
from flexdx.tables.vocabulary import ideas_in, plain_words
from flexdx.uploads.column_types import NOTIFIED_FIRST, SHARE_OF_COUNT, ColumnType
from flexdx.uploads.headers import HeaderReader
from flexdx.uploads.periods import Period, split_period

# The positions of a second file's columns start here, beyond any of the first file's.
SECOND_FILE = 10_000


class FileColumn:
    """A column, with its first `cells` in the rows that have figures."""

    def __init__(
        self, position: int, heading: Heading, cells: list[Cell], reader: HeaderReader
    ) -> None:
        self.position, self.heading, self.letter = position, heading, letter(position)
        self.header = " ".join(heading) or self.letter
        self.ideas = ideas_in(" ".join(heading), reader.currency)
        # The words of the header without its year, quarter or month.
        self.subject = plain_words(split_period(" ".join(heading))[0])
        self.meaning, self._types = reader.meaning(heading), reader.types
        self.key: str | None = None
        self.is_chosen = False  # by the user
        self.split: tuple[str, ...] = ()  # the values that it was made for, such as a sex

        self.texts = [cell_text(cell) for cell in cells]
        self.filled = [text for text in self.texts if text and not is_blank_marker(text)]
        self.is_text = 2 * sum(map(is_number, self.filled)) < len(self.filled)
        self.numbers = [_rough_number(cell) for cell in cells]
        self.total = sum(filter(None, self.numbers))
        self.shows_percent = any("%" in text for text in self.texts) or any(
            isinstance(cell, StoredNumber) and (cell.as_percent or cell.percent_label)
            for cell in cells
        )

    @property
    def type(self) -> ColumnType:
        """Return what it is taken for, or else what its header most likely means."""
        return self._types[self.key or self.meaning.keys[0]]

    @property
    def period(self) -> Period:
        return self.meaning.period or Period(None)

    @property
    def is_joined(self) -> bool:
        return self.position >= SECOND_FILE


@dataclass
class Columns:
    all: list[FileColumn]
    types: dict[str, ColumnType]
    years: list[int] = field(default_factory=list)  # that several columns offer
    year: int | None = None
    near_year: int | None = None  # without a choice, the year nearest to this one is used
    unclear: list[FileColumn] = field(default_factory=list)  # needed, but with two meanings
    rivals: list[list[FileColumn]] = field(default_factory=list)  # for one value
    outcomes: list[FileColumn] = field(default_factory=list)  # deaths of patients on treatment
    unknown_headers: dict[str, str | None] = field(default_factory=dict)  # in the user's choices

    @property
    def from_today(self) -> bool:
        return "molecular_percent" in self.types

    @property
    def leading(self) -> FileColumn | None:
        """Return the column that says how much TB there is: cases notified, if there are any."""
        used = self.used
        return next((used[target] for target in NOTIFIED_FIRST if target in used), None)

    def stop_using(self, column: FileColumn) -> None:
        for part in self.parts_of(column):
            part.key = None

    @property
    def used(self) -> dict[str, FileColumn]:
        """Return the columns in use, by the value that each fills. Of parts, it is the first."""
        used: dict[str, FileColumn] = {}
        for one in self.all:
            if one.key:
                used.setdefault(one.type.target, one)
        return used

    def parts_of(self, column: FileColumn) -> list[FileColumn]:
        """Return the columns that are added up with this one, and itself."""
        return [one for one in self.all if one.key == column.key]

    def value_name(self, column: FileColumn) -> str:
        """Return the name of a used column's value in a row. Each part has its own."""
        is_part = len(self.parts_of(column)) > 1
        return f"{column.type.target} {column.position}" if is_part else column.type.target

    @property
    def given(self) -> set[str]:
        """Return the values that the columns give, directly or as a count, or may yet give."""
        targets = self.used.keys() | self.pending
        return targets | {SHARE_OF_COUNT[count] for count in targets & SHARE_OF_COUNT.keys()}

    @property
    def pending(self) -> set[str]:
        """Return the values that an answer may yet bring."""
        asked = [*self.unclear, *(rivals[0] for rivals in self.rivals)]
        return {self.types[key].target for one in asked for key in one.meaning.keys}


def _rough_number(cell: Cell) -> float | None:
    """Read a cell well enough to compare columns, before its column has a meaning."""
    if isinstance(cell, StoredNumber):
        return cell.value
    text = re.sub(r"[\s.,'’](?=\d{3}(\D|$))", "", cell_text(cell)).replace(",", ".")
    return float(text) if re.fullmatch(r"\d{1,15}(\.\d+)?", text) else None
