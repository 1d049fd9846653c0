"""A check is a question about a file, with the answers that the user can give."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from flexdx.uploads.columns import FileColumn


class Severity(IntEnum):
    ODD = 1  # the page suggests the reading that was taken; the command warns
    SUSPECT = 2  # the page needs an answer; the command warns
    OPEN = 3  # nothing runs without an answer


class Answer(NamedTuple):
    """An answer says what a column is (None for unused), or else sets fields of `Layout`."""

    label: str
    column: FileColumn | None = None
    key: str | None = None
    layout: Mapping[str, float] = {}
    added: Sequence[FileColumn] = ()  # further columns that are added to it


class Check(NamedTuple):
    text: str
    answers: list[Answer]  # unless the check is open, the first is how the file was read
    severity: Severity
    column: FileColumn
    is_about_period: bool = False

    @property
    def field_name(self) -> str:
        """Return the name of its radio buttons."""
        return f"doubt.{'period' if self.is_about_period else self.column.position}"
