"""Finds the stretch of time that a header, a title or a cell names, in five languages.

Patterns meet text in lower case and without accents, with a space between letters and digits.
"""

# ruff: noqa: RUF001

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from flexdx.reading.accents import fold
from flexdx.tables.cells import ungroup_year
from flexdx.tables.vocabulary import ideas_in, names_a_total

YEAR = r"(?!1000)[12]\d{3}"  # in any calendar
THIS_YEAR = datetime.date.today().year
_WEEK = 12 / 52  # months
_LONGEST_TEXT = 1000
_MONTHS = (
    r"jan(?:uary|vier|v|eiro)?|ene(?:ro)?|янв\w*",
    r"feb(?:ruary|rero)?|fev(?:rier|r|ereiro)?|фев\w*",
    r"mar(?:ch|s|zo|co)?|мар(?:т[ае]?)?",
    r"apr(?:il)?|avr(?:il)?|abr(?:il)?|апр\w*",
    r"mayo?|maio?|ма[иея]",
    r"june?|juin|jun[ih]o|июн\w*",
    r"july?|juil(?:let)?|jul[ih]o|июл\w*",
    r"aug(?:ust)?|aout|ago(?:sto)?|авг\w*",
    r"sep(?:t|tember|tembre|tiembre)?|set(?:iembre|embro)?|сен(?:т|тябр\w)?",
    r"oct(?:ober|obre|ubre)?|out(?:ubro)?|окт(?:ябр\w)?",
    r"nov(?:ember|embre|iembre|embro)?|ноя\w*",
    r"dec(?:ember|embre)?|dic(?:iembre)?|dez(?:embro)?|дек(?:абр\w)?",
)
_ORDINALS = (
    r"i|first|premier|primer[oa]?|primeir[oa]|перв\w+",
    r"ii|seconde?|deuxieme|segund[oa]|втор\w+",
    r"iii|third|troisieme|tercer[oa]?|terceir[oa]|трет\w+",
    r"iv|fourth|quatrieme|cuarto|quarto|четверт\w+",
)
_CARDINALS = {
    2: "two|deux|dos|dois|два",
    3: "three|trois|tres|три",
    6: "six|seis|шесть",
    9: "nine|neuf|nueve|nove|девять",
    12: "twelve|douze|doce|doze|двенадцать",
}
_TO = r" ?(?:[-–—/,+&]|to|and|a|al|au|et|y|e|ate|hasta|по|и) ?"
_ENDING = r"(?: ?(?:st|nd|rd|th|ere?|eme|[eoa]|[drt]o|-?(?:ы?и|о?е|го|м))\b)?[.°]?"
_NTH = rf"(?:[1-4]\b{_ENDING}|(?:{'|'.join(_ORDINALS)})\b)"
_MONTH = re.compile(
    rf"\b(?:(?P<day>[0-3]?\d){_ENDING}[ -](?:de |of )?)?(?P<name>{'|'.join(_MONTHS)})\b\.?"
    r"(?: (?P<day_after>[0-3]?\d)\b|[-/'](?P<year>[0-3]\d)\b)?"
)
# The length in months, the words that take a number on either side, and the letters before one.
_NUMBERED = [
    (
        months,
        re.compile(
            rf"\b(?:(?:{_NTH}{_TO})*{_NTH} ?(?:{words})\b\.?(?! ?[1-4]\b)"
            rf"|(?:{words})\b\.?[ :-]*{_NTH}(?:{_TO}{_NTH})*|[{letters}] [1-4]\b(?:-[1-4]\b)?)"
        ),
    )
    for months, words, letters in (
        (3, r"quarters?|qtr|qrt|q|trim(?:estres?)?|кв(?:артал\w*)?", "qt"),
        (4, r"[cq]uatrimestres?|quadrimestres?", "_"),
        (6, r"half(?:[ -]year)?|semesters?|semestres?|sem|полугоди\w", "sh"),
    )
]
_FIRST = r"(?:(?:first|last|premiers|derniers|primeros|primeiros|ultimos|первые) )?"
_COUNTED = re.compile(
    rf"\b{_FIRST}(?P<count>\d\d?|{'|'.join(_CARDINALS.values())})[ -]{_FIRST}"
    r"(?:(?P<month>months?|mois|meses|мес(?:яц(?:а|ев))?)|quarters|trimestres|квартала)\b\.?"
)
_WEEKS = re.compile(
    r"\b(?:(?:epi\w* )?weeks?|sem(?:ana|aine)s?(?: epi\w+)?|se|недел[ияь]) ?"
    rf"(?:(\d\d?){_TO})?(\d\d?)\b"
)
_DATE = re.compile(rf"\b(?:({YEAR})-(\d\d)-(\d\d)|(\d\d?)[./-](\d\d?)[./-]({YEAR}))\b")
_UP_TO = re.compile(
    r"\b(?:(?:up )?to|through|until|till|as (?:of|at)|jusqu\W(?:en|au?)|au|hasta|al|ate|до"
    r"|(?:по состоянию )?на|ytd|cumul\w*|acumulad\w+)\b"
)
# Words that give a length but no dates. 0 is a part of a year of unknown length.
_UNDATED = {
    0: r"ytd|(?:year )?to date|so far|partial|partiel\w*|parcia(?:l|is|les)|incomplet\w*|неполн\w+"
    r"|a ce jour|a la fecha|с начала года",
    1: r"monthly|(?:per|this) month|mensuel\w*|mensua(?:l|les)|mensa(?:l|is)|за месяц",
    3: r"quarter(?:ly)?|trimestr\w+|квартал\w*",
    6: r"half[ -]year(?:ly)?|semester|semestr\w+|полугод\w+",
}
_ONE_YEAR = re.compile(rf"(?<!\d)({YEAR})(?:\s?[-/–]\s?(?:\d\d){{1,2}})?(?!\d)")
_WORDS_AND_YEAR = re.compile(
    r"(?:(?P<first>[^\W\d]{3,})"
    rf"(?:(?P<to> {YEAR} ?[-–] ?|(?: {YEAR})? (?:to|au?|al|ate|по) )|[-–]))?"
    rf"(?P<last>(?<![^\s–-])[^\s\d:–-]+),? (?P<year>{YEAR})\b(?! \w{{5}})"
)
_CAPTION = re.compile(r"\b(?:tab\w*|ann?ex\w*|appendix|fig\w*|form\w*|cuadro)\.? [a-z] \d\b")
_WHOLE_YEAR = re.compile(r"\byear (?:end(?:ed|ing)|to(?! date))\b")
_OTHER_DATES = re.compile(
    r"\b(?:updat|publi|print|generat|extra[ciy]|export|download|access|creat|prepar|revis|version"
    r"|a[ct]+uali[sz]|mise? a jour|imprim|impres|gerad|genera|elabor|consult|census|recens|censo"
    r"|plan\b|plano|strateg|estrateg|обновл|опубл|сформир|выгру|перепис|план"
    r"|treat|trait|trat|лечен|regimen|aged?\b)"
)


