"""The comparison's result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.comparison import about, answer, charts, downloads, tables, uncertainty
from flexdx.comparison.form_page import ComparisonFormPage
from flexdx.comparison.plan import routes, words
from flexdx.comparison.plan import sections as plan_sections
from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.plan.prices import PriceForm
from flexdx.comparison.reading import QuestionForm, Reading
from flexdx.comparison.style import EFFECTS
from flexdx.reading.numbers import write_number
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.page import Viewing
from flexdx.web.report import Include, Report, Section
from flexdx.web.tables import Table
from models_engine import diagnostics
from models_engine.diagnostics import Comparison, Request
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.notices import other_comparator, uncovered_patients
from models_engine.model import Progress

# Your own strategies beyond these are named in the table, not in a sentence each.
_OWN_STRATEGIES_IN_WORDS = 3


class ComparisonPage(ComparisonFormPage):
    model = diagnostics.MODEL
    path = ""
    title = gettext_lazy("Which TB tests should we fund?")
    introduction = gettext_lazy(
        "Describe your setting, and see what nine diagnostic strategies would cost and avert."
    )
    citation = about.CITATION
    limits = about.LIMITS
    unlisted_inputs = ("estimates",)
    main_inputs = ("costs.", "dalys.years", "parameters.empiric_treatment")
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
        chosen, goal = answer.recommend(reading), reading.question.goal
        plan = Plan.of(reading)
        table = tables.summary(reading)
        own = list(answer.own_strategies(reading))[:_OWN_STRATEGIES_IN_WORDS]

        request = result.request
        is_rolled_out = any(rollout.is_partial for rollout in request.rollouts)
        if is_rolled_out and reading.decision.comparator != request.comparator:
            advice = _("To give them something else, choose “Change inputs” and run it again.")
            own.insert(0, f"{uncovered_patients(request)} {advice}")
        notices = [notice for notice in result.notices if notice != other_comparator(request)]
        if reading.decision.comparator != request.baseline:
            notices.append(other_comparator(request))
        opened = viewing.query.get("open")
        return Report(
            answer=replace(
                words.answer(plan) if plan.is_asked else answer.answer(reading, chosen),
                lead=own + words.warnings(plan) + prices.warnings,
            ),
            chart=charts.cost_and_impact(reading, goal, chosen.key),
            table=table,
            sections=[
                replace(section, is_open=section.is_open or section.id == opened)
                for section in plan_sections.sections(plan, prices)
                + _sections(reading, table, chosen.key)
            ],
            setting=setting_line(result.request.setting),
            findings=list(answer.findings(reading, chosen)),
            notices=notices,
            controls="comparison/question.html",
            brief_table=tables.for_the_brief(reading, table),
            ranges_note=uncertainty.ranges_note(reading),
            context={
                "question": form.tree(),
                "reading": reading,
                "prices": prices,
                "incidence": write_number(result.request.setting.incidence),
            },
        )

    def plan(self, result: Comparison, query: Mapping[str, str]) -> dict[str, Any]:
        return routes.plan_json(result, query)

    def plan_workbook(
        self, result: Comparison, viewing: Viewing, file: IO[bytes], progress: Progress
    ) -> None:
        routes.write_plan(result, viewing, file, progress, setting_line(result.request.setting))

    def csv_rows(self, report: Report) -> Iterable[Sequence[Any]]:
        return downloads.csv_rows(report.context["reading"])

    def sheets(self, report: Report) -> dict[str, Sequence[Table]]:
        return downloads.sheets(report.context["reading"])


def setting_line(setting: Setting) -> str:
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
    if setting.population:
        parts.append(_("%(people)s people") % {"people": formats.exact(setting.population)})
    return " · ".join(parts)


def _sections(reading: Reading, summary: Table, recommended: str) -> list[Section]:
    goal = reading.question.goal
    other_effects = [effect for effect in EFFECTS if effect != goal]
    value = _(
        "A strategy is a best buy (on the “efficiency frontier”) if no other, and no mix of two "
        "others, averts as much for less. Move down the best buys for as long as the cost of each "
        "further step is worth paying."
    )
    return [
        Section("table", _("All strategies in one table"), [summary]),
        *uncertainty.sections(reading, recommended),
        Section(
            "value",
            _("Best buys, and why the others are left out"),
            [value, tables.frontier(reading, goal)],
        ),
        Section(
            "other-goals",
            _("Value for money by other measures"),
            [
                item
                for effect in other_effects
                for item in (
                    charts.cost_and_impact(reading, effect),
                    tables.frontier(reading, effect),
                )
            ],
        ),
        Section(
            "changes",
            _("Changes in incidence, deaths and cost"),
            [
                _("Compared with %(name)s at the same moment.") % {"name": reading.comparator_name},
                *charts.percent_changes(reading),
            ],
        ),
        Section("time", _("Year by year"), charts.over_time(reading)),
        Section("money", _("Where the money goes"), [charts.spending(reading)]),
        Section("strategies", _("Each strategy in detail"), list(tables.strategy_details(reading))),
        Section(
            "baseline",
            _("The epidemic that the model starts from"),
            [*tables.beside_who(reading), tables.baseline(reading), tables.calibration(reading)],
        ),
        Section(
            "related", _("Other questions about this setting"), [Include("comparison/related.html")]
        ),
    ]
