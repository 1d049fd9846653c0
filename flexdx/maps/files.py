"""Opens a map file, which is GeoJSON, or a zip file of shapefiles or of GeoJSON."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import PurePosixPath

from flexdx.maps.features import Layer
from flexdx.maps.geojson import other_format, read_geojson
from flexdx.maps.shapefiles import SIGNATURE, read_shapefile
from flexdx.matching import Matches, match_places
from flexdx.matching.areas import Place
from flexdx.reading.archives import (
    MAX_UNPACKED_BYTES,
    SAFE_COMPRESSION,
    SMALL_PART_BYTES,
    ZIP_SIGNATURE,
)
from flexdx.reading.records import FileError
from models_engine.text import gettext as _
from models_engine.text import plain_number

# A large file that is packed more tightly than any real map is a bomb.
_MOST_COMPRESSION = 300
_MOST_LAYERS = 30
_JSON = (".geojson", ".json")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)


def is_map_file(content: bytes) -> bool:
    """Return whether the file is meant as a map, and not as a table."""
    if not content.startswith(ZIP_SIGNATURE):
        start = content[:400].translate(None, b"\x00\xef\xbb\xbf\xfe\xff")
        return content.startswith(SIGNATURE) or bool(re.match(rb'[\s\[]*\{\s*"', start))
    try:
        paths = _Archive(content).entries
    except FileError:
        return False
    is_workbook = "[content_types].xml" in paths or "mimetype" in paths
    return not is_workbook and any(path.endswith((".shp", ".dbf", *_JSON)) for path in paths)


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


class _Archive:
    """Unpacks only the files that are asked for, within one limit for them all."""

    def __init__(self, content: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE:
            raise _unreadable_zip() from None
        self._left = MAX_UNPACKED_BYTES
        paths = {one.filename.replace("\\", "/").lower(): one for one in self._zip.infolist()}
        # A Mac adds a hidden file of the same name for each file.
        self.entries = {
            path: entry
            for path, entry in paths.items()
            if "__macosx/" not in path and not PurePosixPath(path).name.startswith("._")
        }

    def name(self, path: str) -> str:
        return PurePosixPath(self.entries[path].filename.replace("\\", "/")).stem[:120]

    def read(self, stem: str, suffix: str = "", size: int = -1) -> bytes:
        """Return the file, or its first `size` bytes. A file that is not there is empty."""
        if (entry := self.entries.get(stem + suffix)) is None:
            return b""
        size = entry.file_size if size < 0 else size
        if size > self._left:
            raise FileError(
                _(
                    "This zip file holds more than %(limit)s MB when unpacked. Zip only the level "
                    "that you need, or use a simplified map."
                )
                % {"limit": plain_number(MAX_UNPACKED_BYTES / 1e6)}
            )
        self._left -= size
        is_bomb = size > max(SMALL_PART_BYTES, _MOST_COMPRESSION * entry.compress_size)
        has_password = entry.flag_bits & 1
        if is_bomb or has_password or entry.compress_type not in SAFE_COMPRESSION:
            raise _unreadable_zip()
        try:
            with self._zip.open(entry) as part:
                return part.read(size)
        except _DAMAGE:
            raise _unreadable_zip() from None


def _zipped_layers(content: bytes) -> list[Layer]:
    """Return the layers that can be read. A fault in one is only raised if there is no other."""
    archive, errors = _Archive(content), list[FileError]()
    for suffixes in ((".shp",), _JSON):
        paths = [path for path in archive.entries if path.endswith(suffixes)]
        if len(paths) > _MOST_LAYERS:
            raise FileError(_("This zip file holds too many maps. Zip only the one that you need."))
        if layers := list(_readable_layers(archive, paths, errors)):
            return layers
    if errors:
        raise errors[0]
    if any(path.endswith(".shp") for path in archive.entries):
        raise no_outlines()
    if any(path.endswith((".dbf", ".shx", ".prj")) for path in archive.entries):
        raise _missing_part(".shp")
    if any(path.endswith(".zip") for path in archive.entries):
        raise FileError(_("This zip file holds other zip files. Unzip it, and choose one of them."))
    raise other_format()


def _readable_layers(
    archive: _Archive, paths: Sequence[str], errors: list[FileError]
) -> Iterator[Layer]:
    for path in paths:
        name, stem = archive.name(path), path.removesuffix(".shp")
        try:
            if stem == path:
                yield read_geojson(archive.read(path), name)
            elif f"{stem}.dbf" not in archive.entries:
                raise _missing_part(f"{name}.dbf")
            elif layer := read_shapefile(name, partial(archive.read, stem)):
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


def _unreadable_zip() -> FileError:
    return FileError(
        _("This zip file is damaged, has a password, or is packed in an unusual way. Zip it again.")
    )
