"""The front page's form, and the form that adds ranges to a run."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.comparison.form import ComparisonForm
from flexdx.countries import estimates as countries
from flexdx.countries import loading
from flexdx.web.forms import Form, as_texts
from flexdx.web.page import Page
from models_engine.diagnostics import Request
from models_engine.diagnostics.inputs.setting import PRESETS
from models_engine.diagnostics.uncertainty.varied_inputs import stated_ranges


class ComparisonFormPage(Page):
    template = "comparison/form.html"
    form_type = ComparisonForm
    submit_label = gettext_lazy("Compare strategies")
    analysis = "uncertainty"
    analysis_label = gettext_lazy("How sure is this?")
    analysis_help = gettext_lazy(
        "Runs the model again many times with slightly different inputs, to give ranges. Costs "
        "vary by a tenth, and the setting not at all, unless they have a range here. "
        "To fix a value, even one that WHO gives a range for, enter it as both ends."
    )

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        return dict(query)

    def texts_from(self, request: Request) -> dict[str, str]:
        texts = as_texts(request) | {"country": ""}
        if who := request.estimates:
            texts |= {"country": who.name, "estimates": who.model_dump_json()}
        return texts

    def act(self, form: Form, action: str, argument: str, http: HttpRequest) -> None:
        if action == "who":
            loading.load_from_form(form, argument, http)
        else:
            super().act(form, action, argument, http)

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        assert isinstance(form, ComparisonForm)
        return form.builder_context() | {
            "presets": {key: _(preset.name) for key, preset in PRESETS.items()},
            "countries": countries.names(),
            "may_load_countries": loading.may_load(http),
        }

    def result_query(self, form: Form) -> str:
        assert isinstance(form, ComparisonForm)
        return urlencode(form.carried_question)

    def analysis_texts(self, request: Request) -> dict[str, str]:
        ranges = stated_ranges(request)
        shown = {path: {"low": low, "high": high} for path, (low, high) in ranges.items()}
        return super().analysis_texts(request) | as_texts(shown)

    def analysis_omits(self, request: Request) -> tuple[str, ...]:
        return tuple(f"setting.{name}" for name, value in request.setting if value is None)
