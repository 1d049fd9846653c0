import pytest
from playwright.sync_api import expect

from flexdx.pages import PAGES
from tests.browser.pages import PHONE, open_page, press
from tests.browser.test_every_page import assert_prints_on_two_pages
from tests.site.advice.asking import TABS
from tests.site.web.catalogues import LANGUAGES

LONGEST = ("screening", "screening_places")
UNFOLD = "document.querySelectorAll('details').forEach((details) => (details.open = true))"


@pytest.mark.parametrize("language", LANGUAGES)
def test_pages_fit_a_phone(browser, site, results, language):
    forms = [f"/{page.path}" for page in PAGES.values()]
    paths = [
        *forms,
        *(f"{results[name]}{tab}?budget_change_percent=40" for name in LONGEST for tab in TABS),
    ]
    # Charts take the width that they are given, and drawing them is slow.
    with open_page(browser, site, locale=language, java_script_enabled=False) as page:
        page.set_viewport_size(PHONE)
        for path in paths:
            page.goto(path)
            page.evaluate(UNFOLD)
            assert page.evaluate("document.documentElement.lang") == language
            assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], path
        page.goto(results["screening"])
        steps = page.locator(".below .table").first
        assert steps.evaluate("(box) => box.scrollWidth - box.clientWidth") == 0


@pytest.mark.parametrize("language", LANGUAGES)
def test_briefs_print_on_two_pages(page, results, language):
    for name in (*LONGEST, "cross_border"):
        page.goto(f"{results[name]}brief/?language={language}&budget_change_percent=40")
        assert page.evaluate("document.documentElement.lang") == language
        assert_prints_on_two_pages(page)


def test_the_switch_keeps_a_form_without_scripts_and_enter_still_sends_it(browser, site):
    with open_page(browser, site, java_script_enabled=False) as page:
        page.goto("/questions/reinfection/")
        incidence = page.locator("#incidence")
        incidence.fill("1,250")
        page.locator(".languages summary").click()
        press(page, "Français")
        expect(page.locator("html")).to_have_attribute("lang", "fr")
        expect(incidence).to_have_value("1250")
        incidence.fill("313,5")
        incidence.press("Enter")
        page.wait_for_url("**/runs/*/")
        expect(page.locator("html")).to_have_attribute("lang", "fr")
