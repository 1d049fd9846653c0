import pytest
from django.conf import settings
from django.utils import translation
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from flexdx.pages import PAGES
from flexdx.reading.numbers import NumberError, parse_number, write_number
from flexdx.web.forms import Form
from flexdx.web.typed_numbers import WRITTEN_IN, for_address, for_reader
from models_engine.inputs import Inputs
from tests.examples import RANGES
from tests.site.visitor import speaking

languages = st.sampled_from([code for code, _name in settings.LANGUAGES])
two_readings = st.from_regex(r"[1-9][0-9]{0,2}[.,][0-9]{3}", fullmatch=True)
# Three decimals are the ones that could be taken for thousands.
values = st.floats(-1e13, 1e13) | st.integers(0, 999_999).map(lambda n: n / 1000)


def input_groups():
    for page in PAGES.values():
        yield page.model.request_type
        if page.analysis:
            yield page.model.request_type.declarations()[page.analysis].kind
    # The questions that are asked in a result's address.
    yield from (one for one in Inputs.__subclasses__() if one.__module__.startswith("flexdx."))


def form_of(inputs, texts):
    declared = inputs.declarations().items()
    from_a_file = [n for n, one in declared if one.is_list and "max_length" not in one.limits]
    return Form(inputs, texts, tuple(from_a_file))


def numbers_shown(inputs, texts):
    fields = form_of(inputs, texts).tree().fields()
    return {field.path: field.input_text for field in fields if field.declared.is_number}


def with_an_item_in_each_list(inputs):
    return {f"{name}.0.added": "" for name, one in inputs.declarations().items() if one.is_list}


@pytest.mark.parametrize("inputs", list(input_groups()), ids=lambda one: one.__module__)
@examples(max_examples=15, deadline=None)
@given(values.map(write_number) | two_readings, languages, languages, languages)
def test_no_value_moves_however_the_language_changes(inputs, text, typed_in, shown_in, sent_in):
    items = with_an_item_in_each_list(inputs)
    typed = items | dict.fromkeys(numbers_shown(inputs, items), text) | {WRITTEN_IN: typed_in}
    with translation.override(typed_in):
        form = form_of(inputs, typed)
        meant = form.data(form.errors)
    # What could not be read stays as it was typed, for its writer to mend.
    typed |= dict.fromkeys(form.errors.keys() & typed.keys(), "")
    with translation.override(shown_in):
        shown = items | numbers_shown(inputs, typed) | {WRITTEN_IN: shown_in}
    with translation.override(sent_in):
        assert numbers_in(form_of(inputs, shown).data({})) == numbers_in(meant)


@pytest.mark.parametrize("language", [code for code, _name in settings.LANGUAGES])
def test_a_run_reopened_in_one_language_and_sent_in_another_is_the_same(visitor, language):
    setting = {"incidence": 123.456, "mdr_percent": 3.125, "hiv_percent": 1.375, "population": 1250}
    path = visitor.run(
        {"setting": setting, "costs": {"xpert": 9.975, "second_line": 1250}} | RANGES
    )
    form = speaking(language).open("/", **{"from": path.split("/")[2]})
    token = {"csrfmiddlewaretoken": visitor.open("/").fields["csrfmiddlewaretoken"]}
    again = visitor.result(visitor.send(form, token))
    assert again["request"] == visitor.download(path, "json").json()["request"]


def numbers_in(data, path=""):
    if isinstance(data, dict | list):
        pairs = data.items() if isinstance(data, dict) else enumerate(data)
        return [found for key, value in pairs for found in numbers_in(value, f"{path}.{key}")]
    return [(path, data)] if isinstance(data, float) else []


@pytest.mark.parametrize(
    ("text", "rules", "readings"),
    [
        ("1,250", {}, {"en": 1250, "fr": 1.25, "es": 1.25, "pt": 1.25, "ru": 1.25, "": None}),
        ("1.250", {}, {"en": 1.25, "fr": None, "es": 1250, "pt": 1250, "ru": None, "": None}),
        ("3.500", {"bounds": (0, 3000)}, {"en": 3.5, "pt": 3500}),
        ("3,125", {"bounds": (0, 100)}, {"en": 3.125, "fr": 3.125}),
        ("250,000", {"whole": True}, {"en": 250_000, "fr": 250_000}),
        ("US$ 1,250", {"unit": "money"}, {"en": 1250, "fr": None}),
        ("2,5 millones", {}, {"es": 2.5e6}),
        ("2,5 млн", {}, {"ru": 2.5e6}),
    ],
)
def test_a_language_settles_two_readings_or_asks(text, rules, readings):
    for language, value in readings.items():
        if value is None:
            with pytest.raises(NumberError, match="two ways"):
                parse_number(text, language=language, **rules)
        else:
            assert parse_number(text, language=language, **rules) == value


@given(two_readings, st.sampled_from(["en", "es", "pt"]))
def test_an_address_needs_no_language(text, language):
    assert parse_number(for_address(text, language)) == parse_number(text, language=language)


@pytest.mark.parametrize(("text", "language"), [("2 mil", "en"), ("2 billion", "fr")])
def test_a_word_that_means_another_size_in_the_language_is_refused(text, language):
    for sent, named in ((text, language), (for_address(text, language), "")):
        with pytest.raises(NumberError, match=r"not understood|not a number"):
            parse_number(sent, language=named)


def test_a_word_keeps_its_value_on_another_languages_page():
    assert for_reader("500 mil", language="pt") == "500000"
    with translation.override("es"):
        assert for_reader("500 mil", language="pt") == "500 mil"


@pytest.mark.parametrize(
    ("browser", "share", "price"),
    [("en", "4.312", "9.975"), ("fr", "4,312", "9,975"), ("es-MX", "4,312", "9,9750")],
)
def test_a_field_gets_a_last_zero_only_where_nothing_else_settles_it(
    visitor, browser, share, price
):
    setting = {"incidence": 250, "mdr_percent": 4.312, "hiv_percent": 1}
    path = visitor.run({"setting": setting, "costs": {"xpert": 9.975}})
    fields = speaking(browser).open("/", **{"from": path.split("/")[2]}).fields
    assert (fields["setting.mdr_percent"], fields["costs.xpert"]) == (share, price)


@pytest.mark.parametrize(("typed", "example"), [("x", "3,7."), ("1,23,4", "1234,5.")])
def test_an_errors_example_has_the_readers_decimal_mark(db, typed, example):
    page = speaking("pt").compare({"setting.incidence": typed})
    assert page.errors["setting.incidence"].endswith(example)
