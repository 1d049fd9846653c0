"""The front page's form, for a comparison in one place."""

from typing import Any

from django.utils.translation import gettext as _

from flexdx.advice.question_form import PageQuestion
from flexdx.comparison.form.country import Country
from flexdx.comparison.form.counts import Counts
from flexdx.comparison.form.hiv import Hiv
from flexdx.comparison.form.options import OptionsForm
from flexdx.comparison.form.part import Part
from flexdx.comparison.form.trend import Trend
from flexdx.web.forms import Form
from models_engine.diagnostics.inputs.actions import DECISIONS
from models_engine.diagnostics.inputs.case_finding import COMMUNITY, HIGH_RISK
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.request import ProgrammeRequest


class ComparisonForm(OptionsForm):
    omit = ("model", "estimates", "country", "typed_as_counts")
    today_inputs = ProgrammeRequest

    def own_parts(self) -> list[Part]:
        self.country = Country(self)
        # The country checks the rates that counts have become, and HIV is renamed last.
        return [Counts(self), self.country, Trend(self), Hiv(self)]

    @property
    def estimates(self) -> Estimates | None:
        return self.country.estimates

    @property
    def carried_question(self) -> dict[str, str]:
        """Return what was asked of the earlier result, where it still applies to the new one."""
        texts = self.texts
        asked = PageQuestion.model_fields.keys() - self.inputs.model_fields.keys()
        if asked.isdisjoint(path.partition(".")[0] for path in texts):
            return {}
        if texts.get("without") and (request := self.parse()):
            known = {*request.assays, *(choice.key for choice in request.choices)}
            known |= {*DECISIONS, HIGH_RISK, COMMUNITY} if request.actions else set()
            names = (name for name in texts["without"].split(",") if name.strip() in known)
            texts = texts | {"without": ",".join(names)}
        question, options = Form(PageQuestion, texts), self.builder.choices_for("comparator")
        return question.address_texts(
            field.path
            for field in question.tree().fields()
            if field.path.partition(".")[0] in asked
            and (field.path not in ("focus", "option") or field.text in options)
            and not (field.text.startswith("only-") and field.text[len("only-") :] not in options)
        )

    def parse(self) -> Any:
        if self.country.is_all_that_was_typed:
            self.press("country", "")
        return super().parse()

    def labels(self) -> dict[str, str]:
        return super().labels() | {"country": _("Country")}
