"""Will MDR-TB take over, and which lever helps?"""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.questions import mdr_charts
from flexdx.questions.mdr_charts import (
    OUTCOMES,
    changed_levers,
    lever_change,
    lever_text,
    over_time,
    scenario_names,
)
from flexdx.questions.mdr_form import (
    CAPPED,
    CAPS,
    CHANGED,
    SHARE_LABELS,
    TODAY,
    MdrForm,
    listed_inputs,
    share_path,
)
from flexdx.questions.page import QuestionPage
from flexdx.web import formats
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Action, Answer, Report, Section, Stat
from flexdx.web.sources import Offer
from models_engine import high_burden_mdr
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.high_burden_mdr.result import HighBurdenMdrResult
from models_engine.text import notice

SMALL_CHANGE_PERCENT = 1


class HighBurdenMdrPage(QuestionPage):
    model = high_burden_mdr.MODEL
    path = "questions/mdr/"
    title = gettext_lazy("Will MDR-TB take over, and which lever helps?")
    introduction = gettext_lazy(
        "For a place with much TB and little HIV: see which change to the programme does most "
        "against multidrug-resistant (MDR) TB."
    )
    citation = (
        "Trauer JM, Denholm JT, McBryde ES. Construction of a mathematical model for tuberculosis "
        "transmission in highly endemic regions of the Asia-Pacific. J Theor Biol 2014;358:74–84."
    )
    form_type = MdrForm
    readable_inputs = staticmethod(listed_inputs)
    main_inputs = ("parameters.mdr_fitness",)
    # The brief gives these as shares of patients, in its first line and its table.
    inputs_left_out_of_brief = (
        *Page.inputs_left_out_of_brief,
        "levers.*",
        "parameters.programme_today.*",
    )

    main_fields = (
        (gettext_lazy("Your TB epidemic"), "name incidence mdr_percent years"),
        (
            gettext_lazy("Your programme today"),
            " ".join(share_path(TODAY, n) for n in SHARE_LABELS),
        ),
        (
            gettext_lazy("What would you change it to?"),
            " ".join(share_path(CHANGED, n) for n in SHARE_LABELS),
        ),
    )

    def country_figures(self, who: Estimates, part: str) -> dict[str, Any]:
        figures = super().country_figures(who, part) | {"mdr_percent": who.resistant_percent}
        coverages = {
            "detection_rate": who.treatment_coverage_percent,
            "mdr_detection_rate": who.mdr_coverage_percent,
        }
        for lever, coverage in coverages.items():
            path = share_path(TODAY, lever)
            figures[path] = min(round(coverage), CAPS[path]) if coverage else None
        return figures

    def offers(self, request: Any) -> dict[str, Offer]:
        offers = super().offers(request)
        capped = [
            path for path, cap in CAPS.items() if path in offers and offers[path].value == cap
        ]
        return offers | {path: Offer(CAPS[path], _(CAPPED)) for path in capped}

    def report(self, result: HighBurdenMdrResult, viewing: Viewing) -> Report:
        table = mdr_charts.levers(result)
        return Report(
            answer=_answer(result),
            chart=mdr_charts.main_chart(result),
            table=table,
            sections=[
                Section(
                    "levers",
                    _("What each lever would change"),
                    [table, *(over_time(result, outcome) for outcome in OUTCOMES)],
                ),
                Section("sources", _("Where MDR-TB comes from"), mdr_charts.sources(result)),
                Section("long-run", _("The very long run"), mdr_charts.long_run(result)),
                Section("together", _("Which lever matters most"), [mdr_charts.together(result)]),
            ],
            setting=_(
                "Today: incidence %(rate)s per 100,000 (modelled) · %(share)s resistant · "
                "first-line treatment coverage %(detection_rate)s · MDR treatment coverage "
                "%(mdr_detection_rate)s · loss to follow-up %(treatment_loss_rate)s · BCG "
                "%(bcg_coverage_percent)s"
            )
            % {
                "rate": formats.number(result.today.incidence),
                "share": formats.percent(100 * (result.today.mdr_share or 0), 3),
                **{lever: lever_text(result, lever, digits=3) for lever in SHARE_LABELS},
            },
            notices=result.notices,
        )


