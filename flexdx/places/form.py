"""The fields of the form for many places."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from flexdx.comparison.form.country import who_origin
from flexdx.comparison.form.options import OptionsForm
from flexdx.comparison.form.part import Part
from flexdx.countries.estimates import estimates_for
from flexdx.countries.names import country_name
from flexdx.matching.matches import place_labels
from flexdx.uploads.choices import PageLayout
from flexdx.uploads.column_types import COVERAGE
from flexdx.uploads.national import National, SharedFromToday
from flexdx.uploads.review import Review
from flexdx.uploads.table import Table
from flexdx.web import formats
from flexdx.web.fields import Field, Group
from flexdx.web.forms import Errors, Form, as_texts
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.errors import InputError
from models_engine.inputs import Declaration
from models_engine.planning.question import Question

# The field in which each thing that a file lacks can be given once.
_FIELDS = {
    COVERAGE: COVERAGE,
    "mdr_percent": "setting.mdr_percent",
    "hiv_among_tb_percent": "setting.hiv_among_tb_percent",
    "molecular_percent": "programme.molecular_percent",
}
_NATIONAL = ("country", COVERAGE, "setting", "programme")


def national_texts(texts: Mapping[str, str]) -> dict[str, str]:
    return {path: text for path, text in texts.items() if path.split(".")[0] in _NATIONAL}


class LayoutForm(Form):
    review: Review | None = None

    def table_of(self, path: str) -> Table | None:
        """Return the table that a field is about, once it has been read."""
        if not self.review:
            return None
        join = self.review.reading.join
        if path.startswith("join."):
            return join.table if join else None
        return self.review.reading.table

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        name = path.removeprefix("join.")
        if name in ("sheet", "year") and (table := self.table_of(path)):
            choices = table.grid.sheet_names if name == "sheet" else [*map(str, table.years[::-1])]
            return {one: one for one in choices} if len(choices) > 1 else {}
        if path == "place" and self.review:
            return {one: one for one in place_labels(self.review.reading.with_cases.places)}
        return super().choices_for(path, declared)


class NationalFigures(Part):
    """Shows what a blank in each national figure stands for, and follows a country's trend."""

    form: "PlacesForm"

    def prepare(self) -> None:
        if self.form.has_new_start:
            self.form.texts |= as_texts(self.form.from_today, "follow_trend")

    def describe(self, tree: Group) -> None:
        tree.hidden["follow_trend"] = "false"  # A checkbox sends nothing when it is off.
        who, review = self.form.estimates, self.form.review
        from_who = who.setting_values() | who.programme_values() if who else {}
        from_who[COVERAGE] = who and who.treatment_coverage_percent
        for field in tree.fields():
            name = field.path.rpartition(".")[2]
            if field.path.split(".")[0] not in _NATIONAL[1:]:
                continue
            declared = Programme.declarations().get(name)
            value = declared.default if declared else None
            origin = _("Default") if value else ""
            if review and name in review.reading.columns.used:
                value, origin = None, _("In the file")
            elif who and from_who.get(name) is not None:
                value = from_who[name]
                origin, field.needs_check = who_origin(who, name)
            field.placeholder = "" if value is None else formats.number(value, 3)
            field.origin = _("Your figure") if field.text.strip() else origin
            field.needs_check &= not field.text.strip()
            field.needs_check |= bool(review and name in review.reading.missing)
            field.declared = replace(field.declared, nullable=False)
            field.may_be_blank = True

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        # The box starts ticked, so it must not be an error for one who chooses no country.
        if not data.get("country"):
            data.pop("follow_trend", None)


