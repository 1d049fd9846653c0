"""Everything about a comparison except the place, from either starting point."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from models_engine.diagnostics.inputs.assays import CULTURE_DST, Assay, BuiltInAssays, CustomAssay
from models_engine.diagnostics.inputs.built_in import PUBLISHED, TODAY
from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from models_engine.diagnostics.inputs.modern_tests import ProgrammeAssays, ProgrammeCosts
from models_engine.diagnostics.inputs.parameters import (
    Costs,
    Dalys,
    Parameters,
    ProgrammeParameters,
)
from models_engine.diagnostics.inputs.strategies import (
    BASELINE,
    CURRENT,
    GROUPS,
    CustomStrategy,
    Pathway,
    Rollout,
    Strategy,
)
from models_engine.errors import InputError
from models_engine.inputs import PERCENT, YEARS, Inputs, declare
from models_engine.text import gettext, gettext_noop

_ = gettext_noop

MAX_CUSTOM_STRATEGIES = 12
# Names under which resources are counted.
_RESERVED_TEST_KEYS = {"culture", "retreatment", "start_up", "treated_without_tb"}
_RESISTANCE_STEPS = ("reflex", "confirmation")
_US_DOLLARS = ("US$", "USD", "$")
_TESTS = _("Accuracy and speed of the built-in tests")


def _comparator(default: str, label: str) -> Any:
    return declare(
        default, label, _("Other strategies are measured against this one."), max_length=40
    )


def converted(dollars: float, exchange_rate: float) -> float:
    """To ten digits, which a form shows and reads back unchanged."""
    return float(f"{dollars * exchange_rate:.10g}")


def _with_converted_price(test: Any, exchange_rate: float) -> Any:
    with suppress(KeyError, TypeError):
        dollars = CATALOGUE[test["template"]].values["price"]
        return {"price": converted(dollars, exchange_rate)} | test
    return test


@lru_cache(maxsize=64)
def _at_once(key: str) -> Rollout:
    return Rollout(strategy=key)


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
    costs: Costs = declare(Costs(), _("Unit costs"))
    years: int = declare(5, _("Horizon"), _("How far ahead to look."), unit=YEARS, ge=1, le=20)
    variant: Literal["published", "corrected"] = declare(
        "published",
        _("Model variant"),
        _("The corrected one mends three slips in the 2014 program; see Methods."),
        choices={"published": _("As published"), "corrected": _("Corrected")},
    )
    comparator: str = _comparator(BASELINE, _("What you do now"))
    discount_percent: float = declare(
        0,
        _("Discount rate"),
        _("Counts later costs and health for less, each year. The paper uses none."),
        unit=PERCENT,
        ge=0,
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

    @property
    def strategies(self) -> list[Strategy]:
        return [
            *self.built_in,
            *(custom.resolve(self.from_today) for custom in self.custom_strategies),
        ]

    @property
    def assays(self) -> dict[str, Assay]:
        return dict(self.tests) | {test.key: test for test in self.custom_tests}

    @property
    def baseline(self) -> str:
        return self.built_in[0].key

    @property
    def is_in_dollars(self) -> bool:
        return self.currency.upper().replace(" ", "") in _US_DOLLARS

    def default_cost(self, item: str) -> float:
        """In this request's currency, if it has an exchange rate."""
        return converted(self.costs.declarations()[item].default, self.exchange_rate or 1)

    def has_default_cost(self, item: str) -> bool:
        return bool(getattr(self.costs, item) == self.default_cost(item))

    def prices(self) -> dict[str, float]:
        """By the keys of `item_names`."""
        return dict(self.costs) | {test.key: test.price for test in self.custom_tests}

    def blank_properties(self) -> frozenset[str]:
        """The paths of the tests' properties that have no value."""
        return frozenset(
            f"tests.{key}.{name}"
            for key, assay in self.assays.items()
            for name, value in vars(assay).items()
            if value is None
        )

    def rollout_of(self, key: str) -> Rollout:
        return next((r for r in self.rollouts if r.strategy == key), None) or _at_once(key)

    def strategy(self, key: str) -> Strategy:
        return next(strategy for strategy in self.strategies if strategy.key == key)

    def strategy_names(self) -> dict[str, str]:
        names = {strategy.key: gettext(strategy.name) for strategy in self.built_in}
        names |= {custom.key: custom.name for custom in self.custom_strategies}
        rollouts = {rollout.strategy: rollout for rollout in self.rollouts}
        return {key: rollouts[key].qualify(n) if key in rollouts else n for key, n in names.items()}

    def item_names(self) -> dict[str, str]:
        """The name of everything that has a unit cost."""
        return {key: gettext(cost.label) for key, cost in self.costs.declarations().items()} | {
            test.key: test.name for test in self.custom_tests
        }

    @model_validator(mode="before")
    @classmethod
    def _convert_default_costs(cls, data: Any) -> Any:
        try:
            rate = float(data["exchange_rate"])
        except (KeyError, TypeError, ValueError, OverflowError):
            return data
        least, most = cls.declarations()["exchange_rate"].bounds
        if not least <= rate <= most:
            return data  # reported under its own field
        data = dict(data)
        if isinstance(costs := data.get("costs", {}), dict):
            defaults = cls.declarations()["costs"].default
            data["costs"] = {item: converted(cost, rate) for item, cost in defaults} | costs
        if isinstance(tests := data.get("custom_tests"), list):
            data["custom_tests"] = [_with_converted_price(test, rate) for test in tests]
        return data

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        if errors := dict(self._reference_errors()):
            raise InputError(errors)
        return self

    def _reference_errors(self) -> Iterator[tuple[str, str]]:
        if self.is_in_dollars and self.exchange_rate not in (None, 1):
            yield "currency", gettext("Name the currency that the exchange rate is for.")
        in_use = gettext("This is already in use. Choose another.")
        built_in_keys = {strategy.key for strategy in self.built_in}
        for group, field, taken in (
            ("custom_tests", "key", {*self.costs.declarations(), *_RESERVED_TEST_KEYS}),
            ("custom_strategies", "key", set(built_in_keys)),
            ("custom_strategies", "name", {strategy.name for strategy in self.built_in}),
            ("rollouts", "strategy", set()),
        ):
            for index, item in enumerate(getattr(self, group)):
                if getattr(item, field) in taken:
                    yield f"{group}.{index}.{field}", in_use
                taken.add(getattr(item, field))

        keys = list(self.strategy_names())
        references = {f"rollouts.{i}.strategy": r.strategy for i, r in enumerate(self.rollouts)}
        for path, key in (references | {"comparator": self.comparator}).items():
            if key not in keys:
                yield path, gettext("Choose one of: %(keys)s.") % {"keys": ", ".join(keys)}

        for index, custom in enumerate(self.custom_strategies):
            for group in ("everyone", *GROUPS):
                if pathway := getattr(custom, group):
                    for step, message in self._pathway_errors(pathway):
                        yield f"custom_strategies.{index}.{group}.{step}", message

    def _pathway_errors(self, pathway: Pathway) -> Iterator[tuple[str, str]]:
        assays = self.assays if self.from_today else self.assays | {CULTURE_DST: self.tests.culture}
        steps = {step: key for step, key in pathway if key is not None}
        resistance = {
            step
            for step, key in steps.items()
            if key in assays and assays[key].rifampicin_sensitivity is not None
        }
        for step, key in steps.items():
            if key not in assays:
                yield step, gettext("Choose one of: %(keys)s.") % {"keys": ", ".join(assays)}
            elif self.from_today and key == CULTURE_DST and step not in _RESISTANCE_STEPS:
                yield step, gettext("This test only looks for resistance in TB that another found.")
            elif step in _RESISTANCE_STEPS and step not in resistance:
                yield step, gettext("This test gives no resistance result.")
            elif step == "confirmation" and not resistance - {"triage", "confirmation"}:
                yield step, gettext("No earlier test gives a resistance result to confirm.")


class ProgrammeOptions(Options):
    """The same, starting from today's programme."""

    from_today: ClassVar[bool] = True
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
