"""The part of the form that a comparison and a file of places share, with the strategy builder."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison import starters
from flexdx.comparison.form.start import StartForm
from flexdx.comparison.starters import MATCHED_TESTS, Starter
from flexdx.web.forms import Group
from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.catalogue import (
    CATALOGUE,
    STUDIES_DO_NOT_RANK,
    STUDIES_DO_NOT_RANK_TODAY,
)
from models_engine.diagnostics.inputs.options import converted
from models_engine.inputs import Declaration, Inputs


class OptionsForm(StartForm):
    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        built_in = self.options_type.declarations()["costs"].kind.model_fields
        # A result's address names every changed price as a cost, even that of an own test.
        for path, key, _template in self._own_tests():
            if key not in built_in and (price := self.texts.pop(f"costs.{key}", "")):
                self.texts[f"{path}.price"] = price

    @property
    def starters(self) -> dict[str, Starter]:
        return starters.FROM_TODAY if self.from_today else starters.FROM_SMEAR

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        parts = path.split(".")
        if path == "comparator" or (parts[0], parts[-1]) == ("rollouts", "strategy"):
            built_in = {strategy.key: _(strategy.name) for strategy in self.options_type.built_in}
            return built_in | self._own("custom_strategies")
        if parts[0] == "custom_strategies" and len(parts) == 4:
            built_in_tests = self.options_type.declarations()["tests"].kind.declarations()
            tests = {key: _(test.label) for key, test in built_in_tests.items()}
            tests[CULTURE_DST] = _("Culture with resistance testing")
            return tests | self._own("custom_tests")
        return super().choices_for(path, declared)

    def press(self, action: str, argument: str) -> None:
        if action == "starter":
            self._add_starter(argument)
        elif action == "test":
            self._add_test(self.texts.get("ready_made", ""))
        elif action == "use" and argument in self._own("custom_tests"):
            self._add_strategy_for(argument)
        elif (action, argument) == ("add", "custom_strategies"):
            self._add_strategy()
        else:
            super().press(action, argument)

    def dollar_prices(self) -> Iterator[tuple[str, float]]:
        yield from super().dollar_prices()
        for path, key, template in self._own_tests():
            if matched := MATCHED_TESTS.get(key):
                yield f"{path}.price", matched.dollars
            elif template in CATALOGUE and "price" in CATALOGUE[template].values:
                yield f"{path}.price", CATALOGUE[template].values["price"]

    def builder_context(self) -> dict[str, Any]:
        used = {
            text
            for path, text in self.texts.items()
            if path.startswith("custom_strategies.") and path.count(".") == 3
        }
        as_published = any(
            template in CATALOGUE and (self.from_today or key not in MATCHED_TESTS)
            for _path, key, template in self._own_tests()
        )
        warning = STUDIES_DO_NOT_RANK_TODAY if self.from_today else STUDIES_DO_NOT_RANK
        return {
            "starters": {key: _(starter.name) for key, starter in self.starters.items()},
            "catalogue": CATALOGUE,
            "matched_tests": MATCHED_TESTS,
            "unused_tests": self._own("custom_tests").keys() - used,
            "studies_warning": _(warning) if as_published else "",
        }

    def _own(self, path: str) -> dict[str, str]:
        """The keys and names of the user's own tests or strategies."""
        found = {}
        for n in self.indices(path):
            key = self.texts.get(f"{path}.{n}.key", "")
            found[key] = self.texts.get(f"{path}.{n}.name", "").strip() or key
        return found

    def _own_tests(self) -> Iterator[tuple[str, str, str]]:
        """The path, key and template of each."""
        for path in (f"custom_tests.{n}" for n in self.indices("custom_tests")):
            yield path, self.texts.get(f"{path}.key", ""), self.texts.get(f"{path}.template", "")

    def _free_key(self, stem: str) -> str:
        """A key that nothing uses, not even a reference to something since removed."""
        used = set(self.texts.values())
        return next(key for n in count(1) if (key := f"{stem}_{n}") not in used)

    def _add_starter(self, key: str) -> None:
        if starter := self.starters.get(key):
            for test in starter.everyone.values():
                if test in MATCHED_TESTS and test not in self._own("custom_tests"):
                    self._add_matched_test(test)
            self._add_strategy(name=_(starter.name), everyone=starter.everyone, **starter.more)
        self.focus = "own"

    def _add_matched_test(self, key: str) -> None:
        matched, tree = MATCHED_TESTS[key], self.tree()
        tests, costs = tree["tests"], tree["costs"]
        assert isinstance(tests, Group)
        assert isinstance(costs, Group)
        xpert = {}
        for field in (*tests.fields(), *costs.fields()):
            name = "price" if field.path == "costs.xpert" else field.path.partition(".xpert.")[2]
            typed = self.value_in(field.path, field.declared)
            if name and (value := field.default if typed is None else typed) is not None:
                xpert[name] = value
        data = {
            "key": key,
            "template": matched.template,
            "name": _(CATALOGUE[matched.template].name),
        }
        price = {"price": converted(matched.dollars, self.rate)}
        self.add_item("custom_tests", data | price | starters.matched_values(key, xpert))

    def _add_test(self, template: str) -> None:
        data: dict[str, Any] = {
            "key": self._free_key(template if template in CATALOGUE else "test")
        }
        if entry := CATALOGUE.get(template):
            data |= {"template": template, "name": _(entry.name), **entry.values}
            if "price" in data:  # published in dollars
                data["price"] = "" if self.lacks_rate else converted(data["price"], self.rate)
        self.add_item("custom_tests", data)

    def _add_strategy_for(self, key: str) -> None:
        """The test in its usual place, for the user to change."""
        path, template = next((p, t) for p, own_key, t in self._own_tests() if own_key == key)
        molecular = "molecular" if self.from_today else "xpert"
        pathways: dict[str, Any] = {"everyone": {"first": key}}
        if template == "xray_cad":
            pathways = {"everyone": {"triage": key, "first": molecular}}
        elif template == "lf_lam":
            with_hiv = {"first": molecular, "second": key}
            pathways = {"everyone": {"first": molecular}}
            pathways |= {"new_hiv": with_hiv, "treated_hiv": with_hiv}
        elif not self.texts.get(f"{path}.rifampicin_sensitivity", "").strip():
            pathways["everyone"]["reflex"] = molecular
        self._add_strategy(name=self.texts.get(f"{path}.name", ""), **pathways)

    def _add_strategy(self, **data: Any) -> None:
        self.add_item("custom_strategies", {"key": self._free_key("own"), **data})
