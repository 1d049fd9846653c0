"""Turns the counts that programmes keep into the shares that the model needs."""

from collections.abc import Iterator

from flexdx.reading.records import Row
from flexdx.uploads.column_types import SHARE_OF_COUNT
from flexdx.uploads.columns import Columns
from flexdx.uploads.national import National
from flexdx.uploads.rows import figure_of
from models_engine.diagnostics.inputs.counts import OF_PULMONARY, CountError, share_from_count
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.text import gettext as _
from models_engine.text import plain_number

_EXTRAPULMONARY = "extrapulmonary_percent"


def missing_denominators(columns: Columns) -> Iterator[tuple[str, str]]:
    """Yield the name and a description of each column that a chosen count still needs."""
    given = columns.used.keys() | columns.pending
    has_cases = "cases" in given or given >= {"notifications", "population"}
    for count in _counts_used(columns):
        shown = {"header": columns.used[count].header}
        if count == "molecular_tested" and "people_tested" not in given:
            text = _(
                "A column of all people tested, of whom “%(header)s” is a part. If it counts "
                "only notified patients, choose that in its menu."
            )
            yield "people_tested", text % shown
        elif not has_cases:
            yield "cases", _("A column of cases notified, to set “%(header)s” against.") % shown


def add_shares(rows: list[Row], columns: Columns, national: National) -> None:
    """Give each row the share for each of its counts, or a problem if the count is impossible."""
    for count in _counts_used(columns):
        among = _denominator(count, columns)
        for row in rows:
            try:
                if (share := _share(row, count, among, national)) is not None:
                    row.values[SHARE_OF_COUNT[count]] = share
            except CountError as error:
                row.problems[count] = error.args[0]


def describe_shares(columns: Columns, rows: list[Row], national: National) -> Iterator[str]:
    """Yield a sentence for each count, which says what it was divided by."""
    used = columns.used
    for count in _counts_used(columns):
        whole = _denominator(count, columns)
        shown = {"header": used[count].header, "whole": used[whole].header if whole in used else ""}
        share = columns.types[SHARE_OF_COUNT[count]].declared
        assert share
        if whole != "cases":
            text = _("%(share)s: “%(header)s” divided by “%(whole)s”.")
        elif SHARE_OF_COUNT[count] in OF_PULMONARY:
            text = _("%(share)s: “%(header)s” divided by the pulmonary cases notified.")
        else:
            text = _("%(share)s: “%(header)s” divided by all cases notified.")
        text %= shown | {"share": _(share.label)}
        if count == "resistant_cases" and whole == "cases":
            text += " " + _("That is too low where many patients have no test for resistance.")
        yield text
    shares = {SHARE_OF_COUNT[count] for count in _counts_used(columns)}
    if shares & {*OF_PULMONARY} and _EXTRAPULMONARY not in columns.given:
        percent = _national_extrapulmonary(national)
        yield _("Pulmonary cases are taken to be %(percent)s%% of those notified.") % {
            "percent": plain_number(100 - percent)
        }
        if any(row.values.get("confirmed_percent") == 100 for row in rows):
            yield _("Where more than that are confirmed, the confirmed share is 100 percent.")


def _counts_used(columns: Columns) -> list[str]:
    used = columns.used
    return [count for count in SHARE_OF_COUNT if count in used]


def _denominator(count: str, columns: Columns) -> str:
    if count == "molecular_tested":
        return "people_tested"
    # Resistance can be found only in a patient whose TB a test has confirmed.
    if count == "resistant_cases" and "confirmed_cases" in columns.used:
        return "confirmed_cases"
    return "cases"


def _national_extrapulmonary(national: National) -> float:
    default = Programme.model_fields[_EXTRAPULMONARY].default
    return float(national.programme.get(_EXTRAPULMONARY, default))


def _share(row: Row, count: str, among: str, national: National) -> float | None:
    """Return the input that a row's count gives, or None if the national one must stand in."""
    name, value, whole = SHARE_OF_COUNT[count], figure_of(row, count), figure_of(row, among)
    rate, people = figure_of(row, "notifications"), figure_of(row, "population")
    if whole is None and among == "cases" and rate is not None and people:
        whole = rate * people / POPULATION
    if value is None or whole is None:
        return None
    if name not in OF_PULMONARY:
        return share_from_count(name, value, whole)
    own = figure_of(row, _EXTRAPULMONARY)
    pulmonary = whole * (1 - (_national_extrapulmonary(national) if own is None else own) / 100)
    # An extrapulmonary share that is only assumed cannot make a count impossible.
    return share_from_count(name, value, pulmonary, whole if own is None else None)
