"""Reads a table of studies of recurrent TB."""

from typing import Any

from flexdx.reading.records import FileError
from flexdx.tables.headers import declared_column
from flexdx.tables.known_columns import read_table
from models_engine.errors import InputError
from models_engine.places.request import Problem
from models_engine.reinfection.request import MOST_STUDIES, Study

_ALIASES = {
    "recurrences": ("typed recurrences",),
    "proportion": ("share", "proportion of reinfections"),
}


def read_studies(content: bytes) -> tuple[list[dict[str, Any]], list[str]]:
    """Return a file's studies and notices. A bad row is an error: it would change the fit."""
    columns = [
        declared_column(key, declared, *_ALIASES.get(key, ()), required=key == "incidence")
        for key, declared in Study.declarations().items()
    ]
    table = read_table(content, columns, max_rows=MOST_STUDIES)
    studies, problems = [], []
    for row in table.rows:
        errors = row.problems
        try:
            studies.append(Study.parse(row.values).model_dump())
        except InputError as error:
            errors = errors or {key: " ".join(texts) for key, texts in error.errors.items()}
        problems += [
            Problem(row=row.number, column=table.headers.get(key, key), message=message).describe()
            for key, message in errors.items()
        ]
    if problems:
        raise FileError("\n".join(problems))
    return studies, table.notices
