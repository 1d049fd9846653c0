"""What a manager asks of a finished run: the budget, the goal, and what to leave out."""

from datetime import date
from typing import Literal, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import MONEY, PERCENT, Inputs, declare
from models_engine.text import gettext
from models_engine.text import gettext_noop as _

Goal = Literal["cases", "mdr_cases", "deaths", "dalys"]
BudgetPeriod = Literal["year_1", "horizon"]
# A budget is cash, so it is never discounted.
BUDGET_OUTCOME = {"year_1": "cost_year_1", "horizon": "cumulative_cost"}
GOALS = {
    "cases": _("TB cases"),
    "mdr_cases": _("drug-resistant (MDR) cases"),
    "deaths": _("deaths"),
    "dalys": _("healthy years lost (DALYs)"),
}


class Instrument(Inputs):
    """Replaces the defaults for one kind of instrument."""

    price: float | None = declare(None, _("Price"), unit=MONEY, ge=0, le=1e15)
    tests_a_year: int | None = declare(None, _("Tests a year"), ge=1, le=1_000_000)
    now: int | None = declare(None, _("In use now"), ge=0, le=10_000_000)


class Instruments(Inputs):
    laboratory: Instrument = declare(Instrument(), _("Laboratory molecular instruments"))
    clinic: Instrument = declare(Instrument(), _("Clinic molecular instruments"))
    swab_reader: Instrument = declare(Instrument(), _("Swab test readers"))
    clinic_xray: Instrument = declare(Instrument(), _("X-ray machines for clinics"))
    screening_xray: Instrument = declare(Instrument(), _("X-ray machines for screening"))


class Supply(Inputs):
    """The figures that turn a plan's tests into orders."""

    repeat_percent: float = declare(
        10,
        _("Allowance for repeat tests"),
        _("For errors and invalid results."),
        unit=PERCENT,
        # xgettext: no-python-format
        source=_("7% to 11% of Xpert runs failed in programmes"),
        ge=0,
        le=100,
    )
    sites: int | None = declare(
        None,
        _("Clinics that will test on site"),
        _("Each needs its own instrument, however few tests it runs."),
        ge=1,
        le=10_000_000,
    )
    instruments: Instruments = declare(Instruments(), _("Instruments"))


class Question(Supply):
    budget_change_percent: float | None = declare(
        None,
        _("My budget changes by"),
        _("For a cut, type a minus sign: −15."),
        unit=PERCENT,
        ge=-100,
        le=10_000,
    )
    budget_change: float | None = declare(
        None,
        _("Extra budget"),
        _("New money, not the whole budget. For a cut, type a minus sign."),
        unit=MONEY,
        ge=-1e18,
        le=1e18,
    )
    period: BudgetPeriod = declare(
        "year_1",
        _("That budget is for"),
        choices={"year_1": _("each year"), "horizon": _("all years together")},
    )
    goal: Goal = declare("dalys", _("I most want to avert"), choices=GOALS)
    among: str = declare("harmless", _("Choose from"))
    without: str = declare(
        "",
        _("Leave out"),
        _("Keys of options, levels of case finding or tests, with commas between them."),
        max_length=4000,
    )
    option: str | None = declare(None, _("Make a plan for"))
    reach_by: int | None = declare(None, _("Reach it by"))
    per_daly: float | None = declare(
        None,
        _("I would pay, per DALY averted"),
        _("Used when no budget is given."),
        unit=MONEY,
        ge=0,
        le=1e12,
    )
    comparator: str = declare("", _("What I do now"))
    start_year: int | None = declare(None, _("First year of the plan"), ge=2000, le=2100)

    @property
    def has_budget(self) -> bool:
        return self.budget_change_percent is not None or self.budget_change is not None

    @property
    def left_out(self) -> list[str]:
        return [name for part in self.without.split(",") if (name := part.strip())]

    @property
    def first_year(self) -> int:
        return self.start_year or date.today().year + 1

    @property
    def phases(self) -> int:
        """Return the number of equal parts of the population that start in successive years."""
        return max((self.reach_by or 0) - self.first_year + 1, 1)

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        if self.budget_change_percent is not None and self.budget_change is not None:
            raise InputError({"budget_change": gettext("Give a percentage or a sum, not both.")})
        return self
