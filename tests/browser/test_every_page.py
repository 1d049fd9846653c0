import io
import math
import re
import unicodedata
from itertools import combinations

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.pages import DESKTOP, PHONE, charts_drawn, open_page, press, unfold
from tests.examples import HIGH, REQUESTS, ULTRA
from tests.site.advice.asking import TABS

PLAIN = ["/", "/places/", "/questions/", "/methods/", "/runs/", "/api/v1/docs", "/nothing/"]
PLAIN += [
    f"/questions/{name}/" for name in ("preventive-therapy", "mdr", "cross-border", "reinfection")
]
FIRST_VISIT_BYTES, HEADER_BYTES = 150_000, 300
# Axe is slow on thousands of cells, and finds nothing new in a row that is built like another.
DROP_REPEATS = """() => {
    const markup = (part) => part.outerHTML
        .replace(/>[^<]+</g, ">.<").replace(/="[^"]*\\d[^"]*"/g, "");
    const seen = new Set();
    for (const row of document.querySelectorAll("tbody tr:not(:first-child)")) {
        const key = row.closest("section, figure, details")?.className + markup(row);
        if (seen.has(key)) row.remove();
        seen.add(key);
    }
    document.querySelectorAll(".plot :is(.cartesianlayer, defs)").forEach((part) => part.remove());
}"""


def assert_usable(page):
    """With everything unfolded: accessible, and no wider than a phone."""
    page.wait_for_load_state()
    page.set_viewport_size(PHONE)
    unfold(page, "details:not(.numbers), .beside .numbers")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    page.evaluate(DROP_REPEATS)
    found = Axe().run(page).response["violations"]
    serious = {
        v["id"]: v["nodes"][0]["html"] for v in found if v["impact"] in ("serious", "critical")
    }
    assert serious == {}


def assert_light(page):
    """Counts cached files too."""
    files = page.evaluate("""performance.getEntries().filter((entry) => entry.initiatorType)
        .map((entry) => [entry.name, entry.encodedBodySize])""")
    sizes = [size for name, size in files if "/plotly-" not in name]
    assert all(sizes)
    assert 0 < sum(sizes) + HEADER_BYTES * len(sizes) < FIRST_VISIT_BYTES


@pytest.mark.parametrize("path", PLAIN)
def test_plain_pages(page, path):
    page.goto(path)
    assert_light(page)
    assert_usable(page)


@pytest.mark.parametrize(
    ("name", "view"),
    [
        *((name, tab) for name in ("screening", "screening_places") for tab in TABS),
        ("uncertainty", "options/"),
        ("places", "sure/"),
        *((name, "") for name, one in REQUESTS.items() if one.get("model", "places") != "places"),
    ],
)
def test_result_pages(page, results, name, view):
    page.set_viewport_size(PHONE)
    page.goto(f"{results[name]}{view}?budget_change_percent=40")
    assert_light(page)
    assert_usable(page)


def test_the_other_states_of_pages(page, results):
    runs = [results[name].split("/")[2] for name in ("comparison", "uncertainty")]
    for path in ("analysis/", "brief/", f"../side-by-side/?run={runs[0]}&run={runs[1]}"):
        page.goto(results["uncertainty"] + path)
        assert_light(page)
        assert_usable(page)
    page.goto("/?start=smear")
    press(page, "Own strategies and model settings")
    press(page, "Chest X-ray, then Xpert Ultra")
    press(page, "Compare strategies")
    expect(page.get_by_role("alert")).to_be_focused()
    assert_usable(page)

    page.goto(f"{results['comparison']}analysis/")
    page.get_by_label("Number of model runs").fill("100000")
    press(page, "Start")
    expect(page.locator("progress")).to_be_visible()
    assert_usable(page)
    press(page, "Cancel")
    expect(page.get_by_text("This run was cancelled")).to_be_visible()
    assert_usable(page)
    page.goto("/runs/")
    assert_usable(page)


def test_the_chart_library_comes_afterwards_compressed_and_once(browser, site, results):
    script = """[performance.getEntriesByType('navigation')[0].loadEventStart,
        performance.getEntries().find((entry) => entry.name.includes('/plotly-')).toJSON()]"""
    with open_page(browser, site) as page:
        page.goto(results["comparison"])
        charts_drawn(page)
        loaded, first = page.evaluate(script)
        assert first["startTime"] >= loaded
        assert 0 < first["transferSize"] < first["decodedBodySize"] / 3
        page.goto(results["reinfection"])
        charts_drawn(page)
        assert page.evaluate(script)[1]["transferSize"] == 0


