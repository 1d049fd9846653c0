"""Made-up district tables, read as `flexdx batch` reads them but without running the model."""

from pathlib import Path

from flexdx.places.management.commands.batch import read_with_options
from flexdx.uploads.joining import SecondFile
from tests.site.reading.samples import saved, workbook

NATIONAL = {
    "setting": {"mdr_percent": 3, "hiv_among_tb_percent": 10},
    "treatment_coverage_percent": 80,
}


def sample(name):
    return (Path(__file__).parent / "files" / name).read_bytes()


def read(content, second=None, **options):
    joined = second and SecondFile("census.csv", as_bytes(second))
    return read_with_options(as_bytes(content), options, joined)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def settings(content, **options):
    return [place["setting"] for place in read(content, **options).request()["places"]]


def names(content, **options):
    return [setting["name"] for setting in settings(content, **options)]


def keys(content, **options):
    return [column.key for column in read(content, **options).columns.all]


def merged(rows, *ranges):
    book = workbook(rows)
    for cells in ranges:
        book.active.merge_cells(cells)
    return saved(book)


def as_csv(rows):
    return "".join(",".join("" if c is None else str(c) for c in row) + "\n" for row in rows)
