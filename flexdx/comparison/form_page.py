"""The front page's form, and the form that adds ranges to a run."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest
from django.utils.translation import gettext_lazy

from flexdx.comparison.form.country import (
    country_context,
    country_texts,
    estimates_texts,
    programme_texts,
)
from flexdx.comparison.form.counts import counts_of
from flexdx.comparison.form.example import example_country
from flexdx.comparison.form.one_place import ComparisonForm
from flexdx.comparison.form.start import start_of_link, start_of_run
from flexdx.comparison.form.trend import CHANGE
from flexdx.countries import loading
from flexdx.web.forms import Form, as_texts
from flexdx.web.page import Page
from models_engine.diagnostics import Request
from models_engine.diagnostics.inputs.setting import PRESETS
from models_engine.diagnostics.uncertainty.sample_runs import QUICK_SAMPLES
from models_engine.diagnostics.uncertainty.varied_inputs import stated_ranges


class ComparisonFormPage(Page):
    template = "comparison/form.html"
    form_type = ComparisonForm
    submit_label = gettext_lazy("Compare strategies")
    analysis = "uncertainty"
    analysis_label = gettext_lazy("How sure is this?")
    analysis_help = gettext_lazy(
        "Runs the model again many times with slightly different inputs, to give ranges. Without "
        "a range here, today's default prices vary over published ranges, other costs by a tenth, "
        "and your own figures for the place not at all. "
        "To fix a value, even one that WHO gives a range for, enter it as both ends."
    )

    def make_form(self, texts: Mapping[str, str]) -> Form:
        if "example" in texts:
            texts = start_of_link({}) | estimates_texts(example_country(), follow_trend=True)
        return super().make_form(texts)

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        return start_of_link(query)

    def texts_from(self, request: Request) -> dict[str, str]:
        who, data = request.estimates, request.model_dump(exclude={"estimates"})
        # A run from smear lends its country's programme, for a change of start.
        programme = data.pop("programme", who.programme_values() if who else {})
        texts = as_texts(data) | programme_texts(programme, who) | country_texts(who)
        if request.follows_country_trend:
            del texts[CHANGE]
        for path, count in counts_of(request).items():
            texts |= {path: str(count), f"{path}_as": "count"}
        return texts | start_of_run(request)

    def act(self, form: Form, action: str, argument: str, http: HttpRequest) -> None:
        if action == "who":
            loading.load_from_form(form, argument, http)
            assert isinstance(form, ComparisonForm)
            if form.country.is_all_that_was_typed and not form.errors:
                form.press("country", "")
        else:
            super().act(form, action, argument, http)

    def read(self, form: Form, http: HttpRequest) -> Request | None:
        """Return the request, with enough samples for ranges."""
        if not (request := form.parse()):
            return None
        quick = request.declarations()["uncertainty"].kind(samples=QUICK_SAMPLES)
        return request.model_copy(update={"uncertainty": quick})

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        return country_context(http) | {"presets": PRESETS}

    def result_query(self, form: Form) -> str:
        assert isinstance(form, ComparisonForm)
        return urlencode(form.carried_question)

    def analysis_texts(self, request: Request) -> dict[str, str]:
        ranges = stated_ranges(request)
        shown = {path: {"low": low, "high": high} for path, (low, high) in ranges.items()}
        texts = super().analysis_texts(request) | as_texts(shown)
        if request.uncertainty and request.uncertainty.samples == QUICK_SAMPLES:
            del texts["samples"]  # whoever repeats the form's own analysis wants a fuller one
        return texts

    def analysis_omits(self, request: Request) -> tuple[str, ...]:
        groups = {"setting": request.setting, "programme": getattr(request, "programme", ())}
        return tuple(
            f"{group}.{name}"
            for group, values in groups.items()
            for name, value in values
            if value is None
        )
