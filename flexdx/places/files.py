"""Reads a spreadsheet with one row per place."""

from collections import Counter
from collections.abc import Iterator
from math import isclose
from typing import Any

from flexdx.reading.tables import Column, FileError, Row, read_table
from flexdx.web.declared import file_column
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, Setting
from models_engine.errors import InputError
from models_engine.places.request import MAX_PLACES, Place, Problem
from models_engine.text import gettext as _

MAX_BYTES = 10_000_000
_REQUIRED = ("incidence", "mdr_percent")
_ALIASES = {
    "name": ("district", "place", "area", "county", "province", "district name"),
    "hiv_percent": ("HIV of adults", "HIV (% of adults)"),
    "hiv_among_tb_percent": ("HIV of TB patients", "HIV (% of TB patients)"),
}


def columns() -> list[Column]:
    declared = Setting.declarations() | Costs.declarations()
    return [
        file_column(key, one, *_ALIASES.get(key, ()), required=key in _REQUIRED)
        for key, one in declared.items()
    ]


def read_places(content: bytes, currency: str) -> dict[str, Any]:
    """The keys of a request for many places. Raises FileError if no row can be used."""
    table = read_table(
        content, columns(), max_rows=MAX_PLACES, max_bytes=MAX_BYTES, currency=currency
    )
    if not table.headers.keys() & set(HIV_INPUTS):
        raise FileError(
            _(
                "The file needs a column for HIV that says which share it is: hiv_percent (of "
                "adults) or hiv_among_tb_percent (of TB patients)."
            )
        )
    places: list[Place] = []
    problems: list[Problem] = []
    for row in table.rows:
        place, errors = _read_row(row, table.headers)
        places += [place] if place else []
        name = str(row.values.get("name", ""))
        problems += [
            Problem(
                row=row.number, name=name[:120], column=table.headers.get(key, key), message=text
            )
            for key, text in errors.items()
        ]
    if not places:
        reasons = [problem.describe() for problem in problems]
        raise FileError("\n".join(reasons) or _("The file has no rows below its header."))

    notices = [*table.notices, *_likely_mistakes([place.setting for place in places])]
    if table.ignored_headers:
        ignored = "; ".join(table.ignored_headers[:20])
        notices.append(_("These columns were not used: %(columns)s.") % {"columns": ignored})
    return {"places": places, "problems": problems, "file_notices": notices}


def _likely_mistakes(settings: list[Setting]) -> Iterator[str]:
    """Files that can be read, but probably do not say what was meant."""
    if repeated := [name for name, n in Counter(s.name for s in settings).items() if n > 1]:
        names = "; ".join(repeated[:20])
        yield _("These names are in several rows, and each row is counted: %(names)s.") % {
            "names": names
        }

    people = [s.population or 0 for s in settings]
    largest = settings[people.index(max(people))]
    if len(settings) > 2 and max(people) and isclose(2 * max(people), sum(people), rel_tol=0.005):
        yield _(
            "%(name)s has as many people as all the other places together. If it is their total, "
            "remove it, or everyone is counted twice."
        ) % {"name": largest.name}

    shares = [(s.mdr_percent, s.hiv_percent or s.hiv_among_tb_percent or 0) for s in settings]
    if all(mdr < 0.5 and hiv < 1 for mdr, hiv in shares) and any(map(any, shares)):
        yield _(
            "Every MDR and HIV figure is below 1%%. They were read as percentages: if "
            "%(example)s means 3.7%%, write 3.7."
        ) % {"example": "0.037"}


def _read_row(row: Row, headers: dict[str, str]) -> tuple[Place | None, dict[str, str]]:
    setting = {k: v for k, v in row.values.items() if k in Setting.model_fields}
    costs = {k: v for k, v in row.values.items() if k in Costs.model_fields}
    setting.setdefault("name", _("Row %(row)d") % {"row": row.number})
    if row.problems and not row.values.keys() - {"name"}:
        return None, row.problems  # the whole row is out of line

    errors: dict[str, str] = {}
    place = None
    try:
        place = Place.parse({"setting": setting, "costs": costs or None, "row": row.number})
    except InputError as error:
        errors = {path.rpartition(".")[2]: " ".join(texts) for path, texts in error.errors.items()}
    if not row.values.keys() & set(HIV_INPUTS):
        errors.pop("hiv_percent", None)
        if not row.problems.keys() & set(HIV_INPUTS):
            column = next(name for name in HIV_INPUTS if name in headers)
            errors[column] = _("This value is required. Enter 0 if there is no HIV.")
    errors |= row.problems
    return None if errors else place, errors
