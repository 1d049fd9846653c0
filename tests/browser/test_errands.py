import re

import openpyxl
from playwright.sync_api import expect

from tests.browser.pages import charts_drawn, open_page, open_tab, press
from tests.examples import HIGH


def fill_setting(page):
    page.goto("/?start=smear")
    type_setting(page)


def type_setting(page):
    page.get_by_label("TB incidence").fill("250")
    page.get_by_label("MDR share of new cases", exact=True).fill("3,7")
    page.get_by_label("HIV", exact=True).fill("0.83")
    page.locator("[name=hiv_kind]").select_option(label="% of adults")


def assert_workbook_downloads(page, tmp_path):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download Excel").click()
    download.value.save_as(tmp_path / "result.xlsx")
    summary = openpyxl.load_workbook(tmp_path / "result.xlsx")["Summary"]
    assert (summary["A6"].value, round(summary["B6"].value)) == ("5. Xpert for all", 166)


def test_from_the_form_to_charts_and_a_download(page, tmp_path):
    fill_setting(page)
    press(page, "Compare strategies")
    expect(page.locator(".headline")).to_contain_text("Same-day Xpert")
    expect(page.locator(".scatterlayer .point")).to_have_count(9)
    page.get_by_text("Year by year", exact=True).click()
    expect(page.locator("#time .scatterlayer .trace")).to_have_count(45)
    assert_workbook_downloads(page, tmp_path)

    page.locator(".plot").first.hover()
    with page.expect_download() as picture:
        page.locator(".modebar-btn").first.click()
    assert picture.value.path().read_bytes().startswith(b"\x89PNG")


def test_without_javascript(browser, site, tmp_path):
    with open_page(browser, site, java_script_enabled=False) as page:
        fill_setting(page)
        press(page, "Compare strategies")
        expect(page.locator(".headline")).to_be_visible()
        expect(page.locator("[data-sortable] tbody tr:visible")).to_have_count(9)
        assert_workbook_downloads(page, tmp_path)
        open_tab(page, "Answer")
        expect(page.get_by_role("slider")).to_be_hidden()
        page.locator("#budget_change_percent").fill("900")
        page.locator("#question button").click()
        expect(page.locator(".plan-actions")).to_contain_text("Use “Same-day Xpert”")
        before = page.inner_text(".headline")
        page.locator("#budget_change_percent").fill("lots")
        page.locator("#question button").click()
        expect(page.get_by_role("alert")).to_contain_text("is not a number")
        expect(page.locator(".headline")).to_have_text(before)
        page.locator(".budget summary").click()
        page.get_by_role("checkbox", name="Same-day Xpert").check()
        page.locator("#further .primary").click()
        expect(page.locator(".plan-actions")).not_to_contain_text("Same-day Xpert")
        expect(page.locator("#budget_change_percent")).to_have_value("+900")


def test_by_keyboard_alone(page):
    def tab_to(text):
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent.trim()") == text:
                return page.keyboard.press("Enter")
        raise AssertionError(f"Tab never reaches {text}")

    page.goto("/")
    for button in ("Use the 2014 paper's nine strategies", "High incidence"):
        with page.expect_navigation():
            tab_to(button)
    tab_to("Compare strategies")
    expect(page.locator(".headline")).to_be_visible()
    page.wait_for_load_state()
    tab_to("Cases averted")
    page.keyboard.press("Enter")
    expect(page.locator("[data-sortable] tbody th").first).to_contain_text("9. Same-day Xpert")


def test_a_country_a_quarter_more_budget_and_how_sure(page):
    page.goto("/?start=smear")
    page.get_by_label("Start from a country").fill("Atlantis")
    page.keyboard.press("Enter")
    expect(page.get_by_label("TB incidence")).to_have_value("230")
    press(page, "Compare strategies")
    open_tab(page, "Answer")
    page.locator("#budget_change_percent").fill("25")
    page.keyboard.press("Enter")
    page.wait_for_url("**budget_change_percent=25*")
    expect(page.locator(".answer")).to_contain_text("Likely")
    expect(page.locator("#budget_change_percent")).to_have_value("+25")
    open_tab(page, "Nine options")
    expect(page.locator(".errorbar")).not_to_have_count(0)


def test_an_annual_report_in_counts_and_rupees(page):
    page.goto("/?start=smear")
    with page.expect_navigation():
        press(page, "Start from what we do today")
    type_setting(page)
    page.get_by_label("Population").fill("2 million")
    page.get_by_label("GDP per head").fill("2300")
    page.get_by_label("Molecular test first").fill("30")
    page.get_by_label("Cases notified").fill("3,200")
    page.locator("[name='programme.notifications_as']").select_option(label="people a year")
    page.get_by_text("in US$", exact=True).click()
    page.get_by_label("Currency").fill("INR")
    page.get_by_label("Exchange rate").fill("80")
    page.keyboard.press("Enter")
    expect(page.locator("[name='costs.molecular']")).to_have_value("1280")
    press(page, "Compare strategies")
    page.get_by_role("link", name="Change inputs").first.click()
    expect(page.get_by_label("Cases notified")).to_have_value("3200")


