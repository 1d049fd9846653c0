from playwright.sync_api import expect

from tests.browser.pages import press
from tests.browser.test_errands import fill_setting


def set_currency(page, old, new, rate):
    page.get_by_text(f"in {old}", exact=True).click()
    page.get_by_label("Currency").fill(new)
    page.get_by_label("Exchange rate").fill(rate)


def answer(page):
    page.get_by_role("link", name="Answer", exact=True).click()
    expect(page.locator("#budget_change_percent")).to_be_visible()


def give_budget(page, text):
    page.locator("#further").evaluate("(form) => (form.closest('details').open = true)")
    page.get_by_label("Extra budget").fill(text)
    page.locator("#further .primary").click()


def change_inputs(page):
    with page.expect_navigation():
        page.locator("#change-inputs").click()


def test_a_budget_in_shillings_dollars_and_then_rupees(page):
    fill_setting(page)
    page.get_by_label("Population").fill("50m")
    set_currency(page, "US$", "KES", "130")
    page.locator("[name='costs.xpert']").fill("US$ 10")
    press(page, "Compare strategies")
    answer(page)
    give_budget(page, "$3 million")
    expect(page.locator("main")).to_contain_text("KES 390 million")
    give_budget(page, "€3 million")
    expect(page.get_by_role("alert").first).to_contain_text("Give it in KES")
    give_budget(page, "520m")
    expect(page.locator("main")).to_contain_text("KES 520 million")

    change_inputs(page)
    expect(page.locator("[name='costs.xpert']")).to_have_value("1300")
    set_currency(page, "KES", "INR", "80")
    press(page, "Compare strategies")
    expect(page.locator("main")).to_contain_text("INR 320 million")
    change_inputs(page)
    expect(page.locator("[name='costs.xpert']")).to_have_value("800")


def test_counts_are_questioned_and_then_kept(page):
    fill_setting(page)
    cases = page.get_by_label("TB incidence")
    page.get_by_label("Population").fill("2,400,000")
    cases.fill("7,200,000")
    press(page, "Compare strategies")
    expect(page.locator(".field .error")).to_contain_text("choose “people a year”")
    page.locator("[name='setting.incidence_as']").select_option(label="people a year")
    press(page, "Compare strategies")
    expect(page.locator(".field .error")).to_contain_text("more than the population")
    cases.fill("2,300")
    press(page, "Compare strategies")
    expect(page.locator(".headline")).to_be_visible()
    change_inputs(page)
    page.get_by_label("Population").fill("1.7m")
    press(page, "Compare strategies")
    expect(page.locator(".headline")).to_be_visible()
    change_inputs(page)
    expect(cases).to_have_value("2300")
