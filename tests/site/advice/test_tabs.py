"""The four tabs: what each computes, and the links and forms that carry the question."""

import re

import pytest

from flexdx.advice import options, page
from flexdx.comparison import fit
from tests.site.advice.asking import (
    DISTRICTS,
    FROM_SMEAR,
    SCREENING,
    TABS,
    VIEWS,
    action_rows,
    as_one_of_many,
    before_the_advice,
    caution_codes,
    headline,
    link,
    open_tab,
    plain,
    plan_of,
    plan_shown,
    query_in,
    shared_run,
    strategies_in,
    table_rows,
    workbook_of,
)
from tests.site.visitor import Visitor

ONE_AND_MANY = pytest.mark.parametrize("request_", [SCREENING, DISTRICTS], ids=["one", "many"])


def count_calls(monkeypatch, module, name):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *a, **k: calls.append(a) or original(*a, **k))
    return calls


@pytest.mark.parametrize(
    ("request_", "query", "tab"),
    [
        (SCREENING, {}, "answer/"),
        (DISTRICTS, {}, "answer/"),
        (FROM_SMEAR, {}, "options/"),
        (as_one_of_many(FROM_SMEAR), {}, "options/"),
        (FROM_SMEAR, {"budget_change_percent": 25}, "answer/"),
    ],
)
def test_a_run_from_smear_opens_on_the_options_unless_a_plan_is_asked(
    visitor, request_, query, tab
):
    assert open_tab(visitor.open(shared_run(visitor, request_), **query)) == tab


def test_only_a_plans_pages_have_tabs(visitor):
    assert visitor.open(f"{shared_run(visitor, FROM_SMEAR)}nothing/").status == 404
    other = visitor.run({"model": "preventive_therapy"})
    assert {visitor.open(other + tab).status for tab in (*TABS, "answer/panel/")} == {404}


def test_each_tab_computes_only_its_own(visitor, monkeypatch):
    path = shared_run(visitor, SCREENING)
    calls = {
        "answer/": count_calls(monkeypatch, page, "budget_chart"),
        "buy/": count_calls(monkeypatch, page, "break_even_table"),
        "options/": count_calls(monkeypatch, options, "cost_and_impact"),
        "sure/": count_calls(monkeypatch, fit, "tables"),
    }
    for view in (*TABS, "answer/panel/"):
        visitor.open(path + view)
        made = {tab: len(one) for tab, one in calls.items() if one}
        assert made == {view.removesuffix("panel/"): 1}
        for one in calls.values():
            one.clear()


@ONE_AND_MANY
def test_every_link_leads_to_the_pages_own_plan(visitor, request_):
    path = shared_run(visitor, request_)
    asked = {
        "budget_change_percent": "-0.5",
        "without": "lam",
        "costs.smear": "2.1250",
        "start_year": "2027",
    }
    first = visitor.open(path, **asked)
    plan = plan_of(visitor, path, **asked)
    stated = query_in(link(first, "plan.xlsx"))
    assert plan_of(visitor, path, **stated) == plan
    assert workbook_of(visitor, path, **stated).worksheets[0]["A2"].value == plan["headline"]
    assert plain(plan["headline"]).startswith(headline(first))
    for view in (*VIEWS, "download.xlsx", "download.csv"):
        assert query_in(link(first, path + view)) == stated
    for view in TABS:
        opened = visitor.open(link(first, path + view))
        assert (open_tab(opened), query_in(link(opened, "plan.xlsx"))) == (view, stated)
    for view in ("buy/", "brief/", "answer/panel/"):
        assert headline(visitor.open(path + view, **asked)) == headline(first)


@ONE_AND_MANY
@pytest.mark.parametrize(
    "query",
    [
        {
            "budget_change_percent": -12.5,
            "goal": "deaths",
            "period": "horizon",
            "without": "swab,less_testing",
        },
        {"option": "molecular_all", "reach_by": 2029, "budget_years": 3},
        {"per_daly": 300, "comparator": "molecular_if_hiv", "among": "only-on_site_all"},
        {
            "budget_change": 123_456.5,
            "costs.swab": "2.1250",
            "sites": 1200,
            "instruments.clinic.now": 3,
        },
    ],
    ids="&".join,
)
def test_a_form_that_is_sent_unchanged_keeps_the_plan(visitor, request_, query):
    path = shared_run(visitor, request_)
    answer, buy = (visitor.open(path + tab, start_year=2027, **query) for tab in TABS[:2])
    plan = plan_shown(visitor, answer)
    for opened, form in (
        (answer, "further"),
        (buy, "supply-form"),
        (buy, "buffer-form"),
        (buy, "prices-form"),
    ):
        assert plan_shown(visitor, visitor.ask(opened, form)) == plan, form


def test_the_budget_box_replaces_the_budget_and_keeps_the_rest(visitor):
    path, rest = shared_run(visitor, SCREENING), {"goal": "deaths", "without": "swab"}
    first = visitor.open(path, budget_change=5e6, option="molecular_all", **rest)
    after = visitor.ask(first, "question", {"budget_change_percent": "−7,5"})
    expected = plan_of(visitor, path, budget_change_percent=-7.5, among="harmless", **rest)
    assert plan_shown(visitor, after) == expected


