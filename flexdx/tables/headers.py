"""Matches a header to a column by one rule: each of its words must be accounted for.

A word that is left over may change the meaning, as in "Child cases" or "Incidence per 1000".
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from django.conf import settings

from flexdx.reading.records import Column
from flexdx.tables.vocabulary import ideas_in, plain_words, without_price
from flexdx.web.declared import reading_rules
from models_engine.inputs import Declaration
from models_engine.text import say

# One column's header, from its top row down.
Heading = tuple[str, ...]


class HeaderScore(NamedTuple):
    """A score for how well a row of headers suits the caller."""

    level: int  # 0 if they lack what matters most, and higher the more of it they have
    known: int  # how many different things they name


class Wording:
    """The ideas of the vocabulary that a header `needs`, and the only others that it `may` have.

    Spaces part the ideas. Of those that bars join, as in "rate|percent", any one will do.
    """

    def __init__(self, needs: str = "", may: str = "") -> None:
        self._needed = [set(group.split("|")) for group in needs.split()]
        self._allowed = set(may.replace("|", " ").split()).union(*self._needed)

    def fits(self, ideas: frozenset[str]) -> bool:
        return ideas <= self._allowed and all(ideas & group for group in self._needed)


# What may follow a column's name, by its unit.
_UNITS = {
    "text": Wording(),
    "count": Wording(may="count"),
    "plain": Wording("per_100k", may="cases rate"),
    "percent": Wording(may="percent to_100"),
    "share": Wording(may="share to_1"),
    "money": Wording(may="price currency"),
}


def declared_column(
    key: str, declared: Declaration, *aliases: str, required: bool = False
) -> Column:
    """Return the column for an input, headed by its name or by its label in any language."""
    labels = (say({"message": declared.label}, code) for code, _name in settings.LANGUAGES)
    rules = reading_rules(declared) if declared.is_number else {"is_text": True}
    return Column(key, (*labels, *aliases), required, **rules)


class HeaderMatcher:
    """Finds the column whose key or alias a header is, with at most its unit and a year added."""

    def __init__(self, columns: Sequence[Column], currency: str = "") -> None:
        self.columns, self.currency = columns, currency
        names = [(name, one) for one in columns for name in one.aliases]
        names += [(one.key, one) for one in columns]
        self._by_name = {"".join(_words(name)[0]): column for name, column in names}

    def match(self, header: str) -> tuple[Column | None, bool]:
        """Return the column whose name starts the header, and whether the rest is its unit."""
        words, price = _words(header)
        nearest = None
        for end in range(len(words), 0, -1):
            if column := self._by_name.get("".join(words[:end])):
                rest = ideas_in(" ".join(words[end:]), self.currency) - {"date"} | price
                if not rest or _UNITS[_unit_of(column)].fits(rest):
                    return column, True
                nearest = nearest or column
        return nearest, False

    def meaning_of(self, heading: Heading) -> Hashable:
        """Return what a heading names, or None. An upper row may only group its columns."""
        matches = (self.match(" ".join(heading[top:])) for top in range(len(heading)))
        return next((column for column, is_match in matches if is_match), None)

    def judge(self, headings: Sequence[Heading]) -> HeaderScore:
        """Score headers by whether they name every required column, and how many they name."""
        found = {*map(self.meaning_of, headings)} - {None}
        is_complete = all(one in found for one in self.columns if one.required)
        return HeaderScore(bool(found) and is_complete, len(found))


def _words(header: str) -> tuple[list[str], set[str]]:
    """Return the words without those for a price, which may stand anywhere, and their idea."""
    rest, is_price = without_price(header.lstrip("#"))
    return plain_words(rest).split(), {"price"} if is_price else set()


def _unit_of(column: Column) -> str:
    return "text" if column.is_text else "count" if column.whole or column.power else column.unit
