"""Opens an XLSX workbook as sheets."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries
from openpyxl.xml.constants import ARC_STYLE, SHARED_STRINGS, STYLES_TYPE

from flexdx.reading.archives import repack, unpack
from flexdx.reading.records import FileError, Line, MergedRange, Sheet
from flexdx.reading.xlsx_cells import WorkbookContext, read_formats, read_lines, read_strings
from models_engine.text import gettext as _

_MERGED = re.compile(rb"""[<:]mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def xlsx_sheets(content: bytes, max_bytes: int) -> list[Sheet]:
    with _damage_as_file_error():
        parts = unpack(content, max_bytes)
        _refuse_other_archives(parts)
        package = ExcelReader(repack(parts), read_only=True, keep_links=False)
        package.read_manifest()
        package.read_workbook()

        def part_of_type(content_type: str, usual_name: str) -> bytes:
            listed = package.package.find(content_type)
            return parts.get(listed.PartName.lstrip("/") if listed else usual_name, b"")

        context = WorkbookContext(
            strings=read_strings(part_of_type(SHARED_STRINGS, "xl/sharedStrings.xml")),
            formats=read_formats(part_of_type(STYLES_TYPE, ARC_STYLE)),
            epoch=package.wb.epoch,
            awaits_calculation=bool(
                _AWAITS_CALCULATION.search(parts[package.parser.workbook_part_name])
            ),
        )
        listed_sheets = {link.target: sheet for sheet, link in package.parser.find_sheets()}
        if not listed_sheets:
            raise ValueError("no sheets")
        return [
            Sheet(
                _lines(parts[target], context),
                name=sheet.name,
                hidden=sheet.state != "visible",
                merged=_merged_ranges(parts[target]),
            )
            for target, sheet in listed_sheets.items()
        ]


def _lines(xml: bytes, context: WorkbookContext) -> Iterator[Line]:
    with _damage_as_file_error():
        yield from read_lines(xml, context)


def _merged_ranges(xml: bytes) -> list[MergedRange]:
    corners = (range_boundaries(reference.decode()) for reference in _MERGED.findall(xml))
    return [
        MergedRange(range(top, bottom + 1), range(left - 1, right))
        for left, top, right, bottom in corners
    ]


def _refuse_other_archives(parts: dict[str, bytes]) -> None:
    if b"opendocument" in parts.get("mimetype", b""):
        raise FileError(_("This is an OpenDocument (ODS) file. Save it as XLSX or CSV."))
    if "xl/workbook.bin" in parts:
        raise FileError(_("This is a binary (XLSB) workbook. Save it as XLSX or CSV."))
    if not any(name.startswith("xl/") for name in parts):
        raise FileError(
            _("This is a zip file or a document, not a workbook. Give the table as XLSX or CSV.")
        )


@contextmanager
def _damage_as_file_error() -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    # zipfile, zlib, expat and openpyxl raise a dozen kinds of error for a damaged file.
    except Exception as error:
        raise FileError(
            _(
                "This workbook is damaged or of an unusual kind. "
                "Open it, save it again as an Excel workbook (XLSX) or CSV, and try again."
            )
        ) from error
