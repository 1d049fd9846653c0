"""The user's own strategies and the model's settings, which are shown only on request."""

from flexdx.comparison.form.part import Part
from flexdx.web.fields import Group

# The inputs that are always on the page. Every other one, however new, is a model setting.
_ALWAYS_SHOWN = frozenset(
    {"name", "country", "setting", "programme", "treatment_coverage_percent", "follow_trend"}
    | {"currency", "exchange_rate", "gdp_per_head", "costs", "case_finding"}
)


class ModelSettings(Part):
    """These are most of the form's fields, so they are not even built while they are closed.

    They are open once asked for, and whenever one has an error or differs from its default.
    """

    @property
    def is_open(self) -> bool:
        at_fault = {path.partition(".")[0] for path in self.form.errors}
        return self.text("settings") == "open" or not at_fault.isdisjoint(self._names())

    def prepare(self) -> None:
        texts, names = self.form.texts, self._names()
        if self.is_open or names.isdisjoint(path.partition(".")[0] for path in texts):
            return
        others = self.form.inputs.declarations().keys() - names
        fields = [*self.form.tree_without({*others, *self.form.omit}).fields()]
        has_items = any(self.form.indices(name) for name in names)
        if has_items or not all(map(self.form.is_at_default, fields)):
            texts["settings"] = "open"
        else:
            for field in fields:
                texts.pop(field.path, None)

    def press(self, action: str, argument: str) -> None:
        if action == "settings":
            self.form.texts["settings"] = "open"
            self.form.focus = "settings"

    def omitted(self) -> tuple[str, ...]:
        return () if self.is_open else tuple(self._names())

    def describe(self, tree: Group) -> None:
        if self.is_open:
            tree.hidden["settings"] = "open"

    def _names(self) -> set[str]:
        # Today has one variant. From smear, what is done now is asked beside the setting.
        shown = "variant" if self.form.from_today else "comparator"
        return self.form.inputs.declarations().keys() - _ALWAYS_SHOWN - {shown, *self.form.omit}
