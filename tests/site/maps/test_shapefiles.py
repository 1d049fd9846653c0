import io
import zipfile

import pytest
import shapefile

from flexdx.maps import files, shapefiles
from flexdx.maps.outlines import read_outlines
from flexdx.reading.records import FileError
from tests.site.maps.samples import geojson, places, polygon, square


def layer(stem, *names, encoding="utf-8", kind=shapefile.POLYGON, origin=(0, 0), side=1):
    """A name that starts with ! has no shape."""
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, shapeType=kind, encoding=encoding) as writer:
        writer.field("NAME", "C", 40)
        writer.field("POP", "N", 12, 2)
        for n, name in enumerate(names):
            ring = square(origin[0] + n * side, origin[1], side)[::-1]
            if name.startswith("!"):
                writer.null()
            elif kind == shapefile.POINT:
                writer.point(*ring[0])
            else:
                (writer.poly if kind == shapefile.POLYGON else writer.line)([ring])
            writer.record(name.lstrip("!"), 1000 + n)
    return {f"{stem}.{suffix}": part.getvalue() for suffix, part in parts.items()}


def zipped(parts, without=""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            if name != without:
                archive.writestr(name, part)
    return content.getvalue()


TWO = layer("a", "Ash", "Elm")


def test_a_projected_layer_is_found_in_a_macs_folder_and_needs_no_index():
    parts = layer("Maps/A", "Ash", "!Oak", "Elm", origin=(5e5, 9e6), side=4e4)
    parts["Maps/a.DBF"] = parts.pop("Maps/A.dbf")
    content = zipped({"__MACOSX/Maps/._A.shp": b"junk", **parts}, without="Maps/A.shx")
    outlines, _matches = read_outlines(content, places("Elm", "Ash", "Oak"))
    assert [(shape.label, shape.place) for shape in outlines.shapes] == [("Ash", 1), ("Elm", 0)]
    assert outlines.skipped == ["Oak"]
    assert outlines.width / outlines.height == pytest.approx(3, rel=0.1)
    assert files.is_map_file(content)
    assert files.map_table(content)[0] == {"NAME": "Ash", "POP": "1000"}


@pytest.mark.parametrize(
    ("name", "encoding", "code_page"),
    [
        ("Città", "utf-8", None),
        ("Città", "utf-8", "1252"),
        ("Ségou", "cp1252", None),
        ("Ségou", "cp1252", "UTF-8"),
        ("Ségou", "cp1252", "hex"),
        ("Łódź", "iso8859-2", "88592"),
        ("Ош", "cp1251", "ANSI 1251\r\n"),
        ("北京", "gbk", "GBK"),
    ],
)
def test_names_are_read_in_their_encoding(name, encoding, code_page):
    parts = layer("a", name, encoding=encoding) | ({"a.cpg": code_page} if code_page else {})
    assert files.map_table(zipped(parts))[0]["NAME"] == name


def test_the_layer_with_the_places_outlines_is_drawn():
    parts = (
        layer("lines", "Ash", "Elm", kind=shapefile.POLYLINE)
        | layer("towns", "Ash", "Elm", kind=shapefile.POINT)
        | layer("adm1", "Ash")
        | layer("adm3", "Ash", "Elm", "Oak", "Yew")
        | layer("adm2", "Ash", "Elm", "Oak")
        | {"broken.shp": b"", "broken.dbf": b""}
    )
    assert read_outlines(zipped(parts), places("Ash", "Elm"))[0].layer == "adm2"


def test_zipped_geojson_is_read():
    content = zipped({"about.json": "{}", "b.json": geojson(Ash=polygon(square(0, 0)))})
    assert read_outlines(content, places("Ash"))[1].found == {0: [0]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        pytest.param(zipped(TWO, without="a.dbf"), "lacks “a.dbf”", id="no table"),
        pytest.param(zipped(TWO, without="a.shp"), "lacks “.shp”", id="no outlines"),
        pytest.param(TWO["a.shp"], "in one zip file", id="not zipped"),
        pytest.param(zipped(TWO)[:-30], "zip file is damaged", id="cut zip"),
        pytest.param(zipped(TWO | {"a.dbf": TWO["a.dbf"][:-30]}), "“a.dbf” in", id="cut table"),
        pytest.param(zipped(TWO | {"a.dbf": layer("a", "Elm")["a.dbf"]}), "“a.shp” in", id="rows"),
        pytest.param(zipped(layer("a", "Ash", kind=shapefile.POLYLINE)), "no outl", id="lines"),
        pytest.param(zipped({"a.zip": zipped(TWO)}), "other zip files", id="nested"),
        pytest.param(zipped({"doc.kml": "<kml/>"}), "another kind of file", id="kmz"),
        pytest.param(zipped(TWO | {"a.dbf": bytes(1_000_001)}), "more than 1 MB", id="large"),
    ],
)
def test_a_zip_file_that_cannot_be_drawn_says_why(content, words, monkeypatch):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(FileError, match=words):
        read_outlines(content, places("Ash"))


@pytest.mark.parametrize("height", [[], [7]], ids=["flat", "with heights"])
def test_only_the_layer_that_is_drawn_is_held_to_the_limit_on_points(height, monkeypatch):
    def detailed(points):
        parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
        with shapefile.Writer(**parts) as writer:
            writer.field("NAME", "C", 40)
            ring = [[n, n * n, *height] for n in (*range(points - 1), 0)]
            (writer.polyz if height else writer.poly)([ring])
            writer.record("Oak")
        return zipped(TWO | {f"b.{suffix}": part.getvalue() for suffix, part in parts.items()})

    monkeypatch.setattr(shapefiles, "MAX_POINTS", 1000)
    assert read_outlines(detailed(1000), places("Oak"))[0].layer == "b"
    assert read_outlines(detailed(1010), places("Ash"))[0].layer == "a"
    with pytest.raises(FileError, match="Download the simplified"):
        read_outlines(detailed(1010), places("Oak"))


def test_a_letter_that_a_field_cuts_in_two_garbles_no_other():
    parts = layer("a", "Тверь", "x" * 40)
    parts["a.dbf"] = parts["a.dbf"].replace(b"x" * 40, ("x" + "ш" * 20).encode()[:40])
    assert [row["NAME"] for row in files.map_table(zipped(parts))] == ["Тверь", "x" + "ш" * 19]


def test_a_deleted_row_takes_its_outline_with_it():
    parts = layer("a", "Ash", "Oak", "Elm")
    parts["a.dbf"] = parts["a.dbf"].replace(b" Oak", b"*Oak")
    outlines, _matches = read_outlines(zipped(parts), places("Ash", "Elm"))
    assert [shape.label for shape in outlines.shapes] == ["Ash", "Elm"]
    assert outlines.width / outlines.height == pytest.approx(3, rel=0.1)
