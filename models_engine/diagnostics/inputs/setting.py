"""The place being modelled."""

from typing import Any, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import PEOPLE, PER_100K, PERCENT, REQUIRED, Inputs, declare, name_input
from models_engine.stored_json import Worded
from models_engine.text import gettext, gettext_noop

_ = gettext_noop

POPULATION = 100_000.0
HIV_INPUTS = ("hiv_percent", "hiv_among_tb_percent")


def _percent(default: Any, label: str, help: str) -> Any:
    return declare(default, label, help, unit=PERCENT, ge=0, lt=100)


class Setting(Inputs):
    name: Worded = name_input()
    incidence: float = declare(
        REQUIRED,
        _("TB incidence"),
        _("New and recurrent cases, diagnosed or not."),
        unit=PER_100K,
        ge=0.1,
        le=3000,
    )
    mdr_percent: float = _percent(
        REQUIRED,
        _("MDR share of new cases"),
        _("Multidrug-resistant (MDR) TB here means any resistance to rifampicin."),
    )
    hiv_percent: float | None = _percent(
        None, _("HIV among adults"), _("Adults who live with HIV.")
    )
    hiv_among_tb_percent: float | None = _percent(
        None, _("HIV among TB patients"), _("TB cases that are in people with HIV.")
    )
    population: float | None = declare(
        None,
        _("Population"),
        _("Gives totals for the whole area. The model treats everyone as an adult."),
        unit=PEOPLE,
        ge=1,
        le=1e10,
    )
    inh_percent: float | None = _percent(
        None,
        _("Isoniazid-resistant share of new cases"),
        _("Resistant to isoniazid (INH) but not rifampicin. Blank lets the model infer it."),
    )
    mdr_percent_at_horizon: float | None = _percent(
        None,
        _("MDR share of new cases in the final year"),
        _("Where it is heading if nothing changes. Blank means no trend of your own."),
    )
    incidence_change_percent: float | None = declare(
        None,
        _("Yearly change in incidence"),
        _("If nothing changes; negative for a fall. Blank means no trend of your own."),
        unit=PERCENT,
        gt=-100,
        le=100,
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        errors = {}
        given = [name for name in HIV_INPUTS if getattr(self, name) is not None]
        if len(given) != 1:
            errors["hiv_percent"] = gettext(
                "Give HIV either among adults (hiv_percent) or among TB patients "
                "(hiv_among_tb_percent): one of the two. Enter 0 if there is none."
            )
        if self.mdr_percent + (self.inh_percent or 0) >= 100:
            errors["inh_percent"] = gettext(
                "The isoniazid-resistant and MDR shares must add up to less than 100."
            )
        if errors:
            raise InputError(errors)
        return self

    @property
    def scale(self) -> float:
        """Turns a figure per 100,000 people into one for the whole area, where that is known."""
        return (self.population or POPULATION) / POPULATION


PRESETS = {
    "high_incidence": Setting(
        name=_("High incidence"), incidence=250, mdr_percent=3.7, hiv_percent=0.83
    ),
    "low_incidence": Setting(
        name=_("Low incidence"), incidence=8.9, mdr_percent=3.7, hiv_percent=0.83
    ),
    "high_mdr": Setting(name=_("High MDR"), incidence=100, mdr_percent=10, hiv_percent=0.83),
    "high_hiv": Setting(name=_("High HIV"), incidence=500, mdr_percent=3.7, hiv_percent=20),
    "emerging_mdr": Setting(
        name=_("Emerging MDR"),
        incidence=100,
        mdr_percent=3.7,
        hiv_percent=0.83,
        mdr_percent_at_horizon=10.7,
    ),
}
