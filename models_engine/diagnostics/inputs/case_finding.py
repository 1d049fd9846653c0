"""How many people a programme reaches: household contacts, screening or less testing."""

from math import prod
from typing import Any, Self

from pydantic import ValidationError, ValidatorFunctionWrapHandler, field_validator, model_validator

from models_engine.diagnostics.inputs.strategies import Pathway
from models_engine.errors import InputError
from models_engine.inputs import PERCENT, Inputs, declare, percentage
from models_engine.text import gettext, gettext_noop, plain_number

_ = gettext_noop

CONTACTS, PREVENTIVE_COURSE = "contacts", "preventive_course"
LESS_TESTING = "less_testing"
HIGH_RISK = "high_risk_screening"
COMMUNITY = "community_screening"
LEVEL_NAMES = {
    CONTACTS: _("Household contacts"),
    LESS_TESTING: _("Less testing"),
    HIGH_RISK: _("Screening of high-risk groups"),
    COMMUNITY: _("Community screening"),
}
# The groups that each level screens.
GROUPS_SCREENED = {HIGH_RISK: (HIGH_RISK,), COMMUNITY: (HIGH_RISK, COMMUNITY)}

SCREENING_XRAY = "screening_xray"
SCREENING_PATHWAY = Pathway(triage=SCREENING_XRAY, first="molecular")


class LessTesting(Inputs):
    cut_percents: list[int] = declare(
        [15, 30, 45, 60],
        _("Depths of cut"),
        _("Up to four. At each, that share of visits for diagnosis no longer happens."),
        unit=PERCENT,
        max_length=4,
    )

    @field_validator("cut_percents", mode="wrap")
    @classmethod
    def _are_different_whole_percents(
        cls, given: Any, read: ValidatorFunctionWrapHandler
    ) -> list[int]:
        """Report every fault at the list itself, which a form shows as one field."""
        message = gettext("Give up to four different whole numbers from 1 to 99.")
        try:
            cuts: list[int] = read(given)
        except ValidationError:
            raise ValueError(message) from None
        usable = {cut for cut in cuts if 1 <= cut <= 99}
        if len(usable) < len(cuts) or any(isinstance(cut, bool) for cut in given):
            raise ValueError(message)
        return sorted(cuts)


def _people(default: float, help: str) -> Any:
    return percentage(default, _("People screened each year"), help, source=_("assumption"))


def _relative_prevalence(default: float, help: str) -> Any:
    label = _("Their TB, as a multiple of the average")
    return declare(default, label, help, source=_("assumption"), ge=0, le=1000)


class HighRiskGroup(Inputs):
    people_percent: float = _people(3, _("Of the whole population, beyond those screened now."))
    relative_prevalence: float = _relative_prevalence(
        4, _("Undiagnosed TB against the whole population's: about 3 in slums, and 8 in prisons.")
    )


class CommunityGroup(Inputs):
    people_percent: float = _people(
        40, _("Of the whole population, besides the high-risk groups. 40 is six in ten adults.")
    )
    relative_prevalence: float = _relative_prevalence(
        1.4, _("Adults have nearly all of the TB, and are about two thirds of the people.")
    )


ScreenedGroup = HighRiskGroup | CommunityGroup


class Contacts(Inputs):
    per_patient: float = declare(
        3, _("Contacts for each patient"), _("The others in the household."), ge=0, le=20
    )
    reached_now_percent: float = percentage(
        35, _("Contacts reached now"), _("Of confirmed patients' household contacts.")
    )
    reached_percent: float = percentage(
        80, _("Contacts to reach"), _("Of confirmed patients' household contacts.")
    )
    ill_percent: float = percentage(
        2.5,
        _("Contacts who already have TB"),
        "",
        source=_("Programmes find 1.7 in 100, and reviews 3.1 to 3.6."),
        le=20,
    )
    deaths_prevented_percent: float = percentage(
        70, _("Their deaths that a visit prevents"), "", source=_("assumption")
    )
    risk_multiple: float = declare(
        1,
        _("Contacts' risk of TB"),
        _("As a multiple of the two-year risks that reviews give for each age."),
        ge=0,
        le=5,
    )


class CaseFinding(Inputs):
    """The levels to compare. A level that is None is left out."""

    contacts: Contacts | None = declare(Contacts(), LEVEL_NAMES[CONTACTS])
    less_testing: LessTesting | None = declare(LessTesting(), LEVEL_NAMES[LESS_TESTING])
    high_risk_screening: HighRiskGroup | None = declare(HighRiskGroup(), LEVEL_NAMES[HIGH_RISK])
    community_screening: CommunityGroup | None = declare(CommunityGroup(), LEVEL_NAMES[COMMUNITY])

    def groups(self, level: str | None = COMMUNITY) -> dict[str, ScreenedGroup]:
        """Return the groups that a level screens, by name. The default gives every group."""
        names = GROUPS_SCREENED.get(level or "", ())
        return {name: group for name in names if (group := getattr(self, name))}

    @model_validator(mode="after")
    def _groups_fit_in_the_population(self) -> Self:
        too_many = _("The groups screened would be %(total)s%% of the people. The most is 100%%.")
        too_ill = _(
            "The groups screened would hold %(total)s%% of all undiagnosed TB: their size times "
            "their multiple. The most is 100%%."
        )
        for factors, message in (
            (("people_percent",), too_many),
            (("people_percent", "relative_prevalence"), too_ill),
        ):
            groups = self.groups()
            total = sum(prod(getattr(one, name) for name in factors) for one in groups.values())
            if total > 100 + 1e-9:
                # The defaults fit, so the fault lies with the figures that were raised.
                raised = [
                    f"{level}.{name}"
                    for level, group in groups.items()
                    for name in factors
                    if getattr(group, name) > group.declarations()[name].default
                ]
                said = gettext(message) % {"total": plain_number(total, 6)}
                raise InputError(dict.fromkeys(raised, said))
        return self
