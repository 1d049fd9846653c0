import math

import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from flexdx.reading.numbers import NumberError, parse_number, write_number
from flexdx.web.typed_numbers import for_address

UNITS = st.sampled_from(["plain", "percent", "share", "money"])
MARKS = st.sampled_from([None, ".", ","])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("250", 250),
        (" 3,7 ", 3.7),
        ("+3.7", 3.7),
        (",5", 0.5),
        ("5.", 5),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        ("1 000", 1000),
        ("1\u00a0000", 1000),
        ("1\u202f234,567", 1234.567),
        ("1'000", 1000),
        ("1’000.5", 1000.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("1e-3", 0.001),
        ("1,234E+06", 1234000),
        ("−2", -2),
        ("\u0661\u066b\u0662\u0663\u0664", 1.234),
        ("\u0661\u066c\u0662\u0663\u0664", 1234),
        ("\u0968\u096b\u0966", 250),
        ("\uff13\uff0e\uff17", 3.7),
        ("3·7", 3.7),
        ("\u200e250", 250),
    ],
)
def test_reads_numbers_as_people_write_them(text, expected):
    assert parse_number(text) == expected


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("3.7 %", "percent", 3.7),
        ("%3,7", "percent", 3.7),
        ("25%", "share", 0.25),
        ("3.7%", "share", 0.037),
        ("0.25", "share", 0.25),
        ("$1,000", "money", 1000),
        ("US$ 15", "money", 15),
        ("15 $US", "money", 15),
        ("$15 USD", "money", 15),
        ("12,50 €", "money", 12.5),
        ("1 500 FCFA", "money", 1500),
        ("kes 1,500", "money", 1500),
        ("Rs.500", "money", 500),
        ("Rs. 1,20,000", "money", 120000),
        ("$.50", "money", 0.5),
        ("-$5", "money", -5),
        ("$-5", "money", -5),
    ],
)
def test_reads_the_marks_of_its_unit(text, unit, expected):
    assert parse_number(text, unit=unit) == expected


def test_reads_the_users_own_currency_label():
    assert parse_number("20 Kina", unit="money", currency="kina") == 20
    assert parse_number("K20", unit="money", currency="K") == 20
    with pytest.raises(NumberError, match="ends in"):
        parse_number("20K", unit="money", currency="K")


@pytest.mark.parametrize("unit", ["plain", "percent", "share", "money"])
@pytest.mark.parametrize(
    "text",
    [
        *["", "abc", "nan", "inf", "-Infinity", "1e999", "1e-999", "1_000", "0x10", "--1", "5-"],
        *[
            "2 MM",
            "2 M.N.",
            "$2 EUR",
            "2 billions",
            "2 billones",
            "2 biliões",
            "2 millones mil",
            "2 millones 500 mil",
            "2 milk",
            "1,250 million",
            "2 lak",
            "M$2",
            "50¢",
            "USD.50",
        ],
        *["10²", "½", "1/2", "10-20", "<5", "(5)", "3‰", "5%%", "$5%", "9" * 400],
        *["1 00", "12 5", "1,23,4", "1.2.3", "1,234,5", "1.234.5", "1,234 567", "0,123,456"],
    ],
)
def test_refuses_what_it_cannot_read_in_full(text, unit):
    with pytest.raises(NumberError):
        parse_number(text, unit=unit)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [("5%", "plain", "percentage"), ("5%", "money", "percentage"), ("$5", "percent", "money")],
)
def test_refuses_the_mark_of_another_unit(text, unit, cause):
    with pytest.raises(NumberError, match=cause):
        parse_number(text, unit=unit)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1,234", {"bounds": (0, 100)}, 1.234),
        ("1.234", {"bounds": (10, 1e6)}, 1234),
        ("1.234", {"whole": True}, 1234),
        ("250,000", {"whole": True}, 250000),
        ("5.000", {"whole": True, "bounds": (1, 20)}, 5),
        ("1,234", {"decimal_mark": ","}, 1.234),
        ("1,234", {"decimal_mark": "."}, 1234),
        ("1.234", {"decimal_mark": ","}, 1234),
        ("12,345%", {"unit": "share", "bounds": (0, 1)}, 0.12345),
        ("3,500", {"decimal_mark": ".", "bounds": (0.1, 3000)}, 3500),
        ("$5,000", {"unit": "money", "bounds": (0, 100)}, 5000),
    ],
)
def test_settles_a_doubtful_mark(text, options, expected):
    assert parse_number(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1,234", {}),
        ("1.234", {"bounds": (0.1, 3000)}),
        ("€1.234", {"unit": "money"}),
        ("1,234 TND", {"unit": "money"}),
        ("$1,234", {"unit": "money", "decimal_mark": ","}),
        ("1.234", {"whole": True, "decimal_mark": "."}),
    ],
)
def test_asks_with_both_readings(text, options):
    with pytest.raises(NumberError, match=r"Write 1234 if .* or 1\.2340 if"):
        parse_number(text, **options)


def test_leaves_the_range_to_validation():
    assert parse_number("-5", bounds=(0, 1)) == -5
    assert parse_number("5,000", bounds=(0, 1)) > 1


