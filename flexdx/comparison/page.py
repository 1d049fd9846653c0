"""The comparison's result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.comparison import (
    about,
    answer,
    cautions,
    charts,
    downloads,
    fallback,
    fit,
    sections,
    tables,
    uncertainty,
)
from flexdx.comparison.form_page import ComparisonFormPage
from flexdx.comparison.input_listing import ComparisonListing
from flexdx.comparison.plan import routes
from flexdx.comparison.plan import sections as plan_sections
from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.plan.prices import PriceForm
from flexdx.comparison.reading import QuestionForm, Reading
from flexdx.reading.numbers import write_number
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.page import Viewing
from flexdx.web.report import PLAN, Report
from flexdx.web.tables import Table
from models_engine import diagnostics
from models_engine.diagnostics import Comparison, Request
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.request import ProgrammeRequest
from models_engine.model import Progress


class ComparisonPage(ComparisonFormPage):
    model = diagnostics.MODEL
    path = ""
    title = gettext_lazy("Which TB tests should we fund?")
    introduction = gettext_lazy(
        "See what nine options would cost and save, and what your budget can buy."
    )
    citation = about.CITATION
    limits = about.LIMITS
    input_listing = ComparisonListing()
    unlisted_inputs = ("estimates",)
    main_inputs = ("costs.", "dalys.years", "parameters.empiric_treatment", "programme.")
    inputs_left_out_of_brief = (
        "currency",
        "country",
        "comparator",
        "*.name",
        "*.key",
        "*.template",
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

    def further_inputs(self, request: Request) -> list[InputValue]:
        if not (who := request.estimates):
            return []
        source = _("World Health Organization, Global TB database")
        return [
            InputValue("estimates.year", _("Year of WHO's estimates"), who.year, "", source, False)
        ]

    def report(self, result: Comparison, viewing: Viewing) -> Report:
        prices = PriceForm(result, viewing.query)
        result = prices.result
        form = QuestionForm(result, viewing.query)
        reading = Reading.of(result, form.parse_what_is_valid())
        plan, table = Plan.of(reading), tables.summary(reading)
        named, has_winner = answer.named_options(plan), answer.names_a_winner(plan)
        # The ladder and a price are in DALYs. "Cases" is the goal of someone who chose none.
        goal = reading.question.goal
        effect = goal if plan.is_asked or goal != "cases" else "dalys"
        as_ladder = not has_winner and effect == "dalys"
        found = [
            *(replace(one, topic=PLAN) for one in plan_sections.sections(plan, prices)),
            *sections.about_options(reading, table, effect, with_ladder=has_winner),
            *sections.about_changes(reading, named),
            *sections.about_the_model(reading, plan.main),
        ]
        may_fall_back = plan.chosen_by == "cheapest" and fallback.can_add_smear(result.request)
        opened = viewing.query.get("open")
        return Report(
            answer=answer.answer(plan, prices.warnings),
            chart=charts.cost_and_impact(reading, effect, named, as_ladder),
            table=table,
            sections=[replace(one, is_open=one.is_open or one.id == opened) for one in found],
            setting=setting_line(result.request),
            findings=list(answer.findings(reading)),
            notices=cautions.notes(reading),
            controls="comparison/question.html",
            offer="comparison/fallback.html" if may_fall_back else "",
            brief_table=tables.for_the_brief(table),
            ranges_note=uncertainty.ranges_note(reading),
            context={
                "question": form.tree(),
                "reading": reading,
                "prices": prices,
                "incidence": write_number(result.request.setting.incidence),
            },
            request=result.request,
            alerts=cautions.alerts(reading),
            fit=fit.fit(reading, plan.main if has_winner else reading.decision.comparator),
            limits=about.limits_of(result.request),
            plan_table=plan_sections.for_the_brief(plan) if has_winner and named else None,
        )

    def plan(self, result: Comparison, query: Mapping[str, str]) -> dict[str, Any]:
        return routes.plan_json(result, query)

    def plan_workbook(
        self, result: Comparison, viewing: Viewing, file: IO[bytes], progress: Progress
    ) -> None:
        routes.write_plan(result, viewing, file, progress, setting_line(result.request))

    def csv_rows(self, report: Report) -> Iterable[Sequence[Any]]:
        return downloads.csv_rows(report.context["reading"])

    def sheets(self, report: Report) -> dict[str, Sequence[Table]]:
        return downloads.sheets(report.context["reading"])


def setting_line(request: Request) -> str:
    setting = request.setting
    hiv = (
        _("HIV in %(percent)s%% of TB patients")
        if setting.hiv_percent is None
        else _("HIV in %(percent)s%% of adults")
    )
    parts = [
        _("Incidence %(rate)s per 100,000") % {"rate": formats.exact(setting.incidence)},
        _("MDR in %(percent)s%% of new cases") % {"percent": formats.exact(setting.mdr_percent)},
        hiv % {"percent": formats.exact(setting.hiv_percent or setting.hiv_among_tb_percent or 0)},
    ]
    if setting.mdr_percent_at_horizon is not None:
        share = formats.exact(setting.mdr_percent_at_horizon)
        parts.insert(2, _("heading for %(percent)s%%") % {"percent": share})
    if setting.incidence_change_percent is not None:
        change = formats.change(setting.incidence_change_percent)
        parts.insert(1, _("%(change)s a year") % {"change": change})
    if isinstance(request, ProgrammeRequest):
        parts += _programme_parts(request.programme)
    if setting.population:
        parts.append(_("%(people)s people") % {"people": formats.exact(setting.population)})
    return " · ".join(parts)


def _programme_parts(programme: Programme) -> list[str]:
    figures = (
        (_("notified %(value)s per 100,000"), programme.notifications),
        (_("deaths %(value)s per 100,000"), programme.mortality),
        (_("molecular test first for %(value)s%%"), programme.molecular_percent),
    )
    return [text % {"value": formats.number(v)} for text, v in figures if v is not None]
