import csv
import io
import re

import plotly.graph_objects as go
import pytest

from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import ratio_or_words
from flexdx.runs.models import Run
from flexdx.web import formats
from models_engine import __version__, compare
from tests.examples import HIGH, HIGH_INCIDENCE, REQUESTS, XRAY_THEN_ULTRA
from tests.site.advice.asking import FROM_SMEAR, TABS, headline, link, shared_run, table_rows
from tests.site.visitor import Page, work


@pytest.mark.parametrize("name", REQUESTS)
def test_every_chart_is_valid_plotly_and_has_a_table(visitor, name):
    path = shared_run(visitor, REQUESTS[name])
    has_tabs = REQUESTS[name].get("model", "places") == "places"
    pages = [
        visitor.open(path + tab, budget_change="500000") for tab in (TABS if has_tabs else [""])
    ]
    assert pages[0].figures
    for page in pages:
        assert (page.status, len(page.figures)) == (200, page.text.count("Show as a table"))
        assert all(go.Figure(figure).data for figure in page.figures)


def test_it_opens_with_the_options_in_plain_words(visitor):
    page = visitor.compare()
    assert re.search("“Same-day Xpert”.* most good.*“Same-day smear”", headline(page))
    assert "per 100,000 people" in page.text
    assert "is taken to begin today. WHO now advises a molecular test first." in page.text
    rows = table_rows(page, "Each option")
    assert [name.split(" Best buy")[0] for name in rows if "Best buy" in name] == [
        "8. Same-day smear",
        "9. Same-day Xpert",
    ]
    _header, *steps = table_rows(
        visitor.open(f"{page.path}buy/", budget_change_percent=0), "Above the budget"
    ).items()
    assert [(name, row[-1]) for name, row in steps] == [
        ("Use “Same-day smear”", "20"),
        ("Use “Same-day Xpert”", "37"),
    ]


def test_a_population_gives_totals_for_the_whole_area(visitor):
    page = visitor.open(shared_run(visitor, FROM_SMEAR))
    found = visitor.result(page)["strategies"]
    extra = found["same_day_xpert"]["cumulative_cost"] - found["baseline"]["cumulative_cost"]
    assert "for 2,000,000 people" in page.text
    assert list(table_rows(page, "Each option").values())[-1][0] == formats.about(20 * extra)


def test_a_strategy_has_one_colour_everywhere(visitor):
    page = visitor.open(shared_run(visitor, FROM_SMEAR))
    seen = set(re.findall(r'background:(#\w+)"></span>(\d\. [^<]*[^< ])', page.html))
    for figure in page.figures:
        for trace in figure["data"]:
            colour = (trace.get("marker") or trace["line"])["color"]
            if isinstance(colour, list):
                seen |= set(zip(colour, figure["layout"]["yaxis"]["ticktext"], strict=True))
            elif re.match(r"\d\. ", trace.get("name", "")):
                seen.add((colour, trace["name"]))
    assert len(seen) == len(dict(seen)) == 9


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"budget_change_percent": "0"}, "Stay with “Smear (baseline)”"),
        ({"budget_change_percent": "25 %"}, "Use “Same-day smear” in areas that test 600 of 1,300"),
        (
            {"budget_change_percent": "50", "period": "horizon"},
            "Use “Same-day Xpert” in areas that test 1,300 people",
        ),
        ({"per_daly": "1"}, "Stay with “Smear (baseline)”"),
        ({"per_daly": "$5,000"}, "Use “Same-day Xpert” in areas that test 1,300 people"),
        ({"comparator": "xpert_all"}, "still calibrated under smear"),
        ({"comparator": "same_day_smear"}, "costs more and does harm"),
        ({"budget_change_percent": "lots"}, "is not a number"),
        ({"comparator": "none", "goal": "none", "focus": "none"}, "one of the choices"),
    ],
)
def test_a_question_is_answered_without_a_new_run(visitor, query, expected):
    path = shared_run(visitor, {"setting": HIGH})
    assert any(expected in visitor.open(path + tab, **query).text for tab in TABS)
    assert Run.objects.count() == 1


