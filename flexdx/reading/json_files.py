"""Reads JSON, and says in plain words what is wrong with a bad file."""

import json
import re
from typing import Any

from flexdx.reading.archives import ZIP_SIGNATURE
from flexdx.reading.records import FileError
from models_engine.text import gettext as _

_DOCUMENTS = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf")


def parse_json(content: bytes | str, **options: Any) -> Any:
    """Parse JSON or raise FileError. `options` go to `json.loads`; its hooks may raise too."""
    if isinstance(content, bytes) and content.startswith(_DOCUMENTS):
        raise FileError(_("This is a workbook, a document or a zip file, not a JSON text file."))
    try:
        return json.loads(content, parse_int=_whole_number, **options)
    except UnicodeDecodeError:
        raise FileError(_("The file is not in a Unicode encoding. Save it as UTF-8.")) from None
    except RecursionError:
        raise FileError(_("This JSON has too many brackets inside one another.")) from None
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise FileError(_("The file is empty. JSON starts with { and ends with }.")) from None
        start = max(error.pos - 25, error.doc.rfind("\n", 0, error.pos) + 1)
        near = error.doc[start : error.pos + 25].partition("\n")[0].strip()
        raise FileError(
            _("This is not valid JSON. Line %(line)s, near “%(text)s”: %(problem)s")
            % {
                "line": str(error.lineno if near else error.doc.rstrip().count("\n") + 1),
                "text": "".join(filter(str.isprintable, near or error.doc.rstrip()[-25:])).strip(),
                "problem": _cause(error),
            }
        ) from None


def _whole_number(digits: str) -> int:
    if len(digits) > 400:
        raise FileError(_("This JSON has a number with too many digits."))
    return int(digits)


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if rest.startswith(("//", "/*", "#")):
        return _("Comments are not allowed. Remove this one.")
    if not before and not rest.startswith(("{", "[")):
        return _("JSON starts with { and ends with }. This looks like another kind of file.")
    if error.msg.startswith(("Unterminated string", "Invalid control")):
        return _('A text lacks its closing quotation mark ("), or holds a tab or a line break.')
    if error.msg.startswith("Invalid \\"):
        return _("Write a backslash twice, or use / in its place.")
    if not rest:
        return _("The file ends too early. A closing } or ] is missing.")
    if error.msg.startswith("Extra data"):
        return _("There is more text after the last closing bracket. Remove it.")
    if re.match(r",\s*[}\]]", rest) or (before.endswith(",") and rest[0] in ",}]"):
        return _("There is a comma with nothing after it. Remove it.")
    if rest[0] in "'‘’“”«„`":
        return _('Names and texts need straight double quotation marks: "like this".')
    if (re.search(r"\d,?$", before) and rest[0] in "0123456789%.") or re.match(r"[.+]\d", rest):
        return _("Write numbers like 1250 or 0.5: with a decimal point, and no separator or unit.")
    if error.msg.startswith("Expecting property name"):
        return _('Each name needs double quotation marks: "like this".')
    if error.msg.startswith("Expecting ':'"):
        return _("A colon (:) is missing between a name and its value.")
    if error.msg.startswith("Expecting ','"):
        if rest[0] in "}]":
            return _("This closing bracket does not match the one that was opened.")
        return _("A comma is missing between two values, or a number has text after it.")
    if rest[0] in ",}]":
        return _("A value is missing.")
    return _("A value must be a number, a text in double quotation marks, true, false or null.")
