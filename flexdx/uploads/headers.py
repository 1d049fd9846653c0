"""Says which types of column a header may name: by a column's name, or in ordinary words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flexdx.tables.headers import HeaderMatcher, HeaderScore, Heading, Wording
from flexdx.tables.vocabulary import ideas_in, plain_words
from flexdx.uploads.column_types import BURDEN, COVERAGE, SHARE_OF_COUNT, ColumnType
from flexdx.uploads.periods import Period, split_period

# When two columns could be the name and tell as many rows apart, the earlier level is.
LEVELS = ("subdistrict", "name", "district", "area", "province", "town", "country")
_LAST_RESORT = 4
_NAMED_LEVELS = [level for level in LEVELS if level != "name"]

# Groups of the vocabulary's ideas, written as `Wording` reads them.
_LEVELS = " ".join((*LEVELS, "result"))
# The French "nombre" is a number, where the Spanish is a name.
_COUNT, _RATE, _PERCENT = "count|name", "rate|per_100k", "percent|share"
_ESTIMATED = "estimated|expected"
_OF_TB = "tb total cases patients new relapse notified among year result"
_IN_ANY_UNIT = f"{_OF_TB} {_COUNT} {_RATE}"
_ANY_CASES = f"{_IN_ANY_UNIT} {_ESTIMATED}"
_A_SHARE = f"{_OF_TB} {_PERCENT} rate {_ESTIMATED}"
_PATIENTS, _ADULTS = "tb|cases|patients|coinfection", "adults|population"
_MDR = _A_SHARE.replace("relapse", "resistant")  # the model needs the share of new cases
_POPULATION = f"total {_COUNT} {_ESTIMATED} district area year"
_HIV = "hiv_among_tb_percent hiv_percent"


class Meaning(NamedTuple):
    keys: tuple[str, ...] = ()  # the column names that it could stand for
    is_clear: bool = True
    # Of two columns for one value, the lower is used. A column name or a label has 0.
    rank: int = 1
    level: str = ""  # of a name, such as "district", or of a period, such as "quarter"
    period: Period | None = None

    @property
    def year(self) -> int | None:
        return self.period.year if self.period else None


def _rule(
    keys: str, needs: str, may: str, rank: int = 1, level: str = ""
) -> tuple[Wording, Meaning]:
    """Return a wording with its meaning. A "?" after the keys says that the values must tell."""
    meaning = Meaning(tuple(keys.rstrip("?").split()), not keys.endswith("?"), rank, level)
    return Wording(needs, may), meaning


def _rules_for_cases(kind: str, rank: int) -> Iterator[tuple[Wording, Meaning]]:
    """Yield the rules for the cases of one kind. "New and relapse" needs no further word."""
    may = f"tb total cases patients notified among year result {_COUNT} {_RATE} {_ESTIMATED}"
    of_tb, people = f"{kind} cases|notified|tb", f"cases|patients|total|{_COUNT}"
    if "relapse" in kind:
        of_tb, people = kind, ""
    yield _rule("incidence", f"{kind} {_RATE} {_ESTIMATED}", may, rank)
    yield _rule("notifications", f"{kind} {_RATE} notified", may, rank)
    yield _rule("notifications incidence?", f"{kind} {_RATE}", may)
    yield _rule("incident_cases", f"{of_tb} {_ESTIMATED}", may)
    yield _rule("cases", f"{of_tb} {people}", may, rank)


# The first wording that fits a header gives its meaning.
_RULES = [
    _rule("year", "year", "notified"),
    _rule("year", "period_code", "", rank=2),
    *(
        _rule("period", unit, "year name result", level=unit)
        for unit in ("quarter", "semester", "months", "month", "week")
    ),
    _rule("period", "month|quarter", "year name unknown", rank=2),
    *(_rule("code", f"code {level}", _LEVELS, level=level) for level in _NAMED_LEVELS),
    *(_rule("name", level, _LEVELS, level=level) for level in _NAMED_LEVELS),
    _rule("code", "code", "name", level="name"),
    _rule("name", "name", "", level="name"),
    _rule("population", "short_population", "", _LAST_RESORT),
    _rule("population", "population", _POPULATION),
    *(
        _rule(f"population_{unit}", f"population {unit}", _POPULATION)
        for unit in ("thousands", "lakhs", "millions")
    ),
    _rule(f"{_HIV}?", f"hiv {_PATIENTS} {_ADULTS}", _A_SHARE),
    _rule("hiv_among_tb_percent", f"hiv {_PATIENTS} {_PERCENT}|rate|among", _A_SHARE),
    _rule("hiv_percent", f"hiv {_ADULTS} {_PERCENT}|rate|among", _A_SHARE),
    _rule("", f"hiv {_PATIENTS}|{_ADULTS} cases|patients|total", _A_SHARE),  # a count
    _rule("hiv_among_tb_percent?", f"hiv {_PATIENTS}", _A_SHARE),
    _rule("hiv_percent?", f"hiv {_ADULTS}", _A_SHARE),
    _rule(f"{_HIV}?", "hiv", _A_SHARE),
    _rule("mdr_percent", f"mdr new {_PERCENT}|among", _MDR),
    _rule("mdr_percent", f"mdr {_PERCENT}", _MDR, rank=2),
    _rule("mdr_percent?", "mdr rate", _MDR),
    _rule("mdr_percent?", "mdr", f"tb new among resistant year result {_ESTIMATED}"),
    _rule("notifications", f"incidence notified {_RATE}", _ANY_CASES),
    _rule("incidence", f"incidence {_RATE}", _ANY_CASES),
    _rule("cases", f"incidence notified {_COUNT}|cases|patients", _ANY_CASES, rank=2),
    _rule("incident_cases cases incidence?", f"incidence {_COUNT}|cases|patients", _ANY_CASES),
    _rule("notifications", "incidence notified", _ANY_CASES),
    _rule("incidence", "incidence", _ANY_CASES),
    _rule(COVERAGE, "coverage", _A_SHARE),
    _rule("inh_percent", f"inh {_PERCENT}", f"{_OF_TB} {_ESTIMATED} resistant"),
    _rule("molecular_percent", f"molecular {_PERCENT}", f"{_OF_TB} {_ESTIMATED} tested"),
    _rule("mortality", "deaths|mortality per_100k", _ANY_CASES),
    _rule("deaths", f"deaths|mortality {_COUNT}", _ANY_CASES),
    _rule("deaths mortality?", "deaths|mortality", _ANY_CASES),
    # New cases alone leave out relapses, so any fuller column is used before them.
    *_rules_for_cases("new relapse", rank=1),
    *_rules_for_cases("new", rank=3),
    *_rules_for_cases("", rank=2),
    _rule("cases notifications?", "notified", "tb new among year result"),
    _rule("cases notifications incidence?", "tb", "new among year result"),
    *(
        _rule(key, f"{item} price|currency", "tested")
        for key, item in (("xpert", "xpert"), ("molecular", "xpert|molecular"))
    ),
    *(_rule(item, f"{item} price|currency", "") for item in ("smear", "culture", "visit", "xray")),
]


class HeaderReader(HeaderMatcher):
    def __init__(self, types: dict[str, ColumnType], currency: str) -> None:
        # The other names are ordinary words, which the rules know, or are taken only as written.
        named = types.keys() - {*SHARE_OF_COUNT, "name", "code", "year", "period"}
        super().__init__([replace(types[key].column, key=key) for key in sorted(named)], currency)
        self.types = types
        self._rules = [rule for rule in _RULES if types.keys() >= {*rule[1].keys}]
        self._known: dict[Heading, Meaning] = {(): Meaning()}

    def meaning(self, heading: Heading) -> Meaning:
        if heading not in self._known:
            period = split_period(" ".join(heading))[1]
            self._known[heading] = self._of_heading(heading)._replace(period=period)
        return self._known[heading]

    def meaning_of(self, heading: Heading) -> tuple[tuple[str, ...], int | None]:
        return self.meaning(heading).keys, self.meaning(heading).year

    def judge(self, headings: Sequence[Heading], is_second_file: bool = False) -> HeaderScore:
        """Score headers by their figures of TB. A second file need only give the population."""
        # A bare year is as likely a figure as a header.
        named = [one for one in map(self.meaning, headings) if one.keys and one.level != "year"]
        targets = {self.types[one.keys[0]].target for one in named}
        level = bool(targets & {*BURDEN}) + ({"incidence", "mdr_percent"} <= targets)
        return HeaderScore(level or (is_second_file and "population" in targets), len(targets))

    def _of_heading(self, heading: Heading) -> Meaning:
        found = self._of_text(" ".join(heading))
        if found.keys or len(heading) < 2:
            return found
        # An upper row may only group its columns, as "TB burden" does.
        lower = self._of_heading(heading[1:])
        if not lower.keys or lower.level:
            return Meaning() if lower.level == "year" else lower
        above, below = (ideas_in(split_period(" ".join(p))[0]) for p in (heading[:1], heading[1:]))
        column_type = self.types[lower.keys[0]]
        if column_type.is_price:
            return Meaning() if above & {"count", "cases", "patients", "notified"} else lower
        is_of_a_part = above & {"subgroup", "target"} or (
            column_type.target in BURDEN
            and above & {"mdr", "hiv", "mortality"}
            and "unknown" not in above
        )
        says_little = Wording(may=_IN_ANY_UNIT).fits(below)
        return Meaning() if says_little or is_of_a_part else lower._replace(rank=_LAST_RESORT)

    def _of_text(self, text: str) -> Meaning:
        # Ordinary words do not say of whom these are a count.
        if text in SHARE_OF_COUNT and text in self.types:
            return Meaning((text,), rank=0)
        rest, period = split_period(text)
        ideas, whole = ideas_in(rest, self.currency), self._of_ideas(ideas_in(text, self.currency))
        if period and ideas <= {"year"} and not whole.keys:
            return Meaning(("cases", "notifications", "incidence"), is_clear=False, level="year")
        column, is_match = self.match(text)
        if column and is_match:
            # The names of these two rates are also used of counts.
            is_vague = column.key in ("notifications", "mortality") and "per_100k" not in ideas
            if not is_vague or plain_words(rest) == "mortality":
                return Meaning((column.key,), rank=min(1, self.types[column.key].power))
        return whole if whole.keys else self._of_ideas(ideas)

    def _of_ideas(self, ideas: frozenset[str]) -> Meaning:
        return next((meaning for wording, meaning in self._rules if wording.fits(ideas)), Meaning())
