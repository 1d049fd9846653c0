"""Opens a map file, which is GeoJSON, or a zip file of shapefiles or of GeoJSON."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from flexdx.maps.features import Layer
from flexdx.maps.geojson import other_format, read_geojson
from flexdx.maps.shapefiles import SIGNATURE, read_shapefile
from flexdx.matching import Matches, match_places
from flexdx.matching.areas import Place
from flexdx.reading.archives import ZIP_SIGNATURE, Archive
from flexdx.reading.file_formats import is_json
from flexdx.reading.records import FileError
from models_engine.text import gettext as _
from models_engine.text import plain_number

MAX_UNPACKED_BYTES = 100_000_000
_MOST_LAYERS = 30
_JSON = (".geojson", ".json")


def is_map_file(content: bytes) -> bool:
    """Return whether the file is meant as a map, and not as a table."""
    if not content.startswith(ZIP_SIGNATURE):
        return content.startswith(SIGNATURE) or is_json(content)
    try:
        archive = _open_zip(content)
    except FileError:
        return False
    is_workbook = "[Content_Types].xml" in archive or "mimetype" in archive
    return not is_workbook and bool(_paths(archive, ".shp", ".dbf", *_JSON))


def map_table(content: bytes, places: Sequence[Place] = ()) -> list[dict[str, str]]:
    """Return each feature's properties as texts, from the layer that best fits the places."""
    return best_layer(content, places)[0].records


def best_layer(content: bytes, places: Sequence[Place]) -> tuple[Layer, Matches]:
    """Return the layer that holds the places, and their matches in it."""
    if content.startswith(SIGNATURE):
        raise _missing_part(".dbf")
    layers = (
        _zipped_layers(content) if content.startswith(ZIP_SIGNATURE) else [read_geojson(content)]
    )
    if not places:
        layers = [max(layers, key=lambda layer: len(layer.records))]
    tried = [(layer, match_places(places, layer.records)) for layer in layers]
    counts = [len(matches.found) + len(matches.suggestions) for _layer, matches in tried]
    # The layers of wards and of district towns name the districts too.
    good = [pair for pair, count in zip(tried, counts, strict=True) if count >= 0.9 * max(counts)]
    if not max(counts):
        return min(good, key=lambda pair: abs(len(pair[0].records) - len(places)))
    return min(good, key=lambda pair: (not pair[0].has_outlines, len(pair[0].records)))


def _open_zip(content: bytes) -> Archive:
    too_large = _(
        "This zip file holds more than %(limit)s MB when unpacked. Zip only the level "
        "that you need, or use a simplified map."
    ) % {"limit": plain_number(MAX_UNPACKED_BYTES / 1e6)}
    damaged = _(
        "This zip file is damaged, has a password, or is packed in an unusual way. Zip it again."
    )
    return Archive(content, MAX_UNPACKED_BYTES, too_large, damaged)


def _paths(archive: Archive, *suffixes: str) -> list[str]:
    """Return the files with these suffixes, without the hidden twin that a Mac adds for each."""
    return [
        path
        for path in archive.names
        if path.lower().endswith(suffixes) and not re.search(r"(?i)__macosx/|(^|/)\._", path)
    ]


def _zipped_layers(content: bytes) -> list[Layer]:
    """Return the layers that can be read. A fault in one is only raised if there is no other."""
    archive, errors = _open_zip(content), list[FileError]()
    for suffixes in ((".shp",), _JSON):
        paths = _paths(archive, *suffixes)
        if len(paths) > _MOST_LAYERS:
            raise FileError(_("This zip file holds too many maps. Zip only the one that you need."))
        if layers := list(_readable_layers(archive, paths, errors)):
            return layers
    if errors:
        raise errors[0]
    if _paths(archive, ".shp"):
        raise no_outlines()
    if _paths(archive, ".dbf", ".shx", ".prj"):
        raise _missing_part(".shp")
    if _paths(archive, ".zip"):
        raise FileError(_("This zip file holds other zip files. Unzip it, and choose one of them."))
    raise other_format()


def _readable_layers(
    archive: Archive, paths: Sequence[str], errors: list[FileError]
) -> Iterator[Layer]:
    for path in paths:
        name, stem = PurePosixPath(path).stem[:120], path.rpartition(".")[0]
        try:
            if path.lower().endswith(_JSON):
                yield read_geojson(archive.read(path), name)
            elif f"{stem}.dbf" not in archive:
                raise _missing_part(f"{name}.dbf")
            elif layer := read_shapefile(archive, stem, name):
                yield layer
        except FileError as error:
            errors.append(error)


def no_outlines() -> FileError:
    return FileError(
        _("This file has no outlines or points. Export the areas' boundaries as GeoJSON.")
    )


def _missing_part(name: str) -> FileError:
    return FileError(
        _(
            "A shapefile is several files, and this one lacks “%(name)s”. Put the .shp, the .dbf "
            "and the others of the same name in one zip file."
        )
        % {"name": name}
    )
