"""Reads a number as people write it anywhere, and asks when it has two readings."""

import math
import re
import unicodedata
from decimal import Decimal
from typing import Literal, NamedTuple

from babel.numbers import get_group_symbol

from flexdx.reading import currencies
from flexdx.reading.number_words import split_scale
from models_engine.text import gettext as _
from models_engine.text import local_number, number_marks

Unit = Literal["plain", "percent", "share", "money"]
UNBOUNDED = (-math.inf, math.inf)

_LONGEST = 100
_OTHER_MARK = {".": ",", ",": "."}
# The Arabic decimal sign and the raised dot of medical journals can only be decimal marks.
_SURE_DECIMAL = "\u00b7"
_LOOK_ALIKES = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63", "-"),
    **dict.fromkeys("\u2018\u2019\u02bc\u066c", "'"),
    **dict.fromkeys("\u066a\ufe6a", "%"),
    "\u066b": _SURE_DECIMAL,
    "\u060c": ",",
}
_PARTS = re.compile(
    r"(?P<before>[^0-9]*?)"
    r"(?P<digits>[.,·]?[0-9](?:[0-9.,·' ]*[0-9])?[.,]?)"
    r"(?:[eE](?P<exponent>[+-]?[0-9]{1,4}))?"
    r"(?P<after>[^0-9]*)"
)
_UNGROUPED = re.compile(r"([0-9]*)(?:([.,·])([0-9]*))?")
# Groups of three, or South Asian groups of two before the last three.
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<by>[.,' ])(?:[0-9]{3}(?P=by))*[0-9]{3}"
    r"|[1-9][0-9]?(?P<by_two>[.,' ])(?:[0-9]{2}(?P=by_two))+[0-9]{3})"
    r"(?:(?P<mark>[.,·])(?P<fraction>[0-9]*))?"
)
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_MULTIPLIERS = ("k", "m", "b", "l", "t", "mn", "bn", "cr")


class NumberError(ValueError):
    """A number cannot be read. The text names the cause and the fix."""


class WrittenNumber(NamedTuple):
    """A number as written. With two readings, `value` takes its mark as the decimal mark."""

    text: str
    value: float
    decimal_mark: str | None = None  # what this number proves about its writer's habits
    doubtful_mark: str | None = None
    value_as_thousands: float = math.nan
    currency: str = ""


def parse_number(
    text: str,
    *,
    bounds: tuple[float, float] = UNBOUNDED,
    whole: bool = False,
    unit: Unit = "plain",
    decimal_mark: str | None = None,
    currency: str = "",
    exchange_rate: float | None = None,
    language: str = "",
) -> float:
    """Read a number or raise NumberError. `bounds` only choose between two readings.

    A sum is returned in `currency`. US dollars are converted, and other currencies refused.
    """
    written = scan_number(text, unit=unit, currency=currency, language=language)
    decimal_mark = decimal_mark or mark_by_language(written, language, bounds, whole)
    value = settle_number(written, bounds=bounds, whole=whole, decimal_mark=decimal_mark)
    rate = rate_of(written.currency, currency, exchange_rate)
    return value if rate == 1 else float(f"{value * rate:.12g}")


def rate_of(mark: str, currency: str, exchange_rate: float | None = None) -> float:
    """Return what a sum with this mark is multiplied by to be in `currency`, or refuse it."""
    if not (mark and currency) or currencies.is_own(mark, _plain_characters(currency)):
        return 1
    if exchange_rate and currencies.is_us_dollar(mark, currency):
        return exchange_rate
    raise NumberError(
        _("This is in %(mark)s, but costs here are in %(currency)s. Give it in %(currency)s.")
        % {"mark": mark, "currency": currency}
    )


def mark_by_language(
    written: WrittenNumber,
    language: str,
    bounds: tuple[float, float] = UNBOUNDED,
    whole: bool = False,
) -> str | None:
    """Return the decimal mark of a number with two readings, if the language settles it.

    People bring other habits to a page, so a language does not overrule a count, a value that is
    never in the thousands, or a mark that it does not use at all.
    """
    if not (written.doubtful_mark and language) or whole or bounds[1] < 1000:
        return None
    decimal_mark = number_marks(language)[0]
    is_used = written.doubtful_mark in (decimal_mark, get_group_symbol(language))
    return decimal_mark if is_used else None