def test_a_ratio_is_never_negative():
    assert ratio_or_words(10, 4, "cases") == 2.5
    assert ratio_or_words(-10, 4, "cases") == "saves money and averts cases"
    assert ratio_or_words(10, -4, "cases") == "costs more and does harm"
    assert ratio_or_words(-10, -4, "cases") == "saves money but does harm"


def test_no_ratio_is_negative():
    advice = Advice(compare(HIGH_INCIDENCE), {"comparator": "xpert_all"})
    with_a_ratio = [key for key in advice.options if advice.cost_per(key, "cases") is not None]
    assert with_a_ratio == ["same_day_xpert"]


def test_the_workbook_says_why_a_strategy_is_left_out(visitor):
    book = visitor.workbook(shared_run(visitor, FROM_SMEAR))
    text = str([list(sheet.values) for sheet in book])
    assert "Same-day smear costs no more and averts at least as many." in text
    assert "a mix of Same-day smear and Same-day Xpert averts as many for less." in text


def test_one_button_adds_ranges_and_keeps_the_budget(visitor):
    page = visitor.open(f"{visitor.compare().path}sure/", budget_change_percent=25)
    token = {"csrfmiddlewaretoken": visitor.open("/").fields["csrfmiddlewaretoken"]}
    started = visitor.client.post(link(page, "/analysis/"), token)
    assert "Cancel" in visitor.open(started["Location"]).text
    work()
    sure = visitor.open(link(visitor.open(started["Location"]), "/sure/"))
    assert visitor.result(sure)["uncertainty"]["samples"] == 10_000
    assert re.search(r"goes over budget is [a-z ]+ \d in 10", sure.text)
    assert "sample" not in sure.text.replace("uncertainty.samples", "")
    assert "expected value of perfect information" in sure.text


def test_ranges_can_be_given_and_are_checked(visitor):
    form = visitor.open(f"{visitor.compare().path}analysis/")
    ranges = {"samples": "100", "setting.incidence.low": "260", "setting.incidence.high": "300"}
    assert list(visitor.send(form, ranges).errors) == ["setting.incidence.low"]
    assert list(visitor.send(form, {"samples": "100001"}).errors) == ["samples"]
    with_units = {"setting.mdr_percent.low": "3%", "setting.mdr_percent.high": "4,5 %"}
    with_units |= {"costs.second_line.low": "$1,000", "costs.second_line.high": "$6,000"}
    sure = visitor.send(form, ranges | {"setting.incidence.low": "200"} | with_units)
    assert (
        "TB incidence 200–300; MDR share of new cases 3–4.5"
        in visitor.open(link(sure, "/sure/")).text
    )


def test_the_csv_has_a_row_for_each_strategy_with_ranges(visitor):
    page = visitor.open(shared_run(visitor, REQUESTS["uncertainty"]))
    result = visitor.result(page)
    text = visitor.download(page.path, "csv").content.decode("utf-8-sig")
    rows = {row["strategy"]: row for row in csv.DictReader(io.StringIO(text))}
    assert list(rows) == list(result["strategies"])
    xpert, baseline = result["strategies"]["xpert_all"], result["strategies"]["baseline"]
    ranges = result["uncertainty"]["strategies"]["xpert_all"]
    found = {name: float(value) for name, value in rows["xpert_all"].items() if "_c" in name}
    assert found["cumulative_cost"] == xpert["cumulative_cost"]
    assert found["mortality_change_percent_low"] == ranges["mortality_change_percent"]["low"]
    averted = baseline["discounted_cases"] - xpert["discounted_cases"]
    assert found["total_cases_averted"] == pytest.approx(20 * averted)
    assert found["total_cases_averted_low"] == -20 * ranges["discounted_cases_change"]["high"]


def test_the_papers_csv_has_the_columns_of_its_page(visitor):
    page = visitor.open(shared_run(visitor, {"setting": HIGH}))
    text = visitor.download(page.path, "csv").content.decode("utf-8-sig")
    *_others, row = csv.DictReader(io.StringIO(text))
    averted = (f"{effect}_averted" for effect in ("dalys", "deaths", "cases", "mdr_cases"))
    figures = [
        formats.about(float(row[name])) for name in ("extra_cost", *averted, "cost_per_daly")
    ]
    changes = ("cost_year_1_change_percent", "incidence_change_percent")
    figures += [formats.change(float(row[name])) for name in changes]
    assert list(table_rows(page, "Each option").values())[-1] == figures


