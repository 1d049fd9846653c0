"""Opens an XLSX workbook, ordinary or Strict, as sheets that are unpacked only when read."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from flexdx.reading.archives import SMALL_PART_BYTES, Archive, too_many_cells
from flexdx.reading.records import FileError, Line, MergedRange, Sheet
from flexdx.reading.workbook_cells import (
    MOST_MERGED,
    MOST_SHEETS,
    damage_as_file_error,
    not_a_workbook,
)
from flexdx.reading.xlsx_cells import WorkbookContext, read_formats, read_lines, read_strings
from flexdx.reading.xml_parts import XmlReader
from models_engine.text import gettext as _

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")


class _Elements(XmlReader):
    """Keeps the attributes of a small part's elements by tag, without their prefixes."""

    def __init__(self) -> None:
        super().__init__()
        self.by_tag: dict[str, list[dict[str, str]]] = defaultdict(list)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("Relationship", "sheet", "workbookPr", "calcPr"):
            if len(self.by_tag[tag]) > 2 * MOST_SHEETS:
                raise ValueError("too many sheets")
            self.by_tag[tag].append({key.rpartition(":")[2]: v for key, v in attributes.items()})

    def is_set(self, tag: str, attribute: str) -> bool:
        return any(one.get(attribute) in ("1", "true") for one in self.by_tag[tag])


def xlsx_sheets(archive: Archive, max_bytes: int) -> list[Sheet]:
    name = _linked(_links(archive, ""), "officeDocument", "xl/workbook.xml")
    if name.endswith(".bin") or "xl/workbook.bin" in archive:
        raise FileError(_("This is a binary (XLSB) workbook. Save it as XLSX or CSV."))
    small = min(max_bytes, SMALL_PART_BYTES)
    # Reading it whole shows at once whether it is too large.
    workbook = _Elements().read([*archive.chunks(name, small)]) if name in archive else _Elements()
    if not workbook.by_tag["sheet"]:
        raise not_a_workbook()
    links = _links(archive, name)
    strings = _linked(links, "sharedStrings", "xl/sharedStrings.xml")
    styles = _linked(links, "styles", "xl/styles.xml")
    context = WorkbookContext(
        strings=read_strings(archive.checked_chunks(strings)) if strings in archive else [],
        formats=read_formats(archive.checked_chunks(styles)) if styles in archive else {},
        epoch=MAC_EPOCH if workbook.is_set("workbookPr", "date1904") else WINDOWS_EPOCH,
        awaits_calculation=workbook.is_set("calcPr", "fullCalcOnLoad"),
    )
    sheets = {}
    for listed in workbook.by_tag["sheet"]:
        kind, part = links.get(listed.get("id", ""), ("", ""))
        if kind == "worksheet":
            merged: list[MergedRange] = []
            sheets[part] = Sheet(
                _lines(archive, part, context, merged),
                name=listed["name"],
                hidden=listed.get("state", "visible") != "visible",
                merged=merged,
            )
    if not sheets:
        raise ValueError("no sheets")
    return [*sheets.values()]


def _links(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """Return the kind and name of each part that this one refers to, by the link's id."""
    folder, name = posixpath.split(part)
    listing = f"{folder}/_rels/{name}.rels"
    if listing not in archive:
        return {}
    return {
        # Strict workbooks differ from ordinary ones only before a type's last word.
        link["Id"]: (
            link["Type"].rpartition("/")[2],
            posixpath.join(folder, link["Target"].replace("\\", "/")),
        )
        for link in _Elements().read(archive.chunks(listing, 1_000_000)).by_tag["Relationship"]
    }


def _linked(links: dict[str, tuple[str, str]], kind: str, usual_name: str) -> str:
    return next((name for its_kind, name in links.values() if its_kind == kind), usual_name)


def _lines(
    archive: Archive, part: str, context: WorkbookContext, merged: list[MergedRange]
) -> Iterator[Line]:
    """Yield a sheet's lines, having filled `merged` from the end of its part."""

    def chunks() -> Iterator[bytes]:
        try:
            merged.extend(_merged_ranges(archive.chunks(part)))
        except FileError:
            # A sheet that is too large does no harm unless more than its start is wanted.
            yield from archive.start_of(part)
            raise
        yield from archive.chunks(part)

    with damage_as_file_error():
        yield from read_lines(chunks(), context)


def _merged_ranges(chunks: Iterable[bytes]) -> list[MergedRange]:
    references: dict[bytes, None] = {}
    overlap = b""
    for chunk in chunks:
        references |= dict.fromkeys(_MERGED.findall(overlap + chunk))
        overlap = chunk[-100:]
        if len(references) > MOST_MERGED:
            raise too_many_cells()
    return [
        MergedRange(range(top, bottom + 1), range(left - 1, right))
        for left, top, right, bottom in (range_boundaries(one.decode()) for one in references)
    ]
