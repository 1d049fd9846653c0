"""The switches for household contacts, screening and less testing."""

from math import prod
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison.form.part import Part
from flexdx.web import formats
from flexdx.web.fields import Group
from flexdx.web.forms import Errors, as_texts
from models_engine.diagnostics.inputs.case_finding import GROUPS_SCREENED, CaseFinding, Contacts

_LEVELS = {f"case_finding.{name}": one for name, one in CaseFinding.declarations().items()}
_ASSUMED = as_texts(
    Contacts().model_dump(include={"ill_percent", "deaths_prevented_percent", "risk_multiple"}),
    "case_finding.contacts",
)


class CaseFindingLevels(Part):
    """A level is on if the text at its own path is `true`, or if only its figures are given."""

    def prepare(self) -> None:
        texts = self.form.texts
        for path, level in _LEVELS.items():
            has_figures = any(name.startswith(f"{path}.") for name in texts)
            texts.setdefault(path, "true" if has_figures else "")
            if self.form.from_today:
                texts |= as_texts(level.default, path) | texts

    def omitted(self) -> tuple[str, ...]:
        """Leave out the model's assumptions about contacts, until its settings are open."""
        is_open = self.text("settings") == "open"
        return tuple(p for p, text in _ASSUMED.items() if self.text(p) == text and not is_open)

    def describe(self, tree: Group) -> None:
        if not self.form.from_today:
            return
        levels = tree.group("case_finding")
        for name in levels.children:
            level = levels.group(name)
            level.is_optional = self.text(level.path) != "true"
            # The switch is a checkbox, which sends nothing when it is off.
            tree.hidden[level.path] = ""
            if name in GROUPS_SCREENED:
                level.help = self._share_of_tb(level)

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        levels = data.get("case_finding", {})
        for path in (path for path in _LEVELS if self.text(path) != "true"):
            levels[path.partition(".")[2]] = None
            for mistaken in [one for one in errors if one.startswith(f"{path}.")]:
                del errors[mistaken]
        is_on = self.form.from_today and any(one is not None for one in levels.values())
        data["case_finding"] = levels if is_on else None

    def _share_of_tb(self, level: Group) -> str:
        names = ("people_percent", "relative_prevalence")
        fields = (one for one in level.fields() if one.path.endswith(names))
        share = prod(self.form.value_in(one.path, one.declared) or 0 for one in fields)
        text = _("These people would have %(share)s of all undiagnosed TB.")
        return text % {"share": formats.percent(share, 3)} if share > 0 else ""
