import csv
import json
import re
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

from flexdx.maps.colours import Colouring
from flexdx.maps.figure import map_of
from flexdx.maps.models import PlacesMap
from flexdx.maps.outlines import read_outlines
from flexdx.maps.storage import change_choices
from flexdx.runs import lifecycle
from flexdx.runs.models import Run
from flexdx.runs.storage import result_of
from flexdx.web.page import Viewing
from flexdx.web.tables import Named
from models_engine.places.request import EmptyPlace
from tests.examples import DISTRICTS
from tests.site.maps.samples import geojson, polygon, square
from tests.site.places.sending import send
from tests.site.visitor import Visitor, upload

FILES = Path(__file__).parent / "files"
NAMES = ("SEGOU District", "Sao Bras", "Quiet Valey", "<b>Far</b>")


def squares(*names):
    return geojson(**{name: polygon(square(n % 2, n // 2)) for n, name in enumerate(names)})


@pytest.fixture
def path(visitor):
    send(visitor, DISTRICTS, comparator="baseline")
    return f"{Run.objects.get().get_absolute_url()}map/"


def post_map(visitor, path, content, **more):
    fields = {"file": upload(content, "a.geojson"), **more}
    return visitor.send(visitor.open("/places/"), fields, to=f"{path}?option=xpert_all")


def choose(visitor, path, fields):
    return visitor.send(visitor.open(path), fields)


def tips(values=(1, 2, 3), categories=None):
    run = Run.objects.get()
    figure = map_of(result_of(run), Viewing("", run_id=run.pk), Colouring("", values, categories))
    return set(re.findall("<title>(.*?)</title>", figure.shapes))


@pytest.mark.parametrize(
    ("table", "outlines", "suggested"),
    [
        ("places", "spelling", 3),
        ("places", "split-area", 0),
        ("places", "other-names", 0),
        ("alias-and-code", "codes", 0),
        ("code-in-name", "codes", 0),
    ],
)
def test_every_place_of_the_sample_files_is_found(table, outlines, suggested):
    lines = (FILES / f"{table}.csv").read_text("cp1252").replace(";", ",").splitlines()
    places = [
        EmptyPlace(name=row[-3], code="".join(row[:-3])) for row in csv.reader(lines[1:]) if row
    ]
    drawn, matches = read_outlines((FILES / f"{outlines}.geojson").read_bytes(), places)
    assert len(matches.suggestions) == len(matches.unmatched) == suggested
    drawn.show(matches.with_choices(matches.accepting_suggestions()))
    assert [shape.place for shape in drawn.shapes] == sorted(
        [*range(8), *[2] * (outlines == "split-area")]
    )


def test_the_owner_adds_replaces_and_removes_a_map(visitor, path, settings):
    assert post_map(Visitor(), path, squares(*NAMES)).status == 403
    shown = post_map(visitor, path, squares(*NAMES))
    assert "1 place is not on the map" in shown.text
    assert "option=xpert_all" in shown.address
    assert "<b>Far" not in shown.html + visitor.open(path).html
    assert "map-title" in Visitor().open(path.replace("map/", "brief/")).html

    assert "not valid JSON" in post_map(visitor, path, "{,").errors["file"]
    refused = post_map(visitor, path, squares("Elm"))
    assert "Its first area: Elm." in refused.errors["file"]
    assert "On the map: 2 of 3 places" in refused.text
    assert "3 places are not" in post_map(visitor, path, squares("Elm"), keep="on").text
    broken = geojson(Ségou=polygon(square(0, 0)), Elm=None)
    assert "Skipped for a broken or empty outline: Elm" in post_map(visitor, path, broken).text
    settings.MAX_MAP_BYTES = 2_000_000
    assert "up to 1 MB" in post_map(visitor, path, " " * 1_000_001).errors["file"]
    assert "map-title" not in post_map(visitor, path, "", action="remove").html
    post_map(visitor, path, squares(*NAMES))
    lifecycle.delete(Run.objects.get())
    assert not PlacesMap.objects.exists()


def test_choices_colour_the_map_and_outlast_it_where_they_apply(visitor, path):
    post_map(visitor, path, squares(*NAMES))
    assert "Quiet Valey: No result" in tips()
    accepted = choose(visitor, path, {"match_accept": "1"})
    assert "map-title" in accepted.html
    assert "not on the map" not in accepted.text
    looks = {"a": Named("Swab", "#111111")}
    assert tips(("a", None, "a"), looks) > {"Quiet Valley: Swab", "São Brás: No result"}

    choose(visitor, path, {"match:Ségou": "-", "match:São Brás": "<b>Far</b>"})
    assert tips() == {
        "SEGOU District: No result",
        "Sao Bras: No result",
        "São Brás: 2",
        "Quiet Valley: 3",
    }
    post_map(visitor, path, squares("QUIET VALEY", "SEGOU District", "Sao Bras"))
    assert tips() == {"SEGOU District: No result", "São Brás: 2", "Quiet Valley: 3"}
    post_map(visitor, path, squares("Segou"))
    assert tips() == {"Ségou: 1"}


def test_a_map_of_release_1_1_opens_and_can_be_matched(visitor, path):
    shapes = [
        {"label": "SEGOU", "place": 0, "path": "M27 700l673 0 0-673-673 0z", "dots": []},
        {"label": "Sao Bras", "place": 1, "path": "", "dots": [[900, 300]]},
        {"label": "Quiet Valey", "place": None, "path": "M700 700l673 0 0-673z", "dots": []},
        {"label": "Out of sight", "place": None, "path": "", "dots": []},
    ]
    unmatched = [{"place": 2, "reason": "absent", "suggestion": "Quiet Valey"}]
    stored = {"width": 1400, "height": 727, "shapes": shapes, "unmatched": unmatched}
    old = SimpleNamespace(run=(run := Run.objects.get()), run_id=run.pk, file_name="old.geojson")
    old.outlines = json.dumps(stored | {"matched_by": ["shapeName"]})
    old.matches, old.choices = "", []
    PlacesMap.objects.create(**import_module("flexdx.places.migrations.0005_move_maps").moved(old))
    assert tips() == {"Ségou: 1", "São Brás: 2", "Quiet Valey: No result"}
    assert "old.geojson. Matched by: shapeName." in visitor.open(path).text
    choose(visitor, path, {"match_accept": "1"})
    assert tips() == {"Ségou: 1", "São Brás: 2", "Quiet Valley: 3"}


def test_the_page_answers_a_head_request(visitor, path):
    assert visitor.client.head(path).status_code == 200


@pytest.mark.parametrize(
    ("meanwhile", "left"),
    [
        ({"match:Ségou": "-"}, [{"Ségou": [], "São Brás": []}]),
        ({"action": "remove"}, []),
    ],
)
def test_a_save_is_made_on_top_of_one_that_came_between(visitor, path, meanwhile, left):
    post_map(visitor, path, squares(*NAMES))
    others = [meanwhile]

    def change(stored):
        if others:
            choose(visitor, path, others.pop())
        return stored.choices | {"São Brás": []}

    change_choices(Run.objects.get(), change)
    assert [dict(row.choices) for row in PlacesMap.objects.all()] == left


@pytest.mark.parametrize(
    ("names", "drawn"), [(["Ciudad de México"], None), (["Ciudad de México", "México"], 1)]
)
def test_a_city_is_never_drawn_unasked_on_the_state_of_its_name(names, drawn):
    places = [EmptyPlace(name=name) for name in names]
    outlines, _matches = read_outlines(squares("Distrito Federal", "México").encode(), places)
    assert [shape.place for shape in outlines.shapes] == [None, drawn]
