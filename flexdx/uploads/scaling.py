"""Scales a table's counts and rates to a year, by the months that each place covers."""

import re

from flexdx.matching.matches import LabelIndex, place_labels
from flexdx.reading.accents import fold
from flexdx.reading.records import Row
from flexdx.tables.cells import cell_text
from flexdx.tables.vocabulary import ideas_in, plain_words
from flexdx.uploads.choices import Choices
from flexdx.uploads.column_types import COUNTS, RATES
from flexdx.uploads.columns import SECOND_FILE, Columns, FileColumn
from flexdx.uploads.file_notices import list_names
from flexdx.uploads.name_columns import REMARK
from flexdx.uploads.period_checks import months_of
from flexdx.uploads.periods import dates_something_else, is_a_year, split_period
from flexdx.uploads.rows import figure_of, name_of
from flexdx.uploads.table import Table
from models_engine.text import gettext as _
from models_engine.text import plain_number

_ESTIMATES = ("incidence", "incident_cases")
# Words by which a remark names the time that is missing, or else the time that is covered.
_LACKS = r"missing|\bnot? (report|data)|manqu|pas de|falt|\bs[ie][nm] da|нет |отсутств"
_LIMITS = re.compile(
    rf"{_LACKS}|only|seule|uniquement|\bsol[oa]|somente|apenas|только"
    r"|reported|\bdat(a|os)|dados|donnees|данные"
)
_MARKS = "*†‡"
_SOURCE = re.compile(r"\W*(data )?(source|fuente|fonte|источник)", re.IGNORECASE)


def scale_to_a_year(table: Table, choices: Choices) -> None:
    """Scale the figures that cover the user's months, or the months in their own header."""
    columns, rows, lead = table.columns, table.rows, table.columns.leading
    _find_notes_on_places(table)
    labels = LabelIndex(place_labels(table.places)) if choices.months_by_place else None
    named = {labels and labels.find(name): name for name in choices.months_by_place}
    by_place = {index: choices.months_by_place[name] for index, name in named.items()}
    scaled = {}
    for target, column in columns.used.items():
        if target not in (*COUNTS, *RATES):
            continue
        own, is_like_the_lead = _in_header(columns, column), _is_like_the_lead(columns, column)
        usual = (choices.months if is_like_the_lead else own) or 12
        for index, row in enumerate(rows.places):
            months, short = None, rows.short.get((row.number, target))
            if is_like_the_lead:
                months, short = by_place.get(index), short or rows.short.get((row.number, ""))
            if short and not months and choices.part_years != "keep":
                months = short[0] if choices.part_years == "scale" else None
                row.problems.update({} if months else {target: short[1]})
            if (value := figure_of(row, target)) is not None:
                row.values[target] = value * _factor(months or usual)
                if column is lead and (short or index in named):
                    rows.unscaled[named.get(index, name_of(row))] = value
            if months and column is lead:
                scaled[index] = f"{name_of(row)} (× {plain_number(_factor(months))})"
        if not is_a_year(usual):
            text = _("“%(header)s” was multiplied by %(factor)s to give a whole year.")
            header = " + ".join(one.header for one in columns.parts_of(column))
            rows.notices.append(text % {"header": header, "factor": plain_number(12 / usual)})
    if scaled:
        text = _("These places cover other months, and were scaled by themselves: %(names)s.")
        rows.notices.append(text % {"names": list_names([*scaled.values()])})


def _in_header(columns: Columns, column: FileColumn | None) -> float | None:
    return months_of(columns.parts_of(column)) if column and column.meaning.period else None


def _is_like_the_lead(columns: Columns, column: FileColumn) -> bool:
    """Return whether a column covers the same months as the column of cases."""
    own, lead_months = _in_header(columns, column), _in_header(columns, columns.leading)
    if own is None:  # estimates are yearly, whatever was notified so far
        return column is columns.leading or column.type.target not in _ESTIMATES
    # A year in a header may only date figures that a title or a column limits.
    return own == lead_months or (is_a_year(own) and not lead_months)


def _factor(months: float) -> float:
    return 1 if is_a_year(months) else 12 / months


def _find_notes_on_places(table: Table) -> None:
    """Find the places that a footnote, a remark or their own name limits to a part of the year."""
    rows = table.rows
    remarks = [c.position % SECOND_FILE for c in table.columns.all if REMARK.match(c.subject)]
    notes = [
        (text, [row])
        for row in rows.places
        for text in (
            name_of(row).partition("(")[2].rstrip(")"),
            *(cell_text(rows.lines[row.number].cells.get(at, "")) for at in remarks),
        )
        if text and (_LIMITS.search(fold(text)) or "unknown" not in ideas_in(split_period(text)[0]))
    ]
    footnotes = dict.fromkeys(rows.titles[len(table.grid.above) + 1 :])
    for text in (one for one in footnotes if split_period(one)[1] and not _SOURCE.match(one)):
        notes.append((text, _places_in(text, rows.places)))
    for text, places in notes:
        period = split_period(text)[1]
        if period and period.is_part and 0 < len(places) < len(rows.places):
            if dates_something_else(text):
                continue
            said = _("A note limits it to a part of the year: “%(note)s”") % {"note": text[:120]}
            months = 0 if re.search(_LACKS, fold(text)) else period.months
            rows.short |= {(row.number, ""): (months, said) for row in places}
            rows.titles = [title for title in rows.titles if title != text]


def _places_in(note: str, places: list[Row]) -> list[Row]:
    """Return the places that a footnote names, or whose names end with its mark."""
    mark, words = note[: len(note) - len(note.lstrip(_MARKS))], f" {plain_words(note)} "
    return [
        row
        for row in places
        if (name := name_of(row))
        and (name[len(name.rstrip(_MARKS)) :] == mark != "" or f" {plain_words(name)} " in words)
    ]
