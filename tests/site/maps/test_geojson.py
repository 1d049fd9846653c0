import re

import pytest

from flexdx.maps.files import is_map_file, map_table
from flexdx.maps.outlines import read_outlines
from flexdx.reading.records import FileError
from tests.site.maps.samples import geojson, places, polygon, square


def drawn(**geometries):
    return read_outlines(geojson(**geometries).encode(), places(*geometries))[0]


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
    west, east = (int(re.match(r"M(-?\d+)", shape.path)[1]) for shape in found.shapes)
    assert west < east


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_is_read(encoding):
    content = geojson(Ségou=polygon(square(0, 0))).encode(encoding)
    assert read_outlines(content, places("Segou"))[0].shapes[0].label == "Ségou"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (geojson(Ash=polygon(square(0, 0)))[:-9], "not valid JSON"),
        ('{"type": "Topology"}', "as GeoJSON or as a zipped shapefile"),
        ("PK\x03\x04", "zip file is damaged"),
        ("7", "not a GeoJSON map"),
        (geojson(Ash=None), "no outlines"),
        (geojson(Ash={"type": "LineString", "coordinates": square(0, 0)}), "no outlines"),
        (geojson(Ash=polygon([[0, "east"], [1, 1]])), "pairs of numbers"),
        (geojson(Ash=polygon([[0, None], [1, 1]])), "pairs of numbers"),
        (geojson(Ash=polygon(*square(1, 1))), "pairs of numbers"),
    ],
)
def test_a_file_that_cannot_be_drawn_says_why(content, words):
    with pytest.raises(FileError, match=words):
        read_outlines(content.encode(), places("Ash"))


@pytest.mark.parametrize(
    "geometry",
    [
        None,
        polygon(),
        polygon([]),
        polygon([[0, 0], [1, 1], [0, 0]]),
        polygon([[0, "east"], [1, 1]]),
        polygon([[0, float("nan")], *square(0, 0)]),
        {"type": "Polygon"},
        {"type": "GeometryCollection", "geometries": []},
    ],
)
def test_a_feature_with_a_broken_or_empty_geometry_is_named_and_skipped(geometry):
    content = geojson(Ash=geometry, Elm=polygon(square(0, 0))).encode()
    outlines, matches = read_outlines(content, places("Ash", "Elm"))
    assert outlines.skipped == ["Ash"]
    assert [(shape.label, shape.place) for shape in outlines.shapes] == [("Elm", 1)]
    assert matches.unmatched == {0: "outline"}


def test_the_frame_grows_to_hold_an_area_that_the_user_matches():
    content = geojson(Ash=polygon(square(0, 0)), Far=polygon(square(9, 0))).encode()
    outlines, matches = read_outlines(content, places("Ash", "Elm"))
    assert [shape.is_in_view for shape in outlines.shapes] == [True, False]
    before = outlines.width
    outlines.show(matches.with_choices({"Elm": ["Far"]}))
    assert [(shape.place, shape.is_in_view) for shape in outlines.shapes] == [(0, True), (1, True)]
    assert outlines.width / before == pytest.approx(10, rel=0.01)


def test_a_maps_properties_are_a_table():
    content = b"""{"features": [{"id": 7, "geometry": null, "properties":
        {"n": "S\xc3\x83\xc2\xa9gou", "pop": 4123.0, "rate": 2.5, "other": "NA",
         "p": "N&#39;Zi"}}]}"""
    expected = {"id": "7", "n": "Ségou", "pop": "4123", "rate": "2.5", "p": "N'Zi"}
    assert map_table(content) == [expected]
    assert is_map_file(content)
    assert not is_map_file(b"name,population\nAsh,4123")


@pytest.mark.parametrize("space", ["", "\n  "])
def test_a_map_with_too_many_points_is_not_drawn_but_is_still_a_table(space, monkeypatch):
    content = geojson(Ash=polygon(square(-1, 0)), Elm=polygon(square(1, 0)))
    content = content.replace("[", f"[{space}").encode()
    monkeypatch.setattr("flexdx.maps.geojson.MAX_POINTS", 10)
    assert len(read_outlines(content, places("Ash"))[0].shapes) == 2
    monkeypatch.setattr("flexdx.maps.geojson.MAX_POINTS", 9)
    with pytest.raises(FileError, match="Download the simplified"):
        read_outlines(content, places("Ash"))
    assert map_table(content) == [{"shapeName": "Ash"}, {"shapeName": "Elm"}]


@pytest.mark.parametrize("value", ["[]", "1.5", "[1, 2]"])
def test_endless_values_outside_the_coordinates_are_not_parsed(value, monkeypatch):
    monkeypatch.setattr("flexdx.maps.geojson.MAX_POINTS", 10)
    with pytest.raises(FileError, match="Download the simplified"):
        map_table(f'{{"features": [], "arcs": [{", ".join([value] * 100)}]}}'.encode())
