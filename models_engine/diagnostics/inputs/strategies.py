"""Strategies as data: one pathway of tests for each of the four patient groups."""

from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import model_validator

from models_engine.diagnostics.inputs.assays import key_input, title_input
from models_engine.errors import InputError
from models_engine.inputs import MONEY, REQUIRED, YEARS, Inputs, declare, percentage
from models_engine.stored_json import Worded
from models_engine.text import gettext, gettext_noop, plain_number

_ = gettext_noop
BASELINE, CURRENT = "baseline", "current"
# The triage test that is several people's sputum in one molecular cartridge.
POOL, POOL_SIZE = "pool", 4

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
    # By group: for those who get smear now, and for those who get a molecular test now.
    pathways: dict[str, Pathway]
    molecular_pathways: dict[str, Pathway]
    # The groups of people that it screens, and the share of visits for diagnosis that it cuts.
    screened: tuple[str, ...] = ()
    cut_percent: int = 0

    def tests(self) -> set[str]:
        pathways = (*self.pathways.values(), *self.molecular_pathways.values())
        return {key for pathway in pathways for key in vars(pathway).values() if key}


def by_group(
    new: Pathway, treated: Pathway | None = None, hiv: Pathway | None = None
) -> dict[str, Pathway]:
    without_hiv = (new, treated or new)
    return {
        group: hiv if hiv and has_hiv else without_hiv[history]
        for group, (has_hiv, history) in GROUPS.items()
    }


MOLECULAR = Pathway(first="molecular")


class CustomStrategy(Inputs):
    key: str = key_input()
    name: Worded = title_input()
    applies_to: Literal["everyone", "smear"] = declare(
        "everyone",
        _("Applies to"),
        _("Whether it also replaces the molecular tests that you do now."),
        choices={"everyone": _("Everyone"), "smear": _("Only those who get smear now")},
    )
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

    def resolve(self, from_today: bool) -> Strategy:
        pathways: dict[str, Any] = {
            group: getattr(self, group) or self.everyone for group in GROUPS
        }
        keeps_molecular = from_today and self.applies_to == "smear"
        others = by_group(MOLECULAR) if keeps_molecular else pathways
        return Strategy(self.key, self.name, "", pathways, others)


class Rollout(Inputs):
    strategy: str = declare(REQUIRED, _("Strategy"), max_length=60)
    coverage_percent: float = percentage(
        100,
        _("Coverage"),
        _("Diagnostic attempts that use the strategy in the end. The rest keep what you do now."),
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
        """Return a strategy's name with its coverage, if that is ever partial."""
        if not self.is_partial:
            return name
        text = (
            gettext("%(name)s (%(coverage)s%% by year %(year)d)")
            if self.years > 1
            else gettext("%(name)s (%(coverage)s%% coverage)")
        )
        coverage = plain_number(self.coverage_percent, 6)
        return text % {"name": name, "coverage": coverage, "year": self.years}

    def coverage_in(self, year: int) -> float:
        return self.coverage_percent / 100 * min(year / self.years, 1)
