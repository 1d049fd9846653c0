"""The four tabs, the brief and the plan's routes, which one place and many places share."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import IO, Any, Generic, TypeVar
from urllib.parse import urlencode

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.advice import api, controls, funding, headline, options, purchases
from flexdx.advice.action_tables import action_tables
from flexdx.advice.api_types import PlanAnswer
from flexdx.advice.assumptions import comparison_offers
from flexdx.advice.budget_chart import budget_chart
from flexdx.advice.cash import cash_table
from flexdx.advice.cautions import worded
from flexdx.advice.context import Advice
from flexdx.advice.limits import CITATION, LIMITS, limits_of
from flexdx.advice.prices import break_even_table
from flexdx.advice.question_form import asks_for_a_plan, earlier_query, page_query
from flexdx.advice.rows import in_figures, next_rows
from flexdx.advice.run_notices import other_notices
from flexdx.advice.trend_chart import trend_chart
from flexdx.advice.workbook import write_plan_workbook
from flexdx.runs.storage import latest
from flexdx.web import formats
from flexdx.web.downloads import Sheets
from flexdx.web.page import Page, Text, Viewing
from flexdx.web.report import Answer, Bullets, Include, Item, Report, Section
from flexdx.web.sources import Offer
from flexdx.web.typed_numbers import browser_has_other_marks
from models_engine.errors import InputError
from models_engine.model import Progress
from models_engine.planning.prices import AnyResult
from models_engine.planning.question import Question, first_year_after

TABS = {
    "answer": gettext_lazy("Answer"),
    "buy": gettext_lazy("Funding request"),
    "options": gettext_lazy("Nine options"),
    "sure": gettext_lazy("How sure?"),
}
_NEXT_SHOWN, _NEXT_IN_A_BRIEF, _YEARS_IN_A_BRIEF = 2, 4, 6

AdviceT = TypeVar("AdviceT", bound=Advice)


class PlanPage(Page, Generic[AdviceT]):
    """A subclass adds what only one place, or only many, can show."""

    advice_type: type[AdviceT]
    result_template = "advice/result.html"
    tabs = tuple(TABS)
    plan_types = (Question, PlanAnswer)
    citation = CITATION
    limits: Sequence[Text] = LIMITS

    def setting_line(self, advice: AdviceT) -> str:
        raise NotImplementedError

    def fit_line(self, advice: AdviceT) -> str:
        """Return a few words on how well the model matches the programme's own figures."""
        raise NotImplementedError

    def beside_the_answer(self, advice: AdviceT, viewing: Viewing) -> Sequence[Item]:
        """Return what stands above the budget chart."""
        return []

    def after_the_brief(self, advice: AdviceT) -> Sequence[Item]:
        """Return what follows the brief's two pages."""
        return []

    def more_to_buy(self, advice: AdviceT) -> Sequence[Item]:
        return []

    def more_on_options(self, advice: AdviceT) -> Sequence[Item]:
        return []

    def verdict(self, advice: AdviceT) -> str:
        """Return a sentence or two on how far the plan can be trusted."""
        return advice.why_no_ranges

    def fit_and_ranges(self, advice: AdviceT) -> Sequence[Item]:
        return []

    def ranges_note(self, advice: AdviceT) -> str:
        return ""

    def plan_sheets(self, advice: AdviceT) -> Sheets:
        return {}

    def offers(self, request: Any) -> dict[str, Offer]:
        return comparison_offers(request)

    def defaults_on(self, day: date) -> dict[str, str]:
        return {"start_year": str(first_year_after(day))}

    def page_query(self, query: Mapping[str, str]) -> Mapping[str, str]:
        return page_query(query)

    def page_advice(self, result: AnyResult, viewing: Viewing) -> AdviceT:
        """Return the advice on a page's question, which other visitors and tabs may share."""
        query = page_query(viewing.query)
        key = (id(result), *query.items(), browser_has_other_marks.get())
        return latest(viewing.run_id, key, lambda: self.advice_type(result, query, viewing.path))

    def result_context(self, result: AnyResult, viewing: Viewing, tab: str) -> dict[str, Any]:
        advice = self.page_advice(result, viewing)
        typed, earlier = advice.form, earlier_query(viewing.query)
        # A budget that cannot be read keeps the earlier answer, and without one there is none.
        if typed.unread_budget and earlier:
            calendar = {"start_year": viewing.query["start_year"]}
            advice = self.advice_type(result, calendar | earlier, viewing.path)
        opens_on_answer = result.request.from_today or asks_for_a_plan(viewing.query)
        tab = tab or ("answer" if opens_on_answer and advice.has_plan else "options")
        is_read = not advice.form.unread_budget
        has_plan = advice.has_plan and tab != "options" and is_read
        cautions = worded(advice, advice.cautions if has_plan else advice.run_cautions)
        stated = controls.stated_query(advice, viewing)
        build = {"buy": self._to_buy, "options": self._options, "sure": self._how_sure}.get(tab)
        parts: dict[str, Any] = {}
        if is_read:
            parts = {"items": list(build(advice))} if build else self._answer(advice, viewing)
        return parts | {
            "advice": advice,
            "request_shown": advice.request,
            "tabs": TABS,
            "tab": tab,
            "query": urlencode(stated, safe=","),
            "subtitle": [*[_("Made up")] * advice.is_example, _people(advice), advice.span()],
            "fit_line": self.fit_line(advice),
            "errors": typed.summary_of_errors() if typed.errors else [],
            # Every model's page says for itself that a run is of an earlier model.
            "alerts": [
                one for one in cautions if one.comes_first and one.code != "corrected_model"
            ],
            "cautions": [one for one in cautions if not one.comes_first],
            "left_out": advice.left_out_line,
            "controls": controls.Controls(advice, stated, typed),
            "limits": limits_of(advice.request),
        }

    def _answer(self, advice: AdviceT, viewing: Viewing) -> dict[str, Any]:
        if not advice.has_plan:
            return {"answer": headline.answer(advice)}
        steps = [(row.what, in_figures(advice, row)) for row in next_rows(advice)[:_NEXT_SHOWN]]
        curve = _present(budget_chart(advice), Include("advice/next_steps.html", {"steps": steps}))
        beside = [*self.beside_the_answer(advice, viewing), *curve, *options.own_strategies(advice)]
        return {"answer": headline.answer(advice), "beside": beside}

    def _to_buy(self, advice: AdviceT) -> Iterator[Item]:
        yield Include("advice/plan_in_short.html", {"answer": headline.answer(advice)})
        if not advice.has_plan:
            return
        yield from funding.request_tables(advice)
        yield trend_chart(advice, "cases" if advice.question.goal == "cases" else "deaths")
        yield purchases.quantities_table(advice)
        yield Include("advice/buffer_form.html")
        yield from _present(purchases.instruments_table(advice))
        yield Include("advice/supply_form.html")
        yield cash_table(advice)
        yield funding.costs_left_out()
        yield from self.more_to_buy(advice)
        yield Include("advice/prices_form.html", {"table": break_even_table(advice)})

    def _options(self, advice: AdviceT) -> Iterator[Item]:
        if not advice.has_plan:
            yield Include("advice/plan_in_short.html", {"answer": headline.answer(advice)})
        else:
            said = {"headline": options.options_headline(advice)}
            said |= {"own": " ".join(options.own_strategies(advice))}
            yield Include("advice/options_headline.html", said)
            yield options.cost_and_impact(advice)
            yield options.options_table(advice)
        yield Include("advice/options_downloads.html")
        if advice.has_plan and (tables := action_tables(advice)):
            yield Section("actions", _("Each action by itself"), tables)
        yield from self.more_on_options(advice)

    def _how_sure(self, advice: AdviceT) -> Iterator[Item]:
        yield Include("advice/verdict.html", {"verdict": self.verdict(advice)})
        yield Include("advice/all_cautions.html")
        yield from self.fit_and_ranges(advice)
        assumed = [
            *(headline.background(advice) if advice.has_plan else ()),
            *other_notices(advice),
        ]
        if assumed:
            yield Section("notices", _("Assumptions"), [Bullets(assumed)], is_fold=False)
        yield Include("runs/about_the_run.html")

    def report(self, result: AnyResult, viewing: Viewing) -> Report:
        advice = self.advice_type(result, viewing.query, viewing.path)
        unread, chart, pages = advice.form.unread_budget, None, None
        cautions = worded(advice, advice.run_cautions if unread else None)
        alerts = [one.full_text for one in cautions if one.comes_first]
        if advice.has_plan and not unread:
            chart, plan = budget_chart(advice), advice.plan
            tables = (purchases.brief_table, cash_table) if plan.mix.rows else ()
            by_year = [table(advice, _YEARS_IN_A_BRIEF) for table in tables]
            whole = [] if plan.is_of_actions else [options.options_table(advice, is_brief=True)]
            picture = self.beside_the_answer(advice, viewing) or whole or _present(chart)
            pages = (
                _present(
                    funding.above_the_budget(advice, _NEXT_IN_A_BRIEF),
                    funding.targets(advice, _YEARS_IN_A_BRIEF),
                ),
                [*by_year, funding.costs_left_out(), *picture],
                self.after_the_brief(advice),
            )
        return Report(
            answer=Answer(unread, []) if unread else headline.answer(advice),
            chart=chart,
            table=options.strategies_table(advice, advice.named_choices, options.ALL_FIGURES),
            setting=self.setting_line(advice),
            notices=other_notices(advice),
            alerts=[*alerts, *filter(None, [advice.left_out_line])],
            cautions=[one.full_text for one in cautions if not one.comes_first],
            limits=limits_of(advice.request),
            ranges_note=self.ranges_note(advice),
            brief_pages=pages,
            source=advice,
            request=advice.request,
        )

    def plan(self, result: AnyResult, query: Mapping[str, str]) -> dict[str, Any]:
        return api.plan_answer(_checked(self.advice_type(result, query)))

    def plan_workbook(
        self, result: AnyResult, viewing: Viewing, file: IO[bytes], progress: Progress
    ) -> None:
        advice = _checked(self.advice_type(result, viewing.query))
        sheets, setting = self.plan_sheets(advice), self.setting_line(advice)
        write_plan_workbook(file, advice, viewing, setting, sheets, progress)


def _present(*items: Item | None) -> list[Item]:
    """Return the items that have something to show."""
    return [item for item in items if item and getattr(item, "rows", True)]


def _checked(advice: AdviceT) -> AdviceT:
    advice.form.raise_errors()
    if not advice.has_plan:
        raise InputError({"places": headline.no_population()})
    return advice


def _people(advice: Advice) -> str:
    if not advice.population:
        return _("per 100,000 people")
    return _("%(value)s people") % {"value": formats.about(advice.population, 3)}