def test_refuses_decimals_in_a_whole_number():
    with pytest.raises(NumberError, match="whole number"):
        parse_number("2.5", whole=True)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (250, "250"),
        (3.7, "3.7"),
        (5e-4, "0.0005"),
        (1.246, "1.2460"),
        (-0.0, "0"),
        (0.125, "0.125"),
    ],
)
def test_writes_ordinary_values_in_the_ordinary_way(value, text):
    assert write_number(value) == text


@settings(deadline=None, derandomize=True, max_examples=300)
@given(
    st.floats(allow_nan=False, allow_infinity=False)
    | st.integers(-(10**6), 10**6).map(lambda thousandths: thousandths / 1000),
    UNITS,
    MARKS,
)
def test_reads_back_exactly_what_it_writes(value, unit, mark):
    assert parse_number(write_number(value), unit=unit, decimal_mark=mark) == value


@settings(deadline=None, derandomize=True, max_examples=300)
@given(st.text("0123456789.,' -+eE%$kRs·\u00a0\u0663\n", max_size=10) | st.text(), UNITS, MARKS)
def test_any_text_gives_a_finite_number_or_a_message(text, unit, mark):
    try:
        outcome = math.isfinite(parse_number(text, unit=unit, decimal_mark=mark))
    except NumberError as error:
        outcome = str(error).endswith(".")
    assert outcome


def test_a_comma_does_not_turn_too_many_thousands_into_a_decimal():
    with pytest.raises(NumberError, match="two ways"):
        parse_number("3,500", bounds=(0.1, 3000))
    assert parse_number("3,500", bounds=(0, 100), unit="percent") == 3.5


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("$2 million", 2e6), ("2,5 Million €", 2.5e6), ("1.1 million", 1.1e6)],
        *[("500 thousand", 5e5), ("500 mille", 5e5), ("R$ 500 mil", 5e5), ("1,1mil", 1100)],
        *[("500 тыс.", 5e5), ("500 тыс.руб.", 5e5), ("2 тысячи", 2e3), ("1,5 млрд", 1.5e9)],
        *[("2 billion", 2e9), ("2 milliards de FCFA", 2e9), ("2 millions d’euros", 2e6)],
        *[("2 mil millones de pesos", 2e9), ("2,5 mil milhões", 2.5e9), ("2 bilhões", 2e9)],
    ],
)
def test_thousands_millions_and_billions_in_words(text, value):
    assert parse_number(text, unit="money") == value


@pytest.mark.parametrize(
    ("text", "value", "languages"),
    [
        ("400k", 4e5, "en fr es pt ru"),
        ("400m", 4e8, "en fr ru"),
        ("1,5 M€", 1.5e6, "en fr ru"),
        ("1.2bn", 1.2e9, "en ru"),
        ("2 Mds", 2e9, "fr"),
        ("R$ 2,5 mi", 2.5e6, "pt"),
        ("3 mill.", 3e6, "en fr es pt ru"),
        ("400\u043a", 4e5, "en fr es pt ru"),
    ],
)
def test_a_short_form_is_read_only_in_the_languages_where_it_is_sure(text, value, languages):
    def read(text, language=""):
        try:
            return parse_number(text, unit="money", language=language)
        except NumberError:
            return None

    for language in ("en", "fr", "es", "pt", "ru"):
        expected = value if language in languages else None
        assert read(text, language) == expected
        with translation.override(language):
            assert read(text) == expected
        for reader in ("en", "es"):
            with translation.override(reader):
                assert read(for_address(text, language)) == expected


@pytest.mark.parametrize(
    ("text", "currency", "value"),
    [
        *[("US$ 10", "KES", 1300), ("$3 million", "KSh", 390e6), ("10 USD", "MXN", 1300)],
        *[("KSh 10", "KES", 10), ("KES 10", "shillings", 10), ("₹10", "INR", 10)],
        *[("$10", "MXN", 10), ("$10", "pesos chilenos", 10), ("$10", "Namibian dollars", 10)],
        *[("$10 USD", "MXN", 1300), ("10 $US", "N$", 1300), ("K10", "ZMW", 10), ("R10", "ZAR", 10)],
        *[("10 €", "KES", None), ("£10", "US$", None), ("EUR 10", "$", None), ("10k", "PGK", None)],
        *[("MXN 10", "$", None), ("R$ 10", "US$", None), ("TSh 10", "KES", None)],
        ("$10", "Kina", None),
    ],
)
def test_another_currency_is_converted_or_refused(text, currency, value):
    rules = {"unit": "money", "currency": currency, "exchange_rate": 130}
    if value is None:
        with pytest.raises(NumberError):
            parse_number(text, **rules)
    else:
        assert parse_number(text, **rules) == value


@pytest.mark.parametrize("text", ["US$ 1,250", "$3m"])
def test_an_address_keeps_the_currency_of_a_sum(text):
    with pytest.raises(NumberError, match="Give it in KES"):
        parse_number(for_address(text, "en"), unit="money", currency="KES")
