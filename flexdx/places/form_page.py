"""The form for a file of places, which shows the file back before it runs."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import Http404, HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.advice.question_form import asks_for_a_plan
from flexdx.comparison.form.country import country_context, country_texts
from flexdx.comparison.form.start import start_of_link, start_of_run
from flexdx.countries import loading
from flexdx.maps.files import is_map_file
from flexdx.maps.storage import carry_map_over, change_choices, store_map
from flexdx.matching import choices_from_json
from flexdx.places.example import MAP_NAME, example_file, example_form
from flexdx.places.form import PlacesForm
from flexdx.places.kept_forms import SentForm
from flexdx.places.review_steps import review_upload, second_upload
from flexdx.reading.currencies import is_same_currency
from flexdx.reading.records import FileError
from flexdx.runs.models import Run
from flexdx.runs.storage import light_run, request_of
from flexdx.uploads.joining import Join
from flexdx.uploads.national import National, Shared
from flexdx.uploads.places_file import shared_request
from flexdx.web.forms import Form, as_texts
from flexdx.web.page import Page
from flexdx.web.uploads import Upload
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.trend import within_limits
from models_engine.errors import InputError
from models_engine.places import PlacesRequest

PROBLEMS_SHOWN = 500
# The rest of the question is asked beside the result.
_ASKED_AT_ONCE = ("budget_change", "budget_change_percent", "period")
FROM_THE_FILE = ("places", "empty_places", "problems", "file_notices", "from_who")


class PlacesFormPage(Page):
    template = "places/form.html"
    submit_label = gettext_lazy("Compare all places")
    also_starts_from = ("diagnostics",)

    def make_form(self, texts: Mapping[str, str]) -> Form:
        return PlacesForm(Shared, texts)

    def reopened(self, run_id: UUID, request: Any, http: HttpRequest) -> Form:
        """Show the run's review again. Without its file, offer its places as they are."""
        sent = SentForm.kept_with(light_run(run_id), http)
        if not sent.files:
            return self.make_form(self.texts_from(request) | sent.texts | http.GET.dict())
        # The result's page may since have been asked another question.
        asked = PlacesForm(Shared, sent.texts).asked()
        texts = {path: text for path, text in sent.texts.items() if path not in asked}
        # A run that is named for its file leaves the next to be named for its own.
        if request.name != PurePath(texts.get("kept_name", "")).stem or texts.get("name"):
            texts["name"] = request.name
        form = PlacesForm(Shared, texts | http.GET.dict())
        _resend(form, sent)
        return form

    def first_texts(self, query: Mapping[str, str]) -> dict[str, str]:
        return start_of_link(query)

    def texts_from(self, request: Any) -> dict[str, str]:
        """Return one place's national figures. Many places are kept as they are, through `from`."""
        texts = as_texts(request.model_dump(include=set(Options.model_fields))) | start_of_run(
            request
        )
        texts |= as_texts(request.country_trend is not None, "follow_trend")
        if isinstance(request, PlacesRequest):
            return texts | {"name": request.name, "earlier_places": str(len(request.places))}
        who = None if request.estimates and request.estimates.is_example else request.estimates
        return texts | {"country": country_texts(who)["country"]} | _own_figures(request, who)

    def act(self, form: Form, action: str, argument: str, http: HttpRequest) -> None:
        assert isinstance(form, PlacesForm)
        if action == "who":
            loading.load_from_form(form, argument, http)
        elif action not in ("review", "country"):
            super().act(form, action, argument, http)
        national = form.national(report=action in ("review", "country"))
        if upload := Upload.of(http):
            review_upload(form, upload, national, http)

    def read(self, form: Form, http: HttpRequest) -> Any:
        assert isinstance(form, PlacesForm)
        if "example" in form.texts:
            return self._example(form)
        question = form.question()
        question.parse()
        national = form.national(report=True)
        form.errors |= question.errors
        try:
            if upload := Upload.of(http):
                data = self._reviewed(form, upload, national, http)
            elif form.texts.get("earlier_places"):
                data = self._with_earlier_places(form, national.options, http)
            elif "kept_file" in form.texts:
                raise FileError(_("The file is no longer kept. Choose it again."))
            else:
                raise FileError(_("Choose an Excel, ODS or CSV file."))
            return None if form.errors or not data else self.model.request_type.parse(data)
        except FileError as error:
            form.errors["file"] = [str(error)]
        except InputError as error:
            form.add_errors(error)
        return None

    def _example(self, form: PlacesForm) -> Any:
        sent = example_form()
        form.texts = sent.texts | {"example": "true"}
        form.prepare()
        _resend(form, sent)
        assert form.review
        return self.model.request_type.parse(form.review.reading.request())

    def _reviewed(
        self, form: PlacesForm, upload: Upload, national: National, http: HttpRequest
    ) -> dict[str, Any] | None:
        """Return the request, once the user has seen how the file is read and answered all."""
        review_upload(form, upload, national, http)
        if not (review := form.review):
            return None
        if review.reading.join and review.reading.join.form.was_pressed:
            form.focus = "matches"
            return None
        was_shown = bool(review.answers.seen)
        if was_shown:
            form.ask_again()
        if form.errors or not was_shown:
            return None
        if review.answers.seen != review.digest:
            form.message = _(
                "Your changes alter which rows are used. Check them, then press again."
            )
            return None
        data = review.reading.request()
        return data | {"name": data["name"] or PurePath(upload.name).stem}

    def _with_earlier_places(
        self, form: PlacesForm, shared: Shared, http: HttpRequest
    ) -> dict[str, Any]:
        run = light_run(form.texts.get("from"))
        earlier = request_of(run)
        before = PlacesForm(Shared, start_of_run(earlier) | SentForm.kept_with(run, http).texts)
        is_changed = form.national_figures() != before.national_figures()
        if earlier.from_today != form.from_today or is_changed:
            raise FileError(
                _("To change the start or the national figures, choose the file again.")
            )
        has_prices = any(place.local_costs() for place in earlier.places)
        if has_prices and not is_same_currency(earlier.currency, shared.currency):
            raise FileError(
                _("The places have prices of their own. Choose a file in the new currency.")
            )
        names = (*FROM_THE_FILE, "programme", "country_trend_percent")
        kept = {name: getattr(earlier, name) for name in names if hasattr(earlier, name)}
        follows = form.texts.get("follow_trend", "false") == "true"
        if follows and earlier.country_trend is None:
            raise FileError(_("To follow the country's trend, choose the file again."))
        if not follows and earlier.country_trend is not None:
            kept |= {"places": _without_country_trend(earlier), "country_trend_percent": None}
        return shared_request(shared) | kept

    def after_submit(self, run_id: UUID, form: Form, http: HttpRequest) -> None:
        """Keep the form with the run, and give the run its map."""
        assert isinstance(form, PlacesForm)
        run, sent, earlier = light_run(run_id), SentForm.of(http), SentForm()
        if "example" in form.texts:
            sent = example_form()
            store_map(run, MAP_NAME, example_file(MAP_NAME))
        with suppress(Http404):  # there is no earlier run, or it has just been deleted
            earlier_run = light_run(form.texts.get("from"))
            earlier = SentForm.kept_with(earlier_run, http)
            carry_map_over(earlier_run, run)
        if join := form.review and form.review.reading.join:
            sent.texts["matches"] = join.form.choices_json
            _draw_second_file(run, join, sent, earlier)
        sent.keep_with(run_id)

    def after_run_again(self, run_id: UUID, earlier_id: UUID, http: HttpRequest) -> None:
        earlier = light_run(earlier_id)
        SentForm.kept_with(earlier, http).keep_with(run_id)
        carry_map_over(earlier, light_run(run_id))

    def result_query(self, form: Form) -> str:
        assert isinstance(form, PlacesForm)
        asked = form.asked()
        return urlencode(asked) if asks_for_a_plan(asked) else ""

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        assert isinstance(form, PlacesForm)
        question = form.question()
        question.errors = form.errors
        upload = Upload.of(form.resent or http)
        context = {
            "question": [one for one in question.tree() if one.path in _ASKED_AT_ONCE],
            "kept": [one for one in form.asked().items() if one[0] not in _ASKED_AT_ONCE],
            "upload": upload,
            "packed": upload and upload.packed,
            "join_packed": (second := second_upload(form.resent or http)) and second.packed,
        }
        return country_context(http) | context | {"review": form.review}


