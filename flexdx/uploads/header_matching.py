"""Matches a header to the types of column that it may name. An unknown word rules all out."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from django.conf import settings

from flexdx.reading.currencies import is_currency
from flexdx.reading.records import Column
from flexdx.tables.header_rows import HeaderScore, Heading
from flexdx.tables.headers import HeaderMatcher, fold
from flexdx.uploads.column_types import BURDEN, COVERAGE, SHARE_OF_COUNT, ColumnType
from flexdx.uploads.periods import Period, split_period
from flexdx.uploads.vocabulary import ITEMS, PRICE, ideas_in, plain_words
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.text import say

_ALIASES = {
    "name": ("district", "place", "area", "county", "province", "district name"),
    "hiv_percent": ("HIV of adults", "HIV (% of adults)"),
    "hiv_among_tb_percent": ("HIV of TB patients", "HIV (% of TB patients)"),
}
# When two columns could be the name and tell as many rows apart, the earlier level is.
LEVELS = ("subdistrict", "name", "district", "area", "province", "town", "country")
_PERIODS = ("quarter", "semester", "months", "month", "week")
_WHICH_HIV = ("hiv_among_tb_percent", "hiv_percent")
_COUNT_OR_RATE = ("cases", "notifications")
_ABOUT_CASES = frozenset(
    {"tb", "total", "cases", "patients", "new", "relapse", "notified", "among"}
)
_A_SHARE = frozenset({"percent", "rate", "estimated"})
_A_UNIT = frozenset({"count", "rate", "per_100k"})
_LAST_RESORT = 4
_A_RESULT = re.compile(r"\+|[-−–]\s*(\)|$|ve\b)")


class Meaning(NamedTuple):
    keys: tuple[str, ...] = ()  # the column names that it could stand for
    is_clear: bool = True
    period: Period | None = None
    # Of two columns for one value, the lower is used. A column name or a label has 0.
    rank: int = 1
    level: str = ""  # of a name, such as "district", or of a period, such as "quarter"

    @property
    def year(self) -> int | None:
        return self.period.year if self.period else None


def _unclear(*keys: str) -> Meaning:
    return Meaning(keys, is_clear=False)


class HeaderReader:
    def __init__(self, types: dict[str, ColumnType], currency: str) -> None:
        self.types, self.currency = types, currency
        self._exact = HeaderMatcher(list(_named_columns(types)), currency)
        self._known: dict[Heading, Meaning] = {}

    def meaning(self, heading: Heading) -> Meaning:
        if heading not in self._known:
            found = self._of_heading(heading)
            keys = tuple(key for key in found.keys if key in self.types)
            period = split_period(" ".join(heading))[1]
            self._known[heading] = found._replace(keys=keys, period=period)
        return self._known[heading]

    def judge(self, headings: Sequence[Heading]) -> HeaderScore:
        meanings = [self.meaning(heading) for heading in headings if len(heading[0]) <= 200]
        # A bare year is as likely a figure as a header.
        named = [one for one in meanings if one.keys and (one.level != "year")]
        targets = {self.types[one.keys[0]].target for one in named}
        level = bool(targets & {*BURDEN}) + ({"incidence", "mdr_percent"} <= targets)
        return HeaderScore(level, len(targets))

    def judge_second_file(self, headings: Sequence[Heading]) -> HeaderScore:
        """Score headers for a file that need only add a figure, most often the population."""
        score = self.judge(headings)
        keys = {key for heading in headings for key in self.meaning(heading).keys}
        has_people = any(key.startswith("population") for key in keys)
        return score._replace(level=score.level or int(has_people))

    def says_price(self, heading: Heading) -> bool:
        text = " ".join(heading)
        marks = re.findall(r"[^\s()\[\]_,:/]+", text)
        has_currency = any(m.lower() != "all" and is_currency(m, self.currency) for m in marks)
        return has_currency or bool(PRICE.search(plain_words(text)))

    def _of_heading(self, heading: Heading) -> Meaning:
        found = self._of_text(" ".join(heading))
        if found.keys or len(heading) < 2:
            return found
        # An upper row may only group its columns, as "TB burden" does.
        upper = ideas_in(split_period(heading[0])[0])
        lower = self._of_heading(heading[1:])
        if not lower.keys or lower.level == "year":
            return Meaning()
        column_type = self.types.get(lower.keys[0])
        if column_type and column_type.is_price:
            return Meaning() if upper & {"count", "cases", "patients", "notified"} else lower
        if lower.level or not column_type:
            return lower
        says_little = ideas_in(split_period(" ".join(heading[1:]))[0]) <= _ABOUT_CASES | _A_UNIT
        is_of_a_part = upper & {"subgroup", "target"} or (
            column_type.target in BURDEN
            and upper & {"mdr", "hiv", "mortality"}
            and "unknown" not in upper
        )
        if says_little or is_of_a_part:
            return Meaning()
        return lower._replace(rank=_LAST_RESORT)

    def _of_text(self, text: str) -> Meaning:
        if text in SHARE_OF_COUNT:  # ordinary words do not say of whom these are a count
            return Meaning((text,), rank=0)
        if found := _period_column(ideas_in(text)):
            return found
        rest, period = split_period(text)
        ideas = ideas_in(rest)
        if period and ideas <= {"year"}:
            return _unclear(*_COUNT_OR_RATE, "incidence")._replace(level="year")
        column, is_match = self._exact.match_text(text.lstrip("#"))
        if column and is_match and not self._only_looks_exact(column, rest, ideas):
            level = _level(ideas) or "name" if column.key == "name" else ""
            return Meaning((column.key,), rank=min(1, self.types[column.key].power), level=level)
        return self._price(rest) or _from_ideas(ideas)

    def _only_looks_exact(self, column: Column, text: str, ideas: frozenset[str]) -> bool:
        """Return whether the match rests on dropped punctuation, as "HIV+ (%)" does."""
        if column.key == "hiv_percent":
            return "adults" not in ideas and not re.match(
                r"\W*hiv[\s_.-]*percent\b", fold(text).replace("_", " ")
            )
        if column.key in ("notifications", "mortality"):
            return "per_100k" not in ideas and plain_words(text) != "mortality"
        return column.unit == "money" and bool(_A_RESULT.search(text))

    def _price(self, text: str) -> Meaning | None:
        if not self.says_price((text,)) or _A_RESULT.search(text):
            return None
        bare = PRICE.sub(" ", fold(text).replace("_", " "))
        column, is_match = self._exact.match_text(bare)
        if column and is_match and column.unit == "money":
            return Meaning((column.key,))
        for key, words in ITEMS.items():
            item = re.match(rf"\W*(?:{words})\b(.*)", " ".join(bare.split()))
            if (
                item
                and key in self.types
                and self._exact.is_unit_of(self.types[key].column, item.groups()[-1])
            ):
                return Meaning((key,))
        return None


def _named_columns(types: dict[str, ColumnType]) -> Iterator[Column]:
    """Yield each column name, with its input's label in every language."""
    for key, column_type in types.items():
        if key in SHARE_OF_COUNT:
            continue
        labels = [
            say({"message": column_type.declared.label}, language)
            for language, _name in settings.LANGUAGES
            if column_type.declared
        ]
        yield replace(column_type.column, key=key, aliases=(*labels, *_ALIASES.get(key, ())))


