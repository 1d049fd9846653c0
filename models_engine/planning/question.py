"""What a manager asks of a finished run: the budget, the goal, and what to leave out."""

from datetime import date
from typing import Literal, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import MONEY, PERCENT, YEARS, Inputs, declare, percentage
from models_engine.text import gettext
from models_engine.text import gettext_noop as _

Goal = Literal["cases", "mdr_cases", "deaths", "dalys"]
BudgetPeriod = Literal["year_1", "horizon"]
GOALS = {
    "cases": _("TB cases"),
    "mdr_cases": _("drug-resistant (MDR) cases"),
    "deaths": _("deaths"),
    "dalys": _("healthy years lost (DALYs)"),
}


def first_year_after(day: date) -> int:
    """Return the first year of a plan that is made on a day."""
    return day.year + (day.month >= 7)


class Instrument(Inputs):
    """Replaces the defaults for one kind of instrument."""

    price: float | None = declare(None, _("Price"), unit=MONEY, ge=0, le=1e15)
    tests_a_year: int | None = declare(None, _("Tests a year"), ge=1, le=1_000_000)
    now: int | None = declare(None, _("In use now"), ge=0, le=10_000_000)


class Instruments(Inputs):
    laboratory: Instrument = declare(Instrument(), _("Laboratory molecular instruments"))
    clinic: Instrument = declare(Instrument(), _("Clinic molecular instruments"))
    swab_reader: Instrument = declare(Instrument(), _("Sputum swab readers"))
    clinic_xray: Instrument = declare(Instrument(), _("X-ray machines for clinics"))
    screening_xray: Instrument = declare(Instrument(), _("X-ray machines for screening"))


class Supply(Inputs):
    """The figures that turn a plan's tests into orders."""

    repeat_percent: float = percentage(
        10,
        _("Allowance for repeat tests"),
        _("For errors and invalid results."),
        # xgettext: no-python-format
        source=_("7% to 11% of Xpert runs failed in programmes"),
    )
    buffer_percent: float = percentage(
        25,
        _("Buffer stock"),
        _("Of the first year's tests and courses. A quarter lasts three months."),
        le=200,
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
    budget_years: int | None = declare(
        None,
        _("Years of the budget"),
        _("The plan must fit the budget over this many first years together."),
        unit=YEARS,
        ge=1,
        le=20,
    )
    goal: Goal = declare("dalys", _("I most want to avert"), choices=GOALS)
    among: str = declare("harmless", _("Choose from"))
    without: str = declare(
        "",
        _("Leave out"),
        _("Keys of actions, decisions, options or tests, with commas between them."),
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
        return self.start_year or first_year_after(date.today())

    @property
    def phases(self) -> int:
        """Return the number of equal parts of the population that start in successive years."""
        return max((self.reach_by or 0) - self.first_year + 1, 1)

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        if self.budget_change_percent is not None and self.budget_change is not None:
            raise InputError({"budget_change": gettext("Give a percentage or a sum, not both.")})
        return self