def _answer(result: HighBurdenMdrResult) -> Answer:
    request, key = result.request, mdr_charts.featured(result)
    today, scenario = result.today.mdr_share, result.scenarios[key]
    unchanged = result.scenarios["no_change"].end.mdr_share
    if not today or unchanged is None:
        return Answer(_("With these inputs there is next to no MDR-TB"), [])
    if request.is_real_place:
        # That MDR-TB holds its share with no change is assumed, so it is not offered as a finding.
        headline = _place_headline(result, key)
        sentences = [
            _(
                "The model takes MDR-TB to be level at %(share)s of cases, so it cannot tell "
                "whether yours is rising."
            )
            % {"share": formats.share(today)}
        ]
        origin = ""
    else:
        headline, sentences = _example_headline(result, today, unchanged), _in_the_end(result)
        origin = (
            _("You gave no incidence, so this is an example and not your setting.")
            if request.incidence is None
            else _("Today's share comes from the model, not from your data.")
        )
    if key == "no_change":
        return Answer(headline, sentences, basis=origin)
    if scenario.is_example:
        why = _("Of the levers as set here, this one prevents most MDR-TB.")
        details = {key: f"{lever_change(result, key)}. {why}"}
    else:
        details = {lever: f"{lever_change(result, lever)}." for lever in changed_levers(result)}
        if not request.is_real_place and (share := scenario.end.mdr_share) is not None:
            text = _("With your changes, it reaches %(share)s of cases instead.")
            sentences.insert(0, text % {"share": formats.share(share)})
    if request.is_real_place and "detection_rate" in details:
        sentences.insert(0, notice("mdr_coverage_is_speed"))
    basis = _("Against carrying on as now, after %(years)s.")
    basis %= {"years": formats.years(request.years)}
    colour, changes = scenario_names(result)[key].colour, dict(scenario.change_percent)
    return Answer(
        headline,
        sentences,
        [
            Stat(formats.rough_change(changes[outcome]), _(label))
            for outcome, label in OUTCOMES.items()
            if changes[outcome] is not None
        ],
        basis=f"{basis} {origin}".strip(),
        actions=[Action(_(SHARE_LABELS[lever]), text, colour) for lever, text in details.items()],
    )


def _place_headline(result: HighBurdenMdrResult, key: str) -> str:
    scenario = result.scenarios[key]
    change = scenario.change_percent.mdr_incidence or 0
    if key == "no_change":
        return _("No example of a change lowers MDR incidence")
    if (deaths := scenario.change_percent.mortality or 0) >= SMALL_CHANGE_PERCENT:
        text, change = _("This would raise TB deaths by %(change)s in %(years)s"), deaths
    elif abs(change) < SMALL_CHANGE_PERCENT:
        text = _("MDR incidence changes by less than %(small)s within %(years)s")
    elif scenario.is_example:
        text = _("One lever could lower MDR incidence by %(change)s in %(years)s")
    elif change < 0:
        text = _("Your changes lower MDR incidence by %(change)s in %(years)s")
    else:
        text = _("Your changes raise MDR incidence by %(change)s in %(years)s")
    return text % {
        "change": formats.percent(abs(change)),
        "small": formats.percent(SMALL_CHANGE_PERCENT),
        "years": formats.years(result.request.years),
    }


def _example_headline(result: HighBurdenMdrResult, today: float, end: float) -> str:
    if formats.share(today) == formats.share(end):
        text = _("With no change, MDR-TB stays at about %(today)s of cases")
    elif result.request.parameters.programme_today.mdr_detection_rate:
        text = _(
            "If MDR treatment coverage stays at %(coverage)s, MDR-TB goes from %(today)s to "
            "%(end)s of cases in %(years)s"
        )
    else:
        text = _(
            "If nobody gets MDR treatment, MDR-TB goes from %(today)s to %(end)s of cases in "
            "%(years)s"
        )
    return text % {
        "coverage": lever_text(result, "mdr_detection_rate"),
        "today": formats.share(today),
        "end": formats.share(end),
        "years": formats.years(result.request.years),
    }


def _in_the_end(result: HighBurdenMdrResult) -> list[str]:
    final, changed = (
        result.fitness.curves[key].mdr_share_at_own_fitness for key in ("no_change", "chosen")
    )
    if final is None:
        return []
    if final < 0.5:
        sentences = [
            _("With today's programme, MDR-TB does not take over even in the very long run.")
        ]
    elif result.request.parameters.programme_today.mdr_detection_rate:
        sentences = [_("If today's programme never changed, MDR-TB would take over in the end.")]
    else:
        sentences = [_("If MDR-TB were never treated, it would take over in the end.")]
    if changed is not None and changed_levers(result):
        if changed < 0.5:
            sentences.append(_("With your changes, it does not take over."))
        elif final < 0.5:
            sentences.append(_("With your changes, it takes over in the end."))
        else:
            sentences.append(_("Even with your changes, it takes over in the end."))
    return sentences
