"""What the Answer and What to buy say of a plan."""

import re

import pytest

from flexdx.web import formats
from tests.site.advice.asking import (
    DISTRICTS,
    FROM_SMEAR,
    FROM_TODAY,
    SCREENING,
    as_one_of_many,
    before_the_advice,
    caution_codes,
    caution_texts,
    headline,
    link,
    plain,
    plan_of,
    plan_shown,
    shared_run,
    strategies_in,
    table_rows,
)

DOLLARS = formats.Money("US$")
ONE_AND_MANY = pytest.mark.parametrize("request_", [SCREENING, DISTRICTS], ids=["one", "many"])


def numbers(texts):
    return [float(text.replace(",", "").replace("−", "-")) for text in texts]


@ONE_AND_MANY
def test_it_opens_at_a_tenth_more_with_the_cost_and_the_lives(visitor, request_):
    path = shared_run(visitor, request_)
    page = visitor.open(path, start_year=2027)
    plan = plan_of(visitor, path, budget_change_percent=10)
    assert plan_shown(visitor, page) == plan
    assert headline(page) == plain(plan["headline"])
    assert f" {formats.about(plan['averted']['deaths'])} lives by 2031" in headline(page)
    assert f"fewer fall ill {formats.about(plan['averted']['cases'])}" in page.text
    assert plain(DOLLARS(plan["extra_cost"] / plan["averted"]["dalys"])) in page.text
    assert page.html.count('class="help caution"') == 1
    assert not re.search(r"\d% of people", page.text)


@ONE_AND_MANY
def test_a_sum_says_whether_it_is_for_each_year_or_for_all(visitor, request_):
    path = shared_run(visitor, request_)
    page = visitor.open(path, start_year=2027)
    assert page.forms["further"]["period"] == ["year_1"]
    yearly = visitor.ask(page, "further", {"budget_change": "2 million"})
    assert " more a year " in headline(yearly)
    assert 1e6 < plan_shown(visitor, yearly)["years"][0]["extra_cost"] <= 2e6 + 1e-3
    in_all = visitor.ask(yearly, "further", {"period": "horizon"})
    assert " more in all " in headline(in_all)
    assert 1e6 < plan_shown(visitor, in_all)["extra_cost"] <= 2e6 + 1e-3


def test_the_chart_marks_the_plan_on_the_curve_of_every_budgets_plan(visitor):
    path = shared_run(visitor, SCREENING)
    *lines, mark = visitor.open(path, budget_change_percent=25).figures[0]["data"]
    curve = {x: y for line in lines for x, y in zip(line["x"], line["y"], strict=True)}
    assert min(curve) < 0 < 25 < max(curve)
    assert mark["x"] == pytest.approx([25])
    for percent, lives in (curve | {25: mark["y"][0]}).items():
        plan = plan_of(visitor, path, budget_change_percent=f"{percent:.8f}")
        assert plan["averted"]["deaths"] == pytest.approx(lives, rel=1e-3, abs=0.1)


@pytest.mark.parametrize("request_", [SCREENING, as_one_of_many(SCREENING)], ids=["one", "many"])
def test_a_steps_cost_for_a_healthy_year_is_measured_from_the_step_before(visitor, request_):
    path = shared_run(visitor, request_)
    *_earlier, last = table_rows(visitor.open(path), "The steps").values()
    before, after = (
        plan_of(visitor, path, option=f"on_site_all_with_{level}_screening")
        for level in ("high_risk", "community")
    )
    dalys = after["averted"]["dalys"] - before["averted"]["dalys"]
    ratio = (after["extra_cost"] - before["extra_cost"]) / dalys
    assert last[1:] == [formats.about(after["averted"]["deaths"]), formats.about(ratio)]


def test_an_option_and_a_year_give_tests_machines_and_cash(visitor):
    path = shared_run(visitor, FROM_TODAY | {"currency": "INR", "exchange_rate": 85})
    query = {"option": "molecular_all", "reach_by": 2029, "start_year": 2027}
    page, years = visitor.open(f"{path}buy/", **query), plan_of(visitor, path, **query)["years"]
    assert "everywhere, by 2029" in page.text
    assert [year["tests"]["smear"] > 0 for year in years] == [True, True, False, False, False]
    tests = numbers(table_rows(page, "Tests and courses")["Molecular test"][1:6])
    assert tests == pytest.approx([year["tests"]["molecular"] for year in years], rel=5e-3)
    price, _each, _now, _needed, *to_buy = numbers(
        table_rows(page, "Instruments")["Laboratory molecular instruments"]
    )
    assert price == 17_000 * 85
    assert to_buy == [year["instruments"]["laboratory"]["to_buy"] for year in years[:3]]
    cash = table_rows(page, "Cash by year (INR million)")
    for name, label in {
        "extra_cost": "Extra cost",
        "instrument_cost": "Plus instruments to buy",
        "cash_if_bought": "Extra cash if instruments are bought",
    }.items():
        assert numbers(cash[label][:5]) == pytest.approx([y[name] / 1e6 for y in years], abs=0.05)
    assert "The plan by year" in visitor.open(f"{path}brief/", **query).text


