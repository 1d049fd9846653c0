"""The comparison's form: the setting, its presets and its country."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison.options_form import OptionsForm
from flexdx.places.countries import estimates_for
from flexdx.web.forms import as_texts
from models_engine.diagnostics.setting import HIV_INPUTS, PRESETS, Estimates
from models_engine.errors import InputError
from models_engine.inputs import Inputs

_HIV_PATHS = {kind: f"setting.{kind}" for kind in HIV_INPUTS}
_FROM_WHO = ("name", "incidence", "mdr_percent", "population")


class ComparisonForm(OptionsForm):
    """HIV is one box, `hiv`, with a choice, `hiv_kind`, of which input it is.

    A country's estimates travel with the form as JSON, so a run that is reopened keeps the ones
    it used even if a newer edition has been loaded.
    """

    omit = ("model", "estimates", "country")

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        if "hiv" not in self.texts:
            self._show_hiv()

    @property
    def estimates(self) -> Estimates | None:
        with suppress(ValueError, RecursionError):
            return Estimates.parse(json.loads(self.texts.get("estimates", "")))
        return None

    @property
    def hiv_errors(self) -> list[str]:
        return self.errors.get("hiv", [])

    def press(self, action: str, argument: str) -> None:
        if action == "preset" and argument in PRESETS:
            preset = PRESETS[argument]
            self.replace("setting", preset.model_dump() | {"name": _(preset.name)})
            self.texts |= {"country": "", "estimates": ""}
            self._show_hiv()
        elif action == "country":
            self._take_country(overwrite=True)
        else:
            super().press(action, argument)

    def data(self) -> dict[str, Any]:
        chosen, known = self.texts.get("country", "").strip(), self.estimates
        if not chosen:
            self.texts["estimates"] = ""
        elif not known or chosen != known.name:
            self._take_country(overwrite=False)

        kind, hiv = self.texts.get("hiv_kind"), self.texts["hiv"]
        self.texts |= {path: hiv if name == kind else "" for name, path in _HIV_PATHS.items()}
        if not hiv.strip():
            self.errors["hiv"] = [_("This value is required. Enter 0 if there is no HIV.")]
        elif kind not in HIV_INPUTS:
            self.errors["hiv"] = [_("Choose whether this is a share of TB patients or of adults.")]

        data = super().data()
        if estimates := self.estimates:
            data |= {"country": estimates.code, "estimates": estimates.model_dump()}
        self._move_hiv_errors()
        return data

    def add_errors(self, error: InputError) -> None:
        super().add_errors(error)
        self._move_hiv_errors()

    def labels(self) -> dict[str, str]:
        return super().labels() | {"hiv": _("HIV"), "country": _("Country")}

    def _move_hiv_errors(self) -> None:
        for path in _HIV_PATHS.values():
            if messages := self.errors.pop(path, None):
                self.errors.setdefault("hiv", messages)

    def _show_hiv(self) -> None:
        given = [
            (kind, text) for kind, path in _HIV_PATHS.items() if (text := self.texts.get(path))
        ]
        self.texts["hiv_kind"], self.texts["hiv"] = given[0] if given else ("", "")

    def _take_country(self, *, overwrite: bool) -> None:
        try:
            estimates = estimates_for(self.texts.get("country", ""))
        except InputError as error:
            self.add_errors(error)
            return
        # Figures that came with another country must not pass for this one's.
        overwrite = overwrite or (self.estimates or estimates).code != estimates.code
        self.texts |= {"country": estimates.name, "estimates": estimates.model_dump_json()}
        published = as_texts(estimates)
        boxes = {f"setting.{name}": published[name] for name in _FROM_WHO}
        for path, text in (boxes | {"hiv": published["hiv_among_tb_percent"]}).items():
            if overwrite or not self.texts.get(path, "").strip():
                self.texts[path] = text
                if path == "hiv":
                    self.texts["hiv_kind"] = "hiv_among_tb_percent"
                if not text:
                    self.errors[path] = [_("WHO gives no estimate of this. Enter your own.")]
