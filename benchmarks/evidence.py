"""Sets the model beside prevalence surveys, and beside trials and models of case finding."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from models_engine import run
from models_engine.diagnostics import Request
from models_engine.diagnostics.comparison import fit_epidemic
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.model.strata import ACTIVE, EARLY
from models_engine.diagnostics.projection.trajectories import project

# A row of the table: the check, the outside evidence, and what the model gives.
Row = tuple[str, str, str]

PULMONARY_TB_IN_ADULTS = 0.9
_SCREENED = "community_screening"
# ACT3 invited all adults, who were 76% of the people.
_ACT3_ADULT_SHARE, _ACT3_RELATIVE_PREVALENCE = 0.76, 1.184
_PASSES_EVERYONE = {"sensitivity_smear_positive": 1, "sensitivity_smear_negative": 1}
_PASSES_EVERYONE |= {"specificity": 0, "loss": 0}
_PACE_TB = {
    "BRA": ("Brazil", "−0.8% and US$ 2,422"),
    "IND": ("India", "4.1% and US$ 523"),
    "ZAF": ("South Africa", "3.6% and US$ 599"),
}
# Made-up figures for a city with smear alone, no HIV and no drug resistance.
_LIKE_GLASGOW = {
    "setting": {"incidence": 250, "mdr_percent": 0, "hiv_among_tb_percent": 0},
    "programme": {"molecular_percent": 0, "notifications": 200},
}


def within_twofold(ratios: Sequence[float]) -> str:
    return f"{sum(0.5 <= ratio <= 2 for ratio in ratios)}; median ratio {median(ratios):.2f}"


def survey_rows(path: Path) -> Iterator[Row]:
    """Compare each survey's prevalence in adults with the model's, fitted to that year."""
    ratios, early_shares = [], []
    for survey in csv.DictReader(path.read_text("utf-8-sig").splitlines()):
        request = {
            name: {key: float(survey[key]) for key in group.model_fields if survey.get(key)}
            for name, group in (("setting", Setting), ("programme", Programme))
        }
        people = fit_epidemic(Request.parse(request)).fit.state
        prevalence = sum(people[stage.numbers].sum() for stage in ACTIVE)
        in_adults = prevalence * PULMONARY_TB_IN_ADULTS / float(survey["adult_share"])
        ratios.append(in_adults / float(survey["survey_prevalence"]))
        early_shares.append(people[EARLY.numbers].sum() / prevalence)
    yield f"Prevalence within twofold of {len(ratios)} national surveys", "", within_twofold(ratios)
    yield (
        "Prevalent TB that is early, median of those surveys",
        "54% have no symptoms",
        f"{median(early_shares):.0%}",
    )


def act3_row(viet_nam_2015: Mapping[str, Any]) -> Row:
    def prevalence_ratio(percent_of_adults: float) -> float:
        group = {
            "people_percent": percent_of_adults * _ACT3_ADULT_SHARE,
            "relative_prevalence": _ACT3_RELATIVE_PREVALENCE,
        }
        request = {**viet_nam_2015, "tests": {"screening_xray": _PASSES_EVERYONE}, "years": 3}
        parsed = Request.parse(request | _only("community_screening", group))
        found = project(fit_epidemic(parsed), in_detail=True)
        after = found.rates["undiagnosed_prevalence"][-1, _row_of(_SCREENED, parsed)]
        return float(after[0] / found.today["undiagnosed_prevalence"][0])

    low, usual, high = map(prevalence_ratio, (35, 45, 55))
    return (
        "ACT3, Viet Nam: prevalence after three yearly rounds, against control",
        "0.56",
        f"{usual:.2f} if 45% of adults gave sputum; {low:.2f} to {high:.2f} for 35% to 55%",
    )


def glasgow_row() -> Row:
    request = _LIKE_GLASGOW | _only("community_screening", {"people_percent": 60})
    usual, campaign = (
        _after_one_year_of(key, request, "notifications", 7) for key in ("current", _SCREENED)
    )
    return (
        "Glasgow, 1957: notifications in the year of one round, the next, and six years later",
        "×1.95, ×0.65, ×0.50",
        ", ".join(f"×{campaign[year] / usual[year]:.2f}" for year in (0, 1, 6)),
    )


def disruption_row(kenya: Mapping[str, Any]) -> Row:
    request = {**kenya} | _only("less_testing", {"cut_percents": [50]})
    usual, disrupted = (
        sum(_after_one_year_of(key, request, "mortality", 5))
        for key in ("current", "less_testing_50")
    )
    return (
        "Kenya: deaths over five years from a year with half the testing",
        "14,800, a model: Cilloni 2020",
        f"{round((disrupted - usual) * Request.parse(request).setting.scale, -2):,.0f}",
    )


def contacts_rows(countries: Mapping[str, Mapping[str, Any]]) -> Iterator[Row]:
    """Compare `contacts_all` with two other models. `countries` has requests by ISO code."""
    per_contact, deaths, value = [], {}, {}
    for code, request in countries.items():
        found = run({"case_finding": {}, **request}).choices
        if visited := found.get("contacts_all"):
            now = found["current"]
            cases, saved, dalys, cost = (
                sum(now.yearly[name]) - sum(visited.yearly[name])
                for name in ("cases", "deaths", "dalys", "cost")
            )
            seen = sum(visited.care["contacts_seen"])
            per_contact.append((100 * cases / seen, 100 * saved / seen, -cost / seen))
            deaths[code], value[code] = saved / now.cumulative_deaths, -cost / dalys
    if per_contact:
        yield (
            "Cases and deaths averted per 100 contacts seen, and cost per contact, median of "
            f"{len(per_contact)} countries",
            "1.1 (0.5–2.0), 0.7 (0.4–1.0) and US$ 21, a model: Ryckman 2023",
            "{:.1f}, {:.1f} and US$ {:.0f}".format(*map(median, zip(*per_contact, strict=True))),
        )
    for code, (name, evidence) in _PACE_TB.items():
        if code in deaths:
            yield (
                f"Contacts in {name}: fewer deaths, and cost per DALY averted",
                f"{evidence}, a model: PACE-TB",
                f"{deaths[code]:.1%} and US$ {value[code]:,.0f}",
            )


def _row_of(key: str, request: Request) -> int:
    return [choice.key for choice in request.choices].index(key)


def _only(level: str, inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {"case_finding": {"high_risk_screening": None, "less_testing": None, level: inputs}}


def _after_one_year_of(key: str, request: dict[str, Any], count: str, years: int) -> list[float]:
    """Return a count for each year, when a strategy lasts one year and `current` then returns."""
    parsed = Request.parse(request | {"years": 1})
    epidemic, counts = fit_epidemic(parsed), []
    for strategy in (key, *["current"] * (years - 1)):
        found, index = project(epidemic, in_detail=True), _row_of(strategy, parsed)
        counts.append(float(found.totals[count][0, index, 0]))
        epidemic = replace(epidemic, fit=replace(epidemic.fit, state=found.end[:, index]))
    return counts