def test_the_prices_and_the_start_change_without_javascript(browser, site):
    with open_page(browser, site, java_script_enabled=False) as page:
        page.goto("/")
        page.get_by_label("GDP per head").fill("2300")
        press(page, "Show the prices for this GDP")
        expect(page.get_by_label("First-line course")).to_have_value("172")
        press(page, "Use the 2014 paper's nine strategies")
        expect(page.get_by_text("WHO now advises")).to_be_visible()
        expect(page.get_by_label("First-line course")).to_have_value("500")


def test_a_dozen_fields_are_in_view_and_gdp_fills_prices_as_it_is_typed(page):
    page.goto("/")
    expect(page.locator("main input:visible")).to_have_count(13)
    page.get_by_label("Second-line course").fill("2500")
    page.get_by_label("GDP per head").fill("2300")
    page.keyboard.press("Tab")
    expect(page.get_by_label("First-line course")).to_have_value("172")
    expect(page.locator("[id='costs.first_line-origin']")).to_have_text("From GDP")
    expect(page.get_by_label("Second-line course")).to_have_value("2500")
    page.get_by_label("GDP per head").fill("")
    page.keyboard.press("Tab")
    expect(page.get_by_label("First-line course")).to_have_value("300")


def test_forty_districts_and_two_million(page, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(
        ["District", "TB incidence", "MDR share of new cases", "HIV among adults", "Population"]
    )
    for n in range(40):
        book.active.append([f"District {n}", 40 + 12 * n, 2, 1, 200_000])
    book.save(tmp_path / "districts.xlsx")
    page.goto("/")
    page.get_by_role("link", name="Districts").click()
    with page.expect_navigation():
        press(page, "Use the 2014 paper's nine strategies")
    page.get_by_label("Excel, ODS or CSV file").set_input_files(tmp_path / "districts.xlsx")
    press(page, "Read the file")
    page.get_by_role("button", name="Compare all places").first.click()
    page.wait_for_url("**/runs/*/")
    open_tab(page, "Answer")
    page.locator(".budget summary").click()
    page.get_by_label("Extra budget").fill("$2 million")
    page.get_by_label("Choose from").select_option(label="strategies with Xpert")
    page.get_by_label("I most want to avert").select_option(label="TB cases")
    page.locator("#further .primary").click()
    expect(page.locator(".headline")).to_contain_text("US$ 2 million more a year")
    expect(page.locator(".answer")).to_contain_text(re.compile(r"Same-day Xpert.* \d+ districts"))
    open_tab(page, "Funding request")
    page.locator("#plan").get_by_role("link", name="District 39").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("District 39")
    expect(page.get_by_text("Its part of this plan")).to_contain_text("US$ 2 million more a year")
    expect(page.locator(".answer")).to_contain_text("Same-day Xpert")


def test_x_ray_before_ultra(page):
    fill_setting(page)
    press(page, "Own strategies and model settings")
    press(page, "Chest X-ray, then Xpert Ultra")
    press(page, "Compare strategies")
    expect(page.get_by_text("Your strategy “")).to_contain_text("DALYs averted")


def test_a_long_job_shows_progress_and_can_be_cancelled(page, site):
    page.goto(f"/runs/{site.finished(site.submit({'setting': HIGH}))['id']}/analysis/")
    page.get_by_label("Number of model runs").fill("100000")
    press(page, "Start")
    expect(page.locator("progress")).not_to_have_attribute("value", "0")
    press(page, "Cancel")
    expect(page.get_by_role("heading", level=2)).to_have_text("This run was cancelled")


def test_the_security_policy_blocks_inline_script(page, results):
    page.goto(results["comparison"])
    charts_drawn(page)
    page.evaluate("""document.body.append(Object.assign(
        document.createElement('script'), {textContent: 'window.ran = true'}))""")
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in page.faults.pop()


def test_the_builders_menus_follow_a_name_as_it_is_typed(page):
    page.goto("/?settings=open")
    page.get_by_text("Add a test to use in your strategies").click()
    page.locator("#ready_made").select_option(label="A test of your own")
    press(page, "Add this test")
    press(page, "Give it a strategy")
    for group, name in (("tests", "Quick"), ("strategies", "Quick for all")):
        page.locator(f"[name='custom_{group}.0.name']").fill(name)
    main_test = page.locator("[name='custom_strategies.0.everyone.first'] :checked")
    expect(main_test).to_have_text("Quick")
    expect(page.locator("[name=comparator] option").last).to_have_text("Quick for all")
