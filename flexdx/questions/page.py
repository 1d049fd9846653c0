"""What the four questions' forms share: a few fields in view, and a country that fills them."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import translation
from django.utils.translation import gettext as _

from flexdx.countries import estimates as countries
from flexdx.countries.models import Country
from flexdx.countries.names import country_name, find_code, translated_name
from flexdx.web import formats
from flexdx.web.forms import Field, Form, Group, as_texts
from flexdx.web.page import Page, Text
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.errors import InputError
from models_engine.inputs import PEOPLE, Inputs
from models_engine.text import Text as EngineText
from models_engine.text import say, shown_name

# Ends the name of the hidden field with the code of the country that filled a part of the form.
_FILLED = ".filled_from"


class QuestionForm(Form):
    """Shows an example's names in the reader's language, whichever it was filled in with."""

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        self._translate_names()

    def replace(self, path: str, data: Any) -> None:
        super().replace(path, data)
        self._translate_names()

    def _translate_names(self) -> None:
        for path in [path for path in self.texts if path.endswith(".name")]:
            for language, _name in settings.LANGUAGES:
                with translation.override(language):
                    name = shown_name(self.texts[path])
                if isinstance(name, EngineText):
                    self.texts[path] = say(name.recipe)
                    break


class QuestionPage(Page):
    form_type: type[Form] = QuestionForm
    template = "questions/form.html"
    # Each heading in view, with the paths of its fields. The other inputs are folded away.
    main_fields: Sequence[tuple[Text, str]] = ()

    def country_figures(self, who: Estimates, part: str) -> dict[str, Any]:
        """Return what a country gives, by the path of its field. None asks the user for it.

        `part` is the argument of the button that was pressed, for a form with several places.
        """
        return {"name": country_name(who.code, who.name), "incidence": who.incidence}

    def fill_in(self, form: Form, who: Estimates, part: str) -> None:
        form.texts |= as_texts(self.country_figures(who, part))
        form.texts |= {part + _FILLED: who.code, "country": country_name(who.code, who.name)}

    def act(self, form: Form, action: str, argument: str, http: HttpRequest) -> None:
        if action != "country":
            super().act(form, action, argument, http)
            return
        try:
            self.fill_in(form, countries.estimates_for(form.texts.get("country", "")), argument)
        except InputError as error:
            form.add_errors(error)

    def read(self, form: Form, http: HttpRequest) -> Any:
        filled = {who.code: who.name for who in _filled_countries(form).values()}
        if (typed := form.texts.get("country", "").strip()) and not find_code(typed, filled):
            # Otherwise the example's figures would be taken for that country's.
            message = _("Press “Fill in” to use this country's figures, or clear this box.")
            form.errors["country"] = [message]
        return form.parse()

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        tree = form.tree()
        filled = _filled_countries(form)
        for part, who in filled.items():
            tree.hidden[part + _FILLED] = who.code
            self._mark_origins(form, tree, who, part)
        sections = [(title, [*map(tree.take, paths.split())]) for title, paths in self.main_fields]
        for field in (field for _title, fields in sections for field in fields):
            if isinstance(field, Field) and field.default_text and form.is_at_default(field):
                field.origin = field.origin or _("Default")
        _drop_empty_groups(tree)
        return {
            "tree": tree,
            "sections": sections,
            "countries": countries.names(),
            "filled_from_who": bool(filled),
        }

    def _mark_origins(self, form: Form, tree: Group, who: Estimates, part: str) -> None:
        figures, year = self.country_figures(who, part), formats.year(who.year)
        for field in tree.fields():
            if field.path not in figures:
                continue
            if not field.declared.is_number:
                field.text = translated_name(field.text, who.code, who.name)
            elif not field.text.strip():
                field.origin, field.needs_check = _("Enter your own figure."), True
            elif form.value_in(field.path, field.declared) == figures[field.path]:
                field.origin = _("From WHO's figures for %(year)s") % {"year": year}
                if field.declared.unit == PEOPLE:
                    field.text = formats.count(figures[field.path])


def _drop_empty_groups(group: Group) -> None:
    for name, child in list(group.children.items()):
        if isinstance(child, Group) and child.kind == "group":
            _drop_empty_groups(child)
            if not (child.children or child.errors):
                del group.children[name]


def _filled_countries(form: Form) -> dict[str, Estimates]:
    """Return the countries that have been filled in, by the part of the form that each filled."""
    codes = {
        name.removesuffix(_FILLED): code
        for name, code in form.texts.items()
        if name.endswith(_FILLED) and code.isalpha()
    }
    loaded = Country.objects.filter(code__in=set(codes.values()))
    found = {country.code: Estimates.parse(country.estimates) for country in loaded}
    return {part: found[code] for part, code in codes.items() if code in found}
