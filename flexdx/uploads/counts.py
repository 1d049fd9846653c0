"""Turns the counts that programmes keep into the shares that the model needs."""

from collections.abc import Iterator

from flexdx.reading.records import Row
from flexdx.uploads.column_types import SHARE_OF_COUNT
from flexdx.uploads.columns import Columns
from flexdx.uploads.national import National
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.text import gettext as _
from models_engine.text import plain_number

_EXTRAPULMONARY = "extrapulmonary_percent"
# These counts are set against pulmonary cases alone, as the model's inputs are.
_OF_PULMONARY = ("confirmed_cases", "people_tested")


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
    counts = _counts_used(columns)
    for row in rows if counts else ():
        for count in counts:
            if isinstance(value := row.values.get(count), float) and (
                problem := _add_share(row, count, value, columns, national)
            ):
                row.problems[count] = problem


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
        elif count in _OF_PULMONARY:
            text = _("%(share)s: “%(header)s” divided by the pulmonary cases notified.")
        else:
            text = _("%(share)s: “%(header)s” divided by all cases notified.")
        text %= shown | {"share": _(share.label)}
        if count == "resistant_cases" and whole == "cases":
            text += " " + _("That is too low where many patients have no test for resistance.")
        yield text
    if used.keys() & _OF_PULMONARY and not used.keys() & {_EXTRAPULMONARY, "extrapulmonary_cases"}:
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


def _add_share(row: Row, count: str, value: float, columns: Columns, national: National) -> str:
    """Return why the count is impossible, or else store its share and return nothing."""
    values, among = row.values, _denominator(count, columns)
    whole = values.get(among)
    if whole is None and among == "cases" and values.keys() >= {"notifications", "population"}:
        whole = float(values["notifications"]) * float(values["population"]) / POPULATION
    if value < 0:
        return _("Must be %(ge)s or more.") % {"ge": plain_number(0)}
    if not isinstance(whole, float) or whole == value == 0:
        return ""  # the national share stands in, and a notice says so
    base = whole
    if count in _OF_PULMONARY:
        base *= 1 - float(values.get(_EXTRAPULMONARY, _national_extrapulmonary(national))) / 100
    shown = {"count": plain_number(value, 7), "whole": plain_number(round(base), 7)}
    if count == "people_tested":
        least, most = Programme.declarations()["tested_per_notified"].bounds
        if base <= 0 or not least <= value / base <= most:
            return _(
                "%(count)s people tested for %(whole)s pulmonary cases is not possible. There "
                "must be %(least)s to %(most)s for each case."
            ) % (shown | {"least": plain_number(least), "most": plain_number(most)})
        values["tested_per_notified"] = value / base
        return ""
    # An extrapulmonary share that is only assumed cannot make a count impossible.
    limit = base if _EXTRAPULMONARY in values else whole
    if value > limit * (1 + 1e-9) or base <= 0:
        return _("%(count)s is more than the %(whole)s of which it is a part.") % (
            shown | {"whole": plain_number(round(limit), 7)}
        )
    values[SHARE_OF_COUNT[count]] = min(100.0, 100 * value / base)
    return ""
