"""What a manager asks of a finished run of many places, in its address."""

from collections.abc import Mapping
from typing import Literal, Self

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from pydantic import model_validator

from flexdx.comparison.plan.question import period_input
from flexdx.comparison.reading import goal_input, start_year_input
from flexdx.comparison.style import EFFECTS
from flexdx.web.forms import Form
from models_engine.diagnostics.decision.choices import BudgetPeriod
from models_engine.diagnostics.decision.purchases import Supply
from models_engine.diagnostics.inputs.options import Options, ProgrammeOptions
from models_engine.errors import InputError
from models_engine.inputs import MONEY, PERCENT, Declaration, declare

_XPERT = {"xpert", "same_day_xpert", "molecular", "molecular_on_site"}


class Question(Supply):
    budget: float | None = declare(
        None,
        gettext_noop("Extra budget"),
        gettext_noop(
            "For all places, on top of what they spend now. For a cut, type a minus sign."
        ),
        unit=MONEY,
        ge=-1e18,
        le=1e18,
    )
    budget_change_percent: float | None = declare(
        None,
        gettext_noop("or a change of"),
        gettext_noop("For a cut, type a minus sign: −15."),
        unit=PERCENT,
        ge=-100,
        le=10_000,
    )
    period: BudgetPeriod = period_input()
    goal: Literal["cases", "mdr_cases", "deaths", "dalys"] = goal_input(*EFFECTS)
    among: str = declare("all", gettext_noop("Choose from"))
    per_daly: float | None = declare(
        None,
        gettext_noop("I would pay, per DALY averted"),
        gettext_noop("Used when no budget is given."),
        unit=MONEY,
        ge=0,
        le=1e12,
    )
    option: str | None = declare(None, gettext_noop("Plan one strategy for every place"))
    start_year: int | None = start_year_input()

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        if self.budget is not None and self.budget_change_percent is not None:
            raise InputError({"budget_change_percent": _("Give a percentage or a sum, not both.")})
        return self


class QuestionForm(Form):
    """Before there is a result, only the built-in strategies of the chosen start are known."""

    def __init__(self, texts: Mapping[str, str], options: Options | None = None) -> None:
        texts = dict(texts)
        if same_sum := texts.pop("budget_change", ""):  # its name for one place
            texts.setdefault("budget", same_sum)
        super().__init__(Question, texts)
        self.options = options or (
            ProgrammeOptions() if texts.get("start") == "today" else Options()
        )

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        if path == "option":
            return self.options.strategy_names()
        return (
            among_choices(self.options) if path == "among" else super().choices_for(path, declared)
        )


def among_choices(options: Options) -> dict[str, str]:
    singly = {
        f"only-{key}": _("only %(name)s") % {"name": name}
        for key, name in options.strategy_names().items()
    }
    return {
        "all": _("all strategies"),
        "harmless": _("strategies that leave no place worse off"),
        "xpert": _("strategies with Xpert"),
        **singly,
    }


def with_xpert(options: Options) -> list[str]:
    """From today, all have some Xpert: these bring it to people who get smear now."""
    own = {test.key: test.template for test in options.custom_tests}
    tests = (_XPERT - set(own)) | {key for key in own if own[key] == "xpert_ultra"}
    return [
        strategy.key
        for strategy in options.strategies
        if any(key in tests for pathway in strategy.pathways.values() for _step, key in pathway)
        and not (options.from_today and "swab" in strategy.tests())
    ]