def _draw_second_file(run: Run, join: Join, sent: SentForm, earlier: SentForm) -> None:
    """Make a second file that is a map the run's map, or only add its new matches if it was."""
    second, made = sent.files["join_file"], choices_from_json(earlier.texts.get("matches", ""))
    if not is_map_file(second):
        return
    if second != earlier.files.get("join_file"):
        made = {}
        with suppress(FileError):  # its properties were usable, but its outlines need not be
            store_map(run, join.name, second, needs_a_match=False)
    new = {place: own for place, own in join.form.choices.items() if own != made.get(place)}
    change_choices(run, lambda stored: stored.choices | new)


def _resend(form: PlacesForm, sent: SentForm) -> None:
    """Give the form the review of files that the browser did not send."""
    form.resent = sent.as_request()
    if upload := Upload.of(form.resent):
        review_upload(form, upload, form.national(report=True), form.resent)


def _without_country_trend(request: PlacesRequest) -> list[dict[str, Any]]:
    copied = within_limits(request.country_trend or 0)
    places = [place.model_dump() for place in request.places]
    for place in places:
        if place["setting"]["incidence_change_percent"] == copied:
            place["setting"]["incidence_change_percent"] = None
    return places


def _own_figures(request: Any, who: Estimates | None) -> dict[str, str]:
    """Return the texts of a comparison's figures that its country would not give."""
    texts = {}
    given = who.setting_values() | who.programme_values() if who else {}
    shares = request.setting.model_dump(
        include={"mdr_percent", "hiv_percent", "hiv_among_tb_percent"}
    )
    programme = request.programme.model_dump() if request.from_today else {}
    if notified := programme.pop("notifications", None):
        coverage = min(100, round(100 * notified / request.setting.incidence, 1))
        if (notified, request.setting.incidence) != (
            given.get("notifications"),
            given.get("incidence"),
        ):
            texts = as_texts(coverage, "treatment_coverage_percent")
    # Deaths go with the incidence of the place that they were given for.
    if request.setting.incidence != given.get("incidence"):
        programme = {k: v for k, v in programme.items() if not k.startswith("mortality")}
    for group, values in (("setting", shares), ("programme", programme)):
        texts |= as_texts({k: v for k, v in values.items() if v != given.get(k)}, group)
    return texts
