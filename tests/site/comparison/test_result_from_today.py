import json
import re
from html import unescape

import plotly.graph_objects as go
import pytest

from flexdx.runs.models import Run
from flexdx.web import formats
from tests.examples import HIGH, TODAY, ULTRA

SWAB_ONLY = {"key": "swab_only", "name": "Swab only", "everyone": {"first": "swab"}}


def headline(page):
    return unescape(re.search(r'<h2 class="headline">(.*?)</h2>', page.html)[1])


def before_the_advice(page):
    return unescape(page.html.partition('<h2 class="headline">')[0])


def page_and_brief(visitor, path, **query):
    return [visitor.open(address, **query) for address in (path, f"{path}brief/")]


def test_every_part_works_from_today(visitor):
    path = visitor.run(TODAY | {"uncertainty": {"samples": 10}})
    for query in ({}, {"rise": 10}, {"per_daly": 300}):
        for page in page_and_brief(visitor, path, **query):
            assert "most often near the default" in page.text
            assert "Antiretroviral therapy is not modelled" in page.text
            assert "FlexDx's own extension" in before_the_advice(page)
            assert "date from 2014" not in page.text
    plain = visitor.run(TODAY)
    assert visitor.download(plain, "csv").content.count(b"\n") == 10
    assert {"Next steps", "Care cascade"} <= set(visitor.workbook(plain).sheetnames)


def test_the_fit_comes_first_on_the_pulmonary_scale(visitor):
    path = visitor.run(TODAY | {"setting": TODAY["setting"] | {"population": 1e6}})
    for page in page_and_brief(visitor, path):
        assert "The model matches" in before_the_advice(page)
        # 175 notified and 40 deaths per 100,000, less the 15% that are not pulmonary.
        assert "Pulmonary cases notified 1,490 Model: 1,490" in page.text
        assert "Pulmonary TB deaths 340 Model: 340" in page.text


def test_a_bad_miss_and_a_low_incidence_come_before_the_advice(visitor):
    setting = TODAY["setting"] | {"incidence": 22}
    programme = {"molecular_percent": 50, "notifications": 90}
    for page in page_and_brief(visitor, visitor.run({"setting": setting, "programme": programme})):
        top = before_the_advice(page)
        assert top.index("incidence is under 20") < top.index("does not match")
        assert "“Pulmonary notifications per 100,000” could not be met" in top
    from_smear = visitor.open(visitor.run({"setting": HIGH | {"incidence": 10}}))
    assert "incidence is under 20" in before_the_advice(from_smear)


def test_whos_past_leads_into_the_projection(visitor, who):
    page = visitor.open(visitor.run({"country": "ATL", "programme": {}}), start_year=2026)
    share = 1 - visitor.result(page)["request"]["programme"]["extrapulmonary_percent"] / 100
    _band, past, projected, *_gap = page.figures[0]["data"]
    assert (past["x"][-1], projected["x"][0], projected["x"][-1]) == (2024, 2025, 2030)
    assert past["y"][-1] == pytest.approx(230 * share)
    assert projected["y"][0] == pytest.approx(230 * share, rel=1e-3)
    assert "MDR if treated before (not fitted) 9%" in page.text
    assert all(go.Figure(figure).data for figure in page.figures)


def test_the_cascade_sets_the_chosen_option_beside_now(visitor):
    page = visitor.open(visitor.run(TODAY), option="on_site_all")
    care = visitor.result(page)["strategies"]["on_site_all"]["care"]
    [cascade] = [one for one in page.figures if "Fell ill" in str(one)]
    now, chosen = cascade["data"]
    assert now["x"][0] == pytest.approx(220 * 0.85, rel=1e-3)
    assert chosen["x"][2] == care["confirmed_with_tb"][-1]
    assert chosen["x"][4] == care["treated_without_tb"][-1]


@pytest.mark.parametrize("query", [{}, {"budget_change_percent": -5}, {"option": "swab_only"}])
def test_a_harm_is_in_the_headline(visitor, query):
    path = visitor.run(TODAY | {"custom_strategies": [SWAB_ONLY]})
    for page in page_and_brief(visitor, path, **query):
        assert "more MDR cases and more patients without a resistance result" in headline(page)
    ours, now = (
        visitor.result(visitor.open(path))["strategies"][k] for k in ("swab_only", "current")
    )
    rise = 100 * (ours["cumulative_mdr_cases"] / now["cumulative_mdr_cases"] - 1)
    assert f"MDR cases rise by {formats.percent(rise)}" in page.text
    assert "Harm" not in headline(visitor.open(path, option="on_site_all"))


def test_a_run_that_counted_no_resistance_results_still_shows_their_loss(visitor):
    bare = {"key": "bare", "name": "Bare", "everyone": {"first": "same_day_smear"}}
    path = visitor.run({"setting": HIGH, "custom_strategies": [bare], "custom_tests": [ULTRA]})
    stored = json.loads(Run.objects.get().result)
    for strategy in stored["strategies"].values():
        del strategy["care"]
    Run.objects.update(result=json.dumps(stored))
    page = visitor.open(path, option="bare")
    assert "without a resistance result" in headline(page)
    assert "care cascade" not in page.text
    assert "is in no strategy" in page.text
    assert "resistance" not in headline(visitor.open(path, option="xpert_all"))


def test_weak_figures_are_named_until_the_user_replaces_them(visitor):
    def warnings(request, option):
        page = visitor.open(f"{visitor.run(request)}brief/", option=option)
        return unescape(re.search(r'class="warnings">(.*?)</ul>', page.html)[1])

    assert "the swab test's price" in warnings(TODAY, "swab_replaces_smear")
    assert "swab" not in warnings(TODAY, "molecular_all")
    assert "30% of clinical diagnoses" in warnings(TODAY, "molecular_all")
    own_price = warnings(TODAY | {"costs": {"swab": 7}}, "swab_replaces_smear")
    assert "the swab test's price" not in own_price
    assert "are not converted" in warnings(TODAY | {"currency": "INR"}, "molecular_all")


def test_the_calendar_starts_the_year_after_the_run_and_can_be_moved(visitor):
    path = visitor.run(TODAY)
    Run.objects.update(created="2020-06-01T00:00Z")
    assert "All strategies, 2021–2025" in visitor.open(path).text
    moved = visitor.open(path, start_year=2040)
    assert "All strategies, 2040–2044" in moved.text
    assert moved.fields["start_year"] == "2040"
    assert [*range(2040, 2045)] in [t["x"] for one in moved.figures for t in one["data"]]
    assert "start_year" in visitor.open(path, start_year=99).errors


def test_the_assumed_share_is_the_one_that_the_model_used(visitor):
    setting = {"incidence": 200, "mdr_percent": 0, "hiv_percent": 0}
    page = visitor.open(visitor.run({"setting": setting, "programme": {"molecular_percent": 0}}))
    used = visitor.result(page)["today"]["clinical_with_tb_percent"]
    assert used > 40
    assert f"that {formats.percent(used)} of clinical diagnoses are TB" in page.text


def test_a_best_buy_that_does_harm_is_marked(visitor):
    text = visitor.open(visitor.run(TODAY)).text
    assert "Best buy: the cheapest. Harm: more deaths and more TB cases." in text


def test_no_best_buy_is_named_when_nothing_fits_a_cut(visitor):
    text = visitor.open(visitor.run(TODAY), budget_change_percent=-40).text
    assert "No option fits" in text
    assert "The best buy now" not in text
