"""What the four questions' forms share: a few fields in view, and a country that fills them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.conf import settings
from django.http import HttpRequest
from django.utils import translation
from django.utils.translation import gettext as _

from flexdx.countries import estimates as countries
from flexdx.countries.models import Country
from flexdx.countries.names import country_name, find_code, translated_name
from flexdx.web import formats
from flexdx.web.declared import input_values
from flexdx.web.forms import Errors, Field, Form, Group, as_texts
from flexdx.web.page import Page, Text
from flexdx.web.sources import Offer, who_offers
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.errors import InputError
from models_engine.inputs import PEOPLE, Inputs, WhoFigure
from models_engine.text import Text as EngineText
from models_engine.text import say, shown_name

# Ends the name of the hidden field with the code of the country that filled a part of the form.
_FILLED = ".filled_from"
# Follows a field's path in the name of a hidden one, with the year and the value that WHO gave.
_FROM_WHO = ".from_who"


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

    @property
    def from_who(self) -> list[WhoFigure]:
        """Return what countries have filled in, whether or not it was typed over since."""
        figures = []
        for name, text in self.texts.items():
            if name.endswith(_FROM_WHO):
                year, _space, value = text.partition(" ")
                given = {"path": name.removesuffix(_FROM_WHO), "year": year, "value": value or None}
                with suppress(InputError):
                    figures.append(WhoFigure.parse(given))
        return figures

    def data(self, errors: Errors) -> dict[str, Any]:
        return super().data(errors) | {"from_who": self.from_who or None}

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

    def place_names(self, request: Any) -> dict[str, str]:
        """Return the name of each place of a request, by its part of the form."""
        return {"": request.name}

    def fill_in(self, form: Form, who: Estimates, part: str) -> None:
        form.texts |= as_texts(self.country_figures(who, part))
        form.texts |= _hidden_texts(self._who_figures(who, part))
        form.texts |= {part + _FILLED: who.code, "country": country_name(who.code, who.name)}

    def reopened(self, run_id: UUID, request: Any, http: HttpRequest) -> Form:
        form = super().reopened(run_id, request, http)
        form.texts |= _hidden_texts(self._from_who(request))
        return form

    def offers(self, request: Any) -> dict[str, Offer]:
        return who_offers(self._from_who(request))

    def _who_figures(self, who: Estimates, part: str) -> list[WhoFigure]:
        figures = self.country_figures(who, part).items()
        numbers = {path: value for path, value in figures if not isinstance(value, str)}
        return [WhoFigure(path=path, value=value, year=who.year) for path, value in numbers.items()]

    def _from_who(self, request: Any) -> list[WhoFigure]:
        """Return a request's record of WHO's figures, or else those of the countries it names."""
        if request.from_who:
            return list(request.from_who)
        figures = []
        for part, name in self.place_names(request).items():
            with suppress(InputError):
                figures += self._who_figures(countries.estimates_for(name), part) if name else []
        listed = self.readable_inputs(input_values(request), request)
        given = {one.path: one.value for one in listed}
        return [one for one in figures if one.value and one.value == given.get(one.path)]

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
        assert isinstance(form, QuestionForm)
        tree, from_who = form.tree(), form.from_who
        tree.hidden |= _hidden_texts(from_who)
        _mark_origins(form, tree, from_who)
        for part, who in _filled_countries(form).items():
            tree.hidden[part + _FILLED] = who.code
            for name in tree.fields():
                if name.path == f"{part}.name".lstrip("."):
                    name.text = translated_name(name.text, who.code, who.name)
        sections = [(title, [*map(tree.take, paths.split())]) for title, paths in self.main_fields]
        for field in (field for _title, fields in sections for field in fields):
            if isinstance(field, Field) and field.default_text and form.is_at_default(field):
                field.origin = field.origin or _("Default")
        _drop_empty_groups(tree)
        return {
            "tree": tree,
            "sections": sections,
            "countries": countries.names(),
            "filled_from_who": bool(from_who),
        }


def _hidden_texts(figures: list[WhoFigure]) -> dict[str, str]:
    return {
        one.path + _FROM_WHO: f"{one.year} {as_texts(one.value)['']}".strip() for one in figures
    }


def _mark_origins(form: Form, tree: Group, from_who: list[WhoFigure]) -> None:
    figures = {one.path: one for one in from_who}
    for field in tree.fields():
        if not (figure := figures.get(field.path)):
            continue
        if not field.text.strip():
            field.origin, field.needs_check = _("Enter your own figure."), True
        elif figure.value is not None and form.value_in(field.path, field.declared) == figure.value:
            year = formats.year(figure.year)
            field.origin = field.origin or _("From WHO's figures for %(year)s") % {"year": year}
            if field.declared.unit == PEOPLE:
                field.text = formats.count(figure.value)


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
