"""What the Answer and the Funding request say of a plan."""

import math
import re

import numpy as np
import pytest

from flexdx.web import formats
from tests.site.advice.asking import (
    DISTRICTS,
    FROM_SMEAR,
    FROM_TODAY,
    SAMPLED,
    SCREENING,
    VIEWS,
    action_rows,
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
    workbook_of,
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
    assert f"About {formats.about(plan['averted']['cases'])} fewer people fall ill" in page.text
    assert page.html.count('class="help caution"') == 1
    assert not re.search(r"of \d+ districts|Instead:", page.text)


def test_each_action_has_a_row_with_its_people_cost_lives_and_chance(visitor):
    path = shared_run(visitor, SAMPLED)
    rows, funded = action_rows(page := visitor.open(path)), plan_shown(visitor, page)["funded"]
    assert len(rows) == len(funded) > 3
    for (words, (cost, lives, chance)), one in zip(rows.items(), funded, strict=True):
        assert words.startswith(f"{one['name']} {formats.about(one['people'])} ")
        assert (f" of {formats.about(one['people'] / one['share'])} " in words) == (
            one["share"] < 1
        )
        assert numbers([cost]) == [pytest.approx(one["cost"] / 5e6, rel=0.05)]
        assert lives == formats.about(one["averted"]["deaths"])
        assert chance == f"{round(10 * one['chance'])} in 10"
    assert min(one["share"] for one in funded) < 1


def test_the_funding_request_is_for_the_budgets_years(visitor):
    path, query = shared_run(visitor, SCREENING), {"budget_years": 3, "buffer_percent": 50}
    page = visitor.open(f"{path}buy/", **query)
    plan = plan_shown(visitor, page)
    _header, *within, total = table_rows(page, "Within the budget").items()
    assert [(name, row[1]) for name, row in within] == [
        (one["name"], formats.about(one["cost"])) for one in plan["funded"]
    ]
    cash = sum(year["extra_cost"] for year in plan["years"][:3])
    assert total == ("Total", ["", *map(formats.about, (cash, plan["averted"]["deaths"]))])
    _header, *above = (name.partition(":")[0] for name in table_rows(page, "Above the budget"))
    assert above == [one["name"] for one in plan["next"][: len(above)]]
    before = sum(year["cost_without_plan"] for year in plan["years"][:3])
    totals = before + cash + np.cumsum([one["cost"] for one in plan["next"]])
    assert 0 < len(above) == (totals <= 3 * (before + cash)).sum() < len(totals)

    targets = table_rows(page, "Targets")
    assert targets["Indicator"] == ["2027", "2028", "2029"]
    notified = [year["indicators"]["notified"]["with_plan"] for year in plan["years"][:3]]
    assert targets["People notified, all forms"] == list(map(formats.number, notified))
    assert "without the plan" in targets
    _now, *yearly, buffer, order = numbers(table_rows(page, "Tests and courses")["Molecular test"])
    assert buffer == plan["buffer"]["molecular"] == math.ceil(yearly[0] / 2)
    assert (len(yearly), order) == (3, sum(yearly) + buffer)
    changed = visitor.ask(page, "buffer-form", {"buffer_percent": "0"})
    assert numbers(table_rows(changed, "Tests and courses")["Molecular test"])[-1] == sum(yearly)

    cover = workbook_of(visitor, path, budget_change_percent=10, **query).worksheets[0]
    assert cover.title == "Funding request"
    for text in (page.text, visitor.open(f"{path}brief/", **query).text, str(list(cover.values))):
        assert re.search("Above the budget.*Targets.*Cash by year.*Costs leave out", text)


def test_a_total_is_rounded_alike_on_every_page(visitor):
    path, query = shared_run(visitor, SAMPLED), {"option": "molecular_all"}
    plan = plan_of(visitor, path, **query)
    cost, lives = formats.about(plan["extra_cost"]), formats.about(plan["averted"]["deaths"])
    answer, buy, options, sure, brief = (visitor.open(path + view, **query) for view in VIEWS)
    assert f"about {lives} lives" in headline(answer)
    assert [row[1] for page in (answer, brief) for row in action_rows(page).values()] == [lives] * 2
    assert table_rows(buy, "The plan")["Use “Molecular for all”"][1:] == [cost, lives]
    for page in (buy, brief):
        assert f"{table_rows(page, 'Cash by year')['Extra cost'][-1]} million" == plain(cost)
    row = table_rows(options, "Each option")
    row = next(cells for name, cells in row.items() if name.startswith("5."))
    assert [row[n].partition(" (")[0] for n in (0, 2)] == [plain(cost), lives]
    assert table_rows(sure, "with their ranges")["Deaths averted, 2027–2031"][0] == lives


def test_the_verdict_parts_the_actions_that_hold_from_the_doubtful(visitor):
    path, seen = shared_run(visitor, SAMPLED), set()
    for percent in (0, 10, 5000):
        page = visitor.open(f"{path}sure/", budget_change_percent=percent)
        verdict = plain(re.search('class="verdict">(.*?)</p>', page.html)[1])
        holding, _but, doubtful = verdict.partition("doubtful")
        for one in plan_shown(visitor, page)["funded"]:
            seen.add(holds := one["chance"] >= 0.75)
            assert (one["name"] in doubtful) != holds
            assert (one["name"] in holding or "Every action" in holding) == holds
        assert percent > 10 or "The input that most deserves checking is “" in verdict
    assert seen == {True, False}
    assert "No ranges were computed" in visitor.open(f"{shared_run(visitor, SCREENING)}sure/").text


def test_the_step_after_pooling_is_named_even_if_it_only_ends_it(visitor):
    query = {"budget_change_percent": 0, "without": "molecular_on_site"}
    page = visitor.open(f"{shared_run(visitor, FROM_TODAY)}buy/", **query)
    assert "Undo: Pool sputum in laboratories" in table_rows(page, "Above the budget")


@ONE_AND_MANY
def test_a_sum_says_whether_it_is_for_each_year_or_for_all(visitor, request_):
    path = shared_run(visitor, request_)
    page = visitor.open(path, start_year=2027)
    assert page.forms["further"]["period"] == ["year_1"]
    yearly = visitor.ask(page, "further", {"budget_change": "2 million"})
    assert " more a year " in headline(yearly)
    assert plan_shown(visitor, yearly)["extra_cost"] == pytest.approx(5 * 2e6, rel=1e-4)
    in_all = visitor.ask(yearly, "further", {"period": "horizon"})
    assert " more in all " in headline(in_all)
    assert plan_shown(visitor, in_all)["extra_cost"] == pytest.approx(2e6, rel=1e-4)


def test_the_chart_marks_the_plan_on_the_curve_of_every_budgets_plan(visitor):
    path = shared_run(visitor, SCREENING)
    *lines, mark = visitor.open(path, budget_change_percent=25).figures[0]["data"]
    curve = {x: y for line in lines for x, y in zip(line["x"], line["y"], strict=True)}
    assert min(curve) < 0 < 25 < max(curve)
    assert mark["x"] == pytest.approx([25])
    for percent, lives in (curve | {25: mark["y"][0]}).items():
        plan = plan_of(visitor, path, budget_change_percent=f"{percent:.8f}")
        assert plan["averted"]["deaths"] == pytest.approx(lives, rel=1e-3, abs=0.1)


def test_an_option_and_a_year_give_tests_machines_and_cash(visitor):
    path = shared_run(visitor, FROM_TODAY | {"currency": "INR", "exchange_rate": 85})
    query = {"option": "molecular_all", "reach_by": 2029, "start_year": 2027}
    page, years = visitor.open(f"{path}buy/", **query), plan_of(visitor, path, **query)["years"]
    assert "people a year, by 2029" in page.text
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
def test_a_cut_saves_before_it_tests_fewer_and_is_told_in_lives(visitor, request_):
    page = visitor.open(shared_run(visitor, request_), budget_change_percent=-15, start_year=2027)
    plan = plan_shown(visitor, page)
    assert plan["fits"]
    assert plan["funded"][0]["strategy"] == "pooled_for_molecular"
    before = sum(year["cost_without_plan"] for year in plan["years"])
    assert plan["extra_cost"] == pytest.approx(-0.15 * before, rel=1e-4)
    lost = {effect: formats.about(-averted) for effect, averted in plan["averted"].items()}
    assert f"less a year would cost about {lost['deaths']} lives" in headline(page)
    assert f"About {lost['cases']} more people fall ill" in page.text
    assert re.search(r"Test \d+% fewer people", page.text)
    assert "harmless" not in page.text


def test_on_site_instruments_are_a_floor_until_the_clinics_are_counted(visitor):
    page = visitor.open(f"{shared_run(visitor, FROM_TODAY)}buy/", option="on_site_all")
    assert "may be far more" in page.text
    counted = visitor.ask(page, "supply-form", {"sites": 400, "instruments.clinic.now": 50})
    row = table_rows(counted, "Instruments")["Clinic molecular instruments"]
    assert numbers(row) == [10_000, 400, 50, 400, 350]
    assert "may be far more" not in counted.text


def test_a_changed_price_moves_the_answer_and_drops_the_ranges(visitor):
    path = shared_run(visitor, FROM_SMEAR | {"uncertainty": {"samples": 20}})
    before = visitor.open(f"{path}buy/", budget_change_percent=25)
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
    page = visitor.open(path, budget_change_percent=-15, without="pool")
    years = plan_shown(visitor, page)["years"]
    patients = 0.15 * sum(count for year in years for count in year["courses"].values())
    assert headline(page) == "No plan fits a cut of 15%"
    assert "Nothing that this plan may choose costs less" in page.text
    assert f"about {formats.about(patients)}." in page.text
    pooled = visitor.open(path, budget_change="-1 million")
    plan = plan_shown(visitor, pooled)
    saved, gap = DOLLARS(-plan["extra_cost"]), DOLLARS(plan["shortfall"])
    assert headline(pooled) == "No plan fits a cut of US$ 1 million"
    assert plain(f"the cheapest plan saves {saved} and leaves {gap} to find") in pooled.text


def test_smear_as_an_own_strategy_meets_a_cut_that_nothing_else_fits(visitor):
    asked = {"budget_change_percent": -12, "start_year": 2030}
    assert "No plan fits" in headline(visitor.open(shared_run(visitor, FROM_TODAY), **asked))
    smear = {"key": "own_1", "name": "Smear for everyone", "everyone": {"first": "smear"}}
    path = visitor.run(FROM_TODAY | {"custom_strategies": [smear]})
    assert re.search(r"would cost about \S+ lives by 2034", headline(visitor.open(path, **asked)))
    options = visitor.open(f"{path}options/", start_year=2030).text
    assert "Your strategy “Smear for everyone”, 2030–2034." in options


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
        plan_of(visitor, path, budget_change_percent=0, goal=goal) for goal in ("cases", "deaths")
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
    spent = plan["extra_cost"]
    assert plan["headline"].startswith(DOLLARS(spent / 5))
    assert f"It leaves {DOLLARS(5 * 5e7 - spent)} unspent in 2027–2031." in plan["sentences"]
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
    assert "MDR cases rise by" not in str(caution_texts(plan))
