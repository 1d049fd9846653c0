"""What a manager asks of a plan, in the address of a finished run."""

from collections.abc import Mapping
from typing import Any, Self

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from pydantic import model_validator

from flexdx.web import formats
from models_engine.diagnostics.decision.choices import BudgetPeriod
from models_engine.diagnostics.decision.purchases import Supply
from models_engine.errors import InputError
from models_engine.inputs import MONEY, PERCENT, declare


def period_input() -> Any:
    choices = {
        "year_1": gettext_noop("the first year"),
        "horizon": gettext_noop("all years together"),
    }
    return declare("year_1", gettext_noop("That budget is for"), choices=choices)


class PlanQuestion(Supply):
    budget_change_percent: float | None = declare(
        None,
        gettext_noop("My budget changes by"),
        gettext_noop("For a cut, type a minus sign: −15."),
        unit=PERCENT,
        ge=-100,
        le=10_000,
    )
    budget_change: float | None = declare(
        None,
        gettext_noop("or by this sum"),
        gettext_noop("New money, not the whole budget. For a cut, type a minus sign."),
        unit=MONEY,
        ge=-1e18,
        le=1e18,
    )
    period: BudgetPeriod = period_input()
    option: str | None = declare(None, gettext_noop("Make a plan for"))
    reach_by: str | None = declare(None, gettext_noop("Reach it by"))

    @property
    def has_budget(self) -> bool:
        return self.budget_change_percent is not None or self.budget_change is not None

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        if self.budget_change_percent is not None and self.budget_change is not None:
            raise InputError({"budget_change": _("Give a percentage or a sum, not both.")})
        return self


def modern_query(query: Mapping[str, str]) -> dict[str, str]:
    """Links from release 1.0 call the budget's change `rise`."""
    texts = dict(query)
    if rise := texts.pop("rise", ""):
        texts.setdefault("budget_change_percent", rise)
    return texts


def reach_choices(start_year: int, years: int) -> dict[str, str]:
    calendar = range(start_year, start_year + years)
    return {"": _("At once")} | {str(year): formats.year(year) for year in calendar}
