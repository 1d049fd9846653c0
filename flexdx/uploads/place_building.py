"""Makes each row a place, a place without cases, or a list of problems."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from flexdx.reading.records import Row
from flexdx.tables.rows import list_rows
from flexdx.uploads.column_types import BURDEN, COUNTS, COVERAGE, SHARE_OF_COUNT
from flexdx.uploads.columns import Columns
from flexdx.uploads.national import National
from flexdx.uploads.rows import name_of
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, Setting
from models_engine.errors import InputError
from models_engine.inputs import Inputs
from models_engine.places.request import Problem
from models_engine.text import gettext as _
from models_engine.text import joined, plain_number


@dataclass
class BuiltPlaces:
    places: list[dict[str, Any]] = field(default_factory=list)
    empty_places: list[dict[str, Any]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def build(rows: list[Row], columns: Columns, national: National | None) -> BuiltPlaces:
    """Return the places. A file that still lacks something has no `national` values to go by, and
    gets only the problems of single cells."""
    built, used = BuiltPlaces(), columns.used
    parts = _parts_of_places(rows)
    sources = used | {SHARE_OF_COUNT[key]: used[key] for key in SHARE_OF_COUNT if key in used}
    headers = {key: one.label for key, one in columns.types.items()}
    headers |= {key: column.header for key, column in sources.items()}
    for row in rows:
        errors = row.problems
        if national:
            errors = parts.get(row.number) or _add(built, row, used, national)
        name = name_of(row)[:120]
        built.problems += [
            Problem(row=row.number, name=name, column=headers.get(key, key), message=text)
            for key, text in errors.items()
        ]
    return built


def _parts_of_places(rows: list[Row]) -> dict[int, dict[str, str]]:
    """Refuse rows, such as one for each sex, that set some cases against all the people."""
    alike = defaultdict(list)
    for row in rows:
        if row.values.keys() >= {"name", "cases", "population"} and "incidence" not in row.values:
            place = tuple(map(row.values.get, ("name", "group", "code", "population")))
            alike[place].append(row.number)
    problems: dict[int, dict[str, str]] = {}
    for numbers in (numbers for numbers in alike.values() if len(numbers) > 1):
        message = _(
            "This place is in rows %(rows)s, each time with its whole population. "
            "Give it one row, with all the cases of a year."
        ) % {"rows": list_rows(numbers)}
        problems |= {number: {"cases": message} for number in numbers}
    return problems


def _add(built: BuiltPlaces, row: Row, used: Collection[str], national: National) -> dict[str, str]:
    values: dict[str, Any] = {"name": _("Row %(row)d") % {"row": row.number}} | row.values
    labels = {"row": row.number} | {k: values[k][:120] for k in ("group", "code") if k in values}
    problems = dict(row.problems)
    if problems and not any(isinstance(value, float) for value in values.values()):
        return problems  # the whole row is out of line
    if "incidence" in values and not national.options.from_today:
        for unneeded in (*BURDEN[1:], COVERAGE):
            problems.pop(unneeded, None)
            values.pop(unneeded, None)
    if values.get("population", 0) > 0.5:
        values["population"] = round(values["population"])
    problems = _impossible(values) | problems

    setting = national.setting_of(values)
    if setting.get("incidence") == 0 and not any(map(values.get, BURDEN)):
        # Its shares are often errors, since they divide by its cases.
        if errors := {k: v for k, v in problems.items() if k in ("name", "population", *BURDEN)}:
            return errors
        population = setting.get("population") or None
        built.empty_places.append({"name": values["name"][:120], "population": population} | labels)
        return {}

    errors = _errors(Setting, setting)
    if not setting.keys() & {*HIV_INPUTS}:
        errors.pop("hiv_percent", None)
        if not problems.keys() & {*HIV_INPUTS}:
            column = next(name for name in HIV_INPUTS if name in used)
            errors[column] = _("This value is required. Enter 0 if there is no HIV.")
    if "incidence" in errors and "incidence" not in values:
        del errors["incidence"]
        if not problems.keys() & {*BURDEN, "population", COVERAGE}:
            errors |= _no_incidence(values, setting.get("incidence"), used)
    costs = {k: v for k, v in values.items() if k in type(national.options.costs).model_fields}
    errors |= _errors(type(national.options.costs), costs) if costs else {}
    place: dict[str, Any] = {"setting": setting, "costs": costs or None} | labels
    if national.options.from_today and not errors and "incidence" in setting:
        place["programme"] = national.programme_of(values, setting["incidence"])
        programme = national.programme_for_all([place]) | place["programme"]
        errors |= _programme_errors(programme, setting, used)
    if not (errors := errors | problems):
        built.places.append(place)
    return errors


def _errors(inputs: type[Inputs], values: dict[str, Any]) -> dict[str, str]:
    try:
        inputs.parse(values)
    except InputError as error:
        return {name: joined(texts, " ") for name, texts in error.errors.items()}
    return {}


def _impossible(values: dict[str, Any]) -> dict[str, str]:
    errors = {
        key: _("Must be %(ge)s or more.") % {"ge": plain_number(0)}
        for key in (*COUNTS, "notifications", "population")
        if values.get(key, 0) < 0 and (key != "population" or not any(map(values.get, BURDEN)))
    }
    if not 1 < values.get(COVERAGE, 100) <= 100:
        errors[COVERAGE] = _("Treatment coverage must be more than 1 and at most 100.")
    return errors


def _no_incidence(
    values: dict[str, Any], incidence: float | None, used: Collection[str]
) -> dict[str, str]:
    """Return the problem of the cell that gave no usable incidence."""
    given = next((key for key in BURDEN if key in values), None)
    if given is None:
        return {next(key for key in BURDEN if key in used): _("This value is required.")}
    if incidence is None:
        lacking = COVERAGE if values.get("population") or given == "notifications" else "population"
        return {lacking: _("This value is needed to work out the incidence.")}
    least, most = Setting.declarations()["incidence"].bounds
    message = _(
        "This gives an incidence of %(incidence)s per 100,000, and the model needs %(least)s to "
        "%(most)s. Check the cases and the population."
    )
    shown = {"incidence": incidence, "least": least, "most": most}
    return {given: message % {name: plain_number(value, 4) for name, value in shown.items()}}


def _programme_errors(
    programme: dict[str, float], setting: dict[str, Any], used: Collection[str]
) -> dict[str, str]:
    errors = _errors(Programme, programme)
    if programme.get("mortality", 0) > setting["incidence"]:
        errors["mortality"] = _("More people cannot die of TB than fall ill with it.")
    counts = {"mortality": "deaths", "notifications": "cases"}
    return {counts[k] if counts.get(k) in used else k: text for k, text in errors.items()}
