"""Strategies as data: one pathway of tests for each of the four patient groups."""

from dataclasses import dataclass
from typing import Any, Self

from pydantic import model_validator

from models_engine.diagnostics.inputs.assays import CULTURE_DST, key_input, title_input
from models_engine.errors import InputError
from models_engine.inputs import MONEY, PERCENT, REQUIRED, YEARS, Inputs, declare
from models_engine.text import gettext, gettext_noop

_ = gettext_noop
BASELINE = "baseline"

# Each group's HIV status and treatment history.
GROUPS = {"new": (0, 0), "treated": (0, 1), "new_hiv": (1, 0), "treated_hiv": (1, 1)}


def _step(label: str, help: str, default: Any = None) -> Any:
    return declare(default, label, help, max_length=40)


class Pathway(Inputs):
    """The tests of one diagnostic attempt, by key."""

    triage: str | None = _step(_("Triage test"), _("Only its positives go on to the other tests."))
    first: str = _step(_("Main test"), _("A positive result starts treatment."), REQUIRED)
    second: str | None = _step(_("Second test"), _("Run only when the main test is negative."))
    culture: str | None = _step(_("Culture"), _("Run beside the main test, for everyone."))
    reflex: str | None = _step(_("Resistance test"), _("Run on people who test positive."))
    confirmation: str | None = _step(
        _("Confirmation"), _("Run on results that show rifampicin resistance.")
    )


@dataclass(frozen=True)
class Strategy:
    key: str
    name: str
    description: str
    pathways: dict[str, Pathway]  # by group


class CustomStrategy(Inputs):
    key: str = key_input()
    name: str = title_input()
    everyone: Pathway | None = declare(None, _("Everyone"))
    new: Pathway | None = declare(None, _("New patients without HIV"))
    treated: Pathway | None = declare(None, _("Previously treated patients without HIV"))
    new_hiv: Pathway | None = declare(None, _("New patients with HIV"))
    treated_hiv: Pathway | None = declare(None, _("Previously treated patients with HIV"))

    @model_validator(mode="after")
    def _every_group_has_a_pathway(self) -> Self:
        if self.everyone is None and not all(getattr(self, group) for group in GROUPS):
            message = gettext(
                "Choose a main test for everyone, or one for each of the four groups."
            )
            raise InputError({"everyone.first": message})
        return self

    def resolve(self) -> Strategy:
        pathways: dict[str, Any] = {
            group: getattr(self, group) or self.everyone for group in GROUPS
        }
        return Strategy(self.key, self.name, "", pathways)


class Rollout(Inputs):
    strategy: str = declare(REQUIRED, _("Strategy"), max_length=40)
    coverage_percent: float = declare(
        100,
        _("Coverage"),
        _("Diagnostic attempts that use the strategy in the end. The rest keep what you do now."),
        unit=PERCENT,
        ge=0,
        le=100,
    )
    years: int = declare(
        1,
        _("Years to reach that coverage"),
        _("Coverage rises in equal yearly steps; 1 means at once."),
        unit=YEARS,
        ge=1,
        le=20,
    )
    start_up_cost: float = declare(
        0,
        _("Start-up cost per 100,000 people"),
        _("Paid once, in the first year: machines, training, building work."),
        unit=MONEY,
        ge=0,
        le=1e15,
    )

    @property
    def is_partial(self) -> bool:
        return self.coverage_in(1) < 1

    def qualify(self, name: str) -> str:
        """So that a strategy at a tenth of its reach is never called just “Xpert for all”."""
        if not self.is_partial:
            return name
        text = (
            gettext("%(name)s (%(coverage)g%% by year %(year)d)")
            if self.years > 1
            else gettext("%(name)s (%(coverage)g%% coverage)")
        )
        return text % {"name": name, "coverage": self.coverage_percent, "year": self.years}

    def coverage_in(self, year: int) -> float:
        return self.coverage_percent / 100 * min(year / self.years, 1)


def _strategy(
    key: str,
    name: str,
    description: str,
    new: Pathway,
    treated: Pathway | None = None,
    hiv: Pathway | None = None,
) -> Strategy:
    without_hiv = (new, treated or new)
    pathways = {
        group: hiv if hiv and has_hiv else without_hiv[history]
        for group, (has_hiv, history) in GROUPS.items()
    }
    return Strategy(key, name, description, pathways)


_SMEAR = Pathway(first="smear")
_SMEAR_WITH_DST = Pathway(first="smear", reflex=CULTURE_DST)

BUILT_IN = (
    _strategy(
        BASELINE,
        _("Smear (baseline)"),
        _("Smear for everyone, with resistance testing for previously treated positives."),
        _SMEAR,
        treated=_SMEAR_WITH_DST,
    ),
    _strategy(
        "culture_previously_treated",
        _("Culture if treated before"),
        _("Smear for everyone, with liquid culture beside it for the previously treated."),
        _SMEAR,
        treated=Pathway(first="smear", culture="culture"),
    ),
    _strategy(
        "xpert_hiv",
        _("Xpert if HIV-positive"),
        _("Xpert for people with HIV; smear, as in the baseline, for the others."),
        _SMEAR,
        treated=_SMEAR_WITH_DST,
        hiv=Pathway(first="xpert"),
    ),
    _strategy(
        "xpert_smear_positive",
        _("Xpert if smear-positive"),
        _("Smear for everyone; positives then get Xpert to look for resistance."),
        Pathway(first="smear", reflex="xpert"),
    ),
    _strategy(
        "xpert_all",
        _("Xpert for all"),
        _("Xpert in place of smear for everyone."),
        Pathway(first="xpert"),
    ),
    _strategy(
        "xpert_culture_confirmed",
        _("Xpert, culture-confirmed"),
        _("Xpert for everyone; culture confirms resistance before second-line treatment."),
        Pathway(first="xpert", confirmation=CULTURE_DST),
    ),
    _strategy(
        "mods_tla",
        _("MODS or TLA culture"),
        _("Smear and a low-cost microcolony culture for everyone."),
        Pathway(first="smear", culture="microcolony"),
    ),
    _strategy(
        "same_day_smear",
        _("Same-day smear"),
        _("Smear, with the result and treatment in the same visit."),
        Pathway(first="same_day_smear"),
        treated=Pathway(first="same_day_smear", reflex=CULTURE_DST),
    ),
    _strategy(
        "same_day_xpert",
        _("Same-day Xpert"),
        _("Xpert for everyone, with the result and treatment in the same visit."),
        Pathway(first="same_day_xpert"),
    ),
)
