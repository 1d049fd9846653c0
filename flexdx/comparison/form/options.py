"""The form that one place and a file of places share, put together from its parts."""

from collections.abc import Mapping
from typing import Any

from flexdx.comparison.form.builder import Builder
from flexdx.comparison.form.case_finding import CaseFindingLevels
from flexdx.comparison.form.model_settings import ModelSettings
from flexdx.comparison.form.part import Part
from flexdx.comparison.form.prices import Prices
from flexdx.comparison.form.start import Start
from flexdx.web.fields import Group
from flexdx.web.forms import Errors, Form
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.options import Options
from models_engine.errors import InputError
from models_engine.inputs import Declaration


class OptionsForm(Form):
    """Hands each step of showing and reading the form to its parts, in order."""

    inputs: type[Options]
    # What is asked for from each start.
    smear_inputs: type[Options]
    today_inputs: type[Options]

    def __init__(
        self, inputs: type[Options], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        self.smear_inputs = inputs
        self.start, self.prices = Start(self), Prices(self)
        self.builder, self.settings = Builder(self), ModelSettings(self)
        shared = [self.start, self.prices, self.builder, CaseFindingLevels(self)]
        self.parts = [*shared, *self.own_parts(), self.settings]
        self._prepare()

    def own_parts(self) -> list[Part]:
        raise NotImplementedError

    @property
    def estimates(self) -> Estimates | None:
        """Return the estimates of the country that the form is for, if it has one."""
        raise NotImplementedError

    @property
    def from_today(self) -> bool:
        return self.inputs.from_today

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        return self.builder.choices_for(path) or super().choices_for(path, declared)

    def press(self, action: str, argument: str) -> None:
        super().press(action, argument)
        for part in self.parts:
            part.press(action, argument)
        self._prepare()

    def tree(self) -> Group:
        tree = self.tree_without({*self.omit, *(p for one in self.parts for p in one.omitted())})
        for part in self.parts:
            part.describe(tree)
        return tree

    def data(self, errors: Errors) -> dict[str, Any]:
        data = super().data(errors)
        for part in self.parts:
            part.read(data, errors)
        return data

    def add_errors(self, error: InputError) -> None:
        errors = error.errors
        for part in self.parts if errors else ():
            errors = part.explain(errors)
        super().add_errors(InputError(errors))

    def _prepare(self) -> None:
        for part in self.parts:
            part.prepare()
