import pytest

from models_engine.diagnostics.inputs.counts import TESTED, CountError, share_from_count

CONFIRMED = "confirmed_percent"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((CONFIRMED, 480, 800), 60),
        ((CONFIRMED, 0, 0), None),
        ((CONFIRMED, 800, 799.6), 100),
        ((CONFIRMED, 900, 800, 1000), 100),
        ((TESTED, 800, 800), 1),
        ((TESTED, 400_000, 800), 500),
    ],
)
def test_a_count_is_divided_by_its_whole(arguments, expected):
    assert share_from_count(*arguments) == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((CONFIRMED, -1, 800), "0 or more"),
        ((CONFIRMED, 801, 800), "801 is more than the 800"),
        ((CONFIRMED, 1, 0), "1 is more than the 0"),
        ((CONFIRMED, 1001, 800, 1000), "1,001 is more than the 1,000"),
        ((TESTED, 799, 800), "1 to 500"),
        ((TESTED, 400_001, 800), "1 to 500"),
        ((TESTED, 5, 0), "1 to 500"),
    ],
)
def test_an_impossible_count_is_refused(arguments, words):
    with pytest.raises(CountError, match=words):
        share_from_count(*arguments)
