"""Everything about a comparison except the place, from either starting point."""

from contextlib import suppress
from typing import Any, ClassVar, Literal, Self

from pydantic import ModelWrapValidatorHandler, model_validator

from models_engine.diagnostics.inputs import references
from models_engine.diagnostics.inputs.actions import Action, actions_of
from models_engine.diagnostics.inputs.assays import CULTURE_DST, Assay, BuiltInAssays, CustomAssay
from models_engine.diagnostics.inputs.built_in import PUBLISHED, TODAY
from models_engine.diagnostics.inputs.case_finding import (
    PREVENTIVE_COURSE,
    SCREENING_XRAY,
    CaseFinding,
)
from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from models_engine.diagnostics.inputs.modern_tests import (
    ProgrammeAssays,
    ProgrammeCosts,
    prices_from_gdp,
)
from models_engine.diagnostics.inputs.parameters import (
    Costs,
    Dalys,
    Parameters,
    ProgrammeParameters,
)
from models_engine.diagnostics.inputs.strategies import (
    BASELINE,
    CURRENT,
    CustomStrategy,
    Rollout,
    Strategy,
)
from models_engine.errors import InputError
from models_engine.inputs import YEARS, Inputs, declare, is_stored, percentage
from models_engine.text import gettext, gettext_noop, joined

_ = gettext_noop

MAX_CUSTOM_STRATEGIES = 12
_AT_ONCE = Rollout(strategy="")
_US_DOLLARS = ("US$", "USD", "$")
_TESTS = _("Accuracy and speed of the built-in tests")


def _comparator(default: str, label: str) -> Any:
    return declare(
        default, label, _("Other strategies are measured against this one."), max_length=80
    )


def converted(dollars: float, exchange_rate: float) -> float:
    """Return a price in another currency, to the ten digits that a form reads back unchanged."""
    return float(f"{dollars * exchange_rate:.10g}")


def _with_converted_price(test: Any, exchange_rate: float) -> Any:
    with suppress(KeyError, TypeError):
        dollars = CATALOGUE[test["template"]].values["price"]
        return {"price": converted(dollars, exchange_rate)} | test
    return test


