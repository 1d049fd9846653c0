"""Works out a country's programme from the counts that it reported to WHO."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from flexdx.countries.layouts import CLINICAL, CONFIRMED
from flexdx.countries.who_files import RECENT_YEARS
from models_engine.diagnostics.inputs.counts import TESTED, CountError, share_from_count
from models_engine.diagnostics.inputs.estimates import Estimates

Counts = Mapping[str, float]  # by WHO's column, without blanks
Years = Mapping[str, Counts]

# Codes of `rdx_data_available`: how a country counts its molecular tests.
_BY_SURVEY, _BY_KIND_OF_CASE = 61, 62
# Some countries report tests, or only the notified, in place of the people tested.
_CREDIBLE_TESTED_PER_NOTIFIED = (2, 30)
_REPORTED = (
    "notifications_year",
    "notifications",
    "confirmed_percent",
    "extrapulmonary_percent",
    "resistant_reported",
    "tested_per_notified",
    "molecular_year",
    "molecular_percent",
)


def with_programme(country: Estimates, notifications: Years, policies: Years) -> Estimates:
    """Return the estimates with the programme's figures, from the latest year that has them."""
    found: dict[str, Any] = dict.fromkeys(_REPORTED)
    years = sorted(map(int, notifications), reverse=True)
    recent = [year for year in years if year > country.year - RECENT_YEARS]
    for year in recent:
        if (counts := notifications[str(year)]).get("c_newinc"):
            found |= _cases(counts, policies.get(str(year), {}), _population(country, year))
            found["notifications_year"] = year
            break
    for year in recent:
        # A share of 0 is how some countries report that they do not know.
        if share := _molecular_share(notifications[str(year)]):
            found |= {"molecular_year": year, "molecular_percent": share}
            break
    return country.model_copy(update=found)


def _cases(counts: Counts, policies: Counts, population: float | None) -> dict[str, Any]:
    notified, (confirmed, pulmonary) = counts["c_newinc"], _confirmed_and_pulmonary(counts)
    found = {"notifications": 100_000 * notified / population if population else None}
    extrapulmonary = _share("extrapulmonary_percent", notified - pulmonary, notified)
    if pulmonary and extrapulmonary is not None:
        found["extrapulmonary_percent"] = extrapulmonary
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
