"""Checks each column's header and values for signs that it means something else."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import log
from statistics import StatisticsError, correlation, median

from flexdx.reading.currencies import is_foreign
from flexdx.reading.records import Row
from flexdx.tables.vocabulary import ideas_in, plain_words
from flexdx.uploads.checks import Answer, Check, Severity
from flexdx.uploads.column_types import SHARES, fraction_of
from flexdx.uploads.columns import Columns, FileColumn
from flexdx.uploads.file_notices import list_names
from flexdx.uploads.national import National
from flexdx.uploads.period_columns import are_parts
from flexdx.uploads.rows import figure_of
from flexdx.uploads.sums import sum_of_the_rest
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.text import gettext as _
from models_engine.text import plain_number

_FAR = 3  # times a default price, or a third of it
_FEW_PEOPLE = 5000
_HIGH_RATE = 1000  # per 100,000: above that of any country
_SAME_RATE = 0.02  # rates this close differ only by rounding, or by the population's source
_WORLD_FATALITY = 0.11  # WHO's deaths over incident cases
_HIGH_FATALITY = 30  # percent of patients: more than any programme loses
_UNIFORM = 1.05  # highest rate over lowest, where one rate was rounded to whole cases
_FEW_DEATHS = 0.5  # of those expected
# Reports also use these words for the notification rate.
_MAY_MEAN_NOTIFIED = re.compile("incidencia|заболеваемост")


def check_columns(columns: Columns, rows: list[Row], national: National) -> Iterator[Check]:
    """Yield a check for each header with two meanings, each figure with two columns, and each
    column whose values do not fit what it was taken for."""
    for column in columns.unclear:
        yield _ColumnChecks(column, columns, [], national).about_header()
    for rivals in columns.rivals:
        text = _("Several columns give the same thing: %(headers)s. Which should be used?")
        answers = [
            Answer(f"{one.header} ({one.letter})", one, one.meaning.keys[0]) for one in rivals
        ]
        text %= {"headers": "; ".join(answer.label for answer in answers)}
        if any(one.split for one in rivals):
            first, *parts = _without_totals(rivals)
            if parts and are_parts([first, *parts]):
                headers = list_names([one.header for one in (first, *parts)])
                label = _("Add them up: %(headers)s") % {"headers": headers}
                answers.insert(0, Answer(label, first, first.meaning.keys[0], added=parts))
            answers.append(Answer(_("Something else: do not use it"), rivals[0]))
            text = _("A place has several rows for this figure. Which should be used?")
        yield Check(text, answers, Severity.OPEN, rivals[0])
    for column in columns.used.values():
        if check := _ColumnChecks(column, columns, rows, national).about_values():
            yield check


def _without_totals(columns: list[FileColumn]) -> list[FileColumn]:
    parts = [c for c in columns if not any("total" in ideas_in(text) for text in c.split)]
    total = sum_of_the_rest({one: one.total for one in parts})
    return [one for one in parts if one is not total] or columns[:1]


class _ColumnChecks:
    """The questions about one column. Each method returns its check, or None if all is well."""

    def __init__(
        self, column: FileColumn, columns: Columns, rows: list[Row], national: National
    ) -> None:
        self.column, self.columns, self.rows, self.national = column, columns, rows, national
        self.key = column.key or ""
        figures = (figure_of(row, column.type.target) for row in rows)
        self.values = [value for value in figures if value is not None]
        self.are_whole = all(map(float.is_integer, self.values))
        self.is_inferred = not column.is_chosen and column.meaning.rank > 0

    def about_header(self) -> Check:
        keys = self.column.meaning.keys
        if {*keys} == {*HIV_INPUTS}:
            text = _("Which share is “%(header)s”: HIV among TB patients, or among all adults?")
        elif keys == ("population",):
            text = _("Is “%(header)s” the population?")
        elif keys == ("mdr_percent",):
            keys += ("resistant_cases",)
            text = _("Is “%(header)s” a percentage, or a count of people?")
        elif self.column.type.column.unit == "percent":
            text = _("Is “%(header)s” a percentage? A count of patients cannot be used.")
        elif any(self.columns.types[key].column.whole for key in keys):
            text = _("What does “%(header)s” hold: a count of people, or a rate?")
        else:
            text = _("Is “%(header)s” the rate of cases notified, or the estimated incidence?")
        return self._ask(text, Severity.OPEN, keys)

    def about_values(self) -> Check | None:
        if self.values and self.column.type.is_price:
            return self._foreign_price() or self._far_price()
        by_key = dict.fromkeys(SHARES, (self._fractions,)) | {
            "population": (self._small_population,),
            "cases": (self._rate_as_counts,),
            "notifications": (self._counts_as_rate,),
            "incident_cases": (self._expected,),
            "incidence": (self._expected, self._counts_as_rate, self._notified_as_incidence),
            "deaths": (self._few_deaths,),
            "mortality": (self._percent_as_rate, self._few_deaths),
        }
        checks = (check() for check in by_key.get(self.key, ()) if any(self.values))
        return next(filter(None, checks), None)

    def _ask(
        self, text: str, severity: Severity, others: Iterable[str] = (), **shown: float | str
    ) -> Check:
        """Return a check that offers what the column was taken for, the `others`, or nothing."""
        column, keys = self.column, filter(None, (self.key, *others))
        answers = [Answer(self.columns.types[key].label, column, key) for key in keys]
        answers.append(Answer(_("Something else: do not use it"), column))
        texts = {name: v if isinstance(v, str) else plain_number(v) for name, v in shown.items()}
        return Check(text % (texts | {"header": column.header}), answers, severity, column)

    def _fractions(self) -> Check | None:
        if (most := max(self.values)) > 1 or self.column.shows_percent or {*self.values} <= {0, 1}:
            return None
        text = _(
            "No value of “%(header)s” is above 1. They were read as percentages, so %(value)s "
            "means %(value)s%%. As a fraction it would mean %(percent)s%%."
        )
        # In most countries, under 1% of adults have HIV.
        usual = self.national.setting.get(self.key, 0 if self.key == "hiv_percent" else 100)
        severity = Severity.ODD if usual < 1 else Severity.SUSPECT
        return self._ask(text, severity, [fraction_of(self.key)], value=most, percent=100 * most)

    def _small_population(self) -> Check | None:
        if (middle := median(self.values)) >= _FEW_PEOPLE:
            return None
        text = _("A typical value of “%(header)s” is only %(value)s. Is that a number of people?")
        cannot_be = middle < 1000 and not (self.are_whole or self.column.is_chosen)
        keys = ("population_thousands", "population_lakhs", "population_millions")
        return self._ask(text, Severity.OPEN if cannot_be else Severity.SUSPECT, keys, value=middle)

    def _rate_as_counts(self) -> Check | None:
        if 2 * sum(map(float.is_integer, self.values)) >= len(self.values):
            return None
        text = _("“%(header)s” was read as a count of people, but it has decimals, as a rate does.")
        return self._ask(text, Severity.SUSPECT, ("notifications", "incidence"))

    def _counts_as_rate(self) -> Check | None:
        are_many_too_high = sum(value > 3000 for value in self.values) > 0.2 * len(self.values)
        is_high = median(self.values) > _HIGH_RATE or are_many_too_high
        if not (self.are_whole and (is_high or self._grows_with_population())):
            return None
        text = _("“%(header)s” was read as a rate per 100,000, but its values look like counts.")
        return self._ask(text, Severity.SUSPECT, ("cases", "incident_cases"))

    def _grows_with_population(self) -> bool:
        pairs = [(figure_of(row, "population"), figure_of(row, self.key)) for row in self.rows]
        logs = [(log(a), log(b)) for a, b in pairs if a and b and min(a, b) > 0]
        try:
            return len(logs) >= 6 and correlation(*zip(*logs, strict=True)) > 0.85
        except StatisticsError:  # one of them never varies
            return False

    def _notified_as_incidence(self) -> Check | None:
        pairs = [(figure_of(r, "incidence"), self.national.notified(r.values)) for r in self.rows]
        same = [abs(a - b) <= _SAME_RATE * b for a, b in pairs if a is not None and b]
        if sum(same) > 0.8 * len(same):
            text = _(
                "“%(header)s” was read as all who fall ill, but it equals the rate of cases "
                "notified. That would mean that no patient is missed."
            )
            return self._ask(text, Severity.SUSPECT, ["notifications"])
        is_settled = same or self.column.is_chosen or "estimated" in self.column.ideas
        if is_settled or not _MAY_MEAN_NOTIFIED.search(self.column.subject):
            return None
        text = _(
            "“%(header)s” was read as all who fall ill, found or not. "
            "Many programmes use this word for the cases notified."
        )
        return self._ask(text, Severity.ODD, ["notifications"])

    def _expected(self) -> Check | None:
        """Ask before an expected figure, often one rate times each population, sets incidence."""
        if not self.is_inferred:
            return None
        column, is_count = self.column, self.key == "incident_cases"
        rates = [rate for row in self.rows if (rate := self.national.incidence_of(row.values))]
        is_uniform = len(rates) > 2 and max(rates) < _UNIFORM * min(rates)
        remark = " " + _("That column gives every place the same incidence.") if is_uniform else ""
        notified = [c for c in self.columns.all if {"cases", "notifications"} & {*c.meaning.keys}]
        notified = [one for one in notified if one.key or not one.is_chosen]
        if notified and (is_count or is_uniform or "expected" in column.ideas):
            best = max(notified, key=lambda one: bool(one.key))
            shown = {"header": column.header, "notified": best.header}
            text = _("Should incidence come from the cases notified, or from “%(header)s”?") % shown
            answers = [
                Answer(_("From the cases notified, “%(notified)s”") % shown, column),
                Answer(
                    _("From “%(header)s”: it counts all who fall ill") % shown, column, self.key
                ),
            ]
            return Check(text + remark, answers, Severity.OPEN, column)
        if "expected" not in column.ideas and not (is_uniform and is_count):
            return None
        text = _("“%(header)s” was read as all who fall ill. If it is a target, do not use it.")
        check = self._ask(text, Severity.OPEN if is_uniform else Severity.ODD)
        return check._replace(text=check.text + remark)

    def _percent_as_rate(self) -> Check | None:
        """Ask about a death rate without a unit. In TB reports it is often a share of patients."""
        is_settled = not self.is_inferred or self.column.ideas & {"per_100k", "estimated"}
        if is_settled or median(self.values) > _HIGH_FATALITY:
            return None
        text = _(
            "Is “%(header)s” all TB deaths per 100,000 people? If it is a percentage of patients, "
            "do not use it."
        )
        is_plausible = "mortality" in self.column.ideas and not self._few_deaths()
        return self._ask(text, Severity.ODD if is_plausible else Severity.OPEN)

    def _few_deaths(self) -> Check | None:
        """Ask about deaths so few that they may be only those of patients on treatment."""
        national, usual = self.national, _WORLD_FATALITY
        pairs = [(national.deaths(r.values), national.incidence_of(r.values)) for r in self.rows]
        fatalities = [deaths / ill for deaths, ill in pairs if deaths is not None and ill]
        if national.incidence and "mortality" in national.programme:
            usual = national.programme["mortality"] / national.incidence
        if not fatalities or (middle := median(fatalities)) >= _FEW_DEATHS * usual:
            return None
        text = _(
            "“%(header)s” was read as all TB deaths, but it comes to only %(percent)s%% of those "
            "who fall ill, where about %(usual)s%% is expected. If it counts only deaths on "
            "treatment, do not use it."
        )
        is_named = self.key == "mortality" and not self.column.meaning.rank
        shown = {"percent": plain_number(100 * middle, 2), "usual": plain_number(100 * usual, 2)}
        return self._ask(text, Severity.ODD if is_named else Severity.SUSPECT, (), **shown)

    def _foreign_price(self) -> Check | None:
        currency, words = self.national.options.currency, plain_words(self.column.header).split()
        marks = [*map(" ".join, pairwise(words)), *words]
        if not any(
            is_foreign(mark, currency) and mark not in plain_words(currency) for mark in marks
        ):
            return None
        text = _("“%(header)s” names another currency than %(currency)s. Nothing is converted.")
        severity = Severity.SUSPECT if self.column.is_chosen else Severity.OPEN
        return self._ask(text, severity, currency=currency)

    def _far_price(self) -> Check | None:
        options, middle = self.national.options, median(self.values)
        default, low, high = options.default_cost(self.key), min(self.values), max(self.values)
        says_price = self.column.ideas & {"price", "currency"}
        severity = Severity.ODD if says_price else Severity.SUSPECT
        if all(
            not p / _FAR <= middle <= p * _FAR for p in (getattr(options.costs, self.key), default)
        ):
            text = _(
                "“%(header)s” was taken as a price. Its typical value, %(value)s, is far from the "
                "default of %(default)s (%(currency)s)."
            )
            return self._ask(
                text, severity, value=middle, default=default, currency=options.currency
            )
        # Prices differ little within a country, and are never nothing. Counts do, and are.
        if says_price or not self.are_whole or high <= _FAR * low:
            return None
        text = _(
            "“%(header)s” was taken as a price, but it runs from %(low)s to %(high)s, "
            "as a count might."
        )
        return self._ask(text, severity, low=low, high=high)