def _level(ideas: frozenset[str]) -> str:
    return next((level for level in LEVELS if level in ideas - {"name"}), "")


def _period_column(ideas: frozenset[str]) -> Meaning | None:
    if ideas in ({"year"}, {"period_code"}):
        return Meaning(("year",), rank=1 if "year" in ideas else 2)
    unit = next((unit for unit in _PERIODS if unit in ideas), None)
    if unit and ideas <= {unit, "year", "name"}:
        return Meaning(("period",), level=unit)
    return None


def _from_ideas(ideas: frozenset[str]) -> Meaning:
    if "expected" in ideas:
        ideas = ideas - {"expected"} | {"estimated"}
    if ideas == {"short_population"}:
        return Meaning(("population",), rank=_LAST_RESORT)
    if ideas and ideas <= {*LEVELS, "code"}:
        level = _level(ideas) or "name"
        return Meaning(("code" if "code" in ideas else "name",), level=level)
    if "year" in ideas and ideas <= {"year", "notified"}:
        return Meaning(("year",))
    ideas -= {"year"}
    if "name" in ideas:  # the French "nombre" is a number
        ideas = ideas - {"name"} | {"count"}
    for idea, read in (
        ("hiv", _hiv),
        ("mdr", _mdr),
        ("population", _population),
        ("incidence", _incidence),
    ):
        if idea in ideas:
            return read(ideas - {idea})
    return _programme(ideas) or _cases(ideas)


