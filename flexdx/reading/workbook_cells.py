"""Makes cells from a workbook's numbers, dates and errors, in the same way for every format."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from flexdx.reading.currencies import mark_around
from flexdx.reading.records import BadCell, Cell, StoredNumber
from models_engine.text import gettext as _

_LONGEST_TEXT = 32_767  # as in Excel
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*!].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
# 0\.00, shows lakhs: its point is only a character among the digits.
_LITERAL_POINT = re.compile(r'[0#?](?:[\\!]\.|"\.")([0#?]+)')
# Padding, and brackets, of which [$€-407] shows its €.
_UNSHOWN = re.compile(r"[_*].|\[(?:\$([^\]-]*))?[^\]]*\]")


class NumberFormat(NamedTuple):
    """What a cell's format says about its number. All but the first are those of StoredNumber."""

    is_date: bool = False
    as_percent: bool = False
    percent_label: bool = False
    least_digits: int = 0
    shown_power: int = 0
    currency: str = ""


@lru_cache(maxsize=256)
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
        currency=mark_around(_UNSHOWN.sub(r"\1", code.split(";")[0])),
    )


def number_cell(value: float, shown: NumberFormat) -> Cell:
    if not math.isfinite(value):
        return error_cell(str(value))
    return date_cell(f"{value:.15g}") if shown.is_date else StoredNumber(value, *shown[1:])


def text_cell(text: str) -> str:
    return text[:_LONGEST_TEXT].strip()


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
