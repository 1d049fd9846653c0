"""The request for a comparison of diagnostic strategies."""

from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import create_model, model_validator

from models_engine.diagnostics.inputs.assays import CULTURE_DST, Assay, BuiltInAssays, CustomAssay
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.parameters import Costs, Dalys, Parameters
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, Setting
from models_engine.diagnostics.inputs.strategies import (
    BASELINE,
    BUILT_IN,
    GROUPS,
    CustomStrategy,
    Pathway,
    Rollout,
    Strategy,
)
from models_engine.errors import InputError
from models_engine.inputs import PERCENT, REQUIRED, YEARS, Inputs, currency_input, declare
from models_engine.text import gettext, gettext_noop, plain_number

_ = gettext_noop

MAX_CUSTOM_STRATEGIES = 12
# Names under which resources are counted.
_RESERVED_TEST_KEYS = {*Costs.model_fields, "start_up", "treated_without_tb"}


class Options(Inputs):
    """Everything about a comparison except the place."""

    currency: str = currency_input()
    costs: Costs = declare(Costs(), _("Unit costs"))
    years: int = declare(5, _("Horizon"), _("How far ahead to look."), unit=YEARS, ge=1, le=20)
    variant: Literal["published", "corrected"] = declare(
        "published",
        _("Model variant"),
        _("The corrected one mends three slips in the 2014 program; see Methods."),
        choices={"published": _("As published"), "corrected": _("Corrected")},
    )
    comparator: str = declare(
        BASELINE,
        _("What you do now"),
        _("Other strategies are measured against this one."),
        max_length=40,
    )
    discount_percent: float = declare(
        0,
        _("Discount rate"),
        _("Counts later costs and health for less, each year. The paper uses none."),
        unit=PERCENT,
        ge=0,
        le=30,
    )
    parameters: Parameters = declare(Parameters(), _("Model parameters"))
    tests: BuiltInAssays = declare(BuiltInAssays(), _("Accuracy and speed of the built-in tests"))
    dalys: Dalys = declare(Dalys(), _("Healthy years lost (DALYs)"))
    custom_tests: list[CustomAssay] = declare([], _("Your own tests"), max_length=24)
    custom_strategies: list[CustomStrategy] = declare(
        [], _("Your own strategies"), max_length=MAX_CUSTOM_STRATEGIES
    )
    rollouts: list[Rollout] = declare(
        [], _("Coverage and roll-out"), max_length=len(BUILT_IN) + MAX_CUSTOM_STRATEGIES
    )

    @property
    def strategies(self) -> list[Strategy]:
        return [*BUILT_IN, *(custom.resolve() for custom in self.custom_strategies)]

    @property
    def assays(self) -> dict[str, Assay]:
        return dict(self.tests) | {test.key: test for test in self.custom_tests}

    def rollout_of(self, key: str) -> Rollout:
        return next((r for r in self.rollouts if r.strategy == key), None) or Rollout(strategy=key)

    def strategy(self, key: str) -> Strategy:
        return next(strategy for strategy in self.strategies if strategy.key == key)

    def strategy_names(self) -> dict[str, str]:
        names = {strategy.key: gettext(strategy.name) for strategy in BUILT_IN}
        names |= {custom.key: custom.name for custom in self.custom_strategies}
        rollouts = {rollout.strategy: rollout for rollout in self.rollouts}
        return {key: rollouts[key].qualify(n) if key in rollouts else n for key, n in names.items()}

    def item_names(self) -> dict[str, str]:
        """The name of everything that has a unit cost."""
        return {key: gettext(cost.label) for key, cost in Costs.declarations().items()} | {
            test.key: test.name for test in self.custom_tests
        }

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        if errors := dict(self._reference_errors()):
            raise InputError(errors)
        return self

    def _reference_errors(self) -> Iterator[tuple[str, str]]:
        in_use = gettext("This is already in use. Choose another.")
        built_in_keys = {strategy.key for strategy in BUILT_IN}
        for group, field, taken in (
            ("custom_tests", "key", set(_RESERVED_TEST_KEYS)),
            ("custom_strategies", "key", set(built_in_keys)),
            ("custom_strategies", "name", {gettext(strategy.name) for strategy in BUILT_IN}),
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
        assays = self.assays | {CULTURE_DST: self.tests.culture}
        steps = {step: key for step, key in pathway if key is not None}
        resistance = {
            step
            for step, key in steps.items()
            if key in assays and assays[key].rifampicin_sensitivity is not None
        }
        for step, key in steps.items():
            if key not in assays:
                yield step, gettext("Choose one of: %(keys)s.") % {"keys": ", ".join(assays)}
            elif step in ("reflex", "confirmation") and step not in resistance:
                yield step, gettext("This test gives no resistance result.")
            elif step == "confirmation" and not resistance - {"triage", "confirmation"}:
                yield step, gettext("No earlier test gives a resistance result to confirm.")


class Range(Inputs):
    low: float = declare(REQUIRED, _("Lowest"), ge=0)
    high: float = declare(REQUIRED, _("Highest"), ge=0)


def _ranges_of(group: type[Inputs], names: tuple[str, ...]) -> Any:
    declared = group.declarations()
    fields: dict[str, Any] = {
        name: (Range | None, declare(None, declared[name].label, unit=declared[name].unit))
        for name in names
    }
    return create_model(f"{group.__name__}Ranges", __base__=Inputs, **fields)


SettingRanges = _ranges_of(Setting, ("incidence", "mdr_percent", *HIV_INPUTS, "inh_percent"))
CostsRanges = _ranges_of(Costs, tuple(Costs.model_fields))


class Uncertainty(Inputs):
    samples: int = declare(
        10_000,
        _("Number of samples"),
        _("Each is the whole model, refitted with slightly different inputs."),
        ge=10,
        le=100_000,
    )
    seed: int = declare(
        1, _("Seed"), _("The same seed gives the same samples."), ge=0, le=2**32 - 1
    )
    setting: SettingRanges = declare(SettingRanges(), _("Ranges for the setting"))  # type: ignore[valid-type]
    costs: CostsRanges = declare(CostsRanges(), _("Ranges for the unit costs"))  # type: ignore[valid-type]

    def ranges(self) -> Iterator[tuple[str, str, Range]]:
        """The group, name and range of each input that the user gave a range for."""
        for group in ("setting", "costs"):
            for name, stated in getattr(self, group):
                if stated:
                    yield group, name, stated


class Request(Options):
    model: Literal["diagnostics"] = "diagnostics"
    setting: Setting = declare(REQUIRED, _("Setting"))
    country: str | None = declare(
        None,
        _("Country"),
        _("An ISO code such as KEN. Fills the setting from the loaded WHO estimates."),
        max_length=120,
    )
    estimates: Estimates | None = declare(
        None, _("WHO estimates"), _("Filled in from the country; there is no need to give it.")
    )
    uncertainty: Uncertainty | None = declare(None, _("Uncertainty"))

    @property
    def name(self) -> str:
        return self.setting.name

    @model_validator(mode="before")
    @classmethod
    def _fill_from_estimates(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if not data.get("estimates"):
            if data.get("country"):
                raise InputError({"country": gettext("No WHO estimates were given for it.")})
            return data
        given = data.get("setting", {})
        if not isinstance(given, dict):
            return data
        try:
            filled = Estimates.parse(data["estimates"]).setting_values()
        except InputError:
            return data  # reported under its own field
        if given.get("hiv_percent") is not None:
            filled.pop("hiv_among_tb_percent", None)
        return data | {"setting": filled | given}

    @model_validator(mode="after")
    def _ranges_hold_their_values(self) -> Self:
        errors = {}
        for group, name, stated in self.uncertainty.ranges() if self.uncertainty else ():
            path = f"uncertainty.{group}.{name}"
            value = getattr(getattr(self, group), name)
            if value is None:
                errors[f"{path}.low"] = gettext("The setting has no such value to vary.")
                continue
            least, most = getattr(self, group).declarations()[name].bounds
            for end, (low, high) in {"low": (least, value), "high": (value, most)}.items():
                if not low <= getattr(stated, end) <= high:
                    errors[f"{path}.{end}"] = gettext(
                        "Must be between %(low)s and %(high)s, so that the range holds your value."
                    ) % {"low": plain_number(low, 10), "high": plain_number(high, 10)}
        if errors:
            raise InputError(errors)
        return self
