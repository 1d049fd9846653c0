"""Formats numbers for a reader. Pages round them, while downloads keep every digit."""

import datetime
from dataclasses import dataclass
from functools import cache

from babel import Locale
from babel.dates import format_date
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from models_engine.text import (
    ENGLISH,
    NO_BREAK_SPACE,
    active_language,
    joined,
    local_number,
    plain_number,
)

MINUS = "−"
_MILLIONS_FROM = 1e7


@cache
def _percent_sign(language: str) -> str:
    return Locale.parse(language).percent_formats[None].suffix[0]


@cache
def _currency_comes_first(language: str) -> bool:
    return "¤" in Locale.parse(language).currency_formats["standard"].prefix[0]


def number(value: float, digits: int = 3) -> str:
    return plain_number(value, digits).replace("-", MINUS)


def about(value: float, digits: int = 2) -> str:
    """Return a number to few digits for a sentence, such as "1.2 million"."""
    size = abs(float(f"{value:.{digits}g}"))
    if size < 1e6:
        return number(value, digits)
    if size < 1e9:
        unit, words = 1e6, ngettext("%(number)s million", "%(number)s million", _form(size / 1e6))
    else:
        unit, words = 1e9, ngettext("%(number)s billion", "%(number)s billion", _form(size / 1e9))
    return words % {"number": number(value / unit, digits)}


def _form(size: float) -> int:
    """Return a whole number with the same plural form: 1,5 million in French, but 1,5 millones."""
    if size.is_integer():
        return int(size)
    return 1 if Locale.parse(active_language()).plural_form(size) == "one" else 2


def exact(value: float) -> str:
    return number(value, 10)


def fixed(value: float, decimals: int) -> str:
    return local_number(f"{round(value, decimals) + 0.0:,.{decimals}f}").replace("-", MINUS)


def count(value: float) -> str:
    return fixed(value, 0)


def year(value: float) -> str:
    """Return a calendar year, which takes no thousands separator."""
    return local_number(f"{value:g}")


def date(day: datetime.date) -> str:
    language = active_language()
    return format_date(day, "long", "en_GB" if language == ENGLISH else language)


def moment(when: datetime.datetime) -> str:
    when = when.astimezone(datetime.UTC)
    return f"{date(when)}, {when:%H:%M:%S} UTC"


def with_percent_sign(digits: str) -> str:
    return f"{digits}{_percent_sign(active_language())}"


def percent(value: float, digits: int = 2) -> str:
    return with_percent_sign(number(value, digits))


def share(value: float) -> str:
    return percent(100 * value)


def change(value: float) -> str:
    """Return a percentage with its sign."""
    if not round(value, 1):
        return percent(0)
    digits = fixed(value, 0 if abs(value) >= 100 else 1)
    return with_percent_sign(f"+{digits}" if value > 0 else digits)


def rough_change(value: float) -> str:
    return f"{'+' if value > 0 else ''}{percent(value)}"


def coefficient(value: float) -> str:
    return fixed(value, 2)


def chance(value: float) -> str:
    """Return a chance as a percentage, but never 0% or 100%, which sampling cannot show."""
    if value > 0.99:
        return _("over 99%")
    return _("under 1%") if value < 0.01 else with_percent_sign(count(100 * value))


def in_ten(chance: float) -> str:
    """Return a chance in words, such as "about 3 in 10"."""
    if chance < 0.005:
        return _("less than 1 in 100")
    if chance < 0.095:
        return _("about %(count)s in 100") % {"count": round(100 * chance)}
    if chance >= 0.95:
        return _("more than 9 in 10")
    return _("about %(count)s in 10") % {"count": round(10 * chance)}


def out_of_ten(chance: float | None) -> str:
    """Return a chance for a table, such as "3 in 10"."""
    return "" if chance is None else _("%(count)d in 10") % {"count": round(10 * chance)}


@dataclass(frozen=True)
class Money:
    currency: str

    def __call__(self, value: float) -> str:
        digits = about(abs(value))
        if digits[-1].isdigit():
            return self._labelled(value, digits)
        # French and Spanish need a word between the millions and their currency.
        words = pgettext("millions or billions of money", "%(currency)s\xa0%(number)s")
        return (MINUS if value < 0 else "") + words % {"currency": self.currency, "number": digits}

    def exactly(self, value: float) -> str:
        return self._labelled(value, exact(abs(value)))

    def heading(self, label: str) -> str:
        return f"{label} ({self.currency})"

    def unit_for(self, largest: float) -> tuple[float, str]:
        """Return the size and name of the unit in which a table or an axis stays readable."""
        if largest < _MILLIONS_FROM:
            return 1, self.currency
        return 1e6, _("%(currency)s million") % {"currency": self.currency}

    def _labelled(self, value: float, digits: str) -> str:
        is_first = _currency_comes_first(active_language())
        parts = (self.currency, digits) if is_first else (digits, self.currency)
        return f"{MINUS if value < 0 else ''}{NO_BREAK_SPACE.join(parts)}"


def years(span: int) -> str:
    return ngettext("%(count)d year", "%(count)d years", span) % {"count": span}


def days(span: int) -> str:
    return ngettext("%(count)d day", "%(count)d days", span) % {"count": span}


def listed(names: list[str]) -> str:
    if len(names) < 2:
        return "".join(names)
    others = joined(names[:-1], "; " if any("," in name for name in names) else ", ")
    return _("%(others)s and %(last)s") % {"others": others, "last": names[-1]}


def labelled(label: str, value: str) -> str:
    return _("%(label)s: %(value)s") % {"label": label, "value": value}