class PlacesForm(OptionsForm):
    """The form for a file of places. A national figure that is left blank is the country's."""

    today_inputs = SharedFromToday
    omit = ("setting.name", "setting.incidence", "setting.population", "programme.notifications")
    review: Review | None = None
    # A request that stands for the browser's, with the files of an earlier run or the example.
    resent: HttpRequest | None = None

    def own_parts(self) -> list[Part]:
        return [NationalFigures(self)]

    @property
    def estimates(self) -> Estimates | None:
        with suppress(InputError):
            if country := self.texts.get("country", "").strip():
                return estimates_for(country)
        return None

    @property
    def country_name(self) -> str:
        return country_name(who.code, who.name) if (who := self.estimates) else ""

    def national_figures(self) -> dict[str, str]:
        """Return the country and the figures that are filled in, to compare with another form's."""
        who, data = self.estimates, self.data({}) | {"country": self.texts.get("country", "")}
        texts = national_texts(as_texts(data | ({"country": who.code} if who else {})))
        return {path: text for path, text in texts.items() if text.strip()}

    @property
    def lacks_national_figures(self) -> bool:
        return bool(self.review and self.review.reading.missing.keys() & _FIELDS.keys())

    def question(self) -> Form:
        return Form(Question, self.texts, ("comparator",))

    def asked(self) -> dict[str, str]:
        """Return what was asked of an earlier result, or by a link, to ask of the new one."""
        question = self.question()
        return question.address_texts(field.path for field in question.tree().fields())

    @property
    def has_own_layout(self) -> bool:
        names = ("header_row", "decimal_mark")
        return any(text for path, text in self.texts.items() if path.endswith(names))

    def layout(self) -> PageLayout:
        """Return the layout that was typed. A field with an error takes its default."""
        form = LayoutForm(PageLayout, self.texts)
        form.parse()
        self.errors |= {path: form.errors[path] for path in form.errors if path.endswith("months")}
        texts = {path: text for path, text in self.texts.items() if path not in form.errors}
        layout: PageLayout = LayoutForm(PageLayout, texts).parse()
        return layout

    def layout_fields(self) -> dict[str, Field]:
        """Return the layout's fields as the file was read, without menus that offer no choice."""
        form = LayoutForm(PageLayout, self.texts)
        form.review = self.review
        for path in ("year", "join.year"):
            table = form.table_of(path)
            form.texts[path] = str(table.year) if table and table.years else ""
        form.parse()
        fields = {
            one.path.replace(".", "_"): one
            for one in form.tree().fields()
            if one.choices or one.path.endswith(("header_row", "months"))
        }
        if self.review and not self.review.asks_about_period:
            fields["months"].placeholder = "12"
        return fields

    def forget(self, *names: str) -> None:
        """Empty the fields with these names, and the groups of fields."""
        self.texts = {p: t for p, t in self.texts.items() if re.split("[.:]", p)[0] not in names}

    def national(self, report: bool) -> National:
        """Return the valid values for every place, so that the file is shown despite an error."""
        earlier, self.errors = self.errors, {}
        data = self.data(self.errors)
        try:
            national = National.of(self.inputs.parse(data))  # type: ignore[arg-type]
        except InputError as error:
            self.add_errors(error)
            national = self._without_errors(data)
        self.errors = earlier | self.errors if report else earlier
        return national

    def _without_errors(self, data: dict[str, Any]) -> National:
        bad = {path.split(".")[0] for path in self.errors}
        for kept in (data.keys() - bad, data.keys() - bad & {"currency", *_NATIONAL}):
            with suppress(InputError):
                return National.of(self.inputs.parse({key: data[key] for key in kept}))  # type: ignore[arg-type]
        return National.of(self.inputs())  # type: ignore[arg-type]

    def ask_again(self) -> None:
        """Add an error for each thing that must be settled before the file can run."""
        assert self.review
        reading = self.review.reading
        for check in self.review.unanswered:
            self.errors[check.field_name] = [check.text]
        for key, text in reading.missing.items():
            if key in _FIELDS:
                message = _("Give this for all places, or choose a country or a column for it.")
                self.errors.setdefault(_FIELDS[key], [message])
            else:
                self.errors.setdefault("columns", []).append(formats.labelled(_("Missing"), text))
        if self.review.suggestions:
            message = _("Accept the suggested matches, or choose others in their menus.")
            self.errors.setdefault("matches", [message])
        if not self.errors and not reading.built.places:
            self.errors["columns"] = [_("No row of the file can be run.")]

    def labels(self) -> dict[str, str]:
        asked = {path: _("Question") for path in self.errors if path.startswith("doubt.")}
        own = {"file": _("File"), "columns": _("Columns"), "join_file": _("Second file")}
        return super().labels() | self.question().labels() | asked | own
