import json
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import PurePath
from typing import Any

from flexdx.cli import BAD_INPUT
from flexdx.console.commands import PlainCommand, print_utf8, read_file
from flexdx.countries.estimates import estimates_for, names_a_country
from flexdx.matching import reason_text
from flexdx.matching.matches import LabelIndex, place_labels
from flexdx.places.downloads import csv_rows
from flexdx.runs.json_requests import read_json
from flexdx.tables.rows import list_rows
from flexdx.uploads.checks import Answer, Check
from flexdx.uploads.choices import Choices
from flexdx.uploads.file_notices import list_names, reason_for_total
from flexdx.uploads.joining import Join, SecondFile
from flexdx.uploads.national import National, Shared, SharedFromToday
from flexdx.uploads.places_file import PlacesFile
from flexdx.uploads.read_places import read_places
from flexdx.uploads.table import MAX_BYTES, MAX_WORKBOOK_BYTES, Table
from flexdx.web.downloads import csv_text
from models_engine import run
from models_engine.errors import InputError
from models_engine.text import plain_number

_HOW_TO_GIVE = (
    'In the file of --options, say what a column is, as in {"columns": {"Header": "cases"}}, '
    "or give values for every place: country, setting, programme, treatment_coverage_percent. "
    "--join takes columns from a second file."
)
_HOW_TO_MATCH = (
    'In the file of --options, {"join": {"accept_suggestions": true}} accepts the suggestions, '
    'and {"join": {"matches": {"Place": "Its name in the second file"}}} gives any match.'
)


