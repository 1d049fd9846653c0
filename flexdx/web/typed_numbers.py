"""Keeps a typed number's value when it moves to another language's page, or into a link.

Only a number like 1,250 and a word like "mil" depend on their language. A form names its language,
so its fields can hold such numbers. An address has none, so they are rewritten to have one reading.
"""

import re
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

from django.conf import settings

from flexdx.reading.numbers import (
    NumberError,
    mark_by_language,
    parse_number,
    scan_number,
    settle_number,
    show_number,
    write_number,
)
from models_engine.text import active_language, number_marks

# The hidden field that names the language in which a form was shown.
WRITTEN_IN = "written_in"
# Set for a request from a country such as Mexico, whose forms then name no language.
browser_has_other_marks = ContextVar("browser_has_other_marks", default=False)
_PADDED = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}0")
_BARE_DECIMAL = re.compile(r"-?[0-9]+[.,][0-9]+(e[+-]?[0-9]+)?")


def known_language(code: str) -> str:
    return code if code in dict(settings.LANGUAGES) else ""


def for_reader(text: str, **rules: Any) -> str:
    """Return typed text with the active language's decimal mark, and its value unchanged.

    `rules` are those of `parse_number`, and they still read the text that is returned.
    """
    if text.isdigit():
        return text
    has_moved = rules.get("language") != active_language()
    with suppress(NumberError):
        marks = {name: rules[name] for name in ("unit", "currency", "language") if name in rules}
        written = scan_number(text, **marks)
        if written.doubtful_mark:
            return show_number(parse_number(text, **rules)) if has_moved else text
        if _BARE_DECIMAL.fullmatch(text):
            return re.sub("[.,]" if has_moved else "[.]", number_marks(active_language())[0], text)
        if has_moved and not _is_readable(text, marks | {"language": active_language()}):
            return f"{written.currency} {show_number(written.value)}".strip()
    return text


def for_input(text: str, **rules: Any) -> str:
    """Return 4.3120 as 4.312, for an input whose range or whose form's language will settle it.

    Only a page may use the result, since it has its value only in that page's form.
    """
    if _PADDED.fullmatch(text):
        language = "" if browser_has_other_marks.get() else active_language()
        with suppress(NumberError):
            if parse_number(text[:-1], **rules, language=language) == parse_number(text):
                return text[:-1]
    return text


def _is_readable(text: str, marks: dict[str, Any]) -> bool:
    try:
        scan_number(text, **marks)
    except NumberError:
        return False
    return True


def for_address(text: str, language: str) -> str:
    """Return text that means the same without a language as `text` does in this one."""
    if text.isdigit() or not any(map(str.isdigit, text)):
        return text
    for unit in ("money", "percent"):
        languages = [
            code
            for code in ("", *dict(settings.LANGUAGES))
            if _is_readable(text, {"unit": unit, "language": code})
        ]
        if language in languages:
            written = scan_number(text, unit=unit, language=language)
            mark = mark_by_language(written, language)
            if mark or len(languages) <= len(settings.LANGUAGES):
                with suppress(NumberError):
                    number = write_number(settle_number(written, decimal_mark=mark))
                    return f"{written.currency} {number}".strip()
        elif languages:
            return f"{text}?"  # An English "2 mil" must still be refused, not read as 2,000.
    return text
