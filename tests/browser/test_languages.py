import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from flexdx.pages import PAGES
from flexdx.web.catalogues.files import translated_languages
from tests.browser.pages import PHONE, charts_drawn, open_page, press

LONGEST = ("programme", "programme_places")
UNFOLD = "document.querySelectorAll('details').forEach((details) => (details.open = true))"


@pytest.mark.parametrize("language", translated_languages())
def test_pages_fit_a_phone(browser, site, results, language):
    forms = [f"/{page.path}" for page in PAGES.values()]
    paths = [*forms, *(f"{results[name]}?rise=25&budget=500000" for name in LONGEST)]
    # Charts take the width that they are given, and drawing them is slow.
    with open_page(browser, site, locale=language, java_script_enabled=False) as page:
        page.set_viewport_size(PHONE)
        for path in paths:
            page.goto(path)
            page.evaluate(UNFOLD)
            assert page.evaluate("document.documentElement.lang") == language
            assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], path
        page.goto(results["programme"])
        steps = page.locator(".answer .table").first
        assert steps.evaluate("(box) => box.scrollWidth - box.clientWidth") == 0


@pytest.mark.parametrize("language", translated_languages())
def test_briefs_print_on_two_pages(page, results, language):
    budgets = "rise=25&per_daly=100&budget=500000"
    briefs = [(name, budgets) for name in (*LONGEST, "cross_border")] + [("programme", "")]
    for name, query in briefs:
        page.goto(f"{results[name]}brief/?language={language}&{query}")
        assert page.evaluate("document.documentElement.lang") == language
        charts_drawn(page)
        assert len(PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages) <= 2, name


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
