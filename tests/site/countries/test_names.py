import pytest
from django.utils import translation

from flexdx.countries.models import Country
from flexdx.countries.names import country_name, find_code, similar_codes
from flexdx.runs.models import Run
from tests.site.visitor import speaking

LOADED = {
    "CIV": "Côte d'Ivoire",
    "COD": "Democratic Republic of the Congo",
    "COG": "Congo",
    "KEN": "Kenya",
    "KOR": "Republic of Korea",
    "LAO": "Lao People's Democratic Republic",
    "NER": "Niger",
    "NGA": "Nigeria",
    "PHL": "Philippines",
    "PRK": "Democratic People's Republic of Korea",
    "TUR": "Türkiye",
    "VNM": "Viet Nam",
    "ZAF": "South Africa",
}


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("VNM", ["Vietnam", "viet nam", "vnm", "Vietname", "Вьетнам"]),
        ("TUR", ["Turkey", "Turkiye", "Turquie"]),
        ("LAO", ["Laos", "Lao PDR"]),
        ("CIV", ["Ivory Coast", "Cote d’Ivoire", "Costa de Marfil", "Кот-д'Ивуар"]),
        ("COD", ["DR Congo", "D.R. Congo", "RDC", "République démocratique du Congo"]),
        ("COG", ["Congo", "Republic of Congo", "Congo-Brazzaville"]),
        ("ZAF", ["Afrique du Sud", "Sudáfrica", "África do Sul", "ЮАР"]),
        ("NER", [" niger "]),
        (None, ["Korea", "Kenyaa", "", "the", "Peru"]),
    ],
)
def test_a_country_is_found_by_its_common_names_in_five_languages(code, names):
    assert {name: find_code(name, LOADED) for name in names} == dict.fromkeys(names, code)


@pytest.mark.parametrize(
    ("text", "codes"),
    [("Phillipines", {"PHL"}), ("Korea", {"KOR", "PRK"}), ("Кениа", {"KEN"}), ("zzzz", set())],
)
def test_a_near_miss_gets_suggestions(text, codes):
    assert set(similar_codes(text, LOADED)) == codes


@pytest.mark.parametrize(
    ("code", "language", "name"),
    [
        ("COD", "fr", "République démocratique du Congo"),
        ("COD", "pt", "República Democrática do Congo"),
        ("COD", "ru", "Демократическая Республика Конго"),
        ("COG", "fr", "Congo"),
        ("MMR", "es", "Myanmar"),
        ("KGZ", "ru", "Кыргызстан"),
    ],
)
def test_a_country_has_the_uns_name(code, language, name):
    assert country_name(code, "", language) == name


def test_a_run_named_for_its_country_follows_the_reader_and_any_other_name_stays(visitor, who):
    country = Country.objects.first()
    Country.objects.filter(pk=country.pk).delete()
    congo = {"code": "COD", "name": LOADED["COD"]}
    Country.objects.create(**congo, estimates=country.estimates | congo)
    path = visitor.run({"country": "COD"})
    name, french = "République démocratique du Congo", speaking("fr")
    assert f"<title>{name}" in french.open(path).html
    assert "publique-d" in french.download(path, "xlsx")["Content-Disposition"]
    assert LOADED["COD"] not in french.open(f"{path}sure/").text
    run = Run.objects.get()
    run.name = name
    assert run.title == LOADED["COD"]
    run.name = "Congo-Kinshasa"
    assert run.title == run.name


def test_a_name_is_shown_in_the_visitors_language_and_finds_its_country_again():
    assert country_name("VNM", "Viet Nam") == "Viet Nam"
    with translation.override("ru"):
        assert (country_name("KEN", "Kenya"), country_name("ATL", "Atlantis")) == (
            "Кения",
            "Atlantis",
        )
    for language in ("fr", "es", "pt", "ru"):
        with translation.override(language):
            found = [find_code(country_name(*country), LOADED) for country in LOADED.items()]
        assert found == list(LOADED)
