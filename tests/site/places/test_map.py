import json
import re

import pytest

from flexdx.places.maps.matching import match
from flexdx.places.maps.outlines import outlines_of
from flexdx.places.models import PlacesMap
from flexdx.reading.records import FileError
from flexdx.runs import lifecycle
from flexdx.runs.models import Run
from models_engine.places.request import EmptyPlace
from tests.examples import DISTRICTS
from tests.site.places.sending import send
from tests.site.visitor import Visitor, upload


def square(x, y, side=1):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def geojson(**geometries):
    features = [
        {"type": "Feature", "properties": {"shapeName": name}, "geometry": geometry}
        for name, geometry in geometries.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def places(*texts):
    """Each is name|province|code."""
    return [
        EmptyPlace(**dict(zip(("name", "group", "code"), t.split("|"), strict=False)))
        for t in texts
    ]


def drawn(**geometries):
    return outlines_of(geojson(**geometries).encode(), places(*geometries))


def features(header, *rows):
    return [dict(zip(header.split("|"), row.split("|"), strict=True)) for row in rows]


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        pytest.param(
            ["SEGOU", "Murang’a County", "Dong Da", "Kisumu"],
            features("n", "Muranga", "Đống Đa", "Cercle de Ségou", "Kisumo"),
            {0: 1, 1: 2, 2: 0},
            id="spelling",
        ),
        pytest.param(
            ["Bandung", "Kota Bogor"],
            features("n", "Kota Bandung", "Kabupaten Bandung", "Kabupaten Bogor"),
            {},
            id="a city is not its district",
        ),
        pytest.param(
            ["Kab. Bandung", "Kota Bandung"],
            features("n", "Kota Bandung", "Bandung"),
            {0: 1, 1: 0},
            id="a city and its district",
        ),
        pytest.param(
            ["Central|North", "Central|South Province", "Lake|South"],
            features("ADM2|ADM1", "Central|South", "Central|North", "Lake|North"),
            {0: 1, 1: 0},
            id="namesakes by province",
        ),
        pytest.param(
            ["Central", "Lake"],
            features("ADM2|ADM1", "Central|South", "Central|North", "Lake|North", "Lake|South"),
            {},
            id="namesakes without a province",
        ),
        pytest.param(
            ["Central|North", "Central|South", "Lake|South"],
            features("n", "Central", "Lake"),
            {1: 2},
            id="namesakes in the file",
        ),
        pytest.param(
            ["Ash||1", "Elm||2", "Oake||3"],
            features("OBJECTID|n", "1|Oak", "2|Ash", "3|Elm"),
            {1: 0, 2: 1},
            id="row numbers are no codes",
        ),
        pytest.param(
            ["北京||CN011", "天津||cn012"],
            features("PCODE|name", "CN012|Tianjin", "CN011|Beijing"),
            {0: 1, 1: 0},
            id="codes alone",
        ),
        pytest.param(
            ["Ash||K1", "Elm||K2", "Oak||K4"],
            features("PCODE|n", "K1|Ash", "K2|Elm", "K3|Oak", "K4|Yew"),
            {0: 0, 1: 1},
            id="a code against a name",
        ),
        pytest.param(
            ["Bo", "Kono"],
            features("id|name|level", "a|Bo|2", "b|Bo|3", "c|Kono|3"),
            {1: 0, 2: 1},
            id="levels",
        ),
        pytest.param(
            ["Bo|East", "Bo|West"],
            features("id|name|level|parent", "w|West|2|x", "e|East|2|x", "a|Bo|3|w", "b|Bo|3|e"),
            {2: 1, 3: 0},
            id="parents",
        ),
        pytest.param(
            ["Lusaka", "East"],
            features("ADM2|ADM1", "Lusaka|Lusaka", "Kafue|Lusaka", "Ash|East", "Elm|East"),
            {0: 0, 1: 0, 2: 1, 3: 1},
            id="provinces on a map of districts",
        ),
        pytest.param(
            ["Lusaka|Lusaka", "Kafue|Lusaka"],
            features("n|ref", "Lusaka|Lusaka", "Kafue|Kafue"),
            {0: 0, 1: 1},
            id="a copy of the names is no province",
        ),
    ],
)
def test_matching(ours, theirs, expected):
    found = match(places(*ours), theirs)
    assert found.place_of == expected
    assert set(found.unmatched) == set(range(len(ours))) - set(expected.values())


