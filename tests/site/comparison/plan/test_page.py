import pytest

from flexdx.comparison.plan.words import share_text
from flexdx.web import formats
from tests.site.comparison.plan.asking import FROM_SMEAR, FROM_TODAY, plan_of


def test_an_option_and_a_year_give_tests_machines_and_cash(visitor):
    path = visitor.run(FROM_TODAY | {"currency": "INR", "exchange_rate": 85})
    query = {"option": "molecular_all", "reach_by": 2029, "start_year": 2027}
    page, years = visitor.open(path, **query), plan_of(visitor, path, **query)["years"]
    assert "Molecular for all by 2029" in page.text
    assert [year["tests"]["smear"] > 0 for year in years] == [True, True, False, False, False]
    for figures in (
        [year["tests"]["molecular"] for year in years],
        [year["instruments_to_buy"] for year in years],
        [year["extra_cost"] / 1e6 for year in years],
    ):
        assert " ".join(map(formats.number, figures)) in page.text
    assert "INR million" in page.text
    assert "The plan by year" in visitor.open(f"{path}brief/", **query).text


def test_a_cut_is_told_in_cases_and_deaths(visitor):
    path = visitor.run(FROM_SMEAR)
    query = {"budget_change_percent": -15, "comparator": "same_day_xpert", "start_year": 2027}
    lost = {k: formats.about(-v) for k, v in plan_of(visitor, path, **query)["averted"].items()}
    expected = f"2027–2031. Extra cases: {lost['cases']}. Extra deaths: {lost['deaths']}."
    assert expected in visitor.open(path, **query).text


def test_a_first_year_budget_that_a_later_year_outgrows_is_flagged(visitor):
    path = visitor.run(FROM_TODAY)
    query = {"budget_change_percent": 9, "reach_by": 2029, "start_year": 2027}
    for page in (path, f"{path}brief/"):
        assert "In 2029 it needs" in visitor.open(page, **query).text


def test_on_site_instruments_are_a_floor_until_the_clinics_are_counted(visitor):
    path = visitor.run(FROM_TODAY)
    assert "Instruments to buy, at least" in visitor.open(path, option="on_site_all").text
    counted = visitor.open(path, option="on_site_all", sites=400, instruments_now=50).text
    assert "Instruments to buy – 350 0" in counted


def test_a_changed_price_moves_the_answer_and_drops_the_ranges(visitor):
    path = visitor.run(FROM_SMEAR | {"uncertainty": {"samples": 20}})
    before = visitor.open(path, budget_change_percent=50)
    assert "The chance that this goes over budget is" in before.text
    after = visitor.open(path, **before.fields | {"costs.same_day_xpert": "0,5"})
    assert "Fund Same-day Xpert" in after.text
    assert "Fund Same-day Xpert" not in before.text
    assert "Ranges and chances are left out" in after.text
    assert "goes over budget" not in after.text


def test_a_price_that_cannot_be_read_is_shown_back(visitor):
    page = visitor.open(visitor.run(FROM_SMEAR), **{"costs.xpert": "<b>ten"})
    assert (page.fields["costs.xpert"], list(page.errors)) == ("<b>ten", ["costs.xpert"])
    assert "could not be used" in page.text


@pytest.mark.parametrize(("share", "text"), [(0.641, "64%"), (0.9996, "99.96%"), (0.004, "0.4%")])
def test_a_share_is_never_rounded_to_everyone_or_no_one(share, text):
    assert share_text(share) == text


def test_a_cut_that_nothing_fits_is_told_in_patients(visitor):
    path = visitor.run(FROM_TODAY)
    patients = 0.15 * sum(plan_of(visitor, path, option="current")["years"][0]["courses"].values())
    page = visitor.open(path, budget_change_percent=-15, comparator="current", **{"costs.xray": 50})
    assert "No option fits a cut of 15%" in page.text
    assert f"{formats.about(patients)} at the average cost" in page.text
    assert "Smear for everyone" in page.text
