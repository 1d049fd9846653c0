"""The form that one place and a file of places share, put together from its parts."""

from collections.abc import Mapping

from flexdx.comparison.form.builder import Builder
from flexdx.comparison.form.case_finding import CaseFindingLevels
from flexdx.comparison.form.country_options import CountryOptions
from flexdx.comparison.form.model_settings import ModelSettings
from flexdx.comparison.form.part import FormOfParts, Part
from flexdx.comparison.form.prices import Prices
from flexdx.comparison.form.start import Start
from models_engine.diagnostics.inputs.options import Options
from models_engine.inputs import Declaration


class OptionsForm(FormOfParts):
    """Asks for `inputs` when it starts from smear, and otherwise for `today_inputs`."""

    today_inputs: type[Options]

    def __init__(
        self, inputs: type[Options], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        self.builder, self.settings = Builder(self), ModelSettings(self)
        start, levels = Start(self, inputs, self.today_inputs), CaseFindingLevels(self)
        shared = [start, self.builder, levels, CountryOptions(self), Prices(self)]
        self.parts = [*shared, *self.own_parts(), self.settings]
        self.prepare()

    def own_parts(self) -> list[Part]:
        raise NotImplementedError

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        return self.builder.choices_for(path) or super().choices_for(path, declared)