@ONE_AND_MANY
def test_a_cut_buys_no_machines_and_is_told_in_lives(visitor, request_):
    page = visitor.open(shared_run(visitor, request_), budget_change_percent=-15, start_year=2027)
    plan = plan_shown(visitor, page)
    assert plan["fits"]
    assert [year["instrument_cost"] for year in plan["years"]] == [0] * 5
    lost = {effect: formats.about(-averted) for effect, averted in plan["averted"].items()}
    assert f"less a year would cost about {lost['deaths']} lives" in headline(page)
    assert f"more fall ill {lost['cases']}" in page.text
    assert re.search(r"Test \d+% fewer people", page.text)
    assert plain(f"in 2031 {DOLLARS(abs(plan['years'][-1]['extra_cost']))}") in page.text


def test_a_first_year_budget_that_a_later_year_outgrows_is_flagged(visitor):
    path = shared_run(visitor, FROM_TODAY)
    query = {"budget_change_percent": 9, "reach_by": 2029, "start_year": 2027}
    for view in ("sure/", "brief/"):
        assert "In 2029 it needs" in visitor.open(path + view, **query).text


def test_on_site_instruments_are_a_floor_until_the_clinics_are_counted(visitor):
    page = visitor.open(f"{shared_run(visitor, FROM_TODAY)}buy/", option="on_site_all")
    assert "may be far more" in page.text
    counted = visitor.ask(page, "supply-form", {"sites": 400, "instruments.clinic.now": 50})
    row = table_rows(counted, "Instruments")["Clinic molecular instruments"]
    assert numbers(row) == [10_000, 400, 50, 400, 350]
    assert "may be far more" not in counted.text


def test_a_changed_price_moves_the_answer_and_drops_the_ranges(visitor):
    path = shared_run(visitor, FROM_SMEAR | {"uncertainty": {"samples": 20}})
    before = visitor.open(f"{path}buy/", budget_change_percent=50)
    assert "goes over budget is" in visitor.open(link(before, "/sure/")).text
    after = visitor.ask(before, "prices-form", {"costs.same_day_xpert": "0,5"})
    assert strategies_in(plan_shown(visitor, after)) == {"same_day_xpert"}
    assert strategies_in(plan_shown(visitor, before)) != {"same_day_xpert"}
    sure = visitor.open(link(after, "/sure/")).text
    assert "Ranges and chances are left out" in sure
    assert "goes over budget" not in sure


def test_a_price_that_cannot_be_read_is_shown_back(visitor):
    page = visitor.open(f"{shared_run(visitor, FROM_SMEAR)}buy/", **{"costs.xpert": "<b>ten"})
    assert page.fields["costs.xpert"] == "<b>ten"
    assert list(page.errors) == ["costs.xpert"]
    assert "<b>ten" in before_the_advice(page)
    assert "<b>" not in page.html


@pytest.mark.parametrize(
    ("share", "where"),
    [
        (0.641, "in 6 of 10 districts"),
        (0.04, "in 4 of 100 districts"),
        (0.9996, "in nearly all districts"),
        (0.004, "in fewer than 1 of 100 districts"),
    ],
)
def test_a_share_is_never_rounded_to_everyone_or_no_one(visitor, share, where):
    path = shared_run(visitor, FROM_TODAY)
    whole = plan_of(visitor, path, option="molecular_all")["years"][0]["extra_cost"]
    plan = plan_of(visitor, path, budget_change=f"{share * whole:.2f}", among="only-molecular_all")
    assert where in plan["sentences"][0]


def test_the_actions_of_a_plan_count_districts_out_of_one_total(visitor):
    path = shared_run(visitor, SCREENING)
    totals = []
    for quarters in range(4, 28):
        said = plan_of(visitor, path, budget_change_percent=quarters / 4)["sentences"]
        totals.append(re.findall(r"in \d+ of (\d+) districts", " ".join(said)))
    assert ["100", "100"] in totals
    assert all(len(set(one)) <= 1 for one in totals)


def test_steps_are_called_best_value_first_only_if_they_are(visitor):
    orders = set()
    for request in (SCREENING, FROM_TODAY):
        for goal in ("dalys", "deaths", "cases"):
            page = visitor.open(shared_run(visitor, request), goal=goal)
            cells = [row[-1].replace(",", "") for row in table_rows(page, "The steps").values()]
            ratios = [float(cell) for cell in cells if cell[:1].isdigit()]
            orders.add((ratios == sorted(ratios), "best value first" in page.text))
    assert orders == {(True, True), (False, False)}


def test_prices_from_gdp_are_shown_to_the_cent(visitor):
    page = visitor.open(f"{shared_run(visitor, SCREENING)}buy/")
    decimals = re.findall(r"in the run: US\$\s[\d,]+\.(\d+)", page.text)
    assert max(map(len, decimals)) == 2


