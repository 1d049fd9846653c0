"""Describes a table's columns, and what each is taken for."""

from dataclasses import dataclass, field

from flexdx.tables.finder import letter
from flexdx.tables.header_rows import Heading, is_number
from flexdx.tables.values import is_blank_marker
from flexdx.uploads.column_types import NOTIFIED_FIRST, SHARE_OF_COUNT, ColumnType
from flexdx.uploads.header_matching import Meaning
from flexdx.uploads.periods import split_period
from flexdx.uploads.vocabulary import plain_words

# The positions of a second file's columns start here, beyond any of the first file's.
SECOND_FILE = 10_000


@dataclass(eq=False)
class FileColumn:
    position: int
    heading: Heading
    meaning: Meaning
    texts: list[str]  # its first cells, in the rows that have figures
    numbers: list[float | None]  # the same cells, read roughly, to compare columns
    shows_percent: bool
    key: str | None = None
    is_chosen: bool = False  # by the user

    @property
    def letter(self) -> str:
        return letter(self.position % SECOND_FILE)

    @property
    def is_joined(self) -> bool:
        return self.position >= SECOND_FILE

    @property
    def header(self) -> str:
        return " ".join(self.heading) or self.letter

    @property
    def subject(self) -> str:
        """Return the words of the header without its year, quarter or month."""
        return plain_words(split_period(" ".join(self.heading))[0])

    @property
    def total(self) -> float:
        """Return the sum of its first cells."""
        return sum(filter(None, self.numbers))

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
                used.setdefault(self.types[one.key].target, one)
        return used

    def parts_of(self, column: FileColumn) -> list[FileColumn]:
        """Return the columns of quarters or months that are added up with this one, and itself."""
        return [one for one in self.all if one.key == column.key]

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
