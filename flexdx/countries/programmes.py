"""Works out a country's programme from the counts that it reported to WHO, and adds its GDP."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from flexdx.countries.layouts import (
    BURDEN,
    CLINICAL,
    CONFIRMED,
    CONTACTS,
    GDP,
    NOTIFICATIONS,
    POLICIES,
    RESISTANCE,
    RESISTANT_TREATED,
)
from flexdx.countries.who_files import RECENT_YEARS
from models_engine.diagnostics.inputs.counts import TESTED, CountError, share_from_count
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.projection.contacts import STARTING_SHARE

Counts = Mapping[str, float]  # by WHO's column, without blanks
Reports = Mapping[str, Mapping[str, Mapping[str, Counts]]]  # by data set, country code and year

# Codes of `rdx_data_available`: how a country counts its molecular tests.
_BY_SURVEY, _BY_KIND_OF_CASE = 61, 62
# Some countries report tests, or only the notified, in place of the people tested.
_CREDIBLE_TESTED_PER_NOTIFIED = (2, 30)
# A share among people tested that is under this part of the share among patients is misreported.
_LEAST_CREDIBLE_RATIO = 1 / 3
_OF_BURDEN = {"code", "year", "resistance_year", "history", *BURDEN.fields, *RESISTANCE.fields}


def with_programme(country: Estimates, reports: Reports) -> Estimates:
    """Return the estimates with the optional files' figures, each from its latest year."""
    notifications, policies, contacts, gdp = (
        reports.get(layout.data_set, {}).get(country.code, {})
        for layout in (NOTIFICATIONS, POLICIES, CONTACTS, GDP)
    )
    found: dict[str, Any] = {}
    # Each year's figures replace those of the year before.
    for key in sorted({*notifications, *policies, *contacts}):
        if (year := int(key)) > country.year - RECENT_YEARS:
            counts, tested = notifications.get(key, {}), policies.get(key, {})
            if counts.get("c_newinc"):
                found |= _cases(counts, tested, _population(country, year))
                found["notifications_year"] = year
            found |= _molecular(counts, tested, year)
            found |= _contacts(contacts.get(key, {}), year)
    treated = _total(notifications.get(str(country.year), {}), RESISTANT_TREATED)
    if treated and country.resistant_cases and country.resistance_year == country.year:
        found["mdr_coverage_percent"] = 100 * treated / country.resistant_cases
    if gdp:
        found |= {"gdp_year": int(latest := max(gdp)), "gdp_per_head": gdp[latest][latest]}
    return Estimates.parse(country.model_dump(include=_OF_BURDEN) | found)


def _molecular(counts: Counts, policies: Counts, year: int) -> dict[str, Any]:
    """Return the share among people tested if it is credible, or else that among patients."""
    people, share = policies.get("presumptive"), _molecular_share(counts) or 0
    among_tested = min(100, 100 * policies.get("presumptive_wrd", 0) / people) if people else 0
    is_credible = among_tested >= _LEAST_CREDIBLE_RATIO * share
    share = among_tested if is_credible else share
    found = {"molecular_year": year, "molecular_percent": share, "is_among_tested": is_credible}
    # A share of 0 is how some countries report that they do not know.
    return found if share else {}


def _contacts(counts: Counts, year: int) -> Iterator[tuple[str, float]]:
    if "household" in counts:
        yield "contacts_per_patient", round(counts["household"] - 1, 9)
    if "started_percent" in counts:
        yield "contacts_year", year
        # WHO counts only the contacts who start a course.
        yield "contacts_reached_percent", min(100, counts["started_percent"] / STARTING_SHARE)


def _cases(counts: Counts, policies: Counts, population: float | None) -> dict[str, Any]:
    notified, (confirmed, pulmonary) = counts["c_newinc"], _confirmed_and_pulmonary(counts)
    found = dict.fromkeys(("confirmed_percent", "resistant_reported", TESTED))
    found["notifications"] = 100_000 * notified / population if population else None
    extrapulmonary = _share("extrapulmonary_percent", notified - pulmonary, notified)
    found["extrapulmonary_percent"] = extrapulmonary if pulmonary else None
    if pulmonary and extrapulmonary is not None:
        found["confirmed_percent"] = _share("confirmed_percent", confirmed, pulmonary)
        least, most = _CREDIBLE_TESTED_PER_NOTIFIED
        tested = _share(TESTED, policies.get("presumptive", 0), pulmonary)
        found[TESTED] = tested if tested and least <= tested <= most else None
    resistant = ("conf_rr_nfqr", "conf_rr_fqr")
    if not counts.keys().isdisjoint(resistant):
        found["resistant_reported"] = _total(counts, resistant)
    return found


def _population(country: Estimates, year: int) -> float | None:
    then = next((past.population for past in country.history if past.year == year), None)
    return then or country.population


def _confirmed_and_pulmonary(counts: Counts) -> tuple[float, float]:
    for confirmed, clinical in zip(CONFIRMED, CLINICAL, strict=True):
        if pulmonary := _total(counts, (*confirmed, *clinical)):
            return _total(counts, confirmed), pulmonary
    return 0, 0


def _molecular_share(counts: Counts) -> float | None:
    method = counts.get("rdx_data_available")
    tested: tuple[str, ...]
    if method == _BY_KIND_OF_CASE:
        tested = ("newinc_pulm_labconf_rdx", "newinc_pulm_clindx_rdx")
        _confirmed, among = _confirmed_and_pulmonary(counts)
    elif method == _BY_SURVEY:
        tested, among = ("rdxsurvey_newinc_rdx",), counts.get("rdxsurvey_newinc", 0)
    else:
        tested, among = ("newinc_rdx",), counts.get("c_newinc", 0)
    is_reported = counts.keys() >= set(tested)
    return _share("molecular_percent", _total(counts, tested), among) if is_reported else None


def _share(name: str, count: float, whole: float) -> float | None:
    """Return the input that a count gives. An impossible count is taken as not reported."""
    with suppress(CountError):
        return share_from_count(name, count, whole)
    return None


def _total(counts: Counts, columns: Sequence[str]) -> float:
    return sum(counts.get(column, 0) for column in columns)
