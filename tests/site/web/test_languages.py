from urllib.parse import parse_qsl, urlsplit

import pytest

from flexdx.pages import PAGES
from flexdx.runs.models import Run
from tests.examples import REQUESTS
from tests.site.visitor import TYPED, speaking

pytestmark = pytest.mark.django_db


def query_of(page):
    return dict(parse_qsl(urlsplit(page.address).query))


@pytest.mark.parametrize(
    ("accepted", "fallback", "language"),
    [
        ("fr-SN,fr;q=0.9,en;q=0.5", "en", "fr"),
        ("uk,en;q=0.3,ru;q=0.8", "en", "ru"),
        ("pt-MZ", "en", "pt"),
        ("es-419", "en", "es"),
        ("en-GB", "fr", "en"),
        ("de,fr;q=0", "en", "en"),
        ("de", "pt-BR", "pt"),
        ("", "fr", "fr"),
        (";;;", "de", "en"),
    ],
)
def test_a_visitor_gets_the_browsers_language(settings, accepted, fallback, language):
    settings.FALLBACK_LANGUAGE = fallback
    for path in ("/questions/", "/nothing/"):
        page = speaking(accepted).open(path)
        assert page.language == language
        assert ('class="translated"' in page.html) == (language != "en")
        assert page.switches.keys() == dict(settings.LANGUAGES).keys() - {language}


def test_caches_are_told_what_a_page_depends_on(visitor):
    response = visitor.client.get("/methods/")
    assert {"Accept-Language", "Cookie"} <= set(response["Vary"].split(", "))
    assert "no-store" in visitor.client.get("/methods/?language=fr")["Cache-Control"]


def test_the_switch_outranks_the_browser_and_leaves_the_address_as_it_was(visitor):
    brief = f"{visitor.run(REQUESTS['comparison'])}brief/?budget_change_percent=2.5&goal=deaths"
    spanish = speaking("es")
    page = spanish.switch(spanish.open(brief), "ru")
    assert (page.language, page.address) == ("ru", brief)
    assert spanish.open("/methods/").language == "ru"
    assert spanish.open("/methods/?language=klingon").language == "ru"


def test_the_switch_stays_on_this_site(visitor):
    response = visitor.client.get("/", {"language": "fr"}, PATH_INFO="//example.invalid/")
    assert urlsplit(response["Location"]).netloc == ""


@pytest.mark.parametrize("path", [f"/{page.path}" for page in PAGES.values()])
def test_the_switch_keeps_a_form_and_starts_nothing(visitor, path):
    first = visitor.open(path)
    name = "name" if "name" in first.fields else "setting.name"
    french = visitor.switch(first, "fr", {name: "1,250"})
    assert (french.language, french.errors, french.fields[name]) == ("fr", {}, "1,250")
    back = visitor.switch(french, "en")
    unchanged = first.fields.keys() - {"csrfmiddlewaretoken", name}
    assert {key: back.fields[key] for key in unchanged} == {k: first.fields[k] for k in unchanged}
    assert not Run.objects.exists()


def test_the_switch_keeps_the_form_of_an_analysis(visitor):
    form = visitor.open(f"{visitor.run(REQUESTS['comparison'])}analysis/")
    assert visitor.switch(form, "pt", {"samples": "2,000"}).fields["samples"] == "2000"
    assert Run.objects.count() == 1


@pytest.mark.parametrize(
    ("language", "text", "value"),
    [("en", "1,250", 1250), ("fr", "1,250", 1.25), ("pt", "1.250", 1250), ("en", "1.250", 1.25)],
)
def test_a_typed_number_means_what_it_did_on_the_page_where_it_was_typed(language, text, value):
    typed = TYPED | {"costs.second_line": text}
    visitor, other = speaking(language), "ru" if language == "en" else "en"
    form = visitor.open("/")
    switched = visitor.switch(form, other, typed)
    # The first form is still open in another tab.
    for result in (visitor.send(switched), visitor.send(form, typed)):
        assert visitor.result(result)["request"]["costs"]["second_line"] == value


def test_a_country_that_writes_numbers_unlike_its_language_is_asked():
    page = speaking("es-MX,es").compare({"costs.second_line": "1,250"})
    assert list(page.errors) == ["costs.second_line"]


def test_a_number_in_an_address_means_the_same_to_every_reader(visitor):
    path = visitor.run(REQUESTS["comparison"]) + "answer/"
    french = speaking("fr")
    asked = french.open(path, per_daly="1,250", written_in=french.open(path).fields["written_in"])
    assert query_of(asked) == {"per_daly": "1.25"}
    assert asked.fields["per_daly"] == "1,25"
    assert visitor.open(asked.address).fields["per_daly"] == "1.25"
    # A link that never said which it meant is still not guessed at.
    for reader in (visitor, french):
        assert list(reader.open(path, per_daly="1,250").errors) == ["per_daly"]


def test_the_switch_keeps_the_question_in_the_address(visitor):
    asked = {"budget_change_percent": "5", "focus": "xpert_all"}
    switched = visitor.switch(visitor.open(visitor.run(REQUESTS["comparison"]), **asked), "fr")
    assert (switched.language, query_of(switched)) == ("fr", asked)
