"""What the pages say stays true with phasing, cuts, discounts and things left out."""

import re

import pytest

from flexdx.web import formats
from tests.engine.planning.asking import MUCH_TESTING
from tests.site.advice.asking import (
    FROM_TODAY,
    SAMPLED,
    SCREENING,
    caution_texts,
    headline,
    plan_of,
    shared_run,
    table_rows,
)

PHASED = {"start_year": 2027, "reach_by": 2030}


def test_a_plan_starts_at_once_if_phasing_would_pass_the_budget(visitor):
    path, asked = shared_run(visitor, MUCH_TESTING), {"budget_change_percent": 0}
    phased = plan_of(visitor, path, **asked, **PHASED)
    assert (phased["fits"], phased["shortfall"], phased["extra_cost"]) == (True, 0, 0)
    assert phased["years"] == plan_of(visitor, path, **asked, start_year=2027)["years"]
    assert "It starts at once" in str(phased["sentences"])


def test_a_phased_plan_says_what_phasing_changes(visitor):
    path = shared_run(visitor, SAMPLED)
    asked = PHASED | {"budget_change_percent": 30, "budget_years": 3}
    plan, page = plan_of(visitor, path, **asked), visitor.open(f"{path}buy/", **asked)
    left = 3 * plan["budget"]["extra"] - sum(year["extra_cost"] for year in plan["years"][:3])
    assert f"It leaves {formats.Money('US$')(left)} unspent in 2027–2029." in plan["sentences"]
    above = str(table_rows(page, "Above the budget"))
    assert ("if started at once" in above, "by 2030" in above) == (True, False)
    assert "For the plan's ranges, start it at once" in visitor.open(f"{path}sure/", **asked).text


def test_a_cut_agrees_with_the_targets_and_with_the_budget_that_ends_it(visitor):
    path = shared_run(visitor, MUCH_TESTING)
    cut = plan_of(visitor, path, budget_change_percent=-25)
    uncut = plan_of(visitor, path, budget_change_percent=-25, without="less_testing")
    page = visitor.open(f"{path}buy/", budget_change_percent=-25)
    cost = uncut["extra_cost"] - cut["extra_cost"]
    lives = uncut["averted"]["deaths"] - cut["averted"]["deaths"]
    shown = table_rows(page, "Above the budget")["Test everyone again"][1:]
    assert shown == [" ".join(formats.about(figure).split()) for figure in (cost, lives)]
    tested = [year["indicators"]["tested"] for year in cut["years"]]
    kept = sum(n["with_plan"] for n in tested) / sum(n["without_plan"] for n in tested)
    said = float(re.search(r"Test ([\d.]+)% fewer people", page.text)[1])
    assert said == pytest.approx(100 * (1 - kept), abs=1)


def test_a_group_has_one_size_whatever_its_test(visitor):
    plan = plan_of(visitor, shared_run(visitor, SCREENING), budget_change_percent=2)
    entries = [one for one in plan["funded"] + plan["next"] if one["decision"] == "smear_sites"]
    sizes = [one["people"] / one["share"] for one in entries]
    assert len({one["strategy"] for one in entries}) > 1
    assert sizes == pytest.approx([sizes[0]] * len(sizes))


def test_the_workbook_judges_value_among_what_is_left_in(visitor):
    path = shared_run(visitor, SAMPLED)
    book = visitor.workbook(path, without="swab_for_smear")
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    value = [row for title, rows in sheets.items() if "Value for" in title for row in rows]
    assert "Best buy" in str(value)
    assert "swab" not in str([row[1:] for row in value]).lower()
    assert "swab" in str(list(visitor.workbook(path)["Chance of being best"].values))
    assert "swab" not in str(sheets["Chance of being best"])


def test_an_option_is_left_out_with_any_action_that_it_contains(visitor):
    page = visitor.open(f"{shared_run(visitor, SCREENING)}options/", without="on_site_for_smear")
    out = [name[:2] for name in table_rows(page, "Each option") if "Left out" in name]
    assert out == ["8.", "9."]
    assert headline(page).startswith("Of what is not left out")


@pytest.mark.parametrize("view", ["buy/", "brief/"])
def test_a_discounted_request_says_what_is_discounted(visitor, view):
    text = visitor.open(shared_run(visitor, FROM_TODAY | {"discount_percent": 3}) + view).text
    assert "What is averted is discounted at 3% a year." in text
    assert "These yearly figures are not discounted." in text


def test_no_patients_are_counted_for_a_cut_beyond_all_care(visitor):
    path = shared_run(visitor, FROM_TODAY)
    assert "Patients whose care" in str(plan_of(visitor, path, budget_change_percent=-90))
    assert "Patients whose care" not in str(plan_of(visitor, path, budget_change=-1e12))


@pytest.mark.parametrize(
    ("asked", "true", "false"),
    [
        ({"option": "molecular_all"}, "You chose this plan", "No one input"),
        ({"costs.swab": 5}, "they were for the run's prices", "No ranges were computed"),
    ],
)
def test_the_verdict_says_why_it_has_no_chances(visitor, asked, true, false):
    text = visitor.open(f"{shared_run(visitor, SAMPLED)}sure/", **asked).text
    assert (true in text, false in text) == (True, False)


def test_a_year_after_the_budget_is_said_to_be_after_it(visitor):
    plan = plan_of(
        visitor, shared_run(visitor, SCREENING), budget_change_percent=-15, budget_years=1
    )
    said = str(caution_texts(plan))
    assert ("after the budget ends" in said, "it fits" in said) == (True, False)
