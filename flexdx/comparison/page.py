"""What the result for one place adds to the plan's pages."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.advice.page import PlanPage
from flexdx.advice.trend_chart import trend_chart
from flexdx.comparison import charts, downloads, fit, tables, uncertainty
from flexdx.comparison.context import OnePlace
from flexdx.comparison.form_page import ComparisonFormPage
from flexdx.comparison.input_listing import ComparisonListing
from flexdx.reading.numbers import write_number
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.page import Viewing
from flexdx.web.report import Item, Report, Section
from flexdx.web.sources import Offer
from flexdx.web.tables import Table
from models_engine import diagnostics
from models_engine.diagnostics import Request
from models_engine.diagnostics.uncertainty.sample_runs import QUICK_SAMPLES
from models_engine.diagnostics.uncertainty.varied_inputs import stated_ranges


class ComparisonPage(PlanPage[OnePlace], ComparisonFormPage, ComparisonListing):
    advice_type = OnePlace
    model = diagnostics.MODEL
    path = ""
    title = gettext_lazy("Which TB tests should we fund?")
    introduction = gettext_lazy(
        "See what nine options would cost and save, and what your budget can buy."
    )
    unlisted_inputs = ("estimates",)
    main_inputs = ("costs.", "dalys.years", "parameters.empiric_treatment", "programme.")
    inputs_left_out_of_brief = (
        "currency",
        "country",
        "comparator",
        "*.name",
        "*.key",
        "*.template",
        "uncertainty.samples",
        "uncertainty.setting.*",
        "setting.incidence",
        "setting.mdr_percent",
        "setting.hiv_percent",
        "setting.hiv_among_tb_percent",
        "setting.population",
        "programme.molecular_percent",
        "programme.notifications",
        "programme.mortality",
    )

    def offers(self, request: Request) -> dict[str, Offer]:
        """Add the samples and the ranges that the forms fill in for an uncertainty analysis."""
        offers = super().offers(request)
        for path, ends in stated_ranges(request.model_copy(update={"uncertainty": None})).items():
            source = offers[path].source if path in offers else ""
            for end, value in zip(("low", "high"), ends, strict=True):
                offers[f"uncertainty.{path}.{end}"] = Offer(value, source)
        if request.uncertainty and request.uncertainty.samples == QUICK_SAMPLES:
            offers["uncertainty.samples"] = Offer(QUICK_SAMPLES)
        return offers

    def further_inputs(self, request: Request) -> list[InputValue]:
        if not (who := request.estimates) or who.is_example:
            return []
        source = _("World Health Organization, Global TB database")
        years = [("estimates.year", _("Year of WHO's estimates"), who.year, source)]
        if who.gdp_year and request.gdp_per_head == who.option_values()["gdp_per_head"]:
            source = _("World Bank (CC BY 4.0)")
            years.append(("estimates.gdp_year", _("Year of GDP per head"), who.gdp_year, source))
        return [InputValue(path, label, year, "", by, False) for path, label, year, by in years]

    def result_context(self, result: Any, viewing: Viewing, tab: str) -> dict[str, Any]:
        return super().result_context(result, viewing, tab) | {
            "incidence": write_number(result.request.setting.incidence),
            "related": "comparison/related.html",
        }

    def setting_line(self, advice: OnePlace) -> str:
        setting, exact, rounded = advice.request.setting, formats.exact, formats.number
        given = dict(getattr(advice.request, "programme", ()))
        figures = (
            (_("Incidence %(value)s per 100,000"), setting.incidence, exact),
            (_("%(value)s a year"), setting.incidence_change_percent, formats.change),
            (_("MDR in %(value)s%% of new cases"), setting.mdr_percent, exact),
            (_("heading for %(value)s%%"), setting.mdr_percent_at_horizon, exact),
            (_("HIV in %(value)s%% of adults"), setting.hiv_percent, exact),
            (_("HIV in %(value)s%% of TB patients"), setting.hiv_among_tb_percent, exact),
            (_("notified %(value)s per 100,000"), given.get("notifications"), rounded),
            (_("deaths %(value)s per 100,000"), given.get("mortality"), rounded),
            (_("molecular test first for %(value)s%%"), given.get("molecular_percent"), rounded),
            (_("%(value)s people"), setting.population, exact),
        )
        return " · ".join(text % {"value": show(v)} for text, v, show in figures if v is not None)

    def fit_line(self, advice: OnePlace) -> str:
        return fit.fit_line(advice)

    def verdict(self, advice: OnePlace) -> str:
        return uncertainty.verdict(advice) if advice.result.uncertainty else super().verdict(advice)

    def ranges_note(self, advice: OnePlace) -> str:
        return uncertainty.ranges_note(advice)

    def more_on_options(self, advice: OnePlace) -> Sequence[Item]:
        changes = _("Changes in incidence, deaths and cost")
        return [
            Section("changes", changes, charts.percent_changes(advice)),
            Section("time", _("Year by year"), charts.over_time(advice)),
            Section("money", _("Where the money goes"), [charts.spending(advice, advice.options)]),
        ]

    def fit_and_ranges(self, advice: OnePlace) -> Sequence[Item]:
        fitted: list[Item] = [
            trend_chart(advice, "cases"),
            tables.baseline(advice),
            tables.calibration(advice),
        ]
        items: list[Any] = [
            self.setting_line(advice),
            *fit.tables(advice),
            Section("baseline", _("The epidemic that the model starts from"), fitted),
        ]
        return [Section("fit", _("The fit"), items, is_fold=False), *uncertainty.sections(advice)]

    def csv_rows(self, report: Report) -> Iterable[Sequence[Any]]:
        return downloads.csv_rows(report.source)

    def sheets(self, report: Report) -> dict[str, Sequence[Table]]:
        return downloads.sheets(report.source)
