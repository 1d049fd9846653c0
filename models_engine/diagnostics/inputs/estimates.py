"""The published estimates that can stand in for a request's inputs."""

from math import expm1, log
from statistics import linear_regression
from typing import Any

from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.inputs.trend import TREND_YEARS
from models_engine.inputs import REQUIRED, Inputs, WhoFigure, declare
from models_engine.stored_json import Worded
from models_engine.text import gettext_noop as _


def _estimate(label: str) -> Any:
    return declare(None, label, ge=0)


class PastYear(Inputs):
    """WHO's estimates for one year: all forms of TB, per 100,000 people."""

    year: int = declare(REQUIRED, _("Year"))
    population: float | None = _estimate(_("Population"))
    incidence: float | None = _estimate(_("TB incidence"))
    incidence_low: float | None = _estimate(_("TB incidence, low"))
    incidence_high: float | None = _estimate(_("TB incidence, high"))
    mortality: float | None = _estimate(_("TB deaths"))
    mortality_low: float | None = _estimate(_("TB deaths, low"))
    mortality_high: float | None = _estimate(_("TB deaths, high"))


class Estimates(PastYear):
    """One country's published figures, copied into a request so that it keeps those it used."""

    code: str = declare(REQUIRED, _("Country code"), max_length=3)
    name: Worded = declare(REQUIRED, _("Country"), max_length=120)
    year: int = declare(REQUIRED, _("Year of the estimates"))
    resistance_year: int | None = declare(None, _("Year of the resistance estimates"))
    mdr_percent: float | None = _estimate(_("MDR share of new cases"))
    mdr_percent_low: float | None = _estimate(_("MDR share of new cases, low"))
    mdr_percent_high: float | None = _estimate(_("MDR share of new cases, high"))
    hiv_among_tb_percent: float | None = _estimate(_("HIV among TB patients"))
    hiv_among_tb_percent_low: float | None = _estimate(_("HIV among TB patients, low"))
    hiv_among_tb_percent_high: float | None = _estimate(_("HIV among TB patients, high"))
    mdr_percent_previously_treated: float | None = _estimate(
        _("MDR share of previously treated cases")
    )
    cases: float | None = _estimate(_("Estimated cases"))
    resistant_cases: float | None = _estimate(_("Estimated rifampicin-resistant cases"))
    mortality_without_hiv: float | None = _estimate(_("TB deaths without HIV"))
    mortality_hiv: float | None = _estimate(_("TB deaths with HIV"))
    notifications_year: int | None = declare(None, _("Year of the notifications"))
    notifications: float | None = _estimate(_("Notified cases"))
    confirmed_percent: float | None = _estimate(_("Pulmonary cases confirmed by a test"))
    extrapulmonary_percent: float | None = _estimate(_("Extrapulmonary cases"))
    resistant_reported: float | None = _estimate(_("Rifampicin-resistant cases reported"))
    mdr_coverage_percent: float | None = _estimate(_("MDR treatment coverage"))
    molecular_year: int | None = declare(None, _("Year of the molecular share"))
    molecular_percent: float | None = _estimate(_("First tested with a molecular test"))
    is_among_tested: bool = declare(False, _("The molecular share is among people tested"))
    tested_per_notified: float | None = _estimate(_("People tested per pulmonary case notified"))
    contacts_year: int | None = declare(None, _("Year"))
    contacts_per_patient: float | None = _estimate(_("Contacts for each patient"))
    contacts_reached_percent: float | None = _estimate(_("Contacts reached now"))
    gdp_year: int | None = declare(None, _("Year"))
    gdp_per_head: float | None = _estimate(_("GDP per head"))
    history: list[PastYear] = declare([], _("Estimates since 2015"), max_length=200)
    is_example: bool = declare(False, _("Made-up example"))

    def recent_trend(self) -> float | None:
        """Return the yearly change in incidence over the last five years, as a percentage.

        It is None if any of those years has no incidence.
        """
        last = max((past.year for past in self.history), default=0)
        logs = {
            past.year - last: log(past.incidence)
            for past in self.history
            if past.incidence and past.year > last - TREND_YEARS
        }
        if len(logs) < TREND_YEARS:
            return None
        slope = linear_regression(list(logs), list(logs.values())).slope
        # A form shows nine decimals and reads them back unchanged.
        return round(100 * expm1(slope), 9) + 0.0

    def setting_values(self) -> dict[str, Any]:
        """Return the setting's inputs that WHO gives, leaving out any that is missing."""
        names = {"name", "incidence", "mdr_percent", "hiv_among_tb_percent", "population"}
        return self.model_dump(include=names, exclude_none=True)

    def programme_values(self) -> dict[str, float]:
        """Return the programme's figures that WHO gives, leaving out any that is unusable."""
        values: dict[str, float] = {}
        # In these, countries report 0 where they have no figure.
        for name in ("molecular_percent", "notifications", "confirmed_percent"):
            if value := getattr(self, name):
                values[name] = value
        if self.extrapulmonary_percent is not None and self.extrapulmonary_percent < 100:
            values["extrapulmonary_percent"] = self.extrapulmonary_percent
        if self.tested_per_notified:
            values["tested_per_notified"] = self.tested_per_notified
        deaths = self._deaths()
        # In a very small place, one year's deaths can outnumber its cases.
        is_possible = self.incidence is None or deaths.get("mortality", 0) <= self.incidence
        return values | deaths if is_possible else values

    def option_values(self) -> dict[str, float]:
        """Return the GDP and the contacts' figures that the country has, by a request's paths."""
        least, most = Options.declarations()["gdp_per_head"].bounds
        values = {
            "gdp_per_head": self.gdp_per_head and min(max(self.gdp_per_head, least), most),
            "case_finding.contacts.per_patient": self.contacts_per_patient,
            "case_finding.contacts.reached_now_percent": self.contacts_reached_percent,
        }
        return {path: value for path, value in values.items() if value is not None}

    def figures(self) -> list[WhoFigure]:
        """Return every number that the country gives a comparison, by a request's paths."""
        values = {f"setting.{n}": v for n, v in self.setting_values().items() if n != "name"}
        values |= {f"programme.{n}": v for n, v in self.programme_values().items()}
        values |= self.option_values() | {"country_trend_percent": self.recent_trend()}
        # Not validated, since a stored run's estimates have no upper bounds.
        return [
            WhoFigure.model_construct(
                path=path, value=value, year=self.year_of(path.split(".")[-1]) or self.year
            )
            for path, value in values.items()
        ]

    def fill_options(self, request: dict[str, Any]) -> dict[str, Any]:
        """Return the request with those values where it has none. Contacts stay off if they are."""
        values = {path.rpartition(".")[2]: value for path, value in self.option_values().items()}
        request = {"gdp_per_head": values.pop("gdp_per_head", None)} | request
        levels = request.get("case_finding")
        if isinstance(levels, dict) and isinstance(contacts := levels.get("contacts", {}), dict):
            request["case_finding"] = levels | {"contacts": values | contacts}
        return request

    def _deaths(self) -> dict[str, float]:
        """Return the deaths. The total is the sum of its parts, since WHO rounds it apart."""
        if self.mortality_without_hiv and self.mortality_hiv is not None:
            total = round(self.mortality_without_hiv + self.mortality_hiv, 10)
            return {"mortality": total, "mortality_hiv": self.mortality_hiv}
        return {"mortality": self.mortality} if self.mortality else {}

    def year_of(self, name: str) -> int | None:
        """Return the year of an input's value, or of `resistant_reported`."""
        return {
            "mdr_percent": self.resistance_year,
            "mdr_percent_previously_treated": self.resistance_year,
            "notifications": self.notifications_year,
            "confirmed_percent": self.notifications_year,
            "extrapulmonary_percent": self.notifications_year,
            "resistant_reported": self.notifications_year,
            "molecular_percent": self.molecular_year,
            "tested_per_notified": self.notifications_year,
            "reached_now_percent": self.contacts_year,
            "gdp_per_head": self.gdp_year,
        }.get(name, self.year)

    @property
    def treatment_coverage_percent(self) -> float | None:
        """Notifications over incidence. It can pass 100."""
        if self.notifications is None or not self.incidence:
            return None
        return 100 * self.notifications / self.incidence

    @property
    def resistant_percent(self) -> float | None:
        """Return the resistant share of all incident TB, if both counts are of the same year."""
        if self.resistant_cases is None or not self.cases or self.resistance_year != self.year:
            return None
        return float(f"{100 * self.resistant_cases / self.cases:.3g}")

    def range_around(self, name: str, value: float) -> tuple[float, float] | None:
        """Return WHO's range for an input, or None if the user has replaced WHO's value."""
        low, high = getattr(self, f"{name}_low", None), getattr(self, f"{name}_high", None)
        given = self.setting_values() | self.programme_values()
        if low is None or high is None or value != given.get(name):
            return None
        if name == "mortality":  # rounding can put the sum of its parts just outside
            return min(low, value), max(high, value)
        least, most = Setting.declarations()[name].bounds
        return max(low, least), min(high, most)
