import pytest
from django.utils import translation

from flexdx.countries.names import country_name, find_code, similar_codes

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
