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