def _hiv(ideas: frozenset[str]) -> Meaning:
    if not ideas <= _ABOUT_CASES | _A_SHARE | {"adults", "population", "coinfection"}:
        return Meaning()
    of_patients = bool(ideas & {"tb", "cases", "patients", "coinfection"})
    of_adults = bool(ideas & {"adults", "population"})
    if of_patients == of_adults:
        return _unclear(*_WHICH_HIV)
    key = HIV_INPUTS[of_patients]
    if ideas & {"percent", "rate", "among"}:
        return Meaning((key,))
    return Meaning() if ideas & {"cases", "patients", "total"} else _unclear(key)


def _mdr(ideas: frozenset[str]) -> Meaning:
    if not ideas <= _ABOUT_CASES - {"relapse"} | _A_SHARE | {"resistant"}:
        return Meaning()
    if "percent" in ideas or {"among", "new"} <= ideas:
        return Meaning(("mdr_percent",), rank=1 if "new" in ideas else 2)
    is_count = ideas & {"cases", "patients", "total", "notified"} and "rate" not in ideas
    return Meaning() if is_count else _unclear("mdr_percent")


def _population(ideas: frozenset[str]) -> Meaning:
    rest = ideas - {"total", "count", "estimated", *LEVELS[2:4]}
    if len(rest) > 1 or not rest <= {"thousands", "lakhs", "millions"}:
        return Meaning()
    return Meaning(("_".join(["population", *rest]),))


def _incidence(ideas: frozenset[str]) -> Meaning:
    if not ideas <= _ABOUT_CASES | {"estimated", "rate", "per_100k", "count"}:
        return Meaning()
    if ideas & {"rate", "per_100k"} or not ideas & {"count", "cases", "patients"}:
        return Meaning(("notifications" if "notified" in ideas else "incidence",))
    if "notified" in ideas:
        return Meaning(("cases",), rank=2)
    return _unclear("incident_cases", "cases", "incidence")


def _programme(ideas: frozenset[str]) -> Meaning | None:
    rest = ideas - _ABOUT_CASES - {"estimated"}
    if "coverage" in rest and rest <= {"coverage", "percent", "rate"}:
        return Meaning((COVERAGE,))
    if rest - {"resistant"} == {"inh", "percent"}:
        return Meaning(("inh_percent",))
    if rest - {"tested"} == {"molecular", "percent"}:
        return Meaning(("molecular_percent",))
    if rest & {"deaths", "mortality"} and rest <= {
        "deaths",
        "mortality",
        "rate",
        "per_100k",
        "count",
    }:
        if "per_100k" in rest:
            return Meaning(("mortality",))
        return Meaning(("deaths",)) if "count" in rest else _unclear("deaths", "mortality")
    return None


def _cases(ideas: frozenset[str]) -> Meaning:
    is_about_cases = ideas & {"cases", "notified", "tb"} or {"new", "relapse"} <= ideas
    if not ideas <= _ABOUT_CASES | {"estimated", "rate", "per_100k", "count"}:
        return Meaning()
    if "relapse" in ideas and "new" not in ideas:
        return Meaning()
    # New cases alone leave out relapses, so any fuller column is used before them.
    rank = 1 if "relapse" in ideas else 3 if "new" in ideas else 2
    if ideas & {"rate", "per_100k"}:
        if ideas & {"estimated", "notified"}:
            return Meaning(("incidence" if "estimated" in ideas else "notifications",), rank=rank)
        return _unclear("notifications", "incidence")
    if not is_about_cases:
        return Meaning()
    if "estimated" in ideas:
        return Meaning(("incident_cases",))
    if ideas & {"cases", "patients", "count", "total", "relapse"}:
        return Meaning(("cases",), rank=rank)
    return _unclear(*_COUNT_OR_RATE, *([] if "notified" in ideas else ["incidence"]))