class Period(NamedTuple):
    year: int | None  # in which it starts
    first: float = 0  # months since the start of that year
    months: float = 12  # 0 if only known to be part of a year
    is_sure: bool = True  # false for words that a title may also use of something else
    words: str = ""  # that tell it from others, where its length is unknown

    @property
    def is_year(self) -> bool:
        return is_a_year(self.months)

    @property
    def is_part(self) -> bool:
        return self.months < 12 and not self.is_year

    @property
    def start(self) -> float:
        return 12 * (self.year or 0) + self.first


def is_a_year(months: float) -> bool:
    return abs(months - 12) < 0.5  # a year may have 53 weeks


@lru_cache(maxsize=1024)
def split_period(text: str) -> tuple[str, Period | None]:
    """Return the text without its period, and the period."""
    if len(text) > _LONGEST_TEXT:
        return text, None
    if coded := _coded_period(text.strip()):
        return "", coded
    words = re.sub(r"(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", fold(text).replace("_", " "))
    words = re.sub(r"\bfy ?(\d\d)\b", r"fy 20\1", _CAPTION.sub(" ", " ".join(words.split())))
    for find in (
        _date_range,
        _counted,
        _numbered,
        _weeks,
        _named_months,
        _other_months,
        _undated,
        _years,
    ):
        if found := find(words):
            rest, period = found
            return _UP_TO.sub(" ", re.sub(YEAR, " ", _split_year(rest)[0])), period
    rest, year = _split_year(text) if _split_year(text)[1] else _split_year(words)
    return (rest, Period(year)) if year else (text, None)


