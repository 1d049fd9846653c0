"""How many people a programme reaches: screening or less testing, combined with each option."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import prod
from typing import Any, Self

from pydantic import ValidationError, ValidatorFunctionWrapHandler, field_validator, model_validator

from models_engine.diagnostics.inputs.strategies import CURRENT, Pathway
from models_engine.errors import InputError
from models_engine.inputs import PERCENT, Inputs, declare
from models_engine.text import gettext, gettext_noop, plain_number

_ = gettext_noop

LESS_TESTING = "less_testing"
HIGH_RISK = "high_risk_screening"
COMMUNITY = "community_screening"
LEVEL_NAMES = {
    LESS_TESTING: _("Less testing"),
    HIGH_RISK: _("Screening of high-risk groups"),
    COMMUNITY: _("Community screening"),
}
# The groups that each level screens.
GROUPS_SCREENED = {HIGH_RISK: (HIGH_RISK,), COMMUNITY: (HIGH_RISK, COMMUNITY)}

SCREENING_XRAY = "screening_xray"
SCREENING_PATHWAY = Pathway(triage=SCREENING_XRAY, first="molecular")


@dataclass(frozen=True)
class Package:
    """A strategy that is run: a testing option, alone or with one level of case finding."""

    key: str
    option: str
    level: str | None = None
    cut_percent: int | None = None

    def name(self, option_name: str) -> str:
        if self.level is None:
            return option_name
        template = {
            LESS_TESTING: _("%(option)s, with %(cut)s%% less testing"),
            HIGH_RISK: _("%(option)s, with screening of high-risk groups"),
            COMMUNITY: _("%(option)s, with community screening"),
        }[self.level]
        cut = {"cut": self.cut_percent} if self.cut_percent else {}
        return gettext(template) % ({"option": option_name} | cut)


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
    label, source = _("People screened each year"), _("assumption")
    return declare(default, label, help, unit=PERCENT, source=source, ge=0, le=100)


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


class CaseFinding(Inputs):
    """The levels to compare. A level that is None is left out."""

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


def packages_of(
    options: tuple[str, ...], case_finding: CaseFinding | None
) -> Mapping[str, Package]:
    """Return the options alone, then with each level of screening, then the cuts, by key."""
    if case_finding is None:
        return _packages(options, (), ())
    cuts = case_finding.less_testing.cut_percents if case_finding.less_testing else ()
    return _packages(options, tuple(case_finding.groups()), tuple(cuts))


@lru_cache(maxsize=64)
def _packages(
    options: tuple[str, ...], levels: tuple[str, ...], cuts: tuple[int, ...]
) -> Mapping[str, Package]:
    found = [
        *(Package(option, option) for option in options),
        *(Package(f"{key}_with_{level}", key, level) for level in levels for key in options),
        *(
            Package(f"{CURRENT}_with_{cut}_percent_{LESS_TESTING}", CURRENT, LESS_TESTING, cut)
            for cut in cuts
        ),
    ]
    return {package.key: package for package in found}
