"""The form for a file of places."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.comparison.options_form import OptionsForm
from flexdx.places.files import read_places
from flexdx.places.reading import Question, QuestionForm
from flexdx.reading.tables import FileError
from flexdx.runs.storage import light_run, request_of
from flexdx.web.forms import Form, as_texts
from flexdx.web.page import Page
from flexdx.web.uploads import Upload
from models_engine.diagnostics.inputs.request import Options
from models_engine.places import PlacesRequest

PROBLEMS_SHOWN = 500
FROM_THE_FILE = ("places", "problems", "file_notices")


class PlacesForm(OptionsForm):
    omit = ("model", *FROM_THE_FILE)
    from_file: Mapping[str, Any] = {}

    def data(self) -> dict[str, Any]:
        return super().data() | dict(self.from_file)

    def question(self) -> Form:
        return QuestionForm(self.texts)

    def labels(self) -> dict[str, str]:
        return super().labels() | self.question().labels() | {"file": _("File")}


class PlacesFormPage(Page):
    template = "places/form.html"
    form_type = PlacesForm
    submit_label = gettext_lazy("Compare all places")
    also_starts_from = ("diagnostics",)

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        return dict(query)

    def texts_from(self, request: Options) -> dict[str, str]:
        """A run of many places also lends its places, through the `from` of the address."""
        texts = as_texts(request.model_dump(include=set(Options.model_fields)))
        if isinstance(request, PlacesRequest):
            texts |= {"name": request.name, "earlier_places": str(len(request.places))}
        return texts

    def read(self, form: Form, http: HttpRequest) -> Any:
        assert isinstance(form, PlacesForm)
        question = form.question()
        question.parse()
        form.errors |= question.errors
        try:
            form.from_file = self._places(form, Upload.of(http))
        except FileError as error:
            form.errors["file"] = str(error).splitlines()[:PROBLEMS_SHOWN]
        parsed = form.parse()
        if "file" in form.errors:
            form.errors.pop("places", None)
        return parsed

    def _places(self, form: Form, upload: Upload | None) -> dict[str, Any]:
        if upload:
            found = read_places(upload.content, form.currency)
            if not form.texts.get("name", "").strip():
                form.texts["name"] = PurePath(upload.name).stem
            return found
        if form.texts.get("earlier_places"):
            earlier = request_of(light_run(form.texts.get("from")))
            return {name: getattr(earlier, name, []) for name in FROM_THE_FILE}
        raise FileError(_("Choose a CSV or Excel file."))

    def result_query(self, form: Form) -> str:
        asked = {name: form.texts.get(name, "").strip() for name in Question.model_fields}
        return urlencode({k: v for k, v in asked.items() if v}) if asked["budget"] else ""

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        assert isinstance(form, PlacesForm)
        question = form.question()
        question.errors = form.errors
        return form.builder_context() | {"question": question.tree(), "upload": Upload.of(http)}
