"""Says what a cell looks like, before its column has a meaning."""

import re
import unicodedata

from openpyxl.utils import get_column_letter

from flexdx.reading.records import BadCell, Cell, StoredNumber
from models_engine.text import clean_text

YEAR = r"(?:19[5-9]|20[0-5])\d"
_NUMBER = re.compile(r"[-+$€£'(]?\s?\d[\d.,\s'’]*%?\)?")
_BLANK_MARKER = re.compile(
    r"n[./]?[ad]\.?|s[./]d\.?|null|missing|unknown|\W?\s*[-–—−]+|[.…]+|[\u200b\ufeff]+",
    re.IGNORECASE,
)


def letter(position: int) -> str:
    """Return the letter that a spreadsheet gives to the column at this position, from 0."""
    return str(get_column_letter(position + 1))


def cell_text(cell: Cell) -> str:
    if isinstance(cell, StoredNumber):
        return f"{cell.value:.15g}".zfill(cell.least_digits)
    text = cell.text if isinstance(cell, BadCell) else cell
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return clean_text(unicodedata.normalize("NFC", text)).strip("\u200b\u200e\u200f\ufeff ")


def is_number(cell: Cell | None) -> bool:
    if isinstance(cell, str):
        return len(cell) < 40 and bool(_NUMBER.fullmatch(cell))
    return isinstance(cell, StoredNumber)


def is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(YEAR, cell_text(cell)))


def is_figure(cell: Cell) -> bool:
    """Return whether the cell is a number other than a year."""
    return is_number(cell) and not is_year(cell)


def is_blank_marker(text: str) -> bool:
    return len(text) < 20 and bool(_BLANK_MARKER.fullmatch(text))


def ungroup_year(text: str) -> str:
    """Turn 2,015 back into 2015: a format for a column of counts also groups its year."""
    grouped = re.fullmatch(r"(1[,.' ]9[5-9]\d|2[,.' ]0[0-5]\d)([.,]00?)?", text)
    return grouped[1][0] + grouped[1][2:] if grouped else text
