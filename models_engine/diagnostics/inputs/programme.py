"""What a programme does today, in the figures of its annual report."""

from typing import Any, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import PER_100K, PERCENT, REQUIRED, Inputs, declare, percentage
from models_engine.text import gettext, gettext_noop

_ = gettext_noop


def _rate(label: str, help: str, **limits: Any) -> Any:
    return declare(None, label, help, unit=PER_100K, le=3000, **limits)


class Programme(Inputs):
    """A programme's own figures. Rates are of all forms of TB; the model keeps the pulmonary."""

    molecular_percent: float = percentage(
        REQUIRED,
        _("Molecular test first"),
        _("People tested whose first test is molecular, such as Xpert. The rest get smear."),
    )
    notifications: float | None = _rate(
        _("Cases notified"), _("New and relapse cases, all forms."), gt=0
    )
    confirmed_percent: float = declare(
        62,
        _("Bacteriologically confirmed"),
        _("Pulmonary notifications that a test confirmed."),
        unit=PERCENT,
        source=_("The world's share in 2023"),
        gt=0,
        le=100,
    )
    extrapulmonary_percent: float = declare(
        15,
        _("Extrapulmonary"),
        _("Notifications of TB outside the lungs, which the model leaves out."),
        unit=PERCENT,
        ge=0,
        lt=100,
    )
    tested_per_notified: float = declare(
        9,
        _("People tested per case"),
        _("People with presumptive TB who are tested, for each pulmonary notification."),
        ge=1,
        le=500,
    )
    mortality: float | None = _rate(_("TB deaths"), _("All forms, with and without HIV."), ge=0)
    mortality_hiv: float | None = _rate(
        _("TB deaths with HIV"), _("The part of those deaths that is in people with HIV."), ge=0
    )
    clinical_with_tb_percent: float = percentage(
        30,
        _("Clinical diagnoses that are TB"),
        _("Of patients treated without a positive test, those who really have TB."),
        source=_("assumption"),
    )

    @model_validator(mode="after")
    def _deaths_with_hiv_are_a_part(self) -> Self:
        if self.mortality_hiv is None:
            return self
        if self.mortality is None:
            raise InputError({"mortality_hiv": gettext("Give all TB deaths too, or neither.")})
        if self.mortality_hiv > self.mortality:
            message = gettext("Deaths with HIV cannot be more than all TB deaths.")
            raise InputError({"mortality_hiv": message})
        return self

    @property
    def pulmonary_share(self) -> float:
        return 1 - self.extrapulmonary_percent / 100
