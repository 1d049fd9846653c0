"""Makes cells from a workbook's numbers, dates and errors, in the same way for every format."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import from_excel

from flexdx.reading.records import BadCell, Cell, FileError, StoredNumber
from models_engine.text import gettext as _

MOST_SHEETS = 1000
MOST_MERGED = 200_000
LONGEST_TEXT = 32_767  # as in Excel
# With those of East Asian and Thai editions, which openpyxl does not list.
FORMAT_CODES: dict[int, str] = {
    **BUILTIN_FORMATS,
    **dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd"),
    **dict.fromkeys([67, 68], "0%"),
}
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*!].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
# 0\.00, shows lakhs: its point is only a character among the digits.
_LITERAL_POINT = re.compile(r'[0#?](?:[\\!]\.|"\.")([0#?]+)')


class NumberFormat(NamedTuple):
    """What a cell's format says about its number. The last four are those of StoredNumber."""

    is_date: bool = False
    as_percent: bool = False
    percent_label: bool = False
    least_digits: int = 0
    shown_power: int = 0


def read_format(code: str) -> NumberFormat:
    """Return the meaning of one of Excel's format codes, such as 0.0% or #,##0,."""
    code = code[:255]
    # Later sections are for negative numbers, zero and text.
    symbols = _FORMAT_LITERALS.sub("", code).split(";")[0]
    # Each comma after the last digit, or just before the point, divides what is shown by 1,000.
    commas = sum(map(len, re.findall(r"(?<=[0#?.]),+(?![0#?,])", symbols)))
    point = _LITERAL_POINT.search(code.split(";")[0])
    return NumberFormat(
        is_date=bool(re.search("[dmhys]", symbols, re.IGNORECASE)),
        as_percent="%" in symbols,
        percent_label="%" not in symbols and "%" in re.sub("[_*].", "", code),
        least_digits=len(code) if re.fullmatch("00+", code) else 0,
        shown_power=3 * commas + (len(point[1]) if point else 0),
    )


def number_cell(value: float, shown: NumberFormat | None, epoch: datetime | None = None) -> Cell:
    """Return the cell for a stored number. A date counts its days from `epoch`."""
    if not math.isfinite(value):
        return error_cell(str(value))
    if shown is None:
        return StoredNumber(value)
    if not shown.is_date:
        return StoredNumber(value, *shown[1:])
    try:
        return date_cell(str(from_excel(value, epoch)))
    except (OverflowError, ValueError):
        return date_cell(f"{value:.15g}")


def date_cell(date: str) -> BadCell:
    date = date[:19].replace("T", " ").removesuffix(" 00:00:00")
    return BadCell(
        _(
            "This cell holds a date or time (%(date)s), not a number. "
            "Format it as a number and type the value again."
        )
        % {"date": date},
        date,
    )


def error_cell(error: str) -> BadCell:
    return BadCell(
        _("This cell shows the error %(error)s. Correct its formula or type the value.")
        % {"error": error[:20]}
    )


def uncalculated_cell() -> BadCell:
    return BadCell(
        _(
            "This cell has a formula but no stored result. "
            "Open the file in a spreadsheet program, recalculate it and save it again."
        )
    )


def not_a_workbook() -> FileError:
    return FileError(
        _("This is a zip file or a document, not a workbook. Give the table as XLSX or CSV.")
    )


def password_error() -> FileError:
    return FileError(_("This workbook is protected by a password. Save it without one."))


@contextmanager
def damage_as_file_error() -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    # zipfile, zlib, expat and xlrd raise a dozen kinds of error for a damaged file.
    except Exception as error:
        raise FileError(
            _(
                "This workbook is damaged or of an unusual kind. "
                "Open it, save it again as an Excel workbook (XLSX) or CSV, and try again."
            )
        ) from error
