"""Holds the values that are given once for every place, and completes each row with them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import create_model

from flexdx.countries.estimates import estimates_for
from flexdx.uploads.column_types import BURDEN, COVERAGE
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.options import Options, ProgrammeOptions
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, POPULATION, Setting
from models_engine.errors import InputError
from models_engine.inputs import PERCENT, Inputs, declare, name_input
from models_engine.text import gettext, gettext_noop

_ = gettext_noop


def _all_optional(group: type[Inputs]) -> Any:
    fields: dict[str, Any] = {
        name: (one.kind | None, declare(None, one.label, one.help, unit=one.unit, **one.limits))  # type: ignore[arg-type]
        for name, one in group.declarations().items()
    }
    return create_model(f"Given{group.__name__}", __base__=Inputs, **fields)


GivenSetting, GivenProgramme = _all_optional(Setting), _all_optional(Programme)


class Shared(Options):
    """The options and figures that a user gives once, for all places."""

    name: str = name_input()
    country: str | None = declare(None, _("Country"), max_length=120)
    treatment_coverage_percent: float | None = declare(
        None,
        _("Treatment coverage"),
        _("Of all people who fall ill with TB, those who are notified."),
        unit=PERCENT,
        gt=1,
        le=100,
    )
    follow_trend: bool = Request.model_fields["follow_trend"]  # type: ignore[assignment]
    setting: GivenSetting | None = declare(None, _("Setting"))  # type: ignore[valid-type]

    def priced_everywhere(self) -> set[str]:
        """Return every item that the file may yet price. Its request is checked in full."""
        return set(type(self.costs).model_fields)


class SharedFromToday(ProgrammeOptions, Shared):
    programme: GivenProgramme | None = declare(None, _("Today's programme"))  # type: ignore[valid-type]


@dataclass
class National:
    options: Shared
    estimates: Estimates | None = None
    setting: dict[str, float] = field(default_factory=dict)
    programme: dict[str, float] = field(default_factory=dict)
    coverage_percent: float | None = None
    # The incidence that goes with the programme's rates.
    incidence: float | None = None

    @classmethod
    def of(cls, given: Shared) -> "National":
        who = estimates_for(given.country) if given.country else None
        if given.follow_trend and not who:
            raise InputError({"follow_trend": gettext("Choose a country, whose trend to follow.")})
        setting, programme = _values(given.setting), _values(getattr(given, "programme", None))
        setting.pop("name", None)
        if setting.keys() >= {*HIV_INPUTS}:
            message = gettext("Give HIV among adults or among TB patients, not both.")
            raise InputError({"setting.hiv_percent": message})
        # A country's size and incidence are never a place's.
        shares = {"mdr_percent", *([] if "hiv_percent" in setting else ["hiv_among_tb_percent"])}
        from_who = {k: v for k, v in who.setting_values().items() if k in shares} if who else {}
        rates = who.programme_values() if who else {}
        if "mortality" in programme and rates.get("mortality_hiv"):
            rates["mortality_hiv"] *= programme["mortality"] / rates["mortality"]
        incidence = (who.incidence if who else None) or setting.get("incidence")
        found = cls(given, who, from_who | setting, rates | programme, None, incidence)
        found.coverage_percent = given.treatment_coverage_percent
        if not found.coverage_percent and incidence and "notifications" in found.programme:
            found.coverage_percent = 100 * found.programme["notifications"] / incidence
        if not given.from_today:
            found.programme = {}
        try:
            Programme.parse({"molecular_percent": 0} | found.programme)
        except InputError as error:
            raise InputError({f"programme.{k}": v for k, v in error.errors.items()}) from None
        return found

    def missing(self, columns: set[str]) -> Iterator[tuple[str, str]]:
        """Yield the name and a description of each figure that neither file nor country gives."""
        has = (
            columns | self.setting.keys() | self.programme.keys() - {"notifications"}
        ).__contains__
        if not any(map(has, BURDEN)):
            yield (
                "cases",
                gettext(
                    "A column of cases (people notified in a year), "
                    "or of incidence (per 100,000 a year)."
                ),
            )
        if not any(map(has, ("incidence", "notifications", "population"))):
            yield "population", gettext("A column of population (people).")
        if not (
            has("incidence") or has("incident_cases") or has(COVERAGE) or self.coverage_percent
        ):
            yield COVERAGE, gettext("Treatment coverage (%), which turns cases into incidence.")
        if not has("mdr_percent"):
            yield "mdr_percent", gettext("The MDR share of new cases (%).")
        if not any(map(has, HIV_INPUTS)):
            yield "hiv_among_tb_percent", gettext("HIV among TB patients (%), or among adults (%).")
        if self.options.from_today and not has("molecular_percent"):
            yield (
                "molecular_percent",
                gettext("The share of people first tested with a molecular test (%)."),
            )

    def incidence_of(self, row: Mapping[str, Any]) -> float | None:
        if "incidence" in row:
            return float(row["incidence"])
        if "incident_cases" in row:
            return self._rate(row, "incident_cases")
        notified, coverage = self.notified(row), row.get(COVERAGE, self.coverage_percent)
        if notified is not None and coverage:
            return float(notified / (coverage / 100))
        return None if row.keys() & {*BURDEN} else self.setting.get("incidence")

    def setting_of(self, row: Mapping[str, Any]) -> dict[str, Any]:
        own = {key: value for key, value in row.items() if key in Setting.model_fields}
        shared = (
            self.setting.keys() - (HIV_INPUTS if own.keys() & {*HIV_INPUTS} else ()) - {"incidence"}
        )
        setting = {key: self.setting[key] for key in shared} | own
        incidence = self.incidence_of(row)
        return setting if incidence is None else setting | {"incidence": incidence}

    def programme_of(self, row: Mapping[str, Any], incidence: float) -> dict[str, float]:
        """Return the place's own programme. Rates that it lacks keep their national proportion."""
        own = {key: value for key, value in row.items() if key in Programme.model_fields}
        coverage = row.get(COVERAGE, self.coverage_percent)
        if notified := self.notified(row) or (coverage and incidence * coverage / 100):
            own["notifications"] = notified
        if (deaths := self.deaths(row)) is not None:
            own["mortality"] = deaths
        for key in ("notifications", "mortality"):
            if key in self.programme and self.incidence:
                own.setdefault(key, self.programme[key] * incidence / self.incidence)
        if (with_hiv := self._share_of_deaths_with_hiv(row)) is not None:
            own.setdefault("mortality_hiv", with_hiv * own.get("mortality", 0))
        return own

    def _share_of_deaths_with_hiv(self, row: Mapping[str, Any]) -> float | None:
        """Return the share of deaths that are with HIV, or None without a national HIV share.

        Its odds move with the odds of HIV, so HIV raises the risk of death alike everywhere.
        """
        if not self.programme.get("mortality") or "mortality_hiv" not in self.programme:
            return None
        share = self.programme["mortality_hiv"] / self.programme["mortality"]
        key = next((key for key in HIV_INPUTS if key in row), None)
        if key is None or row[key] == self.setting.get(key):
            return share
        here, national = row[key], self.setting.get(key, 0)
        if not (0 < national < 100 and 0 < share < 1):
            return None
        with_hiv = share * here / national
        return float(with_hiv / (with_hiv + (1 - share) * (100 - here) / (100 - national)))

    def programme_for_all(self, places: list[dict[str, Any]]) -> dict[str, float]:
        """Return the shared programme, without deaths with HIV if any place lacks its own."""
        if all("mortality_hiv" in place["programme"] for place in places):
            return self.programme
        return {key: value for key, value in self.programme.items() if key != "mortality_hiv"}

    def notified(self, row: Mapping[str, Any]) -> float | None:
        rate = self._rate(row, "cases")
        return row.get("notifications") if rate is None else rate

    def deaths(self, row: Mapping[str, Any]) -> float | None:
        return row.get("mortality", self._rate(row, "deaths"))

    def _rate(self, row: Mapping[str, Any], count: str) -> float | None:
        if row.get(count) == 0:
            return 0.0
        people = row.get("population", self.setting.get("population"))
        return float(row[count] / people * POPULATION) if count in row and people else None


def _values(group: Inputs | None) -> dict[str, float]:
    return group.model_dump(exclude_none=True) if group else {}