def test_a_budget_that_cannot_be_read_never_gets_another_plans_headline(visitor):
    path = shared_run(visitor, SCREENING)
    first = visitor.open(path, budget_change=4e6, goal="cases")
    for form, name in (("question", "budget_change_percent"), ("further", "budget_change")):
        wrong = visitor.ask(visitor.ask(first, form, {name: "many"}), form, {name: "lots"})
        assert wrong.forms[form][name] == ["lots"]
        assert "is not a number" in before_the_advice(wrong)
        assert headline(wrong) == headline(first)
        assert plan_shown(visitor, wrong) == plan_shown(visitor, first)
    for view in VIEWS:
        text = visitor.open(path + view, budget_change="lots").text
        assert "is not a number" in text
        assert not re.search("would (save|cost)|Lives saved", text)


@ONE_AND_MANY
def test_an_action_left_out_with_one_press_is_named_everywhere(visitor, request_):
    path, name = shared_run(visitor, request_), "Replace smear with sputum swabs"
    first = visitor.open(path, budget_change_percent=20)
    assert name in str(action_rows(first))
    after = visitor.open(link(first, "without=swab_for_smear"))
    assert name not in str(action_rows(after))
    query = query_in(link(after, "plan.xlsx"))
    pages = [visitor.open(path + view, **query) for view in VIEWS]
    books = workbook_of(visitor, path, **query), visitor.workbook(path, **query)
    sheets = [[row for sheet in book for row in sheet.values] for book in books]
    for text in (*(one.text for one in pages), *map(str, sheets)):
        assert f"Left out: {name}." in text
    option = next(one for one in table_rows(pages[2], "Each option") if one.startswith("7."))
    assert ("Left out" in option, "Best buy" in option) == (True, False)
    assert not [row for row in sheets[1] if "swab" in str(row[0]) and "Best buy" in str(row)]
    assert headline(visitor.open(link(after, "Put back"))) == headline(first)
    asked_for = visitor.open(path, **query, option="swab_replaces_smear")
    assert "Left out:" not in asked_for.text


@ONE_AND_MANY
def test_plan_without_it_leaves_out_what_a_caution_is_about(visitor, request_):
    path, left_out = shared_run(visitor, request_), []
    sure = visitor.open(f"{path}sure/", budget_change_percent=60)
    while "Plan without it" in sure.text:
        before, address = plan_shown(visitor, sure), link(sure, "Plan without it")
        *earlier, name = query_in(address)["without"].split(",")
        assert earlier == left_out
        assert name not in left_out
        left_out.append(name)
        answer = visitor.open(address)
        after = plan_shown(visitor, answer)
        assert (after["budget"], answer.errors) == (before["budget"], {})
        assert strategies_in(after) != strategies_in(before)
        sure = visitor.open(link(answer, "/sure/"))
    assert len(left_out) > 1
    assert "weak_evidence" not in caution_codes(after)


@ONE_AND_MANY
def test_tick_boxes_leave_options_out_and_bring_them_back(visitor, request_):
    first = visitor.open(shared_run(visitor, request_), budget_change_percent=2000)
    assert "without" not in first.forms["further"]
    ticked = ["on_site_for_molecular", "community_screening"]
    assert strategies_in(plan_shown(visitor, first)) >= set(ticked)
    after = visitor.ask(first, "further", {"without": ticked})
    assert after.forms["further"]["without"] == ticked
    funded = strategies_in(plan_shown(visitor, after))
    assert funded & {*ticked, "high_risk_screening"} == {"high_risk_screening"}
    again = visitor.ask(after, "further", {"without": []})
    assert plan_shown(visitor, again) == plan_shown(visitor, first)


def test_change_inputs_keeps_the_question(visitor):
    first = visitor.open(
        shared_run(visitor, SCREENING),
        budget_change_percent=25,
        budget_years=3,
        comparator="molecular_if_hiv",
    )
    asked = visitor.ask(first, "further", {"goal": "deaths", "without": ["on_site_all", "swab"]})
    again = visitor.send(visitor.open(link(asked, "from=")))
    assert again.path not in asked.path
    before, after = (plan_shown(visitor, one) for one in (asked, again))
    assert after["averted"] == pytest.approx(before["averted"])
    assert after["budget"] == pytest.approx(before["budget"])
    assert (after["goal"], after["comparator"]) == ("deaths", "molecular_if_hiv")
    assert query_in(link(again, "plan.xlsx"))["without"] == "on_site_all,swab"


@pytest.mark.parametrize("request_", [FROM_SMEAR, SCREENING, DISTRICTS])
@pytest.mark.parametrize("query", [{}, {"among": "all", "goal": "mdr_cases"}])
def test_no_harmful_option_is_a_best_buy(visitor, request_, query):
    path = shared_run(visitor, request_)
    rows = table_rows(visitor.open(f"{path}options/", **query), "Each option")
    _header, *names = rows
    assert len(names) == 9
    best = [name for name in names if "Best buy" in name]
    assert best
    for name in best:
        assert "Harm" not in name
        assert not any(cell.startswith("−") for cell in rows[name][1:5])
    if request_ is SCREENING:
        assert "Harm: more" in next(name for name in names if "X-ray, then" in name)


@pytest.mark.parametrize("host", ["127.0.0.1:8000", "localhost", "[::1]:8000", "tb.example"])
def test_the_brief_and_the_workbooks_print_a_link_only_if_others_can_follow_it(db, settings, host):
    settings.ALLOWED_HOSTS = ["*"]
    visitor = Visitor(headers={"Host": host})
    path = shared_run(visitor, FROM_SMEAR)
    books = workbook_of(visitor, path).worksheets[0], visitor.workbook(path)["Notes"]
    for text in (visitor.open(f"{path}brief/").text, *(str(list(one.values)) for one in books)):
        assert (path in text) == (f"http://{host}{path}" in text) == (host == "tb.example")
