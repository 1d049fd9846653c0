"""Checks that each question's page shows as today what a country filled in on its form."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from tests.site.visitor import Page, Visitor

TOLERANCE = 0.05
# What a manager would type where a country leaves a field empty.
OWN_FIGURES = {
    "parameters.programme_today.mdr_detection_percent": "50",
    "regions.0.population": "100000",
    "regions.1.name": "Neighbour",
    "regions.1.incidence": "50",
    "regions.1.population": "100000",
    "travel.0.trips_per_resident": "0.5",
    "travel.1.trips_per_resident": "0.5",
}

# Pairs of the figure in the form and the one on the result's page.
Pairs = list[tuple[float, float]]


def _number_in(page: Page, pattern: str) -> float:
    """Return the number that stands in the page's text where the pattern has a #."""
    found = re.search(pattern.replace("#", r"([\d,.]+)"), page.text)
    if not found:
        raise LookupError(f"{page.path} does not say {pattern!r}")
    return float(found[1].replace(",", ""))


def _therapy(form: Page, result: Page) -> Pairs:
    """Read where the main chart's lines start, since the page's heading only repeats the form."""
    lines = next(figure for figure in result.figures if "data" in figure)["data"]
    return [(float(form.fields["incidence"]), line["y"][0]) for line in lines]


def _mdr(form: Page, result: Page) -> Pairs:
    return [
        (float(form.fields["incidence"]), _number_in(result, "Today: incidence # per")),
        (float(form.fields["mdr_percent"]), _number_in(result, "· #% resistant")),
    ]


def _border(form: Page, result: Page) -> Pairs:
    """Look for the typed neighbour, which is missing if the form kept the example's region."""
    given = form.fields | OWN_FIGURES
    return [
        (
            float(given[f"regions.{n}.incidence"]),
            _number_in(result, re.escape(given[f"regions.{n}.name"]) + ": # per 100,000"),
        )
        for n in (0, 1)
    ]


def _reinfection(form: Page, result: Page) -> Pairs:
    """Count the cases in the download's steady states too, since the heading repeats the form."""
    figures = Visitor().result(result)
    rates = figures["request"]["parameters"]
    leaving = 100_000 * (rates["cure_rate"] + rates["death_rate"])
    modelled = [
        leaving * (figures[key]["low_risk"]["ill"] + figures[key]["high_risk"]["ill"])
        for key in ("heterogeneous", "homogeneous")
    ]
    shown = _number_in(result, "of the lungs: # per")
    return [(float(form.fields["incidence"]), one) for one in (shown, *modelled)]


READERS: dict[str, Callable[[Page, Page], Pairs]] = {
    "preventive-therapy": _therapy,
    "mdr": _mdr,
    "cross-border": _border,
    "reinfection": _reinfection,
}


@dataclass
class Findings:
    """Holds, by country, the largest relative error of each page and the reason of each refusal."""

    errors: dict[str, float] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)

    @property
    def misses(self) -> list[str]:
        return [code for code, error in self.errors.items() if error > TOLERANCE]


def check(question: str, codes: Iterable[str]) -> Findings:
    """Fill in and run the question's form for each loaded country, as a visitor would."""
    findings = Findings()
    for code in codes:
        visitor = Visitor()
        form = visitor.open(f"/questions/{question}/")
        button = "country:regions.0" if question == "cross-border" else "country"
        form = visitor.send(form, {"country": code, "action": button})
        form.fields |= {
            name: own for name, own in OWN_FIGURES.items() if form.fields.get(name) == ""
        }
        result = visitor.send(form)
        if "This run has no result" in result.text:  # refused only once it had started
            result = visitor.open(form.path, **{"from": result.path.split("/")[2]})
        if result.errors:
            findings.refusals[code] = " ".join(f"{k}: {v}" for k, v in result.errors.items())
        else:
            pairs = READERS[question](form, result)
            findings.errors[code] = max(abs(shown / given - 1) for given, shown in pairs)
    return findings


def lines(codes: list[str]) -> Iterator[str]:
    for question in READERS:
        found = check(question, codes)
        yield (
            f"- {question}: {len(found.errors) - len(found.misses)} of {len(codes)} within "
            f"{TOLERANCE:.0%}, {len(found.refusals)} refused, {len(found.misses)} missed. The "
            f"worst error is {max(found.errors.values(), default=0):.2%}."
        )
        yield from (f"  - {code} MISSES by {found.errors[code]:.0%}." for code in found.misses)
        yield from (f"  - {code} is refused. {why}" for code, why in found.refusals.items())
