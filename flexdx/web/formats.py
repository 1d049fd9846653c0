"""Numbers as a reader sees them. Downloads keep every digit; pages do not pretend to."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from models_engine.text import plain_number

MINUS = "−"


def number(value: float, digits: int = 3) -> str:
    return plain_number(value, digits).replace("-", MINUS)


def about(value: float) -> str:
    """Two digits, for a sentence."""
    size = abs(float(f"{value:.2g}"))
    if size >= 1e9:
        return _("%(number)s billion") % {"number": number(value / 1e9, 2)}
    if size >= 1e6:
        return _("%(number)s million") % {"number": number(value / 1e6, 2)}
    return number(value, 2)


def exact(value: float) -> str:
    return number(value, 10)


def percent(value: float) -> str:
    return f"{number(value, 2)}%"


def share(value: float) -> str:
    return percent(100 * value)


def change(value: float) -> str:
    """A signed percentage."""
    text = f"{value:+,.{0 if abs(value) >= 100 else 1}f}".replace("-", MINUS)
    return "0%" if not text.strip(f"+{MINUS}0.") else f"{text}%"


def rough_change(value: float) -> str:
    return f"{'+' if value > 0 else ''}{percent(value)}"


def coefficient(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", MINUS)


def chance(value: float) -> str:
    """Sampling never shows that something is certain."""
    if value > 0.99:
        return _("over 99%")
    return _("under 1%") if value < 0.01 else f"{100 * value:.0f}%"


@dataclass(frozen=True)
class Money:
    currency: str

    def __call__(self, value: float) -> str:
        return self._labelled(value, about(abs(value)))

    def exactly(self, value: float) -> str:
        return self._labelled(value, exact(abs(value)))

    def heading(self, label: str) -> str:
        return f"{label} ({self.currency})"

    def _labelled(self, value: float, digits: str) -> str:
        return f"{MINUS if value < 0 else ''}{self.currency}\N{NO-BREAK SPACE}{digits}"


def years(count: int) -> str:
    return ngettext("%(count)d year", "%(count)d years", count) % {"count": count}


def listed(names: list[str]) -> str:
    if len(names) < 2:
        return "".join(names)
    separator = "; " if any("," in name for name in names) else ", "
    return _("%(others)s and %(last)s") % {"others": separator.join(names[:-1]), "last": names[-1]}