def test_the_brief_lists_the_test_that_is_used_most(visitor):
    path = shared_run(visitor, SCREENING)
    bought = table_rows(visitor.open(f"{path}buy/"), "Tests and courses")
    most_used = max(bought, key=lambda item: float("0" + re.sub(r"\D", "", bought[item][-1])))
    assert most_used in table_rows(visitor.open(f"{path}brief/"), "The plan by year")


def test_a_cut_that_nothing_fits_is_told_in_patients(visitor):
    path = shared_run(visitor, FROM_TODAY)
    patients = 0.15 * sum(plan_of(visitor, path, option="current")["years"][0]["courses"].values())
    page = visitor.open(path, budget_change_percent=-15)
    assert headline(page) == "No option fits a cut of 15%"
    assert f"about {formats.about(patients)}." in page.text


def test_one_press_adds_smear_to_a_cut_that_nothing_fits(visitor):
    path, query = shared_run(visitor, FROM_TODAY), "?budget_change_percent=-5&start_year=2030"
    page = visitor.open(path + query)
    assert "No option fits" in headline(page)
    assert "go back to smear" in page.text
    assert "go back to smear" not in visitor.open(f"{path}brief/{query}").text
    after = visitor.send(page, to=f"{path}add-smear/{query}")
    assert "“Smear for everyone”" in after.text
    assert re.search(r"would cost about \S+ lives by 2034", headline(after))
    options = visitor.open(f"{after.path}options/", start_year=2030).text
    assert "Your strategy “Smear for everyone”, 2030–2034." in options
    assert "go back to smear" not in visitor.open(after.path, budget_change_percent=-90).text
    assert visitor.client.post(f"{after.path}add-smear/", page.fields).status_code == 404


def test_a_harm_in_one_part_of_a_mix_is_not_said_of_the_whole(visitor):
    path = shared_run(visitor, FROM_SMEAR | {"comparator": "xpert_all"})
    plan = plan_of(visitor, path, budget_change_percent=-15, among="all", goal="cases")
    assert plan["averted"]["cases"] > 0
    assert "Harm: more deaths" in plan["headline"]
    assert "more TB cases" not in plan["headline"]
    page = visitor.open(path, budget_change_percent=-15, goal="cases", among="all")
    assert "would prevent" in headline(page)
    assert "TB deaths rise by" in before_the_advice(page)
    assert "Harm: more deaths" in plan_of(visitor, path, budget_change_percent=-90)["headline"]


def test_a_plan_that_leaves_far_more_deaths_than_it_need_says_so(visitor):
    setting = {"incidence": 430, "mdr_percent": 3, "hiv_among_tb_percent": 55, "population": 6e7}
    path = visitor.run({"setting": setting, "programme": {"molecular_percent": 60}})
    cases, deaths = (
        plan_of(visitor, path, budget_change_percent=2, goal=goal) for goal in ("cases", "deaths")
    )
    more = deaths["averted"]["deaths"] - cases["averted"]["deaths"]
    told = next(one["text"] for one in cases["cautions"] if one["code"] == "other_goal")
    assert told.endswith(f" {formats.about(more)}.")
    assert "other_goal" not in caution_codes(deaths)


def test_a_loss_at_a_price_is_not_shown_as_averted(visitor):
    path = shared_run(visitor, FROM_SMEAR | {"comparator": "xpert_all"})
    lost = -plan_of(visitor, path, per_daly=0, among="all")["averted"]["deaths"]
    page = visitor.open(path, per_daly=0, among="all")
    assert f"would cost about {formats.about(lost)} lives" in headline(page)
    assert "does harm" in before_the_advice(page)


def test_money_that_no_option_can_use_is_named(visitor):
    path = shared_run(visitor, FROM_SMEAR)
    plan = plan_of(visitor, path, budget_change=5e7)
    spent = plan["years"][0]["extra_cost"]
    assert plan["headline"].startswith(DOLLARS(spent))
    assert f"It leaves {DOLLARS(5e7 - spent)} unspent." in plan["sentences"]
    assert "unspent" not in str(plan_of(visitor, path, budget_change_percent=9)["sentences"])


@pytest.mark.parametrize(("population", "is_flagged"), [(1e6, False), (1e9, True)])
def test_with_no_mdr_a_rise_in_it_counts_from_one_case(visitor, population, is_flagged):
    setting = FROM_TODAY["setting"] | {"mdr_percent": 0, "population": population}
    plan = plan_of(
        visitor,
        visitor.run(FROM_TODAY | {"setting": setting}),
        option="molecular_if_smear_positive",
    )
    assert plan["averted"]["mdr_cases"] < 0
    assert ("more MDR cases" in " ".join(caution_texts(plan))) == is_flagged
    assert ("more MDR cases" in plan["headline"]) == is_flagged
    assert "MDR cases rise by" not in str(caution_texts(plan))
