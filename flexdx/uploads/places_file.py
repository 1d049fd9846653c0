"""Holds a file of places as it was read, and makes its notices and its request."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from flexdx.reading.records import FileError
from flexdx.tables.finder import Grid
from flexdx.uploads import counts, file_notices
from flexdx.uploads.checks import Check, Severity
from flexdx.uploads.columns import Columns
from flexdx.uploads.file_notices import list_headers
from flexdx.uploads.joining import Join
from flexdx.uploads.national import National, Shared
from flexdx.uploads.place_building import BuiltPlaces
from flexdx.uploads.rows import Rows, figure_of
from flexdx.uploads.table import Table
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.text import gettext as _
from models_engine.text import plain_number

# A file's people may pass WHO's count by this much, and its rate differ this many times.
_MORE_PEOPLE, _OTHER_RATE = 1.3, 3


@dataclass
class PlacesFile:
    table: Table
    with_cases: Table  # that one, or the second file's
    join: Join | None
    columns: Columns  # of both files
    national: National
    checks: list[Check]
    missing: dict[str, str]  # by column name
    built: BuiltPlaces
    period_key: str  # the months that the user gave, and the year and column that they are for

    @property
    def grid(self) -> Grid:
        return self.table.grid

    @property
    def rows(self) -> Rows:
        return self.table.rows

    @property
    def refused(self) -> set[int | None]:
        """Return the numbers of the rows that have a problem."""
        return {problem.row for problem in self.built.problems}

    def total(self, target: str) -> float | None:
        """Return the sum of a figure over the rows that will be used."""
        bad = self.refused
        values = [figure_of(row, target) for row in self.rows.places if row.number not in bad]
        numbers = [value for value in values if value is not None]
        return sum(numbers) if numbers else None

    def incident_cases(self) -> float | None:
        settings = [place["setting"] for place in self.built.places]
        return sum(s["incidence"] * s.get("population", 0) / POPULATION for s in settings) or None

    def warnings(self) -> Iterator[str]:
        """Yield what may be wrong with the file, but needs no answer."""
        yield from (*self.grid.notices, *self.rows.notices)
        yield from self.join.warnings() if self.join else ()
        yield from file_notices.about_surprises(self.columns, self.rows)
        yield from file_notices.about_rows(self.columns, self.rows, self.national, self.refused)
        who = self.national.estimates
        people, cases = self.total("population"), self.incident_cases()
        if who and people and who.population and people > _MORE_PEOPLE * who.population:
            yield _(
                "The places have %(people)s people, and the whole country %(national)s. Check the "
                "country, and that no row is counted twice."
            ) % {"people": plain_number(people), "national": plain_number(who.population)}
        is_asked = any(check.is_about_period for check in self.checks)
        if who and people and cases and who.incidence and not is_asked:
            incidence = POPULATION * cases / people
            if not 1 / _OTHER_RATE < incidence / who.incidence < _OTHER_RATE:
                yield _(
                    "Together the places have an incidence of %(incidence)s per 100,000, and the "
                    "country %(national)s. Check that the figures are for one whole year."
                ) % {"incidence": plain_number(incidence), "national": plain_number(who.incidence)}

    def assumptions(self) -> list[str]:
        return list(file_notices.about_national_values(self.columns, self.rows, self.national))

    def shares(self) -> list[str]:
        return list(counts.describe_shares(self.columns, self.rows.places, self.national))

    def notices(self) -> list[str]:
        found = [check.text for check in self.checks]
        found += [*file_notices.about_years(self.table), *self.warnings()]
        found += [
            *file_notices.about_totals(self.rows),
            *(self.join.notices() if self.join else ()),
        ]
        found += [*self.shares(), *self.assumptions()]
        if unused := [one.header for one in self.table.columns.all if one.heading and not one.key]:
            found.append(
                _("These columns were not used: %(columns)s.")
                % {"columns": file_notices.list_names(unused)}
            )
        return found

    def refusal(self) -> list[str]:
        """Return the reasons why nothing can be run yet, if there are any."""
        lines = [check.text for check in self.checks if check.severity == Severity.OPEN]
        if self.missing:
            lines += [_("These are missing:"), *(f"- {k}: {v}" for k, v in self.missing.items())]
        if lines:
            header_rows = ", ".join(str(line.number) for line in self.grid.header.lines)
            seen = _("The headers in row %(rows)s are: %(headers)s.")
            seen %= {"rows": header_rows, "headers": list_headers(self.columns)}
            seen = seen if header_rows else _("The table has no row of headers.")
            return [*self.grid.sheet_problems, seen, *lines]
        if self.built.places:
            return []
        return [problem.describe() for problem in self.built.problems] or [
            _("No place in the file has any cases, so there is nothing to avert.")
        ]

    def request(self) -> dict[str, Any]:
        """Return the request for the file's places. Raise FileError if it cannot be run."""
        if refusal := self.refusal():
            raise FileError("\n".join(refusal))
        options, built = self.national.options, self.built
        request = shared_request(options) | vars(built) | {"file_notices": self.notices()}
        if who := self.national.estimates:
            request["from_who"] = who.figures()
            request["country_trend_percent"] = who.recent_trend() if options.follow_trend else None
        if options.from_today:
            request["programme"] = self.national.programme_for_all(built.places)
        return request


def shared_request(shared: Shared) -> dict[str, Any]:
    return {"model": "places"} | {n: getattr(shared, n) for n in (*Options.model_fields, "name")}
