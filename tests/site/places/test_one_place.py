import re

import numpy as np
import pytest

from flexdx.places.context import ManyPlaces
from flexdx.places.one_place import OnePlace
from flexdx.runs.models import Run
from flexdx.runs.storage import result_of
from tests.site.advice.asking import (
    DISTRICTS,
    FROM_TODAY,
    action_rows,
    headline,
    link,
    plain,
    shared_run,
    table_rows,
)
from tests.site.places.sending import send


@pytest.mark.parametrize(
    "query",
    [
        {"budget_change_percent": "25", "budget_years": "3"},
        {"budget_change_percent": "-25"},
        {"budget_change_percent": "15", "reach_by": "2032", "costs.molecular": "5"},
        {"option": "molecular_all"},
    ],
)
def test_the_places_parts_add_up_to_the_plan(visitor, query):
    path, query = shared_run(visitor, DISTRICTS), query | {"start_year": "2030"}
    whole = ManyPlaces(result_of(Run.objects.get()), query)
    parts = [OnePlace(whole, index) for index in range(3)]
    assert whole.funded
    costs = [part.plan.ledger.extra_cost for part in parts]
    assert np.array(costs) == pytest.approx(whole.plan.extra_cost_by_area)
    lives = [sum(one.averted["deaths"] for one in part.funded) for part in parts]
    assert lives == pytest.approx(whole.plan.averted_by_area["deaths"])
    for entry in whole.funded:
        own = [one for part in parts for one in part.funded if one.key == entry.key]
        assert sum(one.cost for one in own) == pytest.approx(entry.cost)
        assert sum(one.people for one in own) == pytest.approx(entry.people)
    ordered = sum(part.plan.purchases.courses["first_line"] for part in parts)
    assert ordered == pytest.approx(whole.plan.purchases.courses["first_line"], abs=3)
    for view in ("answer/", "brief/", "places/0/", "places/2/"):
        assert visitor.open(path + view, **query).status == 200


def test_a_row_leads_to_its_places_and_a_place_to_its_part_of_that_plan(visitor):
    path = shared_run(visitor, DISTRICTS)
    answer = visitor.open(path, budget_change_percent=40, goal="dalys")
    everywhere = table_rows(visitor.open(link(answer, "/brief/")), "What each place gets")
    screened = {name for name, row in everywhere.items() if "high-risk" in row[0]}
    assert 0 < len(screened) < 3
    listed = visitor.open(link(answer, "gets=high_risk_screening").partition("#")[0])
    assert table_rows(listed, "What each place gets").keys() - {"Place"} == screened
    place = visitor.open(link(listed, min(screened)))
    assert headline(answer) in place.text
    assert any("high-risk" in words for words in action_rows(place))
    assert "district" not in " ".join(action_rows(place))
    assert Run.objects.count() == 1


def test_a_place_without_a_part_has_no_page(visitor):
    table = "name,incidence,population,mdr_percent,hiv_percent\nAsh,99,9000,1,1\nElm,99,,1,1\n"
    page = send(visitor, table)
    assert [f"places/{n}/" in page.html for n in range(2)] == [True, False]
    assert [visitor.open(f"{page.path}places/{n}/").status for n in range(3)] == [200, 404, 404]
    assert visitor.open(f"{page.path}places/0/", budget_change="plenty").path == page.path


def test_the_map_shows_the_row_that_was_chosen_and_says_what_each_place_gets(visitor):
    answer = visitor.send(visitor.open("/places/"), {"example": "true"})
    gets = table_rows(visitor.open(f"{answer.path}buy/"), "What each place gets")
    page = visitor.open(link(answer, "colour=high_risk_screening").partition("#")[0])
    assert 'id="map-title">Screen high-risk groups<' in page.html
    tips = re.findall(r"<title>(\w+): ([\w ]+)\n(.*?)</title>", page.html)
    assert len(tips) == 16
    for name, shown, detail in tips:
        assert plain(detail) == next(row[0] for key, row in gets.items() if key.startswith(name))
        assert (shown != "No") == ("high-risk" in detail)


def test_a_places_own_run_that_was_stored_still_opens(visitor):
    whole, own = (visitor.run(request) for request in (DISTRICTS, FROM_TODAY))
    Run.objects.filter(pk=own.split("/")[2]).update(parent=whole.split("/")[2])
    assert "more a year would save" in headline(visitor.open(own))
