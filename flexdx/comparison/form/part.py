"""What a form for a comparison is composed of."""

from typing import TYPE_CHECKING, Any

from flexdx.web.fields import Group
from flexdx.web.forms import Errors

if TYPE_CHECKING:
    from flexdx.comparison.form.options import OptionsForm


class Part:
    """One concern of a form. Only `prepare` and `press` may change the form."""

    def __init__(self, form: "OptionsForm") -> None:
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