@pytest.mark.parametrize(
    ("size", "more"),
    [
        (DESKTOP, [".plan-actions", ".caution", ".beside .nsewdrag"]),
        (PHONE, [".plan-actions tbody tr >> nth=1"]),
    ],
    ids=["desktop", "phone"],
)
def test_the_budget_and_the_answer_fit_the_first_screen(page, results, size, more):
    page.set_viewport_size(size)
    page.goto(f"{results['screening']}?budget_change_percent=25")
    for part in ("#question", ".headline", *more):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


@pytest.fixture(scope="module")
def crowded(site):
    """Twenty-one strategies with long names, many of them on the same spot."""
    own = [
        {
            "key": f"own_{n}",
            "name": f"A strategy with a rather long name, number {n}",
            "everyone": {"first": test},
        }
        for n, test in enumerate(["xpert", "xpert_ultra", "microcolony"] * 4)
    ]
    setting = HIGH | {
        "name": "A large place",
        "population": 1.4e9,
        "incidence": 30,
        "mdr_percent": 30,
    }
    request = {"setting": setting, "custom_tests": [ULTRA], "custom_strategies": own}
    return f"/runs/{site.finished(site.submit(request | {'uncertainty': {'samples': 20}}))['id']}/"


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_no_chart_labels_overlap(page, results, crowded, size):
    page.set_viewport_size(size)
    for path, fewest in (
        (results["comparison"], 9),
        (f"{results['screening']}options/", 9),
        (f"{results['screening']}?budget_change_percent=25", 3),
        (f"{results['screening']}?budget_change_percent=-1", 3),
        (crowded, 21),
        (f"{results['screening']}options/?language=ru", 9),
    ):
        page.goto(path)
        charts_drawn(page)
        boxes = page.evaluate("""[...document.querySelectorAll('.annotation-text')]
            .map((label) => ({...label.getBoundingClientRect().toJSON(), text: label.textContent}))
        """)
        assert len(boxes) >= fewest
        for a, b in combinations(boxes, 2):
            apart = [
                a[near] >= b[far] or b[near] >= a[far]
                for near, far in (("left", "right"), ("top", "bottom"))
            ]
            assert any(apart), (path, a["text"], b["text"])


def letters(text):
    return re.sub(r"\W", "", unicodedata.normalize("NFKC", text)).lower()


def type_sizes(sheet):
    """Return the size in points of each piece of text on a PDF's page."""
    sizes = []

    def note(text, page_matrix, text_matrix, font, size):
        if text.strip():
            sizes.append(size * math.hypot(*page_matrix[:2]) * math.hypot(*text_matrix[:2]))

    sheet.extract_text(visitor_text=note)
    return sizes


def assert_prints_on_two_pages(page):
    """Return the text of each page. The answer must be on the first, and no table on both."""
    charts_drawn(page)
    # The list of districts follows on pages of its own.
    page.evaluate("document.querySelector('.annex')?.remove()")
    sheets = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert len(sheets) <= 2, page.url
    assert round(sheets[0].mediabox.width) == 595
    assert min(size for sheet in sheets for size in type_sizes(sheet)) > 7.95, page.url
    texts = [letters(sheet.extract_text()) for sheet in sheets]
    assert letters(page.locator(".headline").inner_text()) in texts[0]
    for table in page.locator(".sheet tbody:visible").all():
        rows = list(map(letters, table.locator("tr > :first-child").all_inner_texts()))
        assert any(all(row in text for row in rows) for text in texts), (page.url, rows)
    assert "127001" not in "".join(texts)
    return texts


def test_every_brief_prints_on_two_a4_pages(page, results, crowded):
    briefs = [f"{run}brief/?budget_change_percent=25" for run in (*results.values(), crowded)]
    briefs += [
        f"{results['screening']}brief/?budget_change_percent={percent}" for percent in (-15, 600)
    ]
    for path in (*briefs, f"{crowded}brief/?comparator=same_day_xpert"):
        page.goto(path)
        assert "independentimplementation" in assert_prints_on_two_pages(page)[-1]
