"""Marks the engine's labels and messages for translation without depending on a web framework."""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def use_translator(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate


def gettext(message: str) -> str:
    return _translate(message)


def gettext_noop(message: str) -> str:
    """Mark a declared label, which is translated when it is shown."""
    return message


def plain_number(value: float, digits: int = 3) -> str:
    """A number for a sentence: rounded to significant digits, grouped, with no exponent."""
    whole, _, fraction = f"{float(f'{value:.{digits}g}') + 0.0:,.12f}".partition(".")
    leading_zeros = len(fraction) - len(fraction.lstrip("0"))
    return f"{whole}.{fraction[: leading_zeros + digits]}".rstrip("0").rstrip(".")
