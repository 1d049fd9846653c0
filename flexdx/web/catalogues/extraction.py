"""Finds the marked messages in the source, without GNU gettext."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.utils.translation import templatize

import flexdx
import models_engine

_MARKER = r"_|offered_name|n?p?gettext(?:_lazy|_noop)?"
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_CALL_IN_TEMPLATE = re.compile(rf"\b(?:{_MARKER})\({_STRING}(?:, {_STRING})*")


class Source(NamedTuple):
    text: str
    plural: str | None = None
    context: str | None = None


def marked_messages() -> dict[Source, list[Path]]:
    """Return each marked message with the files that use it, in the order of the source."""
    packages = [Path(str(package.__file__)).parent for package in (flexdx, models_engine)]
    paths = [path for package in packages for path in sorted(package.rglob("*.py"))]
    found: dict[Source, list[Path]] = {}
    for path in paths + sorted((settings.ASSETS_DIR / "templates").rglob("*.*")):
        code = path.read_text("utf-8")
        if path.suffix != ".py":
            code = "\n".join(f"{call})" for call in _CALL_IN_TEMPLATE.findall(templatize(code)))
        for source in dict.fromkeys(_messages_in(code)):
            found.setdefault(source, []).append(path)
    # A catalogue has one entry for a text, and an entry with a plural serves both uses.
    for source in [source for source in found if source.plural]:
        found[source] += found.pop(source._replace(plural=None), [])
    return found


def _messages_in(code: str) -> Iterator[Source]:
    calls = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name = getattr(call.func, "id", "") or getattr(call.func, "attr", "")
        if not re.fullmatch(_MARKER, name):
            continue
        has_context, has_plural = "pgettext" in name, name.startswith("n")
        arguments = call.args[: 1 + has_context + has_plural]
        texts = [str(one.value) for one in arguments if isinstance(one, ast.Constant)]
        if texts and len(texts) == len(arguments) and all(texts):
            context = texts.pop(0) if has_context else None
            yield Source(texts[0], texts[1] if has_plural else None, context)
