"""Keeps a typed number's value when it moves to another language's page, or into a link.

Only a number like 1,250 depends on its language. The site never writes one, and it rewrites each
that a visitor types before it can reach a reader of another language.
"""

import re
from contextlib import suppress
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
_BARE_DECIMAL = re.compile(r"-?[0-9]+[.,][0-9]+(e[+-]?[0-9]+)?")


def known_language(code: str) -> str:
    return code if code in dict(settings.LANGUAGES) else ""


def for_reader(text: str, **rules: Any) -> str:
    """Text for a field, in the active language. `rules` are those of `parse_number`."""
    if "." not in text and "," not in text:
        return text
    has_moved = rules.get("language") != active_language()
    with suppress(NumberError):
        written = scan_number(
            text, unit=rules.get("unit", "plain"), currency=rules.get("currency", "")
        )
        if written.doubtful_mark:
            return show_number(parse_number(text, **rules)) if has_moved else text
        if _BARE_DECIMAL.fullmatch(text):
            return re.sub("[.,]" if has_moved else "[.]", number_marks(active_language())[0], text)
    return text


def for_address(text: str, language: str) -> str:
    for unit in ("money", "percent"):
        with suppress(NumberError):
            written = scan_number(text, unit=unit)
            if mark := mark_by_language(written, language):
                return write_number(settle_number(written, decimal_mark=mark))
    return text
