import pytest
from playwright.sync_api import expect

from flexdx.pages import PAGES
from tests.browser.pages import PHONE, open_page, press
from tests.browser.test_every_page import assert_prints_on_two_pages, letters
from tests.site.advice.asking import SCREENING, TABS
from tests.site.web.catalogues import LANGUAGES

LONGEST = ("screening", "screening_places")
UNFOLD = "document.querySelectorAll('details').forEach((details) => (details.open = true))"
# Sums that break across lines, print under 11 pixels, and fields that hide part of their value.
UNREADABLE = """() => {
    const [faults, range] = [[], document.createRange()];
    const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
    for (let text; (text = texts.nextNode()); ) {
        if (!text.data.trim() || !text.parentElement.checkVisibility()) continue;
        if (parseFloat(getComputedStyle(text.parentElement).fontSize) < 11) faults.push(text.data);
        for (const sum of text.data.matchAll(/[^ \\n]*KES/g)) {
            range.setStart(text, sum.index);
            range.setEnd(text, sum.index + sum[0].length);
            if (range.getClientRects().length > 1) faults.push(sum[0]);
        }
    }
    const ruler = document.createElement("canvas").getContext("2d");
    for (const field of document.querySelectorAll("main select, main input:not([name$='.name'])")) {
        if (!["text", "select-one"].includes(field.type) || !field.checkVisibility()) continue;
        const style = getComputedStyle(field);
        const shown = field.selectedOptions?.[0]?.text ?? field.value;
        ruler.font = style.font;
        const room = field.clientWidth - parseFloat(style.paddingLeft);
        const lines = Math.floor(field.clientHeight / (1.4 * parseFloat(style.fontSize)));
        if (ruler.measureText(shown).width > room * lines) faults.push(`${field.name}: ${shown}`);
    }
    return faults;
}"""


@pytest.fixture(scope="module")
def in_shillings(site):
    request = SCREENING | {"currency": "KES", "exchange_rate": 129}
    return f"/runs/{site.finished(site.submit(request))['id']}/"


@pytest.mark.parametrize("language", LANGUAGES)
def test_pages_fit_a_phone(browser, site, results, in_shillings, language):
    forms = [f"/{page.path}" for page in PAGES.values()]
    paths = [
        *forms,
        *(f"{results[name]}{tab}?budget_change_percent=40" for name in LONGEST for tab in TABS),
        *(in_shillings + view for view in ("answer/", "buy/", "brief/")),
        f"/?from={in_shillings.split('/')[2]}",
    ]
    unreadable = []
    # Charts take the width that they are given, and drawing them is slow.
    with open_page(browser, site, locale=language, java_script_enabled=False) as page:
        page.set_viewport_size(PHONE)
        for path in paths:
            page.goto(path)
            page.evaluate(UNFOLD)
            assert page.evaluate("document.documentElement.lang") == language
            assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], path
            unreadable += [(path, text) for text in page.evaluate(UNREADABLE)]
    assert not unreadable, str(unreadable)


@pytest.mark.parametrize("language", LANGUAGES)
def test_briefs_print_on_two_pages(page, results, language):
    for name in (*LONGEST, "cross_border"):
        page.goto(f"{results[name]}brief/?language={language}&budget_change_percent=40")
        assert page.evaluate("document.documentElement.lang") == language
        assert_prints_on_two_pages(page)


def test_a_brief_too_long_for_two_pages_gives_up_only_its_chart(page, results):
    page.goto(f"{results['screening']}brief/?language=ru&budget_change_percent=40")
    title = letters(page.locator(".chart figcaption").inner_text())
    assert title in "".join(assert_prints_on_two_pages(page))
    page.evaluate("document.querySelector('.source').style.paddingTop = '60mm'; fitBrief()")
    assert title not in "".join(assert_prints_on_two_pages(page))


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


def test_a_funding_requests_actions_and_targets_fit_a_russian_phone(browser, site, in_shillings):
    with open_page(browser, site, locale="ru", java_script_enabled=False) as page:
        page.set_viewport_size(PHONE)
        page.goto(f"{in_shillings}buy/?budget_change_percent=40")
        for table in page.locator(".items .table").all()[:3]:
            assert table.evaluate("(table) => table.scrollWidth - table.clientWidth") == 0
