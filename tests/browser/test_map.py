from playwright.sync_api import expect

from tests.browser.pages import press
from tests.browser.test_every_page import assert_usable
from tests.examples import HIGH
from tests.site.maps.samples import geojson, polygon, square


def add_map(page, site, names, content):
    places = [{"setting": HIGH | {"name": name, "population": 200_000}} for name in names]
    run = page.request.post("/api/v1/runs", data={"model": "places", "places": places}).json()
    page.context.add_cookies([{"name": "flexdx_browser", "value": run["token"], "url": site.url}])
    site.finished(run["id"])
    page.goto(f"/runs/{run['id']}/map/")
    file = {"name": "map.json", "mimeType": "application/json", "buffer": content.encode()}
    page.get_by_label("Outlines of your places").set_input_files(file)
    press(page, "Draw the map")


def test_a_map_is_added_and_matched(page, site):
    areas = {name: polygon(square(n, 0)) for n, name in enumerate(("Arlowe", "Brenik", "Quay"))}
    add_map(page, site, ("Arlow", "Brenik", "Corvane"), geojson(**areas))
    expect(page.get_by_text("2 places are not on the map.")).to_be_visible()
    page.get_by_role("link", name="Match the places").click()
    assert_usable(page)
    page.locator("[name='match:Corvane']").select_option("Quay")
    press(page, "Accept 1 suggestion")
    expect(page.get_by_role("link", name="Check or change the map")).to_be_visible()
    expect(page.locator(".places-map path:not([fill='#ffffff'])")).to_have_count(3)


def test_a_wrong_suggestion_is_refused_by_itself(page, site):
    areas = {name: polygon(square(n, 0)) for n, name in enumerate(("Arlowe", "Kabarole"))}
    add_map(page, site, ("Arlow", "Kabale"), geojson(**areas))
    page.get_by_role("link", name="Match the places").click()
    press(page, "No match: Kabale")
    press(page, "Accept 1 suggestion")
    expect(page.get_by_role("heading", name="On the map: 1 of 2 places.")).to_be_visible()


def test_the_example_leads_from_an_action_to_a_district_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto("/places/")
    press(page, "Try an example")
    row = page.locator(".plan-actions tr", has_text="Screen high-risk groups")
    row.get_by_role("link", name="Screen high-risk groups", exact=True).click()
    expect(page.locator("#map-title")).to_have_text("Screen high-risk groups")
    assert_usable(page)
    row.get_by_role("link", name="district").click()
    first = page.locator("#plan tbody tr").first
    expect(first.locator("td").first).to_be_in_viewport(ratio=1)
    first.get_by_role("link").click()
    expect(page.locator(".answer")).to_contain_text("Screen high-risk groups")
    assert_usable(page)
    page.get_by_text("Its part of this plan").get_by_role("link").click()
    page.get_by_role("link", name="Change inputs").click()
    page.get_by_label("Treatment coverage", exact=True).fill("60")
    page.get_by_role("button", name="Compare all places").last.click()
    expect(page.locator(".places-map path")).to_have_count(16, timeout=60_000)
