import re
from datetime import UTC, datetime
from html import unescape

import pytest

from flexdx.pages import PAGES
from flexdx.runs.browsers import owner_of
from flexdx.runs.models import Run
from flexdx.web import formats
from flexdx.web.listings import inputs_of
from flexdx.web.side_by_side import subtracted
from flexdx.web.tables import Column, Named, Ranged, Table
from models_engine import run
from models_engine.registry import parse_request
from tests.examples import HIGH, TODAY, XRAY_THEN_ULTRA
from tests.stored_runs import earlier_rules

KENYA = {"setting": HIGH | {"name": "Kenya"}}
RUPEES = {"currency": "INR", "exchange_rate": 85}


def beside(visitor, first, second):
    ids = [visitor.run(KENYA | request).split("/")[2] for request in (first, second)]
    return visitor.open("/runs/side-by-side/", run=ids)


def cells(table):
    rows = re.findall(r"<tr>(.*?)</tr>", table.html())
    return [[re.sub("<.*?>", "", c) for c in re.findall(r"<t[hd].*?</t[hd]>", row)] for row in rows]


def test_rows_are_matched_by_name_and_percentages_differ_in_points():
    columns = ["Strategy", "Cases", Column("Change (%)", formats.change)]
    first = Table("", columns, [[Named("X", "red"), 10, -5], ["Y", "none", 1], ["Only A", 1, 1]])
    second = Table("", columns, [["Y", 3, 1], [Named("X", "blue"), Ranged(25, 20, 30), -7.5]])
    cases, change = map(cells, subtracted(first, second, "AB"))
    assert cases[1:] == [
        ["X", "10", "25 (20 to 30)", "+15"],
        ["Y", "none", "3", "–"],
        ["Only A", "1", "–", "–"],
    ]
    assert [row[-1] for row in change] == ["Difference, in points", "−2.5", "0", "–"]


def test_a_renamed_row_is_named_for_both_runs_and_another_kind_of_row_stays_apart():
    first = [[Named("1. Mine", "red"), 1], [Named("Contacts", "green"), 2], [Named("3. Z"), 3]]
    second = [[Named("1. Yours", "red"), 5], [Named("Screening", "brown"), 7], [Named("3. Z"), 3]]
    (table,) = subtracted(*(Table("", ["", "Cases"], rows) for rows in (first, second)), "AB")
    assert cells(table)[1:] == [
        ["1. Mine / 1. Yours", "1", "5", "+4"],
        ["Contacts", "2", "–", "–"],
        ["3. Z", "3", "3", "0"],
        ["Screening", "–", "7", "–"],
    ]


def test_the_older_run_is_a_and_both_are_named_in_headings_and_rows(visitor):
    def request(name, own, first):
        strategy = {"key": "own", "name": own, "everyone": {"first": first}}
        return {"setting": HIGH | {"name": name}, "custom_strategies": [strategy]}

    requests = request("Before", "Cheap", "smear"), request("After", "Dear", "xpert")
    ids = [visitor.run(one).split("/")[2] for one in requests]
    for order in (ids, ids[::-1]):
        text = visitor.open("/runs/side-by-side/", run=order).text
        assert "Input Run A: Before Run B: After" in text
        assert "Cheap / Dear › Everyone › Main test Smear Xpert" in text
        assert "Strategy Run A: Before Run B: After Difference" in text
        assert "10. Cheap / 10. Dear" in text


def test_the_page_says_when_it_leaves_out_a_sum(visitor):
    dollars, rupees = (visitor.run(KENYA | more).split("/")[2] for more in ({}, RUPEES))

    def says_so(other, **asked):
        page = visitor.open("/runs/side-by-side/", run=[dollars, other], **asked)
        return "sums are left out" in page.text

    assert says_so(rupees, budget_change="5000")
    assert not says_so(rupees, budget_change_percent="5", without="xpert_all,mods_tla")
    assert not says_so(dollars, budget_change="5000")


def test_the_page_subtracts_and_keeps_each_runs_notices(visitor):
    dearer = {"costs": {"xpert": 30}, **XRAY_THEN_ULTRA}
    page = beside(visitor, {}, dearer)
    results = [run(KENYA | request) for request in ({}, dearer)]
    a, b = (result.strategies["xpert_all"].cumulative_cost for result in results)
    assert f">+{formats.about(b - a)}<" in page.html
    assert results[1].notices
    assert all(notice in unescape(page.html) for notice in results[1].notices)


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        ({}, {"programme": {"molecular_percent": 40}}, "the other from smear"),
        ({}, RUPEES, "different currencies"),
        ({"currency": "INR"}, RUPEES, "different currencies"),
        ({}, {"years": 10}, "different periods"),
        ({}, {"comparator": "xpert_all"}, "against different strategies"),
        ({}, {"setting": HIGH | {"population": 2e6}}, "whole population"),
    ],
)
@earlier_rules()
def test_unlike_figures_are_not_subtracted(visitor, first, second, reason):
    page = beside(visitor, first, second)
    assert reason in page.text
    assert ">Difference" not in page.html


def test_gains_from_different_situations_come_with_a_caution(visitor):
    today = [{"programme": {"molecular_percent": share}} for share in (40, 60)]
    assert "different situations" in beside(visitor, *today).text
    assert "different situations" not in beside(visitor, {}, {"costs": {"xpert": 8}}).text


def test_a_run_keeps_its_calendar_except_beside_a_later_one(visitor):
    old, new = (visitor.run(KENYA | {"costs": {"xpert": n}}).split("/")[2] for n in (15, 8))
    Run.objects.filter(pk=old).update(created=datetime(2021, 9, 1, tzinfo=UTC))
    assert visitor.client.get(f"/api/v1/runs/{old}/plan").json()["years"][0]["year"] == 2022
    assert ">Difference" in visitor.open("/runs/side-by-side/", run=[old, new]).html


def test_my_runs_shows_what_sets_namesakes_apart(visitor):
    for request in ({}, {"years": 10}, {"costs": {"xpert": 8}}, {"setting": HIGH}):
        visitor.post(KENYA | request)
    visitor.open("/")
    Run.objects.update(owner=owner_of(visitor.client.cookies["flexdx_browser"].value))
    details = re.findall(r"</a>\s*<div>(.*?)</div>", visitor.open("/runs/").html)
    assert len(set(details)) == 3
    assert ["10 years" in text for text in details].count(True) == 1
    assert not any("ncidence" in text for text in details)


def test_screenings_inputs_are_listed_only_where_they_are_used_and_label_the_run():
    page = PAGES["diagnostics"]
    plain, screened = (parse_request(TODAY | more)[1] for more in ({}, {"case_finding": {}}))
    paths = [{one.path for one in inputs_of(page, request)} for request in (plain, screened)]
    assert not [path for path in paths[0] if "screening" in path or path == "follow_trend"]
    assert {"costs.screening_xray", "case_finding.less_testing.cut_percents"} <= paths[1]
    assert page.leading_labels(screened)["case_finding"].endswith(": Yes")