class Command(PlainCommand):
    help = (
        "Run a CSV, XLSX, XLS or ODS file of places and print CSV. "
        "Standard error says how it was read. "
        "Bad rows are named there and give status 2; the good ones are still printed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="one row per place; - reads standard input")
        parser.add_argument(
            "--join",
            metavar="FILE",
            help="a second table, or a map, with further columns such as the population",
        )
        parser.add_argument(
            "--options",
            metavar="FILE",
            help="JSON: the keys of a request, as values for every place; also "
            + ", ".join(["treatment_coverage_percent", *Choices.model_fields]),
        )

    def handle(self, *args: Any, **options: Any) -> None:
        given = read_json(read_file(options["options"], MAX_BYTES)) if options["options"] else {}
        content, join = read_file(options["file"], MAX_WORKBOOK_BYTES), options["join"]
        second = join and SecondFile(PurePath(join).name, read_file(join, MAX_WORKBOOK_BYTES))
        reading = read_with_options(content, given, second)
        for line in _account(reading):
            self.stderr.write(line)
        checks = {check.text for check in reading.checks}
        if refusal := [line for line in reading.refusal() if line not in checks]:
            self.stderr.write("\n".join(refusal + [_HOW_TO_GIVE] * bool(reading.missing)))
            sys.exit(BAD_INPUT)
        result = run(reading.request())
        print_utf8(csv_text(csv_rows(result)))
        for notice in result.notices:
            if notice not in checks:
                self.stderr.write(notice)
        for notice, indices in result.place_notices.items():
            rows = ", ".join(str(result.request.places[index].row) for index in indices)
            self.stderr.write(f"Rows {rows}: {notice}")
        for problem in result.problems:
            self.stderr.write(problem.describe())
        if result.problems:
            sys.exit(BAD_INPUT)


def read_with_options(content: bytes, given: Any, second: SecondFile | None = None) -> PlacesFile:
    if not isinstance(given, dict):
        raise InputError({"options": "Give an object with named values."})
    choices = Choices.parse({k: v for k, v in given.items() if k in Choices.model_fields})
    shared = {k: v for k, v in given.items() if k not in Choices.model_fields}
    if shared.get("programme") is None:
        shared.pop("programme", None)
    elif names_a_country(shared):
        shared = estimates_for(shared["country"]).fill_options(shared)
    national = National.of((SharedFromToday if "programme" in shared else Shared).parse(shared))
    if "join" in given and not second:
        raise InputError({"join": "These options are for a second file. Give it with --join."})
    reading = read_places(content, national, choices, second)
    _check_year("year", choices.year, reading.table)
    _check_places(
        "months_by_place", choices.months_by_place, place_labels(reading.with_cases.places)
    )
    if reading.join:
        _check_year("join.year", choices.join.year, reading.join.table)
        _check_matches(choices.join.chosen_matches, reading.join)
    return reading


def _check_year(option: str, year: int | None, table: Table) -> None:
    if year and year != table.year:
        offered = f"Choose one of: {list_rows(table.years)}."
        raise InputError({option: offered if table.years else "The file has only one year."})


def _check_places(option: str, names: Iterable[str], labels: list[str]) -> None:
    places = LabelIndex(labels)
    for name in (one for one in names if places.find(one) is None):
        message = f"No such place. The places are: {list_names(labels)}."
        raise InputError({f"{option}.{name[:80]}": message})


def _check_matches(chosen: dict[str, list[str]], join: Join) -> None:
    """Refuse a name that is in neither file, which the matcher would pass over."""
    matches = join.form.matches
    _check_places("join.matches", chosen, matches.places)
    areas = LabelIndex(matches.areas)
    for place, names in chosen.items():
        path = f"join.matches.{place[:80]}"
        if any(areas.find(name) is None for name in names):
            raise InputError({path: f"Not in {join.name}, which has: {list_names(matches.areas)}."})


def _account(reading: PlacesFile) -> Iterator[str]:
    columns, rows = reading.columns, reading.rows
    for one in columns.all:
        taken = f"read as {one.key}, {columns.types[one.key].label}" if one.key else "not used"
        file = f" of {reading.join.name}" if one.is_joined and reading.join else ""
        yield f"Column {one.letter}{file}, “{one.header}”: {taken}."
    if reading.join:
        yield from _account_of_matches(reading.join)
    for reason, group in groupby(sorted(rows.skipped, key=lambda s: s.reason), lambda s: s.reason):
        skipped = list(group)
        if len(skipped) > 20:
            yield f"Rows {list_rows([one.row for one in skipped], 100)} were skipped: {reason}"
        else:
            yield from (f"Row {one.row} ({one.text}) was skipped: {reason}" for one in skipped)
    for total in rows.totals:
        if total.is_left_out:
            yield f"Row {total.row} ({total.name}) was left out: {reason_for_total(total)}"
    for empty in reading.built.empty_places:
        yield f"Row {empty['row']} ({empty['name']}) has no cases, and nothing to avert."
    for target in ("population", "cases"):
        if (total_value := reading.total(target)) is not None:
            yield f"Total {target}: {plain_number(round(total_value), 12)}."
    for check in reading.checks:
        yield f"{check.text} {_how_to_answer(check)}"


def _account_of_matches(join: Join) -> Iterator[str]:
    matches = join.form.matches
    yield f"{len(matches.found)} of {len(matches.places)} places were found in {join.name}."
    for place, areas in matches.found.items():
        if (label := matches.label_of(areas)) != matches.places[place]:
            yield f"“{matches.places[place]}” is matched with “{label}”."
    for place, reason in matches.unmatched.items():
        suggested = matches.suggestions.get(place)
        why = f"Is it “{matches.label_of(suggested)}”?" if suggested else reason_text(reason)
        yield f"“{matches.places[place]}” has no match. {why}"
    if matches.unmatched.keys() - matches.chosen:
        yield _HOW_TO_MATCH


def _how_to_answer(check: Check) -> str:
    if check.is_about_period:
        offers = [f"{_as_option(answer)} ({answer.label})" for answer in check.answers]
        other = '"months" with the number of months that the figures cover'
        return f"Answer in --options with {', '.join(offers)}, or {other}."
    if len({answer.column for answer in check.answers}) > 1:
        answer = max(reversed(check.answers), key=lambda one: len(one.added))
        return f"Answer in --options, as in {_as_option(answer)}."
    keys = " or ".join(json.dumps(answer.key) for answer in check.answers)
    return f'In "columns" of --options, "{check.column.header}" can be {keys}.'


def _as_option(answer: Answer) -> str:
    if answer.column:
        # A value such as “F” would pass for a letter.
        letters = ["$" * bool(c.split) + c.letter for c in (answer.column, *answer.added)]
        option: dict[str, Any] = {"columns": dict.fromkeys(letters, answer.key)}
        return json.dumps({"join": option} if answer.column.is_joined else option)
    year = answer.layout.get("join.year")
    return json.dumps({"join": {"year": year}} if year else answer.layout)
