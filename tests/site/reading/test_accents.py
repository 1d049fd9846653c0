import pytest

from flexdx.reading.accents import fold


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        *[("SÉGOU", "segou"), ("Se\u0301gou", "segou"), ("Đống Đa", "dong da"), ("Łódź", "lodz")],
        *[("Şanlıurfa", "sanliurfa"), ("İzmir", "izmir"), ("Район", "раион"), ("a\u200bb", "ab")],
    ],
)
def test_case_and_accents_are_removed(text, plain):
    assert fold(text) == plain


def test_the_vowel_signs_of_other_scripts_stay():
    assert fold("पुरी") != fold("परी")