def period_in_column(text: str, unit: str) -> Period | None:
    """Return the period in a cell whose header names a `unit`, such as 2 under "Quarter"."""
    months = {"month": 1, "quarter": 3, "semester": 6, "week": _WEEK}.get(unit)
    if months and (day := _DATE.search(text)) and unit != "week":
        year, month, _day = _year_month_day(day)
        return Period(year, (month - 1) // months * months, months)
    if text.isdecimal() and len(text) < 3 and int(text):
        if months:
            return Period(None, (int(text) - 1) * months, months)
        if unit == "months":
            return Period(None, 0, int(text))
    rest, period = split_period(text)
    if not period and months and (named := split_period(f"{unit} {text}")[1]) and named.is_sure:
        return named
    is_plain = period.months if period and not period.is_year else "unknown" not in ideas_in(rest)
    if is_plain or names_a_total(text):
        return period
    return Period(period.year if period else None, 0, 0, False, text)


def dates_something_else(text: str) -> bool:
    """Return whether the text is about something else that has dates, such as a printing."""
    return bool(_OTHER_DATES.search(fold(text)))


def without_overlaps(periods: Iterable[Period]) -> list[Period]:
    """Return the periods in order. Of two that overlap, only the longer is kept."""
    kept: list[Period] = []
    for one in sorted(dict.fromkeys(periods), key=lambda period: (period.start, -period.months)):
        if not kept or one.start > kept[-1].start + kept[-1].months - 0.01:
            kept.append(one)
        elif one.months > kept[-1].months:
            kept[-1] = one
    return kept


def months_covered(periods: Iterable[Period]) -> float:
    return sum(period.months for period in without_overlaps(periods))


def reporting_years(periods: Iterable[Period]) -> dict[Period, int | None]:
    """Return each period's year. Parts that together make one financial year share its first."""
    years = {period: period.year for period in periods}
    parts = without_overlaps(years)
    if len(parts) > 1 and is_a_year(parts[-1].start + parts[-1].months - parts[0].start):
        return dict.fromkeys(years, parts[0].year)
    return years


def nearest_year(years: list[int], near: int | None) -> int:
    """Return the year that is nearest to `near`, or else the latest."""
    return min(years, key=lambda year: (abs(year - near) if near else 0, -year))


Found = tuple[str, Period] | None


def _split_year(text: str) -> tuple[str, int | None]:
    """Return the text without its year, and the year. "2022/23" counts as 2022."""
    text = ungroup_year(text)
    years = _ONE_YEAR.findall(text)
    return (_ONE_YEAR.sub(" ", text), int(years[0])) if len(set(years)) == 1 else (text, None)


def _coded_period(text: str) -> Period | None:
    """Read the codes of DHIS2, such as 202403 or 2022July, and months such as 03/2024."""
    if match := re.fullmatch(rf"({YEAR})(April|July|Oct|Nov)(?:S([12]))?", text):
        first = _number_of(match[2].lower(), _MONTHS) - 1
        return Period(int(match[1]), first + 6 * (match[3] == "2"), 6 if match[3] else 12)
    if match := re.fullmatch(rf"({YEAR})-?W(\d\d?)", text):
        return Period(int(match[1]), (int(match[2]) - 1) * _WEEK, _WEEK)
    if match := re.fullmatch(rf"({YEAR})0([1-6])B", text):
        return Period(int(match[1]), 2 * int(match[2]) - 2, 2)
    match = re.fullmatch(rf"(?P<year>{YEAR})[-/M]?(?P<month>0[1-9]|1[0-2])", text)
    match = match or re.fullmatch(rf"(?P<month>0?[1-9]|1[0-2])[-/](?P<year>{YEAR})", text)
    # 2011/12 is a financial year.
    if match and (text.isdecimal() or int(match["month"]) != int(match["year"]) % 100 + 1):
        return Period(int(match["year"]), int(match["month"]) - 1, 1)
    return None


def _number_of(word: str, patterns: Iterable[str]) -> int:
    return next((n for n, words in enumerate(patterns, 1) if re.fullmatch(words, word)), 0)


def _years_in(words: str) -> list[int]:
    one = _split_year(words)[1]
    return [one] if one else [int(year) for year in re.findall(rf"\b{YEAR}\b", words)]


def _span(words: str, first: float, end: float) -> Period:
    """Return the period between two months, dated by the years in the text."""
    years = _years_in(words)
    months = end - first + 12 * (years[-1] - years[0] if years else 0)
    return Period(years[0] if years else None, first, months if months > 0 else months % 12 or 12)


def _year_month_day(date: re.Match[str]) -> tuple[int, int, int]:
    if date[1]:
        return int(date[1]), int(date[2]), int(date[3])
    day, month = int(date[4]), int(date[5])
    return (int(date[6]), month, day) if month <= 12 else (int(date[6]), day, month)


def _date_range(words: str) -> Found:
    dates = [_year_month_day(one) for one in _DATE.finditer(words)]
    if len(dates) != 2 or dates[0] >= dates[1]:
        return None
    start, end = (12 * year + month - 1 + round(day / 31) for year, month, day in dates)
    return _DATE.sub(" ", words), Period(dates[0][0], start % 12, end - start)


def _counted(words: str) -> Found:
    if not (match := _COUNTED.search(words)):
        return None
    spelled = (n for n, names in _CARDINALS.items() if match["count"] in names.split("|"))
    count = next(spelled, None) or int(match["count"])
    is_dated = bool(_years_in(words))  # "6 months" alone may be an age, or a course of treatment
    period = Period(_split_year(words)[1], 0, count * (1 if match["month"] else 3), is_dated)
    return _MONTH.sub(" ", _COUNTED.sub(" ", words)), period


def _numbered(words: str) -> Found:
    for months, pattern in _NUMBERED:
        phrases = " ".join(match[0] for match in pattern.finditer(words))
        numbers = [
            int(word) if word.isdecimal() else _number_of(word, _ORDINALS)
            for word in re.findall(r"\w+", phrases)
        ]
        if numbers := [number for number in numbers if 0 < number * months <= 12]:
            period = _span(words, (numbers[0] - 1) * months, numbers[-1] * months)
            if numbers[0] == numbers[-1]:  # two years then name a comparison, not a range
                period = period._replace(months=months, year=max(_years_in(words), default=None))
            return _MONTH.sub(" ", pattern.sub(" ", words)), period
    return None


def _weeks(words: str) -> Found:
    """A bulletin that names one week gives the cases from the start of the year."""
    if not (match := _WEEKS.search(words)):
        return None
    first = int(match[1] or 1) - 1
    return _WEEKS.sub(" ", words), _span(words, first * _WEEK, int(match[2]) * _WEEK)


def _named_months(words: str) -> Found:
    found = list(_MONTH.finditer(words))
    if not found:
        return None
    rest, last = _MONTH.sub(" ", words), found[-1]
    first, end = (_number_of(match["name"], _MONTHS) for match in (found[0], last))
    words += "".join(f" 20{match['year']}" for match in found if match["year"])
    if len(found) > 1:
        return rest, _span(words, first - 1, end)
    after = words[last.end() :]
    if not re.match(rf"\W*(?:(?:del?|of) )?(?:{YEAR}|$)", after):
        return None  # "may", "set" and "out" are also ordinary words
    year = _split_year(after)[1] or _split_year(words)[1]
    if _WHOLE_YEAR.search(words):
        return _WHOLE_YEAR.sub(" ", rest), Period(year and year - (end < 12), end % 12)
    if (day := last["day"] or last["day_after"]) or _UP_TO.search(words[: last.start()]):
        return rest, Period(year, 0, end - (int(day or 31) < 15) or 12, is_sure=False)
    return rest, Period(year, end - 1, 1, is_sure=False)


def _other_months(words: str) -> Found:
    """Find unknown words before a year, which may be the months of another calendar."""
    if not (match := _WORDS_AND_YEAR.search(words)) or ideas_in(match["last"]) != {"unknown"}:
        return None
    period = Period(int(match["year"]), 0, 0, is_sure=False)
    # "Nord-Kivu 2024" is a place and a year, but a year that is not recent may be anyone's.
    is_foreign = not 0 <= THIS_YEAR - int(match["year"]) <= 6 and _split_year(words)[1]
    if match["first"] and ideas_in(match["first"]) == {"unknown"} and (is_foreign or match["to"]):
        return words.replace(match[0], " "), period
    return (words, period) if is_foreign else None


def _undated(words: str) -> Found:
    for months, pattern in _UNDATED.items():
        rest, count = re.subn(rf"\b(?:{pattern})\b", " ", words)
        if count:
            return rest, Period(_split_year(words)[1], 0, months, is_sure=False)
    return None


def _years(words: str) -> Found:
    """Find three years or more. Two in a row name a financial year."""
    match = re.search(rf"\b({YEAR}) ?(?:[-–—]|to|a|al|по) ?(?:\d\d)?(\d\d)\b(?![-/.]\d)", words)
    years = (int(match[2]) - int(match[1])) % 100 + 1 if match else 0
    if not match or not 2 < years <= 30:
        return None
    return words.replace(match[0], " "), Period(int(match[1]), 0, 12 * years, is_sure=False)
