"""The GDP per head and household contacts that a country brings, for one place or many."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.utils.translation import gettext as _

from flexdx.comparison.form.country import rounded, who_origin
from flexdx.comparison.form.part import Part
from flexdx.web.fields import Group
from flexdx.web.forms import Errors, as_texts
from models_engine.diagnostics.inputs.case_finding import Contacts
from models_engine.diagnostics.inputs.options import Options

_GDP, _SHOWN, _NEEDS_GDP = "gdp_per_head", "shown_of_country", "needs_gdp"
_DECLARED = {_GDP: Options.declarations()[_GDP]} | {
    f"case_finding.contacts.{name}": Contacts.declarations()[name]
    for name in ("per_patient", "reached_now_percent")
}


class CountryOptions(Part):
    """A figure follows the country unless the user typed it.

    `shown_of_country` has the figures of the country that the page was showing. `needs_gdp` is
    blank only for a reopened run that had no GDP, which can run again as it was.
    """

    def prepare(self) -> None:
        texts, given = self.form.texts, self._given()
        now = urlencode({path: rounded(value) for path, value in given.items()})
        before = texts.setdefault(_SHOWN, now)
        if not self.form.estimates:
            return
        for path, declared in _DECLARED.items():
            value = self.form.value_in(path, declared)
            is_earlier = value is not None and (path, str(float(value))) in parse_qsl(before)
            is_outdated = now != before and (is_earlier or (value and value == declared.default))
            if not self.text(path) or is_outdated or (path in given and value == given[path]):
                texts |= as_texts(rounded(given[path]) if path in given else declared.default, path)
        texts[_SHOWN] = now

    def describe(self, tree: Group) -> None:
        tree.hidden |= {name: self.text(name) for name in (_SHOWN, _NEEDS_GDP)}
        who, taken = self.form.estimates, self._taken()
        for field in tree.fields():
            if who and field.path in taken:
                field.origin = who_origin(who, field.path.rpartition(".")[2])[0]
            elif field.path == _GDP and self.form.from_today:
                field.origin = _("Your figure") if field.text else _("Needed for local prices")
                field.needs_check = bool(who and not field.text)

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        """Give the request the whole of each figure that is shown rounded."""
        contacts = (data["case_finding"] or {}).get("contacts") or {}
        for path, value in self._taken().items():
            (data if path == _GDP else contacts)[path.rpartition(".")[2]] = value
        if self.form.from_today and self.text(_NEEDS_GDP) and not self.text(_GDP):
            errors[_GDP] = [
                _(
                    "Enter GDP per head in US dollars. It sets the prices of visits and treatment, "
                    "and a rough figure will do."
                )
            ]

    def _given(self) -> dict[str, float]:
        return who.option_values() if (who := self.form.estimates) else {}

    def _taken(self) -> dict[str, float]:
        """Return those of the country's figures that the form has."""
        return {
            path: value
            for path, value in self._given().items()
            if self.form.value_in(path, _DECLARED[path]) == rounded(value)
        }
