"""Will MDR-TB take over, and which lever helps?"""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from flexdx.questions import mdr_charts as figures
from flexdx.questions.mdr_charts import OUTCOMES, lever_text, over_time, scenario_names
from flexdx.questions.mdr_form import SHARE_LABELS, MdrForm
from flexdx.web import formats
from flexdx.web.forms import Form
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Answer, Report, Section, Stat
from models_engine import high_burden_mdr
from models_engine.high_burden_mdr.result import HighBurdenMdrResult


class HighBurdenMdrPage(Page):
    model = high_burden_mdr.MODEL
    path = "questions/mdr/"
    title = gettext_lazy("Will MDR-TB take over, and which lever helps?")
    introduction = gettext_lazy(
        "For a place with much TB and little HIV: see where multidrug-resistant (MDR) TB is "
        "heading, and what better detection, MDR treatment, fewer losses or BCG would change."
    )
    citation = (
        "Trauer JM, Denholm JT, McBryde ES. Construction of a mathematical model for tuberculosis "
        "transmission in highly endemic regions of the Asia-Pacific. J Theor Biol 2014;358:74–84."
    )
    template = "questions/mdr.html"
    form_type = MdrForm
    main_inputs = ("parameters.mdr_fitness",)
    # The brief gives these as shares of patients, in its first line and its table.
    inputs_left_out_of_brief = (
        *Page.inputs_left_out_of_brief,
        "levers.*",
        "parameters.programme_today.*",
    )

    def form_context(self, form: Form, http: HttpRequest) -> dict[str, Any]:
        parameters: Any = form.tree()["parameters"]
        rest = {name: one for name, one in parameters.children.items() if name != "programme_today"}
        return {"other_parameters": replace(parameters, children=rest)}

    def report(self, result: HighBurdenMdrResult, viewing: Viewing) -> Report:
        table = figures.levers(result)
        return Report(
            answer=_answer(result),
            chart=over_time(result, "mdr_incidence"),
            table=table,
            sections=[
                Section(
                    "levers",
                    _("Each lever beside no change"),
                    [table, over_time(result, "ds_incidence"), over_time(result, "mortality")],
                ),
                Section("sources", _("Where MDR-TB comes from"), figures.sources(result)),
                Section("long-run", _("The very long run"), figures.long_run(result)),
                Section("together", _("All four levers varied together"), figures.together(result)),
            ],
            setting=_(
                "Today: incidence %(rate)s per 100,000 (modelled) · first-line treatment coverage "
                "%(detection_rate)s · MDR treatment coverage %(mdr_detection_rate)s · loss to "
                "follow-up %(treatment_loss_rate)s · BCG %(bcg_coverage_percent)s"
            )
            % {
                "rate": formats.number(result.today.incidence),
                **{lever: lever_text(result, lever) for lever in SHARE_LABELS},
            },
            notices=result.notices,
        )


def _answer(result: HighBurdenMdrResult) -> Answer:
    today, end = result.today.mdr_share, result.scenarios["no_change"].end.mdr_share
    if not today or end is None:
        return Answer(_("With these inputs there is next to no MDR-TB"), [])
    origin = (
        _("You gave no incidence, so this is an example and not your setting.")
        if result.request.incidence is None
        else _("Today's share comes from the model, not from your data.")
    )
    sentences = [origin, *_in_the_end(result)]
    names, years = scenario_names(result), result.request.years
    shown = "chosen"
    if _has_changes(result):
        basis = ngettext(
            "Your changes, against carrying on as now, after %(count)s year.",
            "Your changes, against carrying on as now, after %(count)s years.",
            years,
        )
        if (share := result.end.mdr_share) is not None:
            text = _("With your changes, it reaches %(share)s of cases instead.")
            sentences.insert(0, text % {"share": formats.share(share)})
    else:
        basis = ngettext(
            "That lever alone, against carrying on as now, after %(count)s year.",
            "That lever alone, against carrying on as now, after %(count)s years.",
            years,
        )
    alone = [key for key in names if key != "chosen"]
    best = min(alone, key=lambda key: result.scenarios[key].end.mdr_incidence)
    headline = _headline(result, today, end)
    if best != "no_change":
        text = _("Of the levers as set here, this one prevents most MDR-TB. %(lever)s.")
        sentences.append(text % {"lever": names[best].text})
        shown = shown if _has_changes(result) else best
    elif not _has_changes(result):
        return Answer(headline, sentences)
    changes = dict(result.scenarios[shown].change_percent)
    stats = [
        Stat(formats.rough_change(changes[outcome]), _(label))
        for outcome, label in OUTCOMES.items()
        if changes[outcome] is not None
    ]
    return Answer(headline, sentences, stats, basis=basis % {"count": years})


def _has_changes(result: HighBurdenMdrResult) -> bool:
    return result.scenarios["chosen"].programme != result.scenarios["no_change"].programme


def _headline(result: HighBurdenMdrResult, today: float, end: float) -> str:
    years = result.request.years
    if result.request.parameters.programme_today.mdr_detection_rate:
        text = ngettext(
            "If MDR treatment coverage stays at %(coverage)s, MDR-TB goes from %(today)s to "
            "%(end)s of cases in %(count)s year",
            "If MDR treatment coverage stays at %(coverage)s, MDR-TB goes from %(today)s to "
            "%(end)s of cases in %(count)s years",
            years,
        )
    else:
        text = ngettext(
            "If nobody gets MDR treatment, MDR-TB goes from %(today)s to %(end)s of cases in "
            "%(count)s year",
            "If nobody gets MDR treatment, MDR-TB goes from %(today)s to %(end)s of cases in "
            "%(count)s years",
            years,
        )
    return text % {
        "coverage": lever_text(result, "mdr_detection_rate"),
        "today": formats.share(today),
        "end": formats.share(end),
        "count": years,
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
    if changed is not None and _has_changes(result):
        if changed < 0.5:
            sentences.append(_("With your changes, it does not take over."))
        elif final < 0.5:
            sentences.append(_("With your changes, it takes over in the end."))
        else:
            sentences.append(_("Even with your changes, it takes over in the end."))
    return sentences