class Options(Inputs):
    """Everything about a comparison except the place."""

    from_today: ClassVar[bool] = False
    # The first is what the epidemic is fitted under.
    built_in: ClassVar[tuple[Strategy, ...]] = PUBLISHED

    currency: str = declare(
        "US$",
        _("Currency"),
        _("The name or sign of the currency that costs are in."),
        min_length=1,
        max_length=12,
    )
    exchange_rate: float | None = declare(
        None,
        _("Exchange rate"),
        _("How much of your currency one US dollar buys. It converts the default costs."),
        ge=1e-4,
        le=1e8,
    )
    gdp_per_head: float | None = declare(
        None,
        _("GDP per head"),
        _(
            "In US dollars. It shows what a healthy year is worth and, from today's programme, "
            "sets the default prices of a visit and of treatment."
        ),
        unit="US$",
        ge=100,
        le=200_000,
    )
    costs: Costs = declare(Costs(), _("Unit costs"))
    years: int = declare(5, _("Horizon"), _("How far ahead to look."), unit=YEARS, ge=1, le=20)
    variant: Literal["published", "corrected"] = declare(
        "published",
        _("Model variant"),
        _("The corrected one mends three slips in the 2014 program; see Methods."),
        choices={"published": _("As published"), "corrected": _("Corrected")},
    )
    comparator: str = _comparator(BASELINE, _("What you do now"))
    discount_percent: float = percentage(
        0,
        _("Discount rate"),
        _("Counts later costs and health for less, each year. The paper uses none."),
        le=30,
    )
    parameters: Parameters = declare(Parameters(), _("Model parameters"))
    tests: BuiltInAssays = declare(BuiltInAssays(), _TESTS)
    dalys: Dalys = declare(Dalys(), _("Healthy years lost (DALYs)"))
    custom_tests: list[CustomAssay] = declare([], _("Your own tests"), max_length=24)
    custom_strategies: list[CustomStrategy] = declare(
        [], _("Your own strategies"), max_length=MAX_CUSTOM_STRATEGIES
    )
    rollouts: list[Rollout] = declare(
        [], _("Coverage and roll-out"), max_length=len(PUBLISHED) + MAX_CUSTOM_STRATEGIES
    )
    case_finding: CaseFinding | None = declare(
        None,
        _("Contacts, screening or less testing"),
        _("Also compares reaching more people, or fewer. It needs today's programme."),
    )

    @property
    def strategies(self) -> list[Strategy]:
        """The testing options, built in and the user's own."""
        return [
            *self.built_in,
            *(custom.resolve(self.from_today) for custom in self.custom_strategies),
        ]

    @property
    def assays(self) -> dict[str, Assay]:
        return self.in_use(dict(self.tests)) | {test.key: test for test in self.custom_tests}

    @property
    def actions(self) -> list[Action]:
        """The changes to today's programme that a plan can put together."""
        own = self.strategies[len(self.built_in) :]
        return list(actions_of(own, self.case_finding)) if self.from_today else []

    @property
    def choices(self) -> list[Strategy]:
        """Everything that is run: the strategies, and then the actions."""
        return [*self.strategies, *self.actions]

    @property
    def country_trend(self) -> float | None:
        """The country's own yearly change in incidence, if the request follows it."""
        return None

    @property
    def baseline(self) -> str:
        return self.built_in[0].key

    @property
    def is_in_dollars(self) -> bool:
        return self.currency.upper().replace(" ", "") in _US_DOLLARS

    @classmethod
    def dollar_costs(cls, gdp_per_head: float | None = None) -> dict[str, float]:
        """Return the default unit costs in US dollars. GDP matters only from today's programme."""
        local = prices_from_gdp(gdp_per_head) if gdp_per_head and cls.from_today else {}
        return dict(cls.declarations()["costs"].default) | local

    def default_cost(self, item: str) -> float:
        """Return an item's default unit cost, converted if the request has an exchange rate."""
        return converted(self.dollar_costs(self.gdp_per_head)[item], self.exchange_rate or 1)

    def has_default_cost(self, item: str) -> bool:
        return bool(getattr(self.costs, item) == self.default_cost(item))

    def prices(self) -> dict[str, float]:
        """Return the unit cost of each item in `item_names`."""
        return self.in_use(dict(self.costs)) | {test.key: test.price for test in self.custom_tests}

    def priced_everywhere(self) -> set[str]:
        """Return the items for which every place has a price of its own."""
        return set()

    def unconverted_costs(self) -> str:
        """Return the names of the dollar defaults that are used under another currency's label."""
        if self.is_in_dollars or self.exchange_rate:
            return ""
        defaults = self.dollar_costs(self.gdp_per_head) | {
            test.key: CATALOGUE[test.template].values.get("price") if test.template else None
            for test in self.custom_tests
        }
        names, replaced = self.item_names(), self.priced_everywhere()
        return joined(
            names[item]
            for item, price in self.prices().items()
            if item not in replaced and price and price == defaults[item]
        )

    def blank_properties(self) -> frozenset[str]:
        """Return the paths of the tests' properties that have no value."""
        return frozenset(
            f"tests.{key}.{name}"
            for key, assay in (dict(self.tests) | self.assays).items()
            for name, value in vars(assay).items()
            if value is None
        )

    def rollout_of(self, choice: Strategy) -> Rollout:
        """Return a choice's roll-out. An action without one has that of its option."""
        if not self.rollouts:
            return _AT_ONCE
        given = {rollout.strategy: rollout for rollout in self.rollouts}
        return given.get(choice.key) or given.get(getattr(choice, "option", "")) or _AT_ONCE

    def strategy(self, key: str) -> Strategy:
        # In a stored run, the user's own may have the key of an option that was built in later.
        return next(one for one in reversed(self.strategies) if one.key == key)

    def name_of(self, choice: Strategy) -> str:
        is_built_in = any(choice is one for one in self.built_in)
        return self.rollout_of(choice).qualify(gettext(choice.name) if is_built_in else choice.name)

    def option_names(self) -> dict[str, str]:
        """Return the name of each testing option."""
        return {strategy.key: self.name_of(strategy) for strategy in self.strategies}

    def item_names(self) -> dict[str, str]:
        """Return the name of everything that has a unit cost."""
        names = {key: gettext(cost.label) for key, cost in self.costs.declarations().items()}
        return self.in_use(names) | {test.key: test.name for test in self.custom_tests}

    def in_use(self, built_in: dict[str, Any]) -> dict[str, Any]:
        """Leave out the items that only case finding uses, unless the request has it."""
        unused = () if self.case_finding else (SCREENING_XRAY, PREVENTIVE_COURSE)
        return {key: one for key, one in built_in.items() if key not in unused}

    @model_validator(mode="before")
    @classmethod
    def _fill_default_costs(cls, data: Any) -> Any:
        """Fill in the costs that were left out, at the request's GDP and in its currency."""
        rate, gdp = (cls._usable_number(data, name) for name in ("exchange_rate", "gdp_per_head"))
        if not (rate or gdp):
            return data
        data = dict(data)
        if isinstance(costs := data.get("costs", {}), dict):
            defaults = cls.dollar_costs(gdp).items()
            data["costs"] = {item: converted(cost, rate or 1) for item, cost in defaults} | costs
        if rate and isinstance(tests := data.get("custom_tests"), list):
            data["custom_tests"] = [_with_converted_price(test, rate) for test in tests]
        return data

    @classmethod
    def _usable_number(cls, data: Any, name: str) -> float | None:
        """Return an input before it is validated. A bad one is reported under its own field."""
        least, most = cls.declarations()[name].bounds
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            if least <= (number := float(data[name])) <= most:
                return number
        return None

    @model_validator(mode="wrap")
    @classmethod
    def _references_hold(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Check a new request. A stored one may predate a rule, also when a result takes it."""
        options = validate(data)
        is_new = options is not data and not is_stored.get()
        if is_new and (errors := dict(options._reference_errors())):
            raise InputError(errors)
        return options

    def _reference_errors(self) -> references.Errors:
        if self.is_in_dollars and self.exchange_rate not in (None, 1):
            yield "currency", gettext("Name the currency that the exchange rate is for.")
        if costs := self.unconverted_costs():
            message = gettext(
                "Enter the exchange rate, or replace these defaults, which are in US dollars: "
                "%(costs)s."
            )
            yield "exchange_rate", message % {"costs": costs}
        if self.case_finding and not self.from_today:
            yield "case_finding", gettext("This needs today's programme. Give its figures too.")
            return
        actions = self.actions
        keys = {choice.key for choice in (*self.built_in, *actions)}
        items = {*self.in_use(dict(self.costs)), *references.RESERVED_TEST_KEYS}
        for group, field, taken in (
            ("custom_tests", "key", items),
            ("custom_strategies", "key", keys),
            ("custom_strategies", "name", {strategy.name for strategy in self.built_in}),
            ("rollouts", "strategy", ()),
        ):
            yield from references.repeated(group, getattr(self, group), field, taken)
        options = [strategy.key for strategy in self.strategies]
        gradual = [*options, *(action.key for action in actions if action.changes_tests)]
        for n, one in enumerate(self.rollouts):
            yield from references.unknown(f"rollouts.{n}.strategy", one.strategy, gradual)
        yield from references.unknown("comparator", self.comparator, options)
        assays = self.assays | ({} if self.from_today else {CULTURE_DST: self.tests.culture})
        yield from references.misplaced_tests(self.custom_strategies, assays, self.from_today)


class ProgrammeOptions(Options):
    """Everything about a comparison except the place, starting from today's programme."""

    from_today: ClassVar[bool] = True
    revised_in: ClassVar[tuple[int, ...]] = (2, 0, 0)
    built_in: ClassVar[tuple[Strategy, ...]] = TODAY

    costs: ProgrammeCosts = declare(ProgrammeCosts(), _("Unit costs"))  # type: ignore[assignment]
    variant: Literal["corrected"] = declare(
        "corrected",
        _("Model variant"),
        _("Today's programme builds on the corrected one."),
        choices={"corrected": _("Corrected")},
    )
    comparator: str = _comparator(CURRENT, _("Compare with"))
    parameters: ProgrammeParameters = declare(ProgrammeParameters(), _("Model parameters"))
    tests: ProgrammeAssays = declare(ProgrammeAssays(), _TESTS)  # type: ignore[assignment]
