"""The choice of where a comparison starts: today's programme, or smear as in the 2014 paper."""

from collections.abc import Mapping

from flexdx.comparison.form.part import FormOfParts, Part
from flexdx.web.fields import Group
from flexdx.web.forms import Form, as_texts
from flexdx.web.typed_numbers import for_address
from models_engine.diagnostics.inputs.case_finding import CaseFinding
from models_engine.diagnostics.inputs.options import Options

TODAY, SMEAR = "today", "smear"
# The inputs whose fields or defaults depend on the start.
_OF_A_START = ("costs", "tests", "parameters", "variant", "programme", "case_finding")
_EVERY_LEVEL = {f"case_finding.{level}": "true" for level in CaseFinding.model_fields}


def start_of_link(query: Mapping[str, str]) -> dict[str, str]:
    """Return the texts of a form opened by a link."""
    texts = as_texts(query.get("start") != SMEAR, "follow_trend") | _EVERY_LEVEL
    return texts | {"shown_of_country": "", "needs_gdp": "true"} | dict(query)


def start_of_run(request: Options) -> dict[str, str]:
    """Return the texts that say which defaults a reopened run was made with."""
    start = TODAY if request.from_today else SMEAR
    shown = as_texts({"shown_rate": request.exchange_rate, "shown_gdp": request.gdp_per_head})
    if not (request.case_finding and request.case_finding.contacts):
        shown["shown_of_country"] = ""  # so that contacts take the country's figures
    if request.gdp_per_head or not request.from_today:
        shown["needs_gdp"] = "true"
    levels = {} if request.from_today else _EVERY_LEVEL
    return {"start": start, "shown_start": start} | shown | levels


class Start(Part):
    """Sets the form's inputs from `start`, which is today's programme unless it says smear.

    `shown_start` is the start that the page was showing. When the two differ, whatever is still at
    a default takes the new start's, and whatever the user typed stays.
    """

    def __init__(self, form: FormOfParts, smear: type[Options], today: type[Options]) -> None:
        super().__init__(form)
        self._inputs = {SMEAR: smear, TODAY: today}

    def prepare(self) -> None:
        start = SMEAR if self.text("start") == SMEAR else TODAY
        self.form.inputs = self._inputs[start]
        self.form.shown_inputs = self._inputs.get(self.text("shown_start"), self.form.inputs)
        if self.form.has_new_start:
            self._forget_defaults()
        self.form.texts |= {"start": start, "shown_start": start}

    def press(self, action: str, argument: str) -> None:
        if action == "start" and argument:
            self.form.texts["start"] = argument

    def omitted(self) -> tuple[str, ...]:
        return ("variant",) if self.form.from_today else ("case_finding",)

    def describe(self, tree: Group) -> None:
        """Keep what was typed for the other start, in case of a change of mind."""
        shown = {field.path for field in tree.fields()}
        tree.hidden |= dict.fromkeys(("start", "shown_start"), self.text("start")) | {
            path: for_address(text, self.form.written_in)
            for path, text in self.form.texts.items()
            if path.partition(".")[0] in _OF_A_START and path.removesuffix("_as") not in shown
        }

    def _forget_defaults(self) -> None:
        texts = self.form.texts
        for field in Form(self.form.shown_inputs, {}, ("costs",)).tree().fields():
            if field.path.partition(".")[0] in _OF_A_START and self.form.is_at_default(field):
                texts.pop(field.path, None)
        if texts.get("comparator") in {
            strategy.key for strategy in self.form.shown_inputs.built_in
        }:
            del texts["comparator"]
