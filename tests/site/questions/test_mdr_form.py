import pytest

from flexdx.questions.high_burden_mdr import HighBurdenMdrPage
from tests.site.visitor import speaking

PAGE = HighBurdenMdrPage()
TODAY = "parameters.programme_today"


def test_it_asks_what_the_programme_does_now_in_shares(visitor):
    page = visitor.open("/questions/mdr/")
    assert "Please check: 0 is the paper" in page.text
    names = ("detection", "mdr_detection", "treatment_loss", "bcg_coverage")
    assert [page.fields[f"{TODAY}.{name}_percent"] for name in names] == ["68.4", "0", "10.8", "65"]


def test_shares_become_rates_under_the_forms_own_parameters(visitor):
    typed = {
        f"{TODAY}.mdr_detection_percent": "50",
        "levers.mdr_detection_percent": "75%",
        "levers.treatment_loss_percent": "20",
        "parameters.self_cure_rate": "0.3",
        "parameters.untreated_death_rate": "0.2",
    }
    request = PAGE.make_form(visitor.open("/questions/mdr/").fields | typed).parse()
    assert request.parameters.programme_today.mdr_detection_rate == pytest.approx(0.5)
    assert request.levers.mdr_detection_rate == pytest.approx(1.5)
    assert request.levers.treatment_loss_rate == pytest.approx((2 + 0.37 / 6) / 4)


def test_a_links_rate_is_shown_as_a_share_and_does_not_move_until_it_is_edited(visitor):
    fields = visitor.open("/questions/mdr/", **{"levers.mdr_detection_rate": "0.3"}).fields
    assert fields["levers.mdr_detection_percent"] == "47.4"
    assert PAGE.make_form(fields).parse().levers.mdr_detection_rate == 0.3
    cleared = PAGE.make_form(fields | {"levers.mdr_detection_percent": ""})
    assert cleared.parse().levers.mdr_detection_rate is None


@pytest.mark.parametrize(
    ("text", "words"), [("100", "0 to 94.7"), ("-1", "0 to 94.7"), ("most", "number")]
)
def test_a_bad_share_is_refused_beside_its_field(visitor, text, words):
    page = visitor.send(visitor.open("/questions/mdr/"), {"levers.detection_percent": text})
    assert words in page.errors["levers.detection_percent"]
    assert page.fields["levers.detection_percent"] == text


def test_a_french_form_has_decimal_commas_and_comes_back_unchanged(db):
    french = speaking("fr")
    page = french.open("/questions/mdr/", **{"levers.detection_rate": "1.25"})
    assert page.fields[f"{TODAY}.detection_percent"] == "68,4"
    request = french.result(french.send(page))["request"]
    assert request["levers"]["detection_rate"] == 1.25
    assert request["parameters"]["programme_today"]["detection_rate"] == 0.72


@pytest.mark.parametrize(
    ("typed", "lacking"), [("incidence", "mdr_percent"), ("mdr_percent", "incidence")]
)
def test_only_the_example_runs_without_both_figures(visitor, typed, lacking):
    form = visitor.open("/questions/mdr/")
    assert list(visitor.send(form, {typed: "20"}).errors) == [lacking]
    assert "this is an example" in visitor.send(form).text


def test_the_inputs_are_listed_as_they_were_typed_and_without_those_that_are_fitted(visitor):
    typed = {"incidence": "300", "mdr_percent": "4", "levers.mdr_detection_percent": "45"}
    page = visitor.send(visitor.open("/questions/mdr/"), typed)
    rows = visitor.workbook(page.path)["Inputs"].values
    listed = {row[0]: row[1:3] for row in rows}
    assert listed["Changes to the programme › MDR treatment coverage"] == (45, "%")
    assert not [label for label in listed if "How well MDR-TB spreads" in str(label)]
    assert "How well MDR-TB spreads: 0.7" not in visitor.open(f"{page.path}brief/").text


def test_a_place_that_cannot_be_fitted_is_refused_beside_its_field(visitor):
    page = visitor.send(visitor.open("/questions/mdr/"), {"incidence": "4500", "mdr_percent": "4"})
    assert "No steady epidemic has this incidence" in page.errors["incidence"]
