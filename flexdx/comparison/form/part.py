"""A form that is composed of parts, each of which looks after one concern."""

from typing import Any

from flexdx.web.fields import Group
from flexdx.web.forms import Errors, Form
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.options import Options
from models_engine.errors import InputError


class FormOfParts(Form):
    """Hands each step of showing and reading the form to its parts, in order."""

    inputs: type[Options]
    # Those of the start that the page was showing.
    shown_inputs: type[Options]
    parts: list["Part"]

    @property
    def has_new_start(self) -> bool:
        return self.shown_inputs is not self.inputs

    @property
    def from_today(self) -> bool:
        return self.inputs.from_today

    @property
    def estimates(self) -> Estimates | None:
        raise NotImplementedError

    def prepare(self) -> None:
        for part in self.parts:
            part.prepare()

    def press(self, action: str, argument: str) -> None:
        super().press(action, argument)
        for part in self.parts:
            part.press(action, argument)
        self.prepare()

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


class Part:
    """One concern of a form. Only `prepare` and `press` may change the form."""

    def __init__(self, form: FormOfParts) -> None:
        self.form = form

    def text(self, path: str) -> str:
        return self.form.texts.get(path, "").strip()

    def prepare(self) -> None:
        """Bring the form's texts up to date, when it is made and after each button."""

    def press(self, action: str, argument: str) -> None:
        """Apply a button, if it belongs to this part."""

    def omitted(self) -> tuple[str, ...]:
        """Return the paths of the inputs that the form is not to ask for."""
        return ()

    def describe(self, tree: Group) -> None:
        """Add origins, units and hidden texts to a tree that has just been built."""

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        """Complete the request's `data`, and add a message to `errors` for each fault."""

    def explain(self, errors: Errors) -> Errors:
        """Return the request's errors as the form should place and word them."""
        return errors