def write_number(value: float) -> str:
    """Return text that `parse_number` reads back exactly and without asking, in any language.

    It is for addresses and stored texts, which have no language: 4.312 is written 4.3120.
    """
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    shortest = repr(float(value) + 0.0)
    if value and not 1e-9 <= abs(value) < 1e16:
        return shortest
    text = f"{Decimal(shortest):f}".removesuffix(".0")
    return f"{text}0" if _TWO_READINGS.fullmatch(text.removeprefix("-")) else text


def show_number(value: float) -> str:
    """Return `write_number`'s text with the reader's decimal mark, for a field or a message."""
    return local_number(write_number(value))


def scan_number(
    text: str, *, unit: Unit = "plain", currency: str = "", language: str = ""
) -> WrittenNumber:
    """Return what the text says, without choosing between two readings."""
    text = text.strip()
    if not text:
        raise NumberError(_("Enter a number."))
    if len(text) > _LONGEST:
        raise _not_a_number(text)
    if text.isascii() and text.isdigit():
        return WrittenNumber(text, float(text))
    own_label = _plain_characters(currency)
    parts = _PARTS.fullmatch(_plain_characters(text))
    if not parts:
        raise _not_a_number(text)
    before, digits, exponent, after = parts.groups()
    if digits[0] in ".," and before[-1:] not in ("", " ", "+", "-"):
        if digits[0] == "." and currencies.is_abbreviation(before.lstrip("+-")):
            digits = digits[1:]
        elif before[-1].isalpha():
            raise _not_a_number(text)
    sign, before = _split_sign(before.strip())
    power, after = 0, unicodedata.normalize("NFC", after.strip())
    if unit in ("plain", "money"):
        power, after = split_scale(after, language, own_label)
    is_percent, currency_mark = _read_marks(text, before, after, unit, own_label)
    power += int(exponent or 0) - (2 if is_percent and unit == "share" else 0)

    def to_float(plain_digits: str) -> float:
        value = float(f"{sign}{plain_digits}e{power}") + 0.0
        if math.isinf(value) or (value == 0 and plain_digits.strip("0.")):
            raise NumberError(
                _("“%(text)s” is too large or too small to use. Check the exponent.")
                % {"text": text}
            )
        return value

    if exponent is None and _TWO_READINGS.fullmatch(digits):
        mark = digits[-4]
        as_decimal, as_thousands = (to_float(digits.replace(mark, new)) for new in (".", ""))
        if power > 0:  # "1,250 million" is not a price or a count in thousands
            raise _two_readings(WrittenNumber(text, as_decimal, None, mark, as_thousands))
        return WrittenNumber(text, as_decimal, None, mark, as_thousands, currency_mark)
    plain_digits, decimal_mark = _ungroup(text, digits)
    return WrittenNumber(text, to_float(plain_digits), decimal_mark, currency=currency_mark)


def settle_number(
    written: WrittenNumber,
    *,
    bounds: tuple[float, float] = UNBOUNDED,
    whole: bool = False,
    decimal_mark: str | None = None,
) -> float:
    """Return the value of a scanned number, or raise NumberError if two readings remain."""
    value = written.value
    if written.doubtful_mark:
        value = _choose_reading(written, bounds, whole, decimal_mark)
    if whole and not value.is_integer():
        raise NumberError(
            _("“%(text)s” has decimals. Enter a whole number.") % {"text": written.text}
        )
    return value


def _choose_reading(
    written: WrittenNumber, bounds: tuple[float, float], whole: bool, decimal_mark: str | None
) -> float:
    small, large = written.value, written.value_as_thousands
    small_fits, large_fits = (bounds[0] <= value <= bounds[1] for value in (small, large))
    is_price_in_thousands = (
        written.doubtful_mark == ","
        and bool(written.currency)
        and not currencies.has_three_decimals(written.currency)
    )
    # Nobody writes a count with three decimals, so "250,000" people is not 250.
    is_count_in_thousands = whole and (large_fits or not small.is_integer())
    looks_grouped = is_price_in_thousands or is_count_in_thousands
    # A known mark outranks the bounds: a value out of range must be refused, not rescaled.
    if decimal_mark == written.doubtful_mark:
        if looks_grouped:
            raise _two_readings(written)
        return small
    if decimal_mark or looks_grouped:
        return large
    # Where thousands are usual, "3,500" is as likely a value too large as a decimal.
    may_be_too_large = written.doubtful_mark == "," and bounds[1] >= 1000
    if small_fits and (large_fits or may_be_too_large):
        raise _two_readings(written)
    return large if large_fits else small


