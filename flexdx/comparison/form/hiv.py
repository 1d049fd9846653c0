"""HIV as one box, `hiv`, whose unit, `hiv_kind`, says which of the two inputs it is."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flexdx.comparison.form.part import Part
from flexdx.web.fields import Group, UnitMenu
from flexdx.web.forms import Errors

_UNITS = {
    "hiv_among_tb_percent": gettext_noop("% of patients"),
    "hiv_percent": gettext_noop("% of adults"),
}
_LABEL = gettext_noop("HIV")
_HELP = gettext_noop("Say whether it is of TB patients or of adults: they differ many times over.")


class Hiv(Part):
    @property
    def _kind(self) -> str:
        return "hiv_percent" if self.text("hiv_kind") == "hiv_percent" else "hiv_among_tb_percent"

    def prepare(self) -> None:
        texts = self.form.texts
        if "hiv" not in texts:
            texts["hiv_kind"] = next((k for k in _UNITS if self.text(f"setting.{k}")), self._kind)
            texts["hiv"] = self.text(f"setting.{self._kind}")
        texts[f"setting.{self._kind}"] = texts["hiv"]

    def omitted(self) -> tuple[str, ...]:
        return tuple(f"setting.{kind}" for kind in _UNITS if kind != self._kind)

    def describe(self, tree: Group) -> None:
        field = next(one for one in tree.fields() if one.path == f"setting.{self._kind}")
        field.path, field.errors = "hiv", self.form.errors.get("hiv", [])
        field.declared = replace(field.declared, label=_LABEL, help=_HELP, nullable=False)
        field.unit_menu = UnitMenu("hiv_kind", {k: _(u) for k, u in _UNITS.items()}, self._kind)

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        if not self.text("hiv"):
            errors["hiv"] = [_("This value is required. Enter 0 if there is no HIV.")]
        elif self.text("hiv_kind") not in _UNITS:
            errors["hiv"] = [_("Choose whether this is a share of TB patients or of adults.")]

    def explain(self, errors: Errors) -> Errors:
        return {"hiv" if p.removeprefix("setting.") in _UNITS else p: m for p, m in errors.items()}
