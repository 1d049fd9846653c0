"""The builder of the user's own tests and strategies."""

from itertools import chain, count
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison import starters
from flexdx.comparison.form.part import Part
from flexdx.comparison.form.prices import own_tests
from flexdx.comparison.starters import MATCHED_TESTS, Starter
from flexdx.web.forms import Form
from models_engine.diagnostics.inputs.actions import actions_of
from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.case_finding import SCREENING_XRAY
from models_engine.diagnostics.inputs.catalogue import (
    CATALOGUE,
    STUDIES_DO_NOT_RANK,
    STUDIES_DO_NOT_RANK_TODAY,
)
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.strategies import POOL
from models_engine.text import shown_name

# The tests that each start has under a key of its own.
_ALIKE = {"xpert": "molecular", "same_day_xpert": "molecular_on_site"}
_ALIKE |= {today: smear for smear, today in _ALIKE.items()}
# It leaves room for a number.
_NAME_CHARACTERS = 55


class Builder(Part):
    """Adds tests and strategies, and lists the testing options for the menus that need them."""

    catalogue, matched_tests = CATALOGUE, MATCHED_TESTS

    @property
    def starters(self) -> dict[str, Starter]:
        return starters.FROM_TODAY if self.form.from_today else starters.FROM_SMEAR

    @property
    def unused_tests(self) -> set[str]:
        return self._own("custom_tests").keys() - self._steps().values()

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
        if _is_step(path):
            built_in = self.form.inputs.declarations()["tests"].kind.declarations()
            tests = {key: _(test.label) for key, test in built_in.items() if key != SCREENING_XRAY}
            tests[CULTURE_DST] = _("Culture with resistance testing")
            return tests | self._own("custom_tests")
        return {}

    def prepare(self) -> None:
        if self.form.has_new_start:
            self._follow_start()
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
            name = self._free_name("custom_strategies", _("My strategy"))
            everyone = {"first": self._molecular}
            data = {"key": self._free_key("own"), "name": name, "everyone": everyone}
            self.form.replace(self.form.focus, data)

    @property
    def _molecular(self) -> str:
        return "molecular" if self.form.from_today else "xpert"

    def _steps(self) -> dict[str, str]:
        """Return the test at each step of the user's strategies, by path."""
        return {path: key for path, key in self.form.texts.items() if key and _is_step(path)}

    def _follow_start(self) -> None:
        """Replace each test that the new start lacks by its like, or by a copy of the user's."""
        earlier = self.form.shown_inputs.declarations()["tests"].kind.declarations()
        replacements = dict(_ALIKE)
        for path, key in self._steps().items():
            # A pool is charged and judged as no test of the user's can be.
            if key in earlier and key != POOL and key not in self.choices_for(path):
                if key not in replacements:
                    replacements[key] = self._free_key(key)
                    figures = self._figures_of(key, self.form.shown_inputs)
                    self._add_own_test(replacements[key], _(earlier[key].label), **figures)
                self.form.texts[path] = replacements[key]

    def _own(self, path: str) -> dict[str, str]:
        """Return the names of the user's own tests or strategies, by key."""
        keys = {n: self.text(f"{path}.{n}.key") for n in self.form.indices(path)}
        return {key: self.text(f"{path}.{n}.name") or key for n, key in keys.items()}

    def _free_key(self, stem: str) -> str:
        """Return a key that nothing uses, not even a reference to something since removed."""
        used = set(self.form.texts.values())
        return next(key for n in count(1) if (key := f"{stem}_{n}") not in used)

    def _free_name(self, path: str, wanted: str) -> str:
        """Return the name, with a number after it if another in the list, or an option, has it."""
        used = {shown_name(name) for name in self._own(path).values()}
        used |= {name for one in self.form.inputs.built_in for name in (one.name, _(one.name))}
        numbered = (f"{wanted[:_NAME_CHARACTERS]} ({n})" for n in count(2))
        return next(name for name in chain([wanted], numbered) if shown_name(name) not in used)

    def _figures_of(self, key: str, inputs: type[Options]) -> dict[str, float]:
        """Return a built-in test's figures and its price, as they stand on the form."""
        figures = {}
        for field in Form(inputs, {}).tree().fields():
            typed = self.form.value_in(field.path, field.declared)
            value = field.default if typed is None else typed
            if field.path == f"costs.{key}" and typed is not None:  # its default is in dollars
                figures["price"] = typed
            elif field.path.startswith(f"tests.{key}.") and value is not None:
                figures[field.path.rpartition(".")[2]] = value
        return figures

    def _add_starter(self, key: str) -> None:
        if starter := self.starters.get(key):
            for test in starter.everyone.values():
                if test in MATCHED_TESTS and test not in self._own("custom_tests"):
                    self._add_matched_test(test)
            self._add_strategy(_(starter.name), everyone=starter.everyone, **starter.more)
        self.form.focus = "settings"

    def _add_matched_test(self, key: str) -> None:
        template = MATCHED_TESTS[key].template
        figures = starters.matched_values(key, self._figures_of("xpert", self.form.inputs))
        self._add_own_test(key, _(CATALOGUE[template].name), template=template, **figures)

    def _add_test(self, template: str) -> None:
        if entry := CATALOGUE.get(template):
            # `Prices` gives the price, in the form's currency.
            figures = {name: value for name, value in entry.values.items() if name != "price"}
            key = self._free_key(template)
            self._add_own_test(key, _(entry.name), template=template, **figures)
        else:
            self._add_own_test(self._free_key("test"), _("My test"))

    def _add_own_test(self, key: str, name: str, **data: Any) -> None:
        name = self._free_name("custom_tests", name)
        self.form.add_item("custom_tests", {"key": key, "name": name, **data})

    def _add_strategy_for(self, key: str) -> None:
        """Add a strategy that has this test in its usual place, for the user to change."""
        path, template = next((p, t) for p, own_key, t in own_tests(self.form) if own_key == key)
        molecular = self._molecular
        pathways: dict[str, Any] = {"everyone": {"first": key}}
        if template == "xray_cad":
            pathways = {"everyone": {"triage": key, "first": molecular}}
        elif template == "lf_lam":
            with_hiv = {"first": molecular, "second": key}
            pathways = {"everyone": {"first": molecular}}
            pathways |= {"new_hiv": with_hiv, "treated_hiv": with_hiv}
        elif not self.text(f"{path}.rifampicin_sensitivity"):
            pathways["everyone"]["reflex"] = molecular
        self._add_strategy(self.text(f"{path}.name") or _("My strategy"), **pathways)

    def _add_strategy(self, name: str, **data: Any) -> None:
        key, name = self._free_key("own"), self._free_name("custom_strategies", name)
        self.form.add_item("custom_strategies", {"key": key, "name": name, **data})


def _is_step(path: str) -> bool:
    return path.startswith("custom_strategies.") and path.count(".") == 3
