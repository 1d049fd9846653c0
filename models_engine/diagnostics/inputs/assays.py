"""Diagnostic tests: the six built in, and the user's own."""

from typing import Any, Literal, Self

from pydantic import model_validator

from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from models_engine.diagnostics.inputs.parameters import price
from models_engine.errors import InputError
from models_engine.inputs import DAYS, REQUIRED, Inputs, declare, share
from models_engine.stored_json import Worded
from models_engine.text import gettext, gettext_noop

_ = gettext_noop
KEY_PATTERN = r"^[a-z][a-z0-9_]{0,39}$"


def key_input() -> Any:
    help = _("A short name in lower-case letters, digits and underscores.")
    return declare(REQUIRED, _("Key"), help, pattern=KEY_PATTERN)


def title_input() -> Any:
    return declare(
        REQUIRED, _("Name"), _("Shown in charts and tables."), min_length=1, max_length=60
    )


class Assay(Inputs):
    sensitivity_smear_positive: float = share(
        REQUIRED, _("Sensitivity, smear-positive"), _("Smear-positive patients whom it finds.")
    )
    sensitivity_smear_negative: float = share(
        REQUIRED, _("Sensitivity, smear-negative"), _("Smear-negative patients whom it finds.")
    )
    sensitivity_smear_positive_hiv: float | None = share(
        None,
        _("Sensitivity, smear-positive with HIV"),
        _("Leave blank if HIV makes no difference."),
    )
    sensitivity_smear_negative_hiv: float | None = share(
        None,
        _("Sensitivity, smear-negative with HIV"),
        _("Leave blank if HIV makes no difference."),
    )
    specificity: float = share(
        REQUIRED, _("Specificity"), _("People without TB who test negative.")
    )
    rifampicin_sensitivity: float | None = share(
        None,
        _("Rifampicin sensitivity"),
        _("MDR-TB that it calls resistant. Leave blank if it gives no resistance result."),
    )
    rifampicin_specificity: float | None = share(
        None, _("Rifampicin specificity"), _("Other TB that it correctly calls not resistant.")
    )
    isoniazid_sensitivity: float = share(
        0, _("Isoniazid sensitivity"), _("Isoniazid resistance that it detects; 0 if none.")
    )
    days: float = declare(
        REQUIRED,
        _("Delay"),
        _("From the test to treatment or the next test. The paper has 7 for Xpert."),
        unit=DAYS,
        ge=0,
        le=365,
    )
    loss: float = share(
        REQUIRED,
        _("Loss"),
        _("Positives who never come back for the result. The paper has 0.15 for Xpert."),
    )

    @model_validator(mode="after")
    def _whole_resistance_result(self) -> Self:
        pair = ("rifampicin_sensitivity", "rifampicin_specificity")
        missing = [name for name in pair if getattr(self, name) is None]
        if len(missing) == 1:
            message = gettext("Give both rifampicin sensitivity and specificity, or neither.")
            raise InputError({missing[0]: message})
        return self


def _built_in(label: str, smear_negative: float, loss: float, days: float, **more: float) -> Any:
    assay = Assay(
        sensitivity_smear_positive=1,
        sensitivity_smear_negative=smear_negative,
        specificity=0.98,
        loss=loss,
        days=days,
        **more,
    )
    return declare(assay, label)


_XPERT = {"rifampicin_sensitivity": 0.944, "rifampicin_specificity": 0.983}
_CULTURE = {
    "rifampicin_sensitivity": 0.98,
    "rifampicin_specificity": 0.994,
    "isoniazid_sensitivity": 0.98,
}


class BuiltInAssays(Inputs):
    smear: Assay = _built_in(_("Smear"), 0, loss=0.15, days=7)
    same_day_smear: Assay = _built_in(_("Same-day smear"), 0, loss=0, days=1)
    xpert: Assay = _built_in(_("Xpert"), 0.72, loss=0.15, days=7, **_XPERT)
    same_day_xpert: Assay = _built_in(_("Same-day Xpert"), 0.72, loss=0, days=1, **_XPERT)
    culture: Assay = _built_in(_("Liquid culture"), 0.85, loss=0.25, days=30, **_CULTURE)
    microcolony: Assay = _built_in(_("MODS or TLA culture"), 0.85, loss=0.25, days=30, **_CULTURE)


# Liquid culture is charged under this name when it finds TB or is run only for resistance.
CULTURE_DST = "culture_dst"


class CustomAssay(Assay):
    key: str = key_input()
    name: Worded = title_input()
    template: Literal[tuple(CATALOGUE)] | None = declare(  # type: ignore[valid-type]
        None,
        _("Ready-made test"),
        _("Fills in the published figures that you leave out."),
        choices={key: entry.name for key, entry in CATALOGUE.items()},
    )
    price: float = price(REQUIRED, _("Price"), _("One test, with staff and equipment."))

    @model_validator(mode="before")
    @classmethod
    def _start_from_template(cls, data: Any) -> Any:
        template = data.get("template") if isinstance(data, dict) else None
        if isinstance(template, str) and template in CATALOGUE:
            entry = CATALOGUE[template]
            return {"key": template, "name": gettext(entry.name), **entry.values} | data
        return data
