"""The comparison's form: the setting and the programme, as rates or counts, and the presets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison.form.country import CountryForm, country_texts
from flexdx.comparison.form.counts import COUNT_UNITS, Worked, as_count, to_rates
from flexdx.comparison.form.start import SMEAR, Figure
from flexdx.comparison.plan.question import modern_query
from flexdx.comparison.reading import Question
from flexdx.web import formats
from flexdx.web.forms import Errors, Field, Form
from flexdx.web.typed_numbers import for_reader
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.request import ProgrammeRequest
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, PRESETS
from models_engine.errors import InputError
from models_engine.inputs import Inputs

_HIV_PATHS = {kind: f"setting.{kind}" for kind in HIV_INPUTS}
_FILLED_BY_A_COUNTRY = ("setting.incidence", "setting.mdr_percent", "hiv", "setting.population")
_REPORTED = ("programme.molecular_percent", "programme.notifications", "programme.mortality")
_FOLDED = (
    "programme.extrapulmonary_percent",
    "programme.tested_per_notified",
    "programme.clinical_with_tb_percent",
    "programme.mortality_hiv",
)


class ComparisonForm(CountryForm):
    """HIV is one box, `hiv`, with a choice, `hiv_kind`, of which input it is.

    A figure is a count of people if its path with `_as` added holds `count`.
    """

    omit = ("model", "estimates", "country", "country_trend_percent")
    today_inputs = ProgrammeRequest

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        self._counts = Worked({}, {}, [])
        if "rise" in self.texts:
            self.texts = modern_query(self.texts)
        if "hiv" not in self.texts:
            self._show_hiv()
        if self.is_country_filled_in:
            self.texts["country"] = self.country_name

    @property
    def carried_question(self) -> dict[str, str]:
        """What was asked of the earlier result, to ask of the new one, where it still applies."""
        strategies = self.choices_for("comparator", self.inputs.declarations()["comparator"])
        return self.address_texts(
            field.path
            for field in Form(Question, self.texts).tree().fields()
            if field.path.partition(".")[0] not in self.inputs.model_fields
            and not (self.has_new_currency and field.is_money)
            and (field.path not in ("focus", "option") or field.text in strategies)
        )

    @property
    def has_more_figures(self) -> bool:
        """Whether a figure that is usually folded away has a value of its own, or an error."""
        return any(
            one.errors or (one.text and one.origin != _("Default"))
            for one in self.tree().fields()
            if isinstance(one, Figure) and one.path in _FOLDED
        )

    @property
    def hiv_errors(self) -> list[str]:
        return self.errors.get("hiv", [])

    @property
    def hiv_origin(self) -> str:
        self._take_hiv()
        figures = (one for one in self.tree().fields() if one.path in _HIV_PATHS.values())
        return "".join(one.origin for one in figures if isinstance(one, Figure))

    def press(self, action: str, argument: str) -> None:
        if action == "preset" and argument in PRESETS:
            preset = PRESETS[argument]
            self.start_from(SMEAR)
            self.replace("setting", preset.model_dump() | {"name": _(preset.name)})
            self.replace("programme", {})
            self.texts |= country_texts(None)
            self._show_hiv()
        else:
            super().press(action, argument)

    def take_country(self) -> Estimates | None:
        if who := super().take_country():
            self._show_hiv()
            for path in _FILLED_BY_A_COUNTRY:
                if not self.texts.get(path):
                    self.errors[path] = [_("WHO gives no estimate of this. Enter your own.")]
        return who

    def figure(self, field: Field) -> Figure:
        figure = super().figure(field)
        if field.path not in COUNT_UNITS:
            return figure
        figure.count_unit = _(COUNT_UNITS[field.path])
        if not self._is_count(field.path):
            return figure
        declared = as_count(field.declared)
        text = for_reader(self.texts[field.path], **self._rules(declared))
        origin = _("Your figure") if figure.origin else ""
        return replace(figure, declared=declared, text=text, is_count=True, origin=origin, basis="")

    def data(self, errors: Errors) -> dict[str, Any]:
        if not self.texts.get("country", "").strip():
            self.texts["estimates"] = ""
        elif not self.is_country_filled_in:
            # Figures already on the form may be for somewhere else, or may be meant to stay.
            if any(self.texts.get(p, "").strip() for p in (*_FILLED_BY_A_COUNTRY, *_REPORTED)):
                message = _("Press “Fill in” to use this country's figures, or clear this box.")
                self.errors["country"] = [message]
            else:
                self.take_country()

        self._take_hiv()
        if not self.texts["hiv"].strip():
            self.errors.setdefault(
                "hiv", [_("This value is required. Enter 0 if there is no HIV.")]
            )
        elif self.texts.get("hiv_kind") not in HIV_INPUTS:
            self.errors["hiv"] = [_("Choose whether this is a share of TB patients or of adults.")]

        data = super().data(errors)
        self._counts = to_rates(data, [path for path in COUNT_UNITS if self._is_count(path)])
        self.errors = self._counts.errors | self.errors
        self._check_notifications(data)
        if estimates := self.estimates:
            data |= {"country": estimates.code, "estimates": estimates.model_dump()}
        self._move_hiv_errors()
        return data

    def add_errors(self, error: InputError) -> None:
        for path, messages in error.errors.items():
            if path in self._counts.rates:
                lead = _("Your count works out at %(value)s.")
                lead %= {"value": formats.number(self._counts.rates[path])}
                self.errors.setdefault(path, [f"{lead} {message}" for message in messages])
            elif path not in self._counts.waiting or len(error.errors | self.errors) == 1:
                self.errors.setdefault(path, messages)
        self._move_hiv_errors()

    def labels(self) -> dict[str, str]:
        return super().labels() | {"hiv": _("HIV")}

    def _is_count(self, path: str) -> bool:
        return self.texts.get(f"{path}_as") == "count" and bool(self.texts.get(path, "").strip())

    def _check_notifications(self, data: dict[str, Any]) -> None:
        """Catches a count typed as a rate. A country can notify somewhat more than its estimate."""
        path, notified = "programme.notifications", data.get("programme", {}).get("notifications")
        is_whos = self.estimates and notified == self.estimates.notifications
        incidence = data["setting"].get("incidence", 0)
        if notified and not is_whos and 0 < 2 * incidence < notified:
            message = _("This is more than twice the TB incidence. Check both, and their units.")
            self.errors.setdefault(path, [message])

    def _take_hiv(self) -> None:
        kind, hiv = self.texts.get("hiv_kind"), self.texts["hiv"]
        self.texts |= {path: hiv if name == kind else "" for name, path in _HIV_PATHS.items()}

    def _move_hiv_errors(self) -> None:
        for path in _HIV_PATHS.values():
            if messages := self.errors.pop(path, None):
                self.errors.setdefault("hiv", messages)

    def _show_hiv(self) -> None:
        given = [
            (kind, text) for kind, path in _HIV_PATHS.items() if (text := self.texts.get(path))
        ]
        self.texts["hiv_kind"], self.texts["hiv"] = given[0] if given else ("", "")
