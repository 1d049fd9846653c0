"""Sets the model of today's programme beside figures that it was not fitted to, in every country.

python -m benchmarks.countries FOLDER, where FOLDER has WHO's four CSV files.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from flexdx.countries.layouts import LAYOUTS, NOTIFICATIONS, POLICIES
from flexdx.countries.programmes import with_programme
from flexdx.countries.who_files import NamedFile, burden_estimates, read_files
from flexdx.reading.tables import FileError
from models_engine import InputError, run
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.setting import POPULATION

HIGH_INCIDENCE = 50
FEWEST_RESISTANT = 100
MOST_MOLECULAR_PERCENT = 90
_ASSUMED = "clinical_with_tb_percent"
_NEEDED = {"incidence", "mdr_percent", "hiv_among_tb_percent", "molecular_percent", "notifications"}


def read_countries(folder: Path) -> list[Estimates]:
    files = read_files([NamedFile(p.name, p.read_bytes()) for p in sorted(folder.glob("*.csv"))])
    if missing := [layout.title for layout in LAYOUTS if layout not in files]:
        raise FileError(f"{folder} lacks: {', '.join(missing)}.")
    notifications, policies = (files[one].recent_years() for one in (NOTIFICATIONS, POLICIES))
    return [
        with_programme(one, notifications.get(one.code, {}), policies.get(one.code, {}))
        for one in map(Estimates.parse, burden_estimates(files))
    ]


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


def _against_reported(results: Sequence[Any], starts: Sequence[float]) -> str:
    ratios = [
        rate * _hundred_thousands(one) / one.request.estimates.resistant_reported
        for one, rate in zip(results, starts, strict=True)
    ]
    return f"{sum(0.5 <= ratio <= 2 for ratio in ratios)}; median ratio {median(ratios):.2f}"


def _from_smear(results: Sequence[Any], variant: str) -> str:
    """Counts all second-line courses, those after a failure too, which favours this model."""
    requests = (
        {"estimates": one.request.estimates.model_dump(), "variant": variant, "years": 1}
        for one in results
    )
    courses = [run(one).strategies["baseline"].resources["second_line"][0] for one in requests]
    return _against_reported(results, courses)


def _effects_of_molecular(result: Any) -> tuple[float, float, float]:
    """On the confirmed share in years 1 and 5, and on starts in year 1, if all had had smear."""
    now, then = (result.strategies[key].care for key in ("current", "molecular_all"))
    on_smear = 1 - result.request.programme.molecular_percent / 100
    first, last = (
        then["confirmed"][n] / then["notifications"][n]
        - now["confirmed"][n] / now["notifications"][n]
        for n in (0, -1)
    )
    rise = then["notifications"][0] / now["notifications"][0] - 1
    return first / on_smear, last / on_smear, rise / on_smear


def table_rows(results: Sequence[Any]) -> Iterator[Sequence[str]]:
    yield (
        "Not a target",
        "Outside evidence",
        "From today's programme",
        "From smear, counting all courses",
    )
    yield ("---",) * 4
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
            f"{_from_smear(reporting, 'published')} "
            f"(corrected variant: {_from_smear(reporting, 'corrected')})",
        )
    notified = [one.today.notifications * _hundred_thousands(one) for one in results]
    not_tb = sum(
        cases * one.today.treated_without_tb_percent
        for cases, one in zip(notified, results, strict=True)
    )
    yield (
        "Notifications that are not TB, pooled",
        "30% (27–33), a model: van Lieshout Titan 2026",
        f"{not_tb / sum(notified):.0f}%",
        "",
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
            "",
        )
        yield (
            f"Treatment starts, molecular against smear, {among}",
            "+10% (−2 to 23), Cochrane 2021",
            f"{starts:+.0%} in year 1",
            "",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    try:
        countries = [one for one in read_countries(parser.parse_args().folder) if has_inputs(one)]
    except (FileError, OSError) as error:
        sys.exit(str(error))
    year = max((one.year for one in countries), default=0)
    current = [one for one in countries if one.molecular_year == one.notifications_year == year]
    earlier = [one for one in countries if one not in current]
    results = list(fitted(current))
    if not results:
        sys.exit("No country has all the inputs and calibrates.")
    print(f"{len(current)} countries have the inputs for {year}, and {len(results)} calibrate.")
    print(*fit_lines(results), sep="\n")
    calibrated = len(list(fitted(earlier)))
    print(
        f"\n{len(earlier)} more take a figure from an earlier year, and {calibrated} calibrate.\n"
    )
    for row in table_rows(results):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