def test_the_workbook_holds_real_numbers(visitor):
    page = visitor.compare()
    book, result = visitor.workbook(page.path), visitor.result(page)
    assert {"Summary", "Yearly", "Resources", "Inputs", "Notes"} <= set(book.sheetnames)
    header, *rows = book["Summary"].values
    xpert = dict(zip(header, rows[4], strict=True))
    assert xpert["Incidence in the final year, per 100,000"] == pytest.approx(
        result["strategies"]["xpert_all"]["incidence"], rel=1e-12
    )
    assert ("TB incidence", 250) in [row[:2] for row in book["Inputs"].values]
    assert (book["Yearly"].max_row, book["Resources"].max_row) == (1 + 9 * 6, 1 + 9 * 5)
    assert result["engine_version"] == __version__


def test_side_by_side_marks_only_what_differs(visitor):
    runs = [
        visitor.run({"setting": HIGH, "costs": {"xpert": price}}).split("/")[2] for price in (15, 8)
    ]
    page = Page(visitor.client.get("/runs/side-by-side/", {"run": runs}))
    assert re.findall(r"<mark>(.*?)</mark>", page.html) == ["15 US$", "8 US$"]
    assert len(page.figures) == 2
    assert visitor.open("/runs/side-by-side/", run=runs[0]).status == 400


def test_side_by_side_names_own_strategies_without_their_keys(visitor):
    requests = {"setting": HIGH}, {"setting": HIGH, **XRAY_THEN_ULTRA}
    runs = [visitor.run(request).split("/")[2] for request in requests]
    text = visitor.open("/runs/side-by-side/", run=runs).text
    assert "X-ray, then Ultra" in text
    assert "xray_ultra" not in text


def test_the_brief_rounds_an_input_but_keeps_its_whole_digits(visitor):
    path = visitor.run({"setting": HIGH, "costs": {"xpert": 60.19263, "second_line": 123_456}})
    text = visitor.open(f"{path}brief/").text
    assert "Xpert: 60.19 US$" in text
    assert "123,456 US$" in text


def test_the_brief_has_what_a_meeting_needs(visitor):
    path = shared_run(visitor, REQUESTS["uncertainty"])
    text = visitor.open(f"{path}brief/", budget_change_percent=25).text
    for part in (
        "Incidence 250",
        "The plan by year",
        "Each option",
        "Ranges",
        "Xpert: 15 US$",
        "Limits",
    ):
        assert part in text
    assert "eLife 2014" in text
    assert f"http://testserver{path}?budget_change_percent=25" in text


def test_the_methods_page_cites_the_paper(visitor):
    assert "independent implementation of: Dowdy DW" in visitor.open("/methods/").text


def test_a_rollout_that_outgrows_a_first_year_budget_says_so(visitor):
    path = visitor.run({"setting": HIGH, "rollouts": [{"strategy": "same_day_xpert", "years": 5}]})
    text = visitor.open(
        f"{path}brief/", budget_change_percent=25, start_year=2030, budget_years=1
    ).text
    assert "Use “Same-day Xpert (100% by year 5)”" in text
    assert "In 2034 it needs" in text
    assert (
        "To give them something else" in visitor.open(f"{path}sure/", comparator="xpert_all").text
    )


def test_a_discounted_cost_is_not_passed_off_as_cash(visitor):
    path = visitor.run({"setting": HIGH | {"population": 1e6}, "years": 20, "discount_percent": 10})
    priced = visitor.open(path, per_daly=5000, start_year=2030)
    ours, now = (visitor.result(priced)["strategies"][k] for k in ("same_day_xpert", "baseline"))
    discounted, cash = (
        formats.about(10 * (ours[total] - now[total]))
        for total in ("discounted_cost", "cumulative_cost")
    )
    assert discounted != cash
    assert "Extra cost, discounted (US$)" in visitor.open(f"{path}options/").text
    for query in ({"per_daly": 5000}, {"option": "same_day_xpert"}):
        assert f"US$ {cash} more in all" in visitor.open(path, period="horizon", **query).text
