"""The comparison's form: the setting, its presets and its country."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison.options_form import OptionsForm
from flexdx.countries.estimates import estimates_for
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, PRESETS
from models_engine.errors import InputError
from models_engine.inputs import Inputs

_HIV_PATHS = {kind: f"setting.{kind}" for kind in HIV_INPUTS}
_FILLED_BY_A_COUNTRY = ("setting.incidence", "setting.mdr_percent", "hiv", "setting.population")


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
    def carried_question(self) -> dict[str, str]:
        """What was asked of the earlier result, to ask of the new one."""
        names = ("rise", "period", "per_daly", "goal")
        return {name: text for name in names if (text := self.texts.get(name))}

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
            self._take_country()
        else:
            super().press(action, argument)

    def data(self) -> dict[str, Any]:
        chosen, known = self.texts.get("country", "").strip(), self.estimates
        if not chosen:
            self.texts["estimates"] = ""
        elif not known or chosen != known.name:
            # Figures already on the form may be for somewhere else, or may be meant to stay.
            if any(self.texts.get(path, "").strip() for path in _FILLED_BY_A_COUNTRY):
                message = _("Press “Fill in” to use this country's figures, or clear this box.")
                self.errors["country"] = [message]
            else:
                self._take_country()

        kind, hiv = self.texts.get("hiv_kind"), self.texts["hiv"]
        self.texts |= {path: hiv if name == kind else "" for name, path in _HIV_PATHS.items()}
        if not hiv.strip():
            self.errors.setdefault(
                "hiv", [_("This value is required. Enter 0 if there is no HIV.")]
            )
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

    def _take_country(self) -> None:
        """Replaces the whole setting, so that nothing of another place is left in it."""
        try:
            estimates = estimates_for(self.texts.get("country", ""))
        except InputError as error:
            self.add_errors(error)
            return
        self.replace("setting", estimates.setting_values())
        self.texts |= {"country": estimates.name, "estimates": estimates.model_dump_json()}
        self._show_hiv()
        for path in _FILLED_BY_A_COUNTRY:
            if not self.texts.get(path):
                self.errors[path] = [_("WHO gives no estimate of this. Enter your own.")]
