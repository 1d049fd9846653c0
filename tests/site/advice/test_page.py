import pytest
from flexdx.comparison.plan.words import share_text

from flexdx.web import formats
from tests.site.advice.asking import FROM_SMEAR, FROM_TODAY, plan_of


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
    assert "Extra cost (INR million)" in page.text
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


def test_one_press_adds_smear_to_a_cut_that_nothing_fits(visitor):
    path, query = visitor.run(FROM_TODAY), "?budget_change_percent=-5&start_year=2030"
    page = visitor.open(path + query)
    assert "No option fits" in page.text
    assert "go back to smear" in page.text
    assert "go back to smear" not in visitor.open(f"{path}brief/{query}").text
    after = visitor.send(page, to=f"{path}add-smear/{query}")
    assert "“Smear for everyone” for" in after.text
    assert "What the cut means in 2030–2034. Extra cases:" in after.text
    assert "Your strategy “Smear for everyone”" not in after.text
    unasked = visitor.open(after.path, start_year=2030).text
    assert "Your strategy “Smear for everyone”, 2030–2034. Extra cases:" in unasked
    assert "go back to smear" not in visitor.open(after.path, budget_change_percent=-90).text
    again = visitor.client.post(f"{after.path}add-smear/", after.fields)
    assert again.status_code == 404


def test_a_harm_in_one_part_of_a_mix_is_not_said_of_the_whole(visitor):
    path = visitor.run(FROM_SMEAR | {"comparator": "xpert_all"})
    plan = plan_of(visitor, path, budget_change_percent=-15)
    assert plan["averted"]["cases"] > 0
    assert "Harm in some areas: more deaths, more TB cases" in plan["headline"]
    deeper = plan_of(visitor, path, budget_change_percent=-90)
    assert "The cheapest does harm: more deaths" in deeper["headline"]


def test_a_plan_that_leaves_far_more_deaths_than_it_need_says_so(visitor):
    setting = {"incidence": 430, "mdr_percent": 3, "hiv_among_tb_percent": 55, "population": 6e7}
    path = visitor.run({"setting": setting, "programme": {"molecular_percent": 60}})
    cases, deaths = (
        plan_of(visitor, path, budget_change_percent=2, goal=goal) for goal in ("cases", "deaths")
    )
    assert deaths["averted"]["deaths"] > 1.1 * cases["averted"]["deaths"]
    told = next(one for one in cases["sentences"] if "deaths as the goal" in one)
    assert told.endswith(f"Deaths averted: {formats.about(deaths['averted']['deaths'])}.")
    assert "deaths as the goal" not in str(deaths["sentences"])


def test_a_loss_at_a_price_is_not_shown_as_averted(visitor):
    path = visitor.run(FROM_SMEAR | {"comparator": "xpert_all"})
    lost = -plan_of(visitor, path, per_daly=0)["averted"]["deaths"]
    page = visitor.open(path, per_daly=0, start_year=2027)
    assert f"Extra deaths, 2027–2031 {formats.about(lost)}" in page.text


def test_money_that_no_option_can_use_is_named(visitor):
    path = visitor.run(FROM_SMEAR)
    plan = plan_of(visitor, path, budget_change=5e7)
    left = formats.Money("US$")(5e7 - plan["years"][0]["extra_cost"])
    assert f"It leaves {left} unspent." in plan["sentences"]
    assert "unspent" not in str(plan_of(visitor, path, budget_change_percent=9)["sentences"])


@pytest.mark.parametrize(("population", "is_flagged"), [(1e6, False), (1e9, True)])
def test_with_no_mdr_a_rise_in_it_counts_from_one_case(visitor, population, is_flagged):
    setting = FROM_TODAY["setting"] | {"mdr_percent": 0, "population": population}
    plan = plan_of(visitor, visitor.run(FROM_TODAY | {"setting": setting}))
    assert plan["averted"]["mdr_cases"] < 0
    assert ("more MDR cases" in plan["headline"]) == is_flagged
    assert "MDR cases rise by" not in str(plan["warnings"])