def _plain_characters(text: str) -> str:
    """Replace digits, spaces and signs by ASCII ones. NFKC would turn 10² into 102."""
    if text.isascii():
        return text.strip()
    plain = []
    for character in text:
        category = unicodedata.category(character)
        if category == "Nd":
            plain.append(str(unicodedata.decimal(character)))
        elif category == "Zs":
            plain.append(" ")
        elif "\uff01" <= character <= "\uff5e":
            plain.append(unicodedata.normalize("NFKC", character))
        elif category != "Cf":
            plain.append(_LOOK_ALIKES.get(character, character))
    return "".join(plain).strip()


def _split_sign(before: str) -> tuple[str, str]:
    """Split off the sign, which may stand on either side of a currency mark."""
    if before.startswith(("+", "-")):
        return before[0], before[1:].strip()
    if before.endswith(("+", "-")):
        return before[-1], before[:-1].strip()
    return "", before


def _read_marks(text: str, before: str, after: str, unit: Unit, own_label: str) -> tuple[bool, str]:
    """Return whether the text around the digits is a percent sign, and the currency it names."""
    marks = [mark for mark in (before, after) if mark]
    if not marks:
        return False, ""
    shown = {"text": text}
    if marks == ["%"]:
        if unit in ("percent", "share"):
            return True, ""
        raise NumberError(
            _("“%(text)s” is a percentage, but this value is not one. Enter it without %%.") % shown
        )
    # Even where K or M is the currency, "2K" may mean 2,000.
    is_money = all(currencies.is_currency(mark, own_label) for mark in marks)
    if is_money and after.casefold() not in _MULTIPLIERS:
        if unit == "money":
            return False, _one_currency(text, marks)
        raise NumberError(
            _("“%(text)s” is an amount of money, but this value is not one. Enter only a number.")
            % shown
        )
    if after[:1].isalpha():
        raise NumberError(
            _(
                "“%(text)s” ends in “%(ending)s”, which is not understood. "
                "Write the whole number in digits only."
            )
            % (shown | {"ending": after})
        )
    raise _not_a_number(text)


def _one_currency(text: str, marks: list[str]) -> str:
    """Return the more exact of a sum's marks, which in "$15 USD" is USD. They must agree."""
    mark = min(marks, key=lambda one: len(currencies.codes_of(one)))
    if currencies.codes_of(mark) and not all(currencies.is_own(one, mark) for one in marks):
        raise _not_a_number(text)
    return mark


def _ungroup(text: str, digits: str) -> tuple[str, str | None]:
    """Return the digits as Python reads them, and the decimal mark that they show or imply."""
    if plain := _UNGROUPED.fullmatch(digits):
        whole, mark, fraction = plain.groups()
        return f"{whole}.{fraction or 0}", mark if fraction and mark != _SURE_DECIMAL else None
    if grouped := _GROUPED.fullmatch(digits):
        separator, mark = grouped["by"] or grouped["by_two"], grouped["mark"]
        if separator != mark:
            shown = mark if mark in _OTHER_MARK else _OTHER_MARK.get(separator)
            return f"{grouped['whole'].replace(separator, '')}.{grouped['fraction'] or 0}", shown
    raise NumberError(
        _(
            "The digits of “%(text)s” are not grouped in thousands. "
            "Write one number without separators, such as %(example)s."
        )
        % {"text": text, "example": show_number(1234.5)}
    )


def _two_readings(written: WrittenNumber) -> NumberError:
    return NumberError(
        _(
            "“%(text)s” can be read in two ways. Write %(large)s if the “%(mark)s” separates "
            "thousands, or %(small)s if it marks decimals."
        )
        % {
            "text": written.text,
            "mark": written.doubtful_mark,
            "large": show_number(written.value_as_thousands),
            "small": show_number(written.value),
        }
    )


def _not_a_number(text: str) -> NumberError:
    shown = text if len(text) <= 40 else f"{text[:40]}…"
    return NumberError(
        _("“%(text)s” is not a number. Enter one number in digits, such as 250 or %(example)s.")
        % {"text": shown, "example": show_number(3.7)}
    )
