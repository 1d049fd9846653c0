import ast
import io
import math

import pytest
from django.utils import translation
from openpyxl import load_workbook

from flexdx.runs import download_views
from flexdx.web import formats
from models_engine.cross_border.defaults import EXAMPLE_SCENARIOS
from models_engine.diagnostics.inputs.strategies import CustomStrategy
from models_engine.text import OFFERED_NAMES, say
from tests.examples import REQUESTS
from tests.processes import ROOT
from tests.site.visitor import speaking
from tests.site.web import catalogues
from tests.site.web.catalogues import LANGUAGES, Source, read_catalogue, translations_in

ROWS = Source("%(count)d row", "%(count)d rows")


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_catalogue_is_complete_and_current(language, sources):
    """Mend it with `make messages`, as docs/languages.md explains."""
    catalogue = read_catalogue(language)
    translations = translations_in(catalogue)
    assert sorted(source.text for source in translations.keys() ^ sources) == []
    assert [
        (source.text, fault)
        for source, forms in translations.items()
        for fault in catalogues.message_faults(catalogue.num_plurals, source, forms)
    ] == []
    assert translations_in(read_catalogue(language, "mo")) == translations


def test_updating_keeps_what_is_used_and_drops_the_rest(updated_locale):
    translations = translations_in(read_catalogue("fr", locale=updated_locale))
    assert Source("No longer used") not in translations
    assert [forms for forms in translations.values() if any(forms)] == [("Retirer",)]
    compiled = translations_in(read_catalogue("fr", "mo", updated_locale))
    assert compiled == {Source("Remove"): ("Retirer",)}


def test_no_message_is_marked_inside_an_f_string():
    """Before Python 3.12, no extractor finds it there."""
    assert [
        f"{path.relative_to(ROOT)}:{text.lineno}"
        for package in ("flexdx", "models_engine")
        for path in (ROOT / package).rglob("*.py")
        for text in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(text, ast.JoinedStr)
        for call in ast.walk(text)
        if isinstance(call, ast.Call)
        and ((name := ast.unparse(call.func)) in ("_", "offered_name") or "gettext" in name)
        and any(isinstance(argument, ast.Constant) for argument in call.args)
    ] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_keep_to_the_glossary(language):
    terms = catalogues.glossary(language)
    assert [term.english for term in terms] == [term.english for term in catalogues.glossary("fr")]
    assert [term for term in terms if not term.is_in_translation(term.translation)] == []
    translations = translations_in(read_catalogue(language)).items()
    faults = {
        one.text: list(catalogues.glossary_faults(language, one, f)) for one, f in translations
    }
    assert {text: found for text, found in faults.items() if found} == {}


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_write_numbers_with_their_own_marks(language):
    assert [
        (source.text, number)
        for source, forms in translations_in(read_catalogue(language)).items()
        for number in catalogues.number_faults(language, source, forms)
    ] == []


@pytest.mark.parametrize(
    ("language", "english", "translated", "faults"),
    [
        ("pt", "3.7 per 100,000 (CC BY 4.0)", "3,7 por 100.000 (CC BY 4.0)", []),
        ("pt", "3.7 per 100,000", "3.7 por 100,000", ["3.7", "100,000"]),
        ("pt", "1.125 or a half", "1.125 ou 0.500", ["1.125", "0.500"]),
        ("fr", "per 100,000", "pour 100.000", ["100.000"]),
    ],
)
def test_a_number_with_the_wrong_mark_is_found(language, english, translated, faults):
    assert list(catalogues.number_faults(language, Source(english), [translated])) == faults


def test_the_glossary_lets_a_term_be_declined_but_not_replaced():
    source = Source("A fall in incidence, for those who set mdr_percent")
    assert not list(catalogues.glossary_faults("ru", source, ("Снижение заболеваемости",)))
    assert len(list(catalogues.glossary_faults("ru", source, ("Снижение частоты",)))) == 1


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
    (found,) = catalogues.message_faults(3, source, forms)
    assert fault in found


def test_offered_names_fit_their_field_and_differ_in_every_language(visitor):
    visitor.open("/")
    longest = CustomStrategy.declarations()["name"].limits["max_length"]
    of_examples = {one.name for one in EXAMPLE_SCENARIOS}
    for language in LANGUAGES:
        names = {say({"message": name}, language) for name in OFFERED_NAMES}
        assert len(names) == len(OFFERED_NAMES)
        of_strategies = {say({"message": name}, language) for name in OFFERED_NAMES - of_examples}
        assert max(map(len, of_strategies)) <= longest


def test_russian_plurals():
    with translation.override("ru"):
        spans = [formats.years(n).replace("\N{NO-BREAK SPACE}", " ") for n in (1, 2, 5, 11, 21)]
    assert spans == ["1 год", "2 года", "5 лет", "11 лет", "21 год"]


@pytest.mark.parametrize("name", [name for name in REQUESTS if name != "cross_border"])
def test_workbooks_have_every_sheet_in_every_language(visitor, monkeypatch, name):
    monkeypatch.setattr(download_views, "LARGE_REQUEST", math.inf)
    path = visitor.run(REQUESTS[name])
    books = [speaking(code).download(path, "xlsx").content for code in ("en", *LANGUAGES)]
    counts = {len(load_workbook(io.BytesIO(book), read_only=True).sheetnames) for book in books}
    assert len(counts) == 1
