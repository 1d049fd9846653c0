"""A language's .po and .mo files. The same translations always give the same bytes."""

import io
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.conf import settings

from flexdx.web.catalogues.extraction import Source
from models_engine.text import ENGLISH

# A translation's forms: one, or one for each plural form of its language.
Translations = dict[Source, tuple[str, ...]]

# The header must have dates. Real ones would change the files on every run.
_NO_DATE = datetime(2000, 1, 1, tzinfo=UTC)

# Stated here because Babel's own change between its releases.
PLURAL_FORMS = {
    "fr": "nplurals=2; plural=(n > 1);",
    "es": "nplurals=2; plural=(n != 1);",
    "pt": "nplurals=2; plural=(n != 1);",
    "ru": "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : "
    "n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);",
}


def form_count(language: str) -> int:
    return int(PLURAL_FORMS[language].partition(";")[0].removeprefix("nplurals="))


def translated_languages() -> list[str]:
    return [code for code, _name in settings.LANGUAGES if code != ENGLISH]


def po_path(language: str) -> Path:
    return Path(settings.LOCALE_PATHS[0], language, "LC_MESSAGES", "django.po")


def read_catalogue(language: str) -> Catalog:
    if not po_path(language).exists():
        return Catalog(language)
    with po_path(language).open("rb") as content:
        return read_po(content, abort_invalid=True)


def translations_in(catalogue: Catalog) -> Translations:
    """Return a catalogue's translations. A fuzzy one counts as missing."""
    return {_source(m): _forms(m) for m in catalogue if m.id and not m.fuzzy}


def new_catalogue(
    language: str, sources: Iterable[Source], known: Mapping[Source, tuple[str, ...]]
) -> Catalog:
    catalogue = Catalog(
        language,
        header_comment="# See docs/languages.md for how to correct a translation.",
        project="FlexDx",
        version="1",
        msgid_bugs_address="None",
        creation_date=_NO_DATE,
        revision_date=_NO_DATE,
        last_translator="An AI model",
        language_team="None",
        fuzzy=False,
    )
    catalogue.mime_headers = [("Plural-Forms", PLURAL_FORMS[language])]
    blanks = ("",) * form_count(language)
    for source in sorted(sources, key=lambda one: (one.text, one.context or "")):
        forms = (known.get(source, ()) + blanks)[: len(blanks)]
        if source.plural:
            message = catalogue.add((source.text, source.plural), forms, context=source.context)
        else:
            message = catalogue.add(source.text, forms[0], context=source.context)
        # Babel would take the "% o" of "% of adults" for a placeholder.
        message.flags = {"python-format"} if "%(" in (source.plural or source.text) else set()
    return catalogue


def compiled(catalogue: Catalog) -> bytes:
    content = io.BytesIO()
    write_mo(content, catalogue)
    return content.getvalue()


def save(language: str, catalogue: Catalog) -> None:
    path, content = po_path(language), io.BytesIO()
    write_po(content, catalogue, width=0, no_location=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.getvalue().rstrip() + b"\n")
    path.with_suffix(".mo").write_bytes(compiled(catalogue))


def _source(message: Message) -> Source:
    text, plural = (message.id, None) if isinstance(message.id, str) else message.id
    return Source(text, plural, message.context)


def _forms(message: Message) -> tuple[str, ...]:
    forms = message.string or ""
    return (forms,) if isinstance(forms, str) else tuple(forms)
