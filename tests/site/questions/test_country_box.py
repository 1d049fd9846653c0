"""A loaded country fills what it can on each question's form."""

import pytest

from flexdx.countries.estimates import estimates_for

TODAY = "parameters.programme_today"


def filled(visitor, question, action="country"):
    form = visitor.open(f"/questions/{question}/")
    return visitor.send(form, {"country": "atlantis", "action": action})


def test_therapy_takes_the_incidence_and_population_and_says_where_from(visitor, who):
    form = filled(visitor, "preventive-therapy")
    assert form.text.count("From WHO's figures for 2024") == 2
    edited = visitor.send(form, {"incidence": "-1"})
    assert edited.text.count("From WHO's figures for 2024") == 1
    request = visitor.result(visitor.send(form))["request"]
    assert [request[n] for n in ("name", "incidence", "population")] == ["Atlantis", 230, 5e6]


def test_mdr_takes_the_treatment_coverage_and_asks_for_that_of_mdr(visitor, who):
    form = filled(visitor, "mdr")
    coverage = 100 * estimates_for("ATL").notifications / 230
    assert float(form.fields[f"{TODAY}.detection_percent"]) == round(coverage)
    assert "required" in visitor.send(form).errors[f"{TODAY}.mdr_detection_percent"]


def test_reinfection_takes_the_incidence_of_tb_of_the_lungs(visitor, who):
    lungs = 230 * (1 - estimates_for("ATL").extrapulmonary_percent / 100)
    form = filled(visitor, "reinfection")
    assert float(form.fields["incidence"]) == pytest.approx(lungs, abs=0.5)


def test_a_region_takes_a_countrys_incidence_but_not_its_population(visitor, who):
    fields = filled(visitor, "cross-border", "country:regions.1").fields
    names = ("name", "incidence", "population", "profile")
    assert [fields[f"regions.1.{n}"] for n in names] == ["Atlantis", "230", "", "high_burden"]
    assert (fields["calibration_year"], fields["regions.0.incidence"]) == ("2024", "")


@pytest.mark.parametrize("question", ["preventive-therapy", "reinfection"])
def test_a_country_that_was_only_typed_does_not_get_the_examples_figures(visitor, who, question):
    form = visitor.send(visitor.open(f"/questions/{question}/"), {"country": "Atlantis"})
    assert "Press “Fill in”" in form.errors["country"]
