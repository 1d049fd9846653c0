"""Sets the model of today's programme beside figures that it was not fitted to, in every country.

python -m benchmarks.countries FOLDER [SURVEYS] [--gdp FILE], where FOLDER has WHO's five CSV files,
and the World Bank's unless FILE is that. SURVEYS is a CSV file of prevalence surveys, by default
evidence/prevalence-surveys.csv beside that folder. It also checks the four questions' pages.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import evidence
from benchmarks.own_site import set_up_site
from flexdx.countries.layouts import BURDEN, LAYOUTS, NOTIFICATIONS, OPTIONAL, RESISTANCE, Layout
from flexdx.countries.programmes import with_programme
from flexdx.countries.who_files import NamedFile, WhoFile, burden_estimates, read_files
from flexdx.reading.records import FileError
from models_engine import InputError, run
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.inputs.trend import within_limits
from models_engine.text import code_of

HIGH_INCIDENCE = 50
FEWEST_RESISTANT = 100
MOST_MOLECULAR_PERCENT = 90
FORECAST_YEARS = 5
# WHO's list of the 30 countries with a high burden of TB, for 2021 to 2025.
HIGH_BURDEN = (
    "AGO BGD BRA CAF CHN COD COG ETH GAB IDN IND KEN LBR LSO MMR "
    "MNG MOZ NAM NGA PAK PHL PNG PRK SLE THA TZA UGA VNM ZAF ZMB"
)
_ASSUMED = "clinical_with_tb_percent"
_NEEDED = {"incidence", "mdr_percent", "hiv_among_tb_percent", "molecular_percent", "notifications"}


Files = Mapping[Layout, WhoFile]


def _named_files(folder: Path, gdp: Path | None) -> list[NamedFile]:
    paths = [*sorted(folder.glob("*.csv")), *([gdp] if gdp else [])]
    return [NamedFile(path.name, path.read_bytes()) for path in paths]


def read_folder(folder: Path, gdp: Path | None) -> Files:
    files = read_files(_named_files(folder, gdp))
    if missing := [layout.title for layout in LAYOUTS if layout not in files]:
        raise FileError(f"{folder} lacks: {', '.join(missing)}.")
    return files


def countries_in(files: Files) -> list[Estimates]:
    reports = {one.data_set: files[one].recent_years() for one in OPTIONAL}
    return [with_programme(one, reports) for one in map(Estimates.parse, burden_estimates(files))]


def request_in(files: Files, code: str, year: int) -> dict[str, Any] | None:
    """Return the request for a country as it was in one year, or None if the files lack it."""
    needed = (BURDEN, RESISTANCE, NOTIFICATIONS)
    if not all(year in files[layout].rows.get(code, ()) for layout in needed):
        return None
    burden, resistance, counts = (files[layout].values(code, year) for layout in needed)
    then = Estimates.parse({"code": code, "year": year} | burden | resistance)
    reported = {name: count for name, count in counts.items() if count is not None}
    then = with_programme(then, {NOTIFICATIONS.data_set: {code: {str(year): reported}}})
    programme = {"molecular_percent": 0} | then.programme_values()
    return {"setting": then.setting_values(), "programme": programme}


def has_inputs(country: Estimates) -> bool:
    given = country.setting_values() | country.programme_values()
    return given.keys() >= _NEEDED and given["incidence"] > 0


def fitted(countries: Sequence[Estimates]) -> Iterator[Any]:
    for country in countries:
        try:
            yield run({"estimates": country.model_dump(), "programme": {}, "years": 5})
        except InputError as error:
            print(f"{country.name} does not calibrate: {error}")


def _is_high(result: Any) -> bool:
    return bool(result.request.setting.incidence >= HIGH_INCIDENCE)


def _hundred_thousands(result: Any) -> float:
    return float(result.request.setting.population / POPULATION)


def smear_line(countries: Sequence[Estimates]) -> str:
    codes = []
    for country in countries:
        with suppress(InputError):
            codes.append(set(map(code_of, run({"estimates": country.model_dump()}).notices)))
    far = sum(bool(one & {"mdr_differs", "mortality_differs"}) for one in codes)
    return f"From smear, {len(codes)} calibrate, and {far} are twofold from a figure of WHO's."


def fit_lines(results: Sequence[Any]) -> Iterator[str]:
    high = [one for one in results if _is_high(one)]
    for label, group in (("All", results), (f"Incidence of {HIGH_INCIDENCE} or more", high)):
        missed = [{name for name, aim in one.targets.items() if not aim.is_met} for one in group]
        met = sum(names <= {_ASSUMED} for names in missed)
        other_share = sum(_ASSUMED in names for names in missed)
        yield (
            f"- {label}: {met} of {len(group)} meet every figure of their programme. In "
            f"{other_share}, the share of clinical diagnoses that are TB is not the one assumed."
        )
    for one in high:
        if not (aim := one.targets["notifications"]).is_met:
            gap = aim.modelled / aim.given - 1
            yield f"- {one.request.name} misses its notifications by {gap:+.0%}."


def _against_reported(results: Sequence[Any], starts: Sequence[float]) -> str:
    ratios = [
        rate * _hundred_thousands(one) / one.request.estimates.resistant_reported
        for one, rate in zip(results, starts, strict=True)
    ]
    return evidence.within_twofold(ratios)


def _from_smear(results: Sequence[Any], variant: str) -> str:
    """Compare all second-line courses, those after a failure too, which favours this model."""
    requests = (
        {"estimates": one.request.estimates.model_dump(), "variant": variant, "years": 1}
        for one in results
    )
    courses = [run(one).strategies["baseline"].resources["second_line"][0] for one in requests]
    return _against_reported(results, courses)


def _effects_of_molecular(result: Any) -> tuple[float, float, float]:
    """Return the rise in the confirmed share in years 1 and 5, and in starts in year 1."""
    now, then = (result.strategies[key].care for key in ("current", "molecular_all"))
    on_smear = 1 - result.request.programme.molecular_percent / 100
    first, last = (
        then["confirmed"][n] / then["notifications"][n]
        - now["confirmed"][n] / now["notifications"][n]
        for n in (0, -1)
    )
    rise = then["notifications"][0] / now["notifications"][0] - 1
    return first / on_smear, last / on_smear, rise / on_smear


def programme_rows(results: Sequence[Any]) -> Iterator[evidence.Row]:
    reporting = [
        one
        for one in results
        if (one.request.estimates.resistant_reported or 0) >= FEWEST_RESISTANT
    ]
    if reporting:
        yield (
            "Second-line starts within twofold of resistant cases reported, in the "
            f"{len(reporting)} countries with {FEWEST_RESISTANT} or more",
            "",
            _against_reported(reporting, [one.today.second_line_starts for one in reporting]),
        )
        for variant in ("published", "corrected"):
            label = f"The same from smear, counting all courses: {variant} variant"
            yield label, "", _from_smear(reporting, variant)
    notified = [one.today.notifications * _hundred_thousands(one) for one in results]
    not_tb = sum(
        cases * one.today.treated_without_tb_percent
        for cases, one in zip(notified, results, strict=True)
    )
    yield (
        "Notifications that are not TB, pooled",
        "30% (27–33), a model: van Lieshout Titan 2026",
        f"{not_tb / sum(notified):.0f}%",
    )
    effects = [
        _effects_of_molecular(one)
        for one in results
        if _is_high(one) and one.request.programme.molecular_percent < MOST_MOLECULAR_PERCENT
    ]
    if effects:
        first, last, starts = (median(column) for column in zip(*effects, strict=True))
        among = f"median of {len(effects)} countries"
        yield (
            f"Points of confirmed share per point of molecular share, {among}",
            "0.14 (standard error 0.055), across 62 countries from 2017–19 to 2023–24",
            f"{last:.2f} in year 5 ({first:.2f} in year 1)",
        )
        yield (
            f"Treatment starts, molecular against smear, {among}",
            "+10% (−2 to 23), Cochrane 2021",
            f"{starts:+.0%} in year 1",
        )


def trend_rows(countries: Sequence[Estimates]) -> Iterator[evidence.Row]:
    """Forecast the latest incidence from the trend as it stood five years earlier.

    The history is this edition's, which WHO revised knowing what followed.
    """
    with_trend, flat = [], []
    for one in countries:
        known = [past for past in one.history if past.year <= one.year - FORECAST_YEARS]
        trend = one.model_copy(update={"history": known}).recent_trend()
        then = known[-1].incidence if known else None
        if trend is not None and one.incidence and then and then >= HIGH_INCIDENCE:
            flat.append(then / one.incidence - 1)
            growth = (1 + within_limits(trend) / 100) ** FORECAST_YEARS
            with_trend.append(growth * then / one.incidence - 1)
    for label, errors in (("the recent trend", with_trend), ("a flat line", flat)) if flat else ():
        yield (
            f"Incidence after {FORECAST_YEARS} years by {label}, in {len(errors)} countries",
            "",
            f"median error {median(map(abs, errors)):.0%}; median bias {median(errors):+.0%}",
        )


def question_lines(files: Sequence[NamedFile]) -> Iterator[str]:
    """Load the files into a site that is thrown away, and check its four questions."""
    set_up_site()
    # These import Django's models, which need the settings.
    from benchmarks import questions
    from flexdx.countries.loading import load

    loaded = {one.code for one in load(files).countries}
    yield "Today on each question's page, against what a high-burden country fills in:"
    yield from questions.lines([code for code in HIGH_BURDEN.split() if code in loaded])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("surveys", type=Path, metavar="SURVEYS", nargs="?")
    parser.add_argument("--gdp", type=Path, metavar="FILE")
    given = parser.parse_args()
    try:
        files = read_folder(given.folder, given.gdp)
        everywhere = countries_in(files)
    except (FileError, OSError) as error:
        sys.exit(str(error))
    countries = [one for one in everywhere if has_inputs(one)]
    year = max((one.year for one in countries), default=0)
    current = [one for one in countries if one.molecular_year == one.notifications_year == year]
    earlier = [one for one in countries if one not in current]
    results = list(fitted(current))
    if not results:
        sys.exit("No country has all the inputs and calibrates.")
    print(smear_line(everywhere))
    print(f"{len(current)} countries have the inputs for {year}, and {len(results)} calibrate.")
    print(*fit_lines(results), sep="\n")
    calibrated = len(list(fitted(earlier)))
    print(
        f"\n{len(earlier)} more take a figure from an earlier year, and {calibrated} calibrate.\n"
    )
    rows = [("Not a target", "Outside evidence", "FlexDx"), ("---", "---", "---")]
    rows += [*programme_rows(results), *trend_rows(everywhere)]
    missing = []
    surveys = given.surveys or given.folder.resolve().parent / "evidence" / "prevalence-surveys.csv"
    if surveys.is_file():
        rows += evidence.survey_rows(surveys)
    else:
        missing.append(f"The prevalence surveys are left out: there is no file {surveys}.")
    if viet_nam := request_in(files, "VNM", 2015):
        rows.append(evidence.act3_row(viet_nam))
    else:
        missing.append("ACT3 is left out: the files lack Viet Nam in 2015.")
    rows.append(evidence.glasgow_row())
    if kenya := next((one for one in countries if one.code == "KEN"), None):
        rows.append(evidence.disruption_row({"estimates": kenya.model_dump(), "programme": {}}))
    else:
        missing.append("The year of disruption is left out: the files lack Kenya.")
    rows += evidence.contacts_rows(
        {
            one.code: {"estimates": one.model_dump(), "programme": {}}
            for one in countries
            if one.code in HIGH_BURDEN.split()
        }
    )
    print(*(f"| {' | '.join(row)} |" for row in rows), "", *missing, sep="\n")
    print(*question_lines(_named_files(given.folder, given.gdp)), sep="\n")


if __name__ == "__main__":
    main()
