"""Runs for plans, the ways to ask for one, and the parts of a result's page."""

import io
import json
import re
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import openpyxl

from flexdx.runs.models import Archive, Run
from tests.examples import HIGH, TODAY

TABS = ("answer/", "buy/", "options/", "sure/")
VIEWS = (*TABS, "brief/")

PLACE = HIGH | {"name": "Atlantis", "population": 2e6}
FROM_SMEAR = {"setting": PLACE}
FROM_TODAY = {"setting": PLACE, "programme": {"molecular_percent": 30}}
SCREENING = TODAY | {
    "setting": TODAY["setting"] | {"name": "Atlantis", "population": 3e7},
    "case_finding": {},
    "gdp_per_head": 2300,
}
SAMPLED = SCREENING | {"uncertainty": {"samples": 20}}
DISTRICTS = {
    "model": "places",
    "programme": {"molecular_percent": 30},
    "case_finding": {},
    "places": [
        {"setting": HIGH | {"name": name, "population": people, "incidence": incidence}}
        for name, people, incidence in (("Ash", 8e5, 250), ("Elm", 3e5, 480), ("Oak", 12e5, 90))
    ],
}
_finished = {}


def shared_run(visitor, request):
    """Return the path of a run that is computed once for all tests. None may change it."""
    key = json.dumps(request)
    if key not in _finished:
        made = Run.objects.values().get(pk=visitor.run(request).split("/")[2])
        _finished[key] = made, list(Archive.objects.filter(run=made["id"]).values("content"))
    fields, archives = _finished[key]
    run, is_new = Run.objects.get_or_create(pk=fields["id"], defaults=fields)
    for archive in archives * is_new:
        run.archives.create(**archive)
    return run.get_absolute_url()


def as_one_of_many(request):
    shared = {name: value for name, value in request.items() if name != "setting"}
    return shared | {"model": "places", "places": [{"setting": request["setting"]}]}


def ask(visitor, path, **query):
    return visitor.client.get(f"/api/v1{path}plan", query)


def plan_of(visitor, path, **query):
    response = ask(visitor, path, **query)
    assert response.status_code == 200, response.content
    return response.json()


def strategies_in(plan):
    return {entry["strategy"] for entry in plan["funded"]}


def caution_codes(plan):
    return [caution["code"] for caution in plan["cautions"]]


def caution_texts(plan):
    return [caution["text"] for caution in plan["cautions"]]


def workbook_of(visitor, path, *, formulas=False, **query):
    response = visitor.client.get(f"{path}plan.xlsx", query)
    assert response.status_code == 200, response.content
    return openpyxl.load_workbook(io.BytesIO(response.content), data_only=not formulas)


def plain(html):
    """Return the text without markup, and with ordinary spaces."""
    return " ".join(unescape(re.sub("<[^>]+>", " ", html)).split())


def headline(page):
    return plain(re.search(r'<h2 class="headline[^>]*>(.*?)</h2>', page.html, re.S)[1])


def before_the_advice(page):
    return plain(page.html.partition('<h2 class="headline')[0])


def action_rows(page):
    """Return the figures in each row of the Answer, by its words."""
    _header, *rows = _rows(re.search(r'<table class="plan-actions".*?</table>', page.html, re.S)[0])
    return {words: [cell for cell in cells if cell != "×"] for words, *cells in rows}


def open_tab(page):
    return re.search(r'href="/runs/[^/]+/(\w+/)[^"]*" aria-current="page"', page.html)[1]


def link(page, part):
    """Return the address of the first link that has this in its address or its text."""
    links = re.findall(r'<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>', page.html, re.S)
    return next(unescape(address) for address, text in links if part in address or part in text)


def query_in(address):
    return dict(parse_qsl(urlsplit(address).query))


def plan_shown(visitor, page):
    """Return the API's plan for the query that the page's links state."""
    address = link(page, "plan.xlsx")
    return plan_of(visitor, address.partition("plan.xlsx")[0], **query_in(address))


def table_rows(page, title):
    """Return the texts of the cells of the table with this in its title, by their first."""
    tables = re.findall(r"<table.*?</table>", page.html, re.S)
    table = next(one for one in tables if title in plain(one.partition("</caption>")[0]))
    return {first: rest for first, *rest in _rows(table)}


def _rows(table):
    rows = [re.split("<t[hd](?=[ >])", row)[1:] for row in table.split("<tr")[1:]]
    return [[plain(re.sub("^[^<>]*>", "", cell)) for cell in row] for row in rows]
