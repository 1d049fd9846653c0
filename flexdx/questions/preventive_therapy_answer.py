"""Says whether preventive therapy is worth it, or what is still needed for a verdict."""

from django.utils.translation import gettext as _

from flexdx.questions.shared import between
from flexdx.web import formats
from flexdx.web.charts import Show
from flexdx.web.report import Answer, Stat
from models_engine.preventive_therapy.request import CONVENTIONS
from models_engine.preventive_therapy.result import PreventiveTherapyResult, Span


def answer(result: PreventiveTherapyResult) -> Answer:
    found, request = result.range, result.request
    if not (found.reduction_percent and found.nnt):
        if any(variant.nnt for variant in result.variants.values()):
            return Answer(
                _("No verdict: in some versions of the model, therapy averts no cases"), []
            )
        return Answer(_("With these inputs, therapy averts no cases"), [])
    headline, sentences = _verdict(result, found.nnt)
    sentences.append(
        _(
            "This treats everyone with latent infection alike. It is no argument against therapy "
            "for household contacts or people with HIV, who gain more."
        )
    )
    money = formats.Money(request.currency)
    figures: list[tuple[Span | None, Show, str]] = [
        (found.cases_averted, formats.about, _("Cases averted")),
        (found.courses, formats.about, _("Courses")),
    ]
    # Without a verdict, the headline has the figure for one case.
    if result.verdict and found.cost_per_case_averted:
        figures.append((found.cost_per_case_averted, money, _("Cost per case averted")))
    elif result.verdict or found.cost_per_case_averted:
        figures.append((found.nnt, formats.about, _("Courses for each case averted")))
    stats = [
        Stat(between((span.low, span.high), show), label) for span, show, label in figures if span
    ]
    basis = _("After %(years)s, across eight versions of the model. Start of therapy: %(start)s.")
    basis %= {"years": formats.years(request.years), "start": _(CONVENTIONS[result.convention])}
    return Answer(headline, sentences, stats, basis=basis)


def cautions(result: PreventiveTherapyResult) -> list[str]:
    if not result.range.nnt:
        return []
    found = [
        _("Cases averted after the last year are not counted, which makes therapy look worse.")
    ]
    if result.request.effective_percent == 100:
        found.append(_("Every course is assumed to work, which makes therapy look better."))
    return found


def _verdict(result: PreventiveTherapyResult, nnt: Span) -> tuple[str, list[str]]:
    request, verdict, cost = result.request, result.verdict, result.range.cost_per_case_averted
    money = formats.Money(request.currency)
    needs = _(
        "For a verdict, choose “Change inputs” and enter the price of a course and the most "
        "that you would pay to avert one case."
    )
    if verdict is None:
        if cost:
            headline = _("Averting one case costs %(cost)s")
            return headline % {"cost": between((cost.low, cost.high), money)}, [needs]
        headline = _("Averting one case takes %(courses)s courses of therapy")
        return headline % {"courses": between((nnt.low, nnt.high), formats.about)}, [needs]
    words = {
        "low": money(verdict.break_even_price.low),
        "high": money(verdict.break_even_price.high),
        "value": money.exactly(request.case_value or 0),
        "price": money.exactly(request.course_price or 0),
        "years": formats.years(request.years),
    }
    limits = _(
        "If you would pay %(value)s to avert a case, therapy is worth it in every version of the "
        "model below about %(low)s a course, and in none above about %(high)s."
    )
    sentences = [limits % words]
    if (agreeing := verdict.worthwhile_variants) is None:
        headline = _("Therapy is worth it if a course costs less than about %(low)s")
        sentences.append(needs)
    elif not agreeing:
        headline = _("At %(price)s a course, untargeted therapy is not worth it within %(years)s")
    elif len(agreeing) < len(result.variants):
        headline = _("At %(price)s a course, it may or may not be worth it")
        split = _("It is worth it in %(count)s of the 8 versions of the model.")
        sentences.insert(0, split % {"count": len(agreeing)})
    elif request.effective_percent == 100:
        headline = _("At %(price)s a course, it is worth it if every course works")
    else:
        headline = _("At %(price)s a course, it is worth it in all eight versions of the model")
    return headline % words, sentences
