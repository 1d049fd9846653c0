import datetime
import re

import pytest
from django.utils import translation

from flexdx.web import formats
from models_engine.text import joined, say


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "−1,234,567.5 | 12,346 | +2.5% | US$ 1,250.5 | 2025 | 3 March 2025"),
        ("fr", "−1 234 567,5 | 12 346 | +2,5 % | 1 250,5 US$ | 2025 | 3 mars 2025"),
        ("es", "−1 234 567,5 | 12 346 | +2,5 % | 1 250,5 US$ | 2025 | 3 de marzo de 2025"),
        ("pt", "−1.234.567,5 | 12.346 | +2,5% | US$ 1.250,5 | 2025 | 3 de março de 2025"),
        ("ru", "−1 234 567,5 | 12 346 | +2,5 % | 1 250,5 US$ | 2025 | 3 марта 2025 г."),
    ],
)
def test_numbers_and_dates_are_written_as_the_language_writes_them(language, expected):
    with translation.override(language):
        shown = [
            formats.exact(-1234567.5),
            formats.count(12345.6),
            formats.change(2.46),
            formats.Money("US$").exactly(1250.5),
            formats.year(2025),
            formats.date(datetime.date(2025, 3, 3)),
        ]
    assert re.sub(r"\s", " ", " | ".join(shown)) == expected


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "−US$ 3.2 million"),
        ("fr", "−3,2 millions de US$"),
        ("es", "−3,2 millones de US$"),
        ("pt", "−US$ 3,2 milhões"),
        ("ru", "−3,2 млн US$"),
    ],
)
def test_millions_are_joined_to_their_currency(language, expected):
    with translation.override(language):
        assert re.sub(r"\s", " ", formats.Money("US$")(-3_210_000)) == expected


def test_a_stored_list_gets_its_readers_semicolons():
    recipe = joined(["a", "b"]).recipe
    assert [say(recipe, language) for language in ("en", "fr")] == ["a; b", "a\xa0; b"]
    with translation.override("fr"):
        assert joined(["a", "b"]) == "a\xa0; b"


def test_a_change_too_small_to_show_has_no_sign():
    assert [formats.change(v) for v in (-0.04, 0.04, -0.06, 1234.4)] == [
        "0%",
        "0%",
        "−0.1%",
        "+1,234%",
    ]
