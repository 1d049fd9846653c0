"""The part of the form that a comparison and a file of places share, with the strategy builder."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.web.forms import Form
from models_engine.diagnostics.inputs.assays import CULTURE_DST, BuiltInAssays
from models_engine.diagnostics.inputs.catalogue import CATALOGUE, STUDIES_DO_NOT_RANK
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.inputs.strategies import BUILT_IN
from models_engine.inputs import Declaration

# Common questions: a name, and a pathway of built-in or ready-made tests.
STARTERS = {
    "xray_ultra": (
        gettext_lazy("Chest X-ray, then Xpert Ultra"),
        {"triage": "xray_cad", "first": "xpert_ultra"},
    ),
    "ultra": (gettext_lazy("Xpert Ultra for all"), {"first": "xpert_ultra"}),
    "smear_xpert": (
        gettext_lazy("Xpert after a negative smear"),
        {"first": "smear", "second": "xpert"},
    ),
}


class OptionsForm(Form):
    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        parts = path.split(".")
        if path == "comparator" or (parts[0], parts[-1]) == ("rollouts", "strategy"):
            return {s.key: _(s.name) for s in BUILT_IN} | self._own("custom_strategies")
        if parts[0] == "custom_strategies" and len(parts) == 4:
            tests = {key: _(test.label) for key, test in BuiltInAssays.declarations().items()}
            tests[CULTURE_DST] = _("Culture with resistance testing")
            return tests | self._own("custom_tests")
        return super().choices_for(path, declared)

    def press(self, action: str, argument: str) -> None:
        if action == "starter" and argument in STARTERS:
            name, pathway = STARTERS[argument]
            steps = {step: self._key_of(test) for step, test in pathway.items()}
            self._add_strategy(name=str(name), everyone=steps)
            self.focus = "own"
        elif action == "test":
            self._add_test(self.texts.get("ready_made", ""))
        elif (action, argument) == ("add", "custom_strategies"):
            self._add_strategy()
        else:
            super().press(action, argument)

    def builder_context(self) -> dict[str, Any]:
        return {
            "starters": {key: name for key, (name, _pathway) in STARTERS.items()},
            "catalogue": CATALOGUE,
            "studies_warning": _(STUDIES_DO_NOT_RANK),
        }

    def _own(self, path: str) -> dict[str, str]:
        """The keys and names of the user's own tests or strategies."""
        found = {}
        for n in self.indices(path):
            key = self.texts.get(f"{path}.{n}.key", "")
            found[key] = self.texts.get(f"{path}.{n}.name", "").strip() or key
        return found

    def _free_key(self, stem: str) -> str:
        """A key that nothing uses, not even a reference to something since removed."""
        used = set(self.texts.values())
        return next(key for n in count(1) if (key := f"{stem}_{n}") not in used)

    def _key_of(self, test: str) -> str:
        if test not in CATALOGUE:
            return test
        for n in self.indices("custom_tests"):
            if self.texts.get(f"custom_tests.{n}.template") == test:
                return self.texts.get(f"custom_tests.{n}.key", "")
        return self._add_test(test)

    def _add_test(self, template: str) -> str:
        key = self._free_key(template if template in CATALOGUE else "test")
        data: dict[str, Any] = {"key": key}
        if entry := CATALOGUE.get(template):
            data |= {"template": template, "name": _(entry.name), **entry.values}
            if self.currency != Options().currency:  # the published prices are in dollars
                data.pop("price", None)
        self.add_item("custom_tests", data)
        return key

    def _add_strategy(self, **data: Any) -> None:
        self.add_item("custom_strategies", {"key": self._free_key("own"), **data})
