import plotly.graph_objects as go
import pytest

from flexdx.web import formats
from tests.examples import BURDEN, HIGH, RESISTANCE, TODAY, ULTRA
from tests.site.advice.asking import (
    before_the_advice,
    caution_texts,
    plan_of,
    shared_run,
    table_rows,
)
from tests.site.who import load

SWAB_ONLY = {"key": "swab_only", "name": "Swab only", "everyone": {"first": "swab"}}


def page_and_brief(visitor, path, **query):
    return [visitor.open(address, **query) for address in (path, f"{path}brief/")]


def test_ranges_and_limits_are_those_of_todays_programme(visitor):
    path = visitor.run(TODAY | {"uncertainty": {"samples": 10}})
    for view in ("sure/", "brief/"):
        text = visitor.open(path + view).text
        assert "most often near the default" in text
        assert "Antiretroviral therapy is not modelled" in text
        assert "FlexDx's own extension" in text
        assert "date from 2014" not in text
    plain = shared_run(visitor, TODAY)
    assert visitor.download(plain, "csv").content.count(b"\n") == 10
    assert {"Funding request", "Care cascade"} <= set(visitor.workbook(plain).sheetnames)


def test_a_good_fit_is_one_line_and_its_table_is_on_the_pulmonary_scale(visitor):
    path = shared_run(visitor, TODAY)
    assert "Matches your notifications and deaths" in before_the_advice(visitor.open(path))
    rows = table_rows(visitor.open(f"{path}sure/"), "model was fitted to")
    # 175 notified and 40 deaths per 100,000, less the 15% that are not pulmonary.
    assert rows["Pulmonary notifications per 100,000"][:3] == ["149", "149", "Yes"]
    assert rows["Pulmonary TB deaths per 100,000"][:3] == ["34", "34", "Yes"]


def test_a_bad_miss_and_a_low_incidence_come_before_the_advice(visitor):
    setting = TODAY["setting"] | {"incidence": 22}
    programme = {"molecular_percent": 50, "notifications": 90}
    for page in page_and_brief(visitor, visitor.run({"setting": setting, "programme": programme})):
        top = before_the_advice(page)
        assert top.index("incidence is under 20") < top.index("could not be met")
        assert "“Pulmonary notifications per 100,000” could not be met" in top
    from_smear = visitor.open(visitor.run({"setting": HIGH | {"incidence": 10}}))
    assert "incidence is under 20" in before_the_advice(from_smear)


def test_whos_past_leads_into_the_plan(visitor, who):
    path = visitor.run({"country": "ATL", "programme": {}})
    page = visitor.open(f"{path}buy/", start_year=2025)
    share = 1 - visitor.result(page)["request"]["programme"]["extrapulmonary_percent"] / 100
    past, as_now, planned = page.figures[0]["data"]
    assert (past["x"], planned["x"]) == ([2023, 2024], [*range(2025, 2030)])
    assert past["y"] == pytest.approx([41 * 49 * share, 40 * 50 * share])
    assert as_now["y"][0] == pytest.approx(past["y"][-1], rel=1e-3)
    plan = plan_of(visitor, path, budget_change_percent=10, goal="dalys", among="harmless")
    assert sum(as_now["y"]) - sum(planned["y"]) == pytest.approx(plan["averted"]["deaths"])
    sure = visitor.open(f"{path}sure/")
    assert sure.figures[0]["data"][0]["y"][-1] == pytest.approx(230 * share)
    assert table_rows(sure, "not fitted to")["MDR if treated before (%)"][0] == "9"
    assert all(go.Figure(figure).data for figure in page.figures + sure.figures)


def test_the_2030_target_is_measured_from_2015(visitor):
    load(BURDEN + b"Atlantis,ATL,2015,4000000,300,200,400,20,60\n", RESISTANCE)
    path = visitor.run({"country": "ATL", "programme": {"molecular_percent": 30}})
    for goal, base, left in (("dalys", 60 * 40, 0.1), ("cases", 300, 0.2)):
        *_lines, target = visitor.open(f"{path}buy/", goal=goal).figures[0]["data"]
        assert (target["x"], target["y"]) == ([2030], [pytest.approx(base * 0.85 * left)])


@pytest.mark.parametrize(
    "query", [{"budget_change_percent": -5, "among": "all"}, {"option": "swab_only"}]
)
def test_a_harm_comes_before_the_advice(visitor, query):
    path = shared_run(visitor, TODAY | {"custom_strategies": [SWAB_ONLY]})
    for page in page_and_brief(visitor, path, **query):
        assert "MDR cases rise by" in before_the_advice(page)
        assert "without a resistance result" in before_the_advice(page)
    assert "Harm: more MDR cases" in plan_of(visitor, path, **query)["headline"]


def test_a_harm_is_given_in_percent_and_only_of_the_plan_that_does_it(visitor):
    path = shared_run(visitor, TODAY | {"custom_strategies": [SWAB_ONLY]})
    page = visitor.open(path, option="swab_only")
    ours, now = map(visitor.result(page)["strategies"].get, ("swab_only", "current"))
    rise = 100 * (ours["cumulative_mdr_cases"] / now["cumulative_mdr_cases"] - 1)
    assert f"MDR cases rise by {formats.percent(rise)}" in page.text
    assert "rise by" not in visitor.open(path, option="on_site_all").text


def test_a_loss_of_resistance_results_is_said(visitor):
    bare = {"key": "bare", "name": "Bare", "everyone": {"first": "same_day_smear"}}
    path = visitor.run({"setting": HIGH, "custom_strategies": [bare], "custom_tests": [ULTRA]})
    page = visitor.open(f"{path}sure/", option="bare")
    assert "without a resistance result" in page.text
    assert "is in no strategy" in page.text
    assert "resistance" not in str(caution_texts(plan_of(visitor, path, option="xpert_all")))


def test_weak_figures_are_named_until_the_user_replaces_them(visitor):
    def about_the_swab(request, option):
        warnings = caution_texts(plan_of(visitor, shared_run(visitor, request), option=option))
        return " ".join(one for one in warnings if "swab" in one)

    assert "price" in about_the_swab(TODAY, "swab_replaces_smear")
    assert not about_the_swab(TODAY, "molecular_all")
    own_price = about_the_swab(TODAY | {"costs": {"swab": 7}}, "swab_replaces_smear")
    assert "sensitivity" in own_price
    assert "price" not in own_price
    brief = visitor.open(f"{shared_run(visitor, TODAY)}brief/")
    assert "30% of clinical diagnoses" in brief.text


def test_the_calendar_can_be_moved(visitor):
    path = shared_run(visitor, TODAY)
    moved = visitor.open(path, start_year=2040)
    assert "2040–2044" in before_the_advice(moved)
    assert moved.fields["start_year"] == "2040"
    assert "lives by 2044" in moved.text
    assert "First year of the plan: " in before_the_advice(visitor.open(path, start_year=99))


def test_the_assumed_share_is_the_one_that_the_model_used(visitor):
    setting = {"incidence": 200, "mdr_percent": 0, "hiv_percent": 0}
    path = visitor.run({"setting": setting, "programme": {"molecular_percent": 0}})
    page = visitor.open(f"{path}sure/")
    used = visitor.result(page)["today"]["clinical_with_tb_percent"]
    assert used > 40
    assert "30% of clinical diagnoses" not in page.text
    given, modelled, *_rest = next(
        row for name, row in table_rows(page, "model was fitted to").items() if "linical" in name
    )
    assert (given, modelled) == ("30", formats.number(used))
