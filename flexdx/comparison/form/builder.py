"""The builder of the user's own tests and strategies."""

from itertools import count
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison import starters
from flexdx.comparison.form.part import Part
from flexdx.comparison.form.prices import own_tests
from flexdx.comparison.starters import MATCHED_TESTS, Starter
from models_engine.diagnostics.inputs.actions import actions_of
from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.case_finding import SCREENING_XRAY
from models_engine.diagnostics.inputs.catalogue import (
    CATALOGUE,
    STUDIES_DO_NOT_RANK,
    STUDIES_DO_NOT_RANK_TODAY,
)


class Builder(Part):
    """Adds tests and strategies, and lists the testing options for the menus that need them."""

    catalogue, matched_tests = CATALOGUE, MATCHED_TESTS

    @property
    def starters(self) -> dict[str, Starter]:
        return starters.FROM_TODAY if self.form.from_today else starters.FROM_SMEAR

    @property
    def unused_tests(self) -> set[str]:
        used = {
            text
            for path, text in self.form.texts.items()
            if path.startswith("custom_strategies.") and path.count(".") == 3
        }
        return self._own("custom_tests").keys() - used

    @property
    def studies_warning(self) -> str:
        from_today = self.form.from_today
        as_published = any(
            template in CATALOGUE and (from_today or key not in MATCHED_TESTS)
            for _path, key, template in own_tests(self.form)
        )
        warning = STUDIES_DO_NOT_RANK_TODAY if from_today else STUDIES_DO_NOT_RANK
        return _(warning) if as_published else ""

    def choices_for(self, path: str) -> dict[str, str]:
        steps = path.split(".")
        if path == "comparator" or (steps[0], steps[-1]) == ("rollouts", "strategy"):
            options = {strategy.key: _(strategy.name) for strategy in self.form.inputs.built_in}
            options |= self._own("custom_strategies")
            if path != "comparator" and self.form.from_today:
                # An option's key stands for its action too.
                actions = [
                    a for a in actions_of((), None) if not a.option or a.key == self.text(path)
                ]
                options |= {action.key: action.name for action in actions}
            return options
        if steps[0] == "custom_strategies" and len(steps) == 4:
            built_in = self.form.inputs.declarations()["tests"].kind.declarations()
            tests = {key: _(test.label) for key, test in built_in.items() if key != SCREENING_XRAY}
            tests[CULTURE_DST] = _("Culture with resistance testing")
            return tests | self._own("custom_tests")
        return {}

    def prepare(self) -> None:
        # A result's address names every changed price as a cost, even that of an own test.
        for path, key, _template in own_tests(self.form):
            is_built_in = key in self.form.inputs.dollar_costs()
            if not is_built_in and (price := self.form.texts.pop(f"costs.{key}", "")):
                self.form.texts[f"{path}.price"] = price

    def press(self, action: str, argument: str) -> None:
        if action == "starter":
            self._add_starter(argument)
        elif action == "test":
            self._add_test(self.text("ready_made"))
        elif action == "use" and argument in self._own("custom_tests"):
            self._add_strategy_for(argument)
        elif (action, argument) == ("add", "custom_strategies"):
            self.form.texts[f"{self.form.focus}.key"] = self._free_key("own")

    def _own(self, path: str) -> dict[str, str]:
        """Return the names of the user's own tests or strategies, by key."""
        keys = {n: self.text(f"{path}.{n}.key") for n in self.form.indices(path)}
        return {key: self.text(f"{path}.{n}.name") or key for n, key in keys.items()}

    def _free_key(self, stem: str) -> str:
        """Return a key that nothing uses, not even a reference to something since removed."""
        used = set(self.form.texts.values())
        return next(key for n in count(1) if (key := f"{stem}_{n}") not in used)

    def _add_starter(self, key: str) -> None:
        if starter := self.starters.get(key):
            for test in starter.everyone.values():
                if test in MATCHED_TESTS and test not in self._own("custom_tests"):
                    self._add_matched_test(test)
            self._add_strategy(name=_(starter.name), everyone=starter.everyone, **starter.more)
        self.form.focus = "settings"

    def _add_matched_test(self, key: str) -> None:
        matched, xpert = MATCHED_TESTS[key], {}
        for field in self.form.tree_without(()).fields():
            name = "price" if field.path == "costs.xpert" else field.path.partition(".xpert.")[2]
            typed = self.form.value_in(field.path, field.declared)
            if name and (value := field.default if typed is None else typed) is not None:
                xpert[name] = value
        data = {
            "key": key,
            "template": matched.template,
            "name": _(CATALOGUE[matched.template].name),
        }
        self.form.add_item("custom_tests", data | starters.matched_values(key, xpert))

    def _add_test(self, template: str) -> None:
        data: dict[str, Any] = {
            "key": self._free_key(template if template in CATALOGUE else "test")
        }
        if entry := CATALOGUE.get(template):
            data |= {"template": template, "name": _(entry.name), **entry.values}
            data.pop("price", None)  # `Prices` gives it, in the form's currency
        self.form.add_item("custom_tests", data)

    def _add_strategy_for(self, key: str) -> None:
        """Add a strategy that has this test in its usual place, for the user to change."""
        path, template = next((p, t) for p, own_key, t in own_tests(self.form) if own_key == key)
        molecular = "molecular" if self.form.from_today else "xpert"
        pathways: dict[str, Any] = {"everyone": {"first": key}}
        if template == "xray_cad":
            pathways = {"everyone": {"triage": key, "first": molecular}}
        elif template == "lf_lam":
            with_hiv = {"first": molecular, "second": key}
            pathways = {"everyone": {"first": molecular}}
            pathways |= {"new_hiv": with_hiv, "treated_hiv": with_hiv}
        elif not self.text(f"{path}.rifampicin_sensitivity"):
            pathways["everyone"]["reflex"] = molecular
        self._add_strategy(name=self.text(f"{path}.name"), **pathways)

    def _add_strategy(self, **data: Any) -> None:
        self.form.add_item("custom_strategies", {"key": self._free_key("own"), **data})
