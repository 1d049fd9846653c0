"""A check is a question about a file, with the answers that the user can give."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from flexdx.uploads.columns import Columns, FileColumn
from models_engine.text import gettext as _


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


@dataclass(frozen=True)
class Check:
    text: str
    answers: list[Answer]  # unless the check is open, the first is how the file was read
    severity: Severity
    column: FileColumn
    is_about_period: bool = False

    @property
    def field_name(self) -> str:
        """Return the name of its radio buttons, which users' scripts may post."""
        return f"doubt.{'period' if self.is_about_period else self.column.position}"


def column_check(
    columns: Columns, column: FileColumn, text: str, keys: Iterable[str], severity: Severity
) -> Check:
    """Return a check that offers each of the column names in `keys`, or none of them."""
    answers = [Answer(columns.types[key].label, column, key) for key in keys]
    answers.append(Answer(_("Something else: do not use it"), column))
    return Check(text, answers, severity, column)
