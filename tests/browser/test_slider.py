"""The budget moves the whole answer, its address and its links, without a reload."""

import pytest
from playwright.sync_api import expect

from tests.browser.pages import charts_drawn
from tests.site.advice.asking import query_in

BOX = "#budget_change_percent"


def plan_at(page, path):
    """Return the API's plan for the page's address."""
    return page.request.get(f"/api/v1{path}plan", params=query_in(page.url)).json()


def wait_for_budget(page, percent):
    page.wait_for_url(
        lambda url: (
            query_in(url).get("budget_change_percent", "").replace("−", "-").lstrip("+")
            == str(percent)
        )
    )


@pytest.mark.parametrize("name", ["screening", "screening_places"])
def test_the_keyboard_moves_the_answer_the_address_and_the_links(page, results, name):
    page.goto(f"{results[name]}?without=swab&goal=deaths")
    page.evaluate("window.isSamePage = true")
    slider = page.get_by_role("slider")
    for keys, percent in ((["ArrowRight"] * 5, 15), (["Home"], -30)):
        for key in keys:
            slider.press(key)
        wait_for_budget(page, percent)
        plan = plan_at(page, results[name])
        assert (plan["budget"]["percent"], plan["goal"]) == (percent, "deaths")
        assert plan["headline"].startswith(page.text_content(".headline"))
    expect(page.locator(BOX)).to_have_value("−30")
    expect(slider).to_be_focused()
    assert page.evaluate("window.isSamePage")

    stated = query_in(page.url)
    assert stated.items() >= {"without": "swab", "goal": "deaths"}.items()
    links = page.locator(".tabs a, .title a:not([href$='.json']), a[lang]")
    for address in links.evaluate_all("(links) => links.map((link) => link.href)"):
        assert query_in(address).items() >= stated.items(), address
    charts_drawn(page)
    moved = page.inner_text(".answer"), page.locator(".annotation-text").all_text_contents()
    page.reload()
    charts_drawn(page)
    assert (
        page.inner_text(".answer"),
        page.locator(".annotation-text").all_text_contents(),
    ) == moved


def test_a_typed_budget_replaces_a_sum_and_outlasts_a_change_of_goal(page, results):
    page.goto(f"{results['screening']}?budget_change=5000000")
    with page.expect_navigation():
        page.get_by_label("Years of the budget").select_option("3")
    assert query_in(page.url) == {"budget_change": "5000000", "budget_years": "3"}
    before, address = page.inner_text(".headline"), page.url
    page.locator(BOX).fill("lots")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("is not a number")
    assert (page.inner_text(".headline"), page.input_value(BOX)) == (before, "lots")
    assert page.url == address
    page.locator(BOX).fill("15%")
    page.keyboard.press("Enter")
    expect(page.get_by_role("slider")).to_have_value("15")
    expect(page.locator(BOX)).to_have_value("+15")
    page.locator(BOX).fill("−7")
    page.keyboard.press("Enter")
    wait_for_budget(page, -7)
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.get_by_role("slider")).to_have_value("-7")
    page.locator(".budget summary").click()
    page.get_by_label("I most want to avert").select_option("cases")
    page.locator("#further .primary").click()
    expect(page.locator(".headline")).to_contain_text("TB cases")
    expect(page.locator(BOX)).to_have_value("−7")


def test_back_gives_the_answer_before_each_drag(page, results):
    page.goto(results["screening"])
    wait_for_budget(page, 10)
    track, seen = page.get_by_role("slider").bounding_box(), []
    for share in (0.6, 0.9):
        seen.append((page.input_value(BOX), page.inner_text(".headline")))
        page.mouse.move(track["x"] + track["width"] / 2, y := track["y"] + track["height"] / 2)
        page.mouse.down()
        page.mouse.move(track["x"] + track["width"] * share, y, steps=4)
        page.mouse.up()
        wait_for_budget(page, int(page.input_value(BOX)))
    assert len(set(seen)) == 2
    for typed, headline in reversed(seen):
        page.evaluate("history.back()")
        expect(page.locator(BOX)).to_have_value(typed)
        expect(page.locator(".headline")).to_have_text(headline)
        expect(page.get_by_role("slider")).to_have_value(typed.lstrip("+"))
