import io

import pytest
from django.core.management import call_command
from django.utils import translation
from openpyxl import load_workbook

from flexdx.web import formats
from flexdx.web.catalogues import checks, files
from flexdx.web.catalogues.extraction import Source
from models_engine.diagnostics.inputs.strategies import CustomStrategy
from models_engine.text import OFFERED_NAMES, say
from tests.examples import REQUESTS
from tests.site.visitor import speaking

LANGUAGES = files.translated_languages()
ROWS = Source("%(count)d row", "%(count)d rows")


def test_every_catalogue_is_complete_and_current(sources):
    """Mend it with `make messages`, as docs/languages.md explains."""
    faults = {code: list(checks.catalogue_faults(code, sources)) for code in LANGUAGES}
    assert {code: (len(found), found[:5]) for code, found in faults.items() if found} == {}


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_keep_to_the_glossary(language):
    terms = checks.glossary(language)
    assert [term.english for term in terms] == [term.english for term in checks.glossary("fr")]
    assert [term for term in terms if not term.is_in_translation(term.translation)] == []
    translations = files.translations_in(files.read_catalogue(language)).items()
    faults = {one.text: list(checks.glossary_faults(language, one, f)) for one, f in translations}
    assert {text: found for text, found in faults.items() if found} == {}


def test_the_glossary_lets_a_term_be_declined_but_not_replaced():
    source = Source("A fall in incidence, for those who set mdr_percent")
    assert not list(checks.glossary_faults("ru", source, ("Снижение заболеваемости",)))
    assert len(list(checks.glossary_faults("ru", source, ("Снижение частоты",)))) == 1


@pytest.mark.parametrize(
    ("source", "forms", "fault"),
    [
        (Source("Name"), ("",), "missing"),
        (ROWS, ("%(count)d строка", "%(count)d строки", ""), "missing"),
        (ROWS, ("%(count)d строка", "%(count)d строки"), "needs 3 forms"),
        (ROWS, ("одна строка", "%(count)d строки", "%(count)d строк"), "placeholders"),
        (Source("%(name)s"), ("%(имя)s",), "placeholders"),
        (Source("%(name)s"), ("%(name)d",), "placeholders"),
        (Source("%(share)s%%"), ("%(share)s %",), "percent sign"),
        (Source("over 99%"), ("более 99%%",), "percent sign"),
        (Source('<a href="%(link)s">Back</a>'), ("<a href=%(link)s>Назад</a>",), "markup"),
    ],
)
def test_a_faulty_translation_is_found(source, forms, fault):
    (found,) = checks.message_faults("ru", source, forms)
    assert fault in found


@pytest.mark.usefixtures("empty_locale")
@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('msgid "Name"', '#, fuzzy\nmsgid "Name"', "fuzzy"),
        ('"Nom"', '"Intitulé"', "stale: django.mo"),
        ('msgid "Name"', 'msgid "Gone"', "stale: 'Gone'"),
        ('msgid "Name"\nmsgstr', '#~ msgid "Name"\n#~ msgstr', "obsolete"),
        ("n > 1", "n != 1", "Plural-Forms"),
    ],
)
def test_a_faulty_catalogue_is_found(old, new, fault):
    known = {Source("Name"): ("Nom",)}
    files.save("fr", files.new_catalogue("fr", known, known))
    assert list(checks.catalogue_faults("fr", known)) == []
    path = files.po_path("fr")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert any(found.startswith(fault) for found in checks.catalogue_faults("fr", known))


@pytest.mark.usefixtures("empty_locale")
def test_the_command_keeps_what_is_used_and_drops_the_rest(sources):
    known = {Source("Remove"): ("Retirer",), Source("No longer used"): ("Inutile",)}
    files.save("fr", files.new_catalogue("fr", known, known))
    call_command("messages", "fr")
    translations = files.translations_in(files.read_catalogue("fr"))
    assert translations.keys() == sources.keys()
    assert [forms for forms in translations.values() if any(forms)] == [("Retirer",)]
    assert not files.po_path("es").exists()


def test_offered_names_fit_their_field_and_differ_in_every_language(visitor):
    visitor.open("/")
    longest = CustomStrategy.declarations()["name"].limits["max_length"]
    for language in LANGUAGES:
        names = {say({"message": name}, language) for name in OFFERED_NAMES}
        assert len(names) == len(OFFERED_NAMES)
        assert max(map(len, names)) <= longest


def test_russian_plurals():
    with translation.override("ru"):
        spans = [formats.years(n).replace("\N{NO-BREAK SPACE}", " ") for n in (1, 2, 5, 11, 21)]
    assert spans == ["1 год", "2 года", "5 лет", "11 лет", "21 год"]


@pytest.mark.parametrize("name", [name for name in REQUESTS if name != "cross_border"])
def test_workbooks_have_every_sheet_in_every_language(visitor, name):
    path = visitor.run(REQUESTS[name])
    books = [speaking(code).download(path, "xlsx").content for code in ("en", *LANGUAGES)]
    counts = {len(load_workbook(io.BytesIO(book), read_only=True).sheetnames) for book in books}
    assert len(counts) == 1