def test_holes_islands_and_points_are_drawn():
    found = drawn(
        Ring=polygon(square(0, 0, 9), square(3, 3)),
        Isles={"type": "MultiPolygon", "coordinates": [[square(10, 0)], [square(10, 5)]]},
        Town={"type": "Point", "coordinates": [3.5, 8, 120]},
        Speck=polygon(square(3.5, 1, 0.001)),
    )
    ring, isles, town, speck = found.shapes
    assert (ring.path.count("M"), isles.path.count("M"), ring.dots) == (2, 2, [])
    assert town.dots[0][0] == pytest.approx(speck.dots[0][0], abs=1)
    assert town.dots[0][1] < speck.dots[0][1]  # north is up


@pytest.mark.parametrize(
    "corners",
    [
        [(179, 0, 1), (-180, 0, 1)],
        [(5e5, 9e6, 4e4), (5.4e5, 9e6, 4e4)],
        [(10, 59.5, 1), (13, 59.5, 1)],
    ],
    ids=["antimeridian", "metres", "far north"],
)
def test_neighbours_lie_side_by_side_in_proportion(corners):
    found = drawn(West=polygon(square(*corners[0])), East=polygon(square(*corners[1])))
    assert found.width / found.height == pytest.approx(2, rel=0.05)
    west, east = (int(re.match(r"M(\d+)", shape.path)[1]) for shape in found.shapes)
    assert west < east


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_is_read(encoding):
    content = geojson(Ségou=polygon(square(0, 0))).encode(encoding)
    assert outlines_of(content, places("Segou")).shapes[0].label == "Ségou"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (geojson(Ash=polygon(square(0, 0)))[:-9], "not valid JSON"),
        ('{"type": "Topology"}', "export the map as GeoJSON"),
        ("PK\x03\x04", "Unzip"),
        ("7", "not a GeoJSON map"),
        (geojson(Ash=None), "no outlines"),
        (geojson(Ash={"type": "LineString", "coordinates": square(0, 0)}), "no outlines"),
        (geojson(Ash=polygon([[0, "east"], [1, 1]])), "pairs of numbers"),
        (geojson(Ash=polygon([[0, None], [1, 1]])), "pairs of numbers"),
        (geojson(Ash=polygon(*square(1, 1))), "pairs of numbers"),
        (geojson(Elm=polygon(square(0, 0))), "Your first places: Ash. Its first area: Elm."),
    ],
)
def test_a_file_that_cannot_be_drawn_says_why(content, words):
    with pytest.raises(FileError, match=words):
        outlines_of(content.encode(), places("Ash"))


def test_the_owner_adds_replaces_and_removes_a_map(visitor, settings):
    page = send(visitor, DISTRICTS, comparator="baseline")
    names = ("SEGOU District", "Sao Bras", "Quiet Valey", "<b>Far</b>")
    content = geojson(**{name: polygon(square(n % 2, n // 2)) for n, name in enumerate(names)})

    def post(who, text, **more):
        to = f"{page.path}map/?option=xpert_all"
        return who.send(who.open("/places/"), {"file": upload(text, "a.geojson"), **more}, to=to)

    assert post(Visitor(), content).status == 403
    shown = post(visitor, content)
    assert "1 place is not on the map" in shown.text
    assert "<title>Ségou: Xpert for all</title>" in shown.html
    assert "<b>Far" not in shown.html
    assert "<svg" in visitor.open(f"{page.path}brief/").html

    assert "not valid JSON" in post(visitor, "{,").errors["file"]
    assert "1 place is not" in visitor.open(page.path).text
    assert "not on the map" not in post(visitor, content.replace("Valey", "Valley")).text
    settings.MAX_MAP_BYTES = 2_000_000
    assert "up to 1 MB" in post(visitor, " " * 1_000_001).errors["file"]
    assert "map-title" not in post(visitor, "", action="remove").html
    post(visitor, content)
    lifecycle.delete(Run.objects.get())
    assert not PlacesMap.objects.exists()
